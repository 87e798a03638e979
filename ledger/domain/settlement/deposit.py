"""Term deposits with other banks."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Annotated

from pydantic import Field, StrictBool, StrictInt

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.items import Due
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.kernel.postings import Postings
from ledger.domain.settlement.gate import book, due, move
from ledger.domain.settlement.obligation import Moved, Next
from ledger.domain.settlement.order import Order, OrderReceived, PlaceOrder, Stake
from ledger.domain.settlement.screening import Screening, send_by
from ledger.domain.settlement.waiting import CancelOrder, OrderCancelled
from ledger.domain.standing.account import known_account
from ledger.domain.standing.authorization import Signed, require_authority
from ledger.domain.values.fields import Amount, Code, Day, Name, Text
from ledger.domain.values.money import ZERO, fits, rounded

WAITING = ("accepted", "held")


class BookDeposit(PlaceOrder, name="deposit.book"):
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

    def stake(self) -> Stake:
        return Stake("deposit", self.account, self.amount, self.bank, self.value_date)

    def banks(self) -> list[str]:
        return [self.bank] if self.bank else []

    def decide(self, case: Case) -> Event:
        start, end = self.value_date, self.maturity_date
        screening = Screening(case, self, self.bank, self.amount, self.rate_percent, self.account, start, end)
        screening.deposit_bank(self.banks())
        screening.reject_if(start and end and end <= start, "invalid_term")
        if screening.account and case.terms.deposits.proceeds_to_custody:
            screening.reject_if(screening.account.kind != "custody", "wrong_account_kind")
        latest = send_by(case, start, case.terms.instructions.cut_off)
        return screening.conclude(DepositAccepted, "accepted", DepositRejected, latest)


class DepositStep(Command):
    acts_on = "deposit"

    deposit: Code = Field(description="The deposit's id.")


class PlaceDeposit(DepositStep, name="deposit.place"):
    """Pay a deposit to its bank. If the account does not cover it, it is held."""

    second_person = True
    example = "F1 D-1"

    def decide(self, case: Case) -> Event:
        deposit = due(case, Deposit, WAITING)
        account, amount, _ = next(iter(deposit.legs()))
        return move(case, deposit, DepositPlaced, "placed", known_account(case, account).receive(amount))


class Repayment(DepositStep):
    account: Name | None = Field(None, description="Where the proceeds go. Default: the account that paid it.")

    def needs_review(self, postings: Postings) -> bool:
        return bool(postings)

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
        # The principal comes home. What the fund gives up is the rest of the interest on it.
        assert deposit.order.maturity_date
        forgone = deposit.interest_to(deposit.order.maturity_date) * principal / deposit.principal() - self.interest
        notice = require_authority(case, self, "deposit", max(forgone, ZERO), deposit.first.currency)
        flags = [] if deposit.order.callable else ["not_callable"]
        status = "repaid" if principal == deposit.principal() else "placed"
        return book(
            case,
            deposit,
            DepositWithdrawn,
            status,
            postings,
            flags=flags,
            principal=principal,
            interest=self.interest,
            authorization=notice,
        )


class MatureDeposit(Repayment, name="deposit.mature"):
    """Record that a deposit came back with its interest."""

    example = "F1 D-2"

    interest: Amount | None = Field(None, description="The interest that the bank paid. Default: as agreed.")

    def decide(self, case: Case) -> Event:
        deposit = due(case, Deposit, ("placed",))
        principal, agreed = deposit.principal(), deposit.interest_to(deposit.day)
        interest = agreed if self.interest is None else self.interest
        postings = self._proceeds(case, deposit, principal, interest)
        flags = [] if interest == agreed else ["interest_differs"]
        return book(
            case, deposit, DepositMatured, "repaid", postings, flags=flags, principal=principal, interest=interest
        )


class CancelDeposit(DepositStep, CancelOrder, name="deposit.cancel"):
    """Record the manager's cancellation of a deposit that has not been placed."""

    example = "F1 D-1 --seal S1 --signers 甲"

    def decide(self, case: Case) -> Event:
        return self.cancel(case, Deposit, DepositCancelled)


class DepositReceived(OrderReceived, abstract=True):
    opens = "deposit"
    command: BookDeposit


class DepositAccepted(DepositReceived):
    pass


class DepositRejected(DepositReceived):
    pass


class DepositPlaced(Moved):
    command: PlaceDeposit


class DepositHeld(Event):
    command: PlaceDeposit


class DepositRepaid(Moved, abstract=True):
    is_repayment = True

    principal: Decimal
    interest: Decimal


class DepositWithdrawn(DepositRepaid):
    command: WithdrawDeposit
    authorization: str


class DepositMatured(DepositRepaid):
    command: MatureDeposit


class DepositCancelled(OrderCancelled):
    command: CancelDeposit


class Deposit(Order):
    kind = "deposit"
    open_statuses = frozenset({*WAITING, "suspended", "placed"})
    lacking = DepositHeld, "held", "insufficient_funds"

    order: BookDeposit

    @property
    def is_waiting(self) -> bool:
        return self.is_open and self.status != "placed"

    def next_step(self, today: date) -> Next:
        if self.is_waiting:
            return Next("deposit.place", "Place it", today < (self.order.maturity_date or today))
        return Next("deposit.mature", "Close it" if self.is_paid_in else "See that it is repaid", self.is_paid_in)

    def follows_on(self, earlier: Order) -> bool:
        ended = earlier.order.maturity_date if isinstance(earlier, Deposit) else None
        return ended is not None and ended <= (self.order.value_date or date.min)

    def repayments(self) -> list[DepositRepaid]:
        return [step for step in self.steps if isinstance(step, DepositRepaid)]

    def principal(self) -> Decimal:
        """What has not yet come back."""
        return (self.order.amount or ZERO) - sum(step.principal for step in self.repayments())

    def interest_to(self, day: date) -> Decimal:
        """Simple interest on what has not come back, counting the day it was placed and not the last."""
        order = self.order
        assert order.value_date and order.maturity_date and order.rate_percent is not None
        placed = placing.at.date() if (placing := self.step(DepositPlaced)) else order.value_date
        days = max(0, (min(day, order.maturity_date) - placed).days)
        return rounded(self.principal() * order.rate_percent * days / (100 * order.year_days), self.first.decimals or 0)

    def legs(self) -> Iterable[Due]:
        order = self.order
        assert order.account and order.amount and order.value_date and order.maturity_date
        if self.is_waiting:
            yield order.account, -order.amount, order.value_date
        yield order.account, self.principal() + self.interest_to(order.maturity_date), order.maturity_date
