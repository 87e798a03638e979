"""Term deposits with other banks."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Annotated

from pydantic import Field, StrictBool, StrictInt

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.items import Due, Item
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.kernel.postings import Postings
from ledger.domain.settlement.screening import OrderReceived, Screening, send_by
from ledger.domain.standing.account import known_account
from ledger.domain.standing.authorization import Signed, require_authority
from ledger.domain.values.fields import Amount, Code, Day, Name, Text
from ledger.domain.values.money import ZERO, fits, rounded

WAITING = ("accepted", "held")


class BookDeposit(Signed, name="deposit.book"):
    """Record the manager's instruction to place a term deposit. It is screened as kind `deposit`."""

    example = (
        'F1 --id D-9 --at 2026-03-02T10:00 --bank "Bank A" --amount 1000000.00 --rate-percent 1.80'
        " --value-date 2026-03-02 --maturity-date 2026-06-02 --account custody --seal S1 --signers 甲"
    )

    bank: Text | None = Field(None, description="The bank that takes it.")
    amount: Amount | None = Field(None, description="The principal.")
    rate_percent: Annotated[Amount, Field(ge=0, le=100)] | None = Field(None, description="The interest, a year.")
    year_days: Annotated[StrictInt, Field(ge=360, le=366)] = Field(360, description="The days in a year of interest.")
    value_date: Day | None = Field(None, description="The day that it is placed.")
    maturity_date: Day | None = Field(None, description="The day that it is repaid.")
    callable: StrictBool = Field(False, description="Whether the contract lets it be withdrawn early.")
    account: Text | None = Field(None, description="The account that pays it, and that it is repaid to.")

    def decide(self, case: Case) -> Event:
        days = self.value_date, self.maturity_date
        screening = Screening(case, self.bank, self.amount, self.rate_percent, self.account, *days)
        account = screening.account(self.account)
        screening.payment(self, "deposit", account, self.amount, None)
        screening.value_date(self.value_date, account, case.terms.calendars.banking)
        screening.deposit_bank(self.bank)
        if self.value_date and self.maturity_date and self.maturity_date <= self.value_date:
            screening.reasons.append("invalid_term")
        if account and account.kind != "custody" and case.terms.deposits.proceeds_to_custody:
            screening.reasons.append("wrong_account_kind")
        screening.within_limits(DepositAccepted, "accepted")
        if screening.reasons or self.value_date is None:
            return screening.reject(DepositRejected)
        return screening.accept(
            DepositAccepted, "accepted", send_by(case, self.value_date, case.terms.instructions.cut_off)
        )


class DepositStep(Command):
    acts_on = "deposit"

    deposit: Code = Field(description="The deposit's id.")


class PlaceDeposit(DepositStep, name="deposit.place"):
    """Pay a deposit to its bank. If the account does not cover it, it is held."""

    second_person = True
    example = "F1 D-1"

    def decide(self, case: Case) -> Event:
        order = case.step(Deposit, WAITING).order
        assert order.value_date and order.account and order.amount
        case.on_or_after(order.value_date)
        account = known_account(case, order.account)
        if not account.covers(case, order.amount):
            return case.record(DepositHeld, "held", reasons=["insufficient_funds"])
        return case.record(DepositPlaced, "placed", postings=account.receive(-order.amount))


class Repayment(DepositStep):
    account: Name | None = Field(None, description="Where the proceeds go. Default: the account that paid it.")

    def _proceeds(self, case: Case, deposit: "Deposit", principal: Decimal, interest: Decimal) -> Postings:
        account = known_account(case, self.account or deposit.order.account or "")
        if (
            not 0 < account.payable(principal) <= deposit.principal()
            or interest < 0
            or not fits(interest, account.decimals)
        ):
            raise Refusal("invalid_amount")
        if account.currency != deposit.first.currency:
            raise Refusal("currency_mismatch")
        if account.kind != "custody" and case.terms.deposits.proceeds_to_custody:
            raise Refusal("wrong_account_kind")
        return account.receive(principal + interest)


class WithdrawDeposit(Repayment, Signed, name="deposit.withdraw"):
    """Record the early withdrawal of a deposit, or a part of it, on the manager's authority."""

    example = "F1 D-2 --principal 400.00 --interest 0.12 --seal S1 --signers 甲"

    principal: Amount | None = Field(None, description="How much comes back. Default: all that is left.")
    interest: Amount = Field(ZERO, description="The interest that the bank paid on it.")

    def decide(self, case: Case) -> Event:
        deposit = case.step(Deposit, ("placed",))
        principal = deposit.principal() if self.principal is None else self.principal
        postings = self._proceeds(case, deposit, principal, self.interest)
        notice = require_authority(case, self, "deposit")
        flags = [] if deposit.order.callable else ["not_callable"]
        status = "repaid" if principal == deposit.principal() else "placed"
        return case.record(
            DepositWithdrawn,
            status,
            flags=flags,
            postings=postings,
            principal=principal,
            interest=self.interest,
            authorization=notice,
        )


class MatureDeposit(Repayment, name="deposit.mature"):
    """Record that a deposit came back with its interest."""

    example = "F1 D-2"

    interest: Amount | None = Field(None, description="The interest that the bank paid. Default: as agreed.")

    def decide(self, case: Case) -> Event:
        deposit = case.step(Deposit, ("placed",))
        assert deposit.order.maturity_date
        case.on_or_after(deposit.order.maturity_date)
        principal, agreed = deposit.principal(), deposit.interest_to(deposit.order.maturity_date)
        interest = agreed if self.interest is None else self.interest
        postings = self._proceeds(case, deposit, principal, interest)
        flags = [] if interest == agreed else ["interest_differs"]
        return case.record(
            DepositMatured, "repaid", flags=flags, postings=postings, principal=principal, interest=interest
        )


class CancelDeposit(DepositStep, Signed, name="deposit.cancel"):
    """Record the manager's cancellation of a deposit that has not been placed."""

    example = "F1 D-1 --seal S1 --signers 甲"

    def decide(self, case: Case) -> Event:
        case.step(Deposit, WAITING)
        return case.record(DepositCancelled, "cancelled", authorization=require_authority(case, self, "deposit"))


class DepositReceived(OrderReceived, abstract=True):
    opens = "deposit"
    command: BookDeposit


class DepositAccepted(DepositReceived):
    pass


class DepositRejected(DepositReceived):
    pass


class DepositPlaced(Event):
    command: PlaceDeposit


class DepositHeld(Event):
    command: PlaceDeposit


class DepositRepaid(Event, abstract=True):
    principal: Decimal
    interest: Decimal


class DepositWithdrawn(DepositRepaid):
    command: WithdrawDeposit
    authorization: str


class DepositMatured(DepositRepaid):
    command: MatureDeposit


class DepositCancelled(Event):
    command: CancelDeposit
    authorization: str


class Deposit(Item):
    kind = "deposit"
    open_statuses = frozenset({*WAITING, "placed"})
    first: DepositReceived

    @property
    def order(self) -> BookDeposit:
        return self.first.command

    def repayments(self) -> list[DepositRepaid]:
        return [step for step in self.steps if isinstance(step, DepositRepaid)]

    def principal(self) -> Decimal:
        """What has not yet come back."""
        return (self.order.amount or ZERO) - sum(step.principal for step in self.repayments())

    def interest_to(self, day: date) -> Decimal:
        """Simple interest on what has not come back, counting the day it was placed and not the last."""
        order = self.order
        assert order.value_date and order.maturity_date and order.rate_percent is not None
        placed = next((step.at.date() for step in self.steps if isinstance(step, DepositPlaced)), order.value_date)
        days = max(0, (min(day, order.maturity_date) - placed).days)
        return rounded(self.principal() * order.rate_percent * days / (100 * order.year_days), self.first.decimals or 0)

    def dues(self) -> Iterable[Due]:
        order = self.order
        assert order.account and order.amount and order.value_date and order.maturity_date
        if self.status in WAITING:
            yield order.account, -order.amount, order.value_date
        yield order.account, self.principal() + self.interest_to(order.maturity_date), order.maturity_date
