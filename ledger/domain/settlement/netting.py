"""The registrar's confirmations, netted by the day that they settle."""

from datetime import date, time
from decimal import Decimal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.settlement.claim import Claim
from ledger.domain.settlement.expectation import Expectation, netting_id
from ledger.domain.standing.account import known_account
from ledger.domain.values.fields import Amount, Code, Currency, Date, Day, FieldError, Model, Name, Text
from ledger.domain.values.money import ZERO, fits


class Side(Model):
    """What one confirmation adds to one day."""

    day: Date
    receivable: Decimal
    payable: Decimal


class ConfirmRegistrar(Command, name="registrar.confirm"):
    """Record the registrar's figures for a trade date. Each side settles after its own lag."""

    example = "F1 --trade-date 2026-03-02 --account custody --subscriptions 500000.00 --settle-date 2026-03-04"

    trade_date: Day = Field(description="The day that investors applied.")
    account: Name = Field(description="The account that settles with the registrar.")
    currency: Currency | None = Field(None, description="If given, it must be the account's.")
    subscriptions: Amount = Field(ZERO, description="Money in.")
    switches_in: Amount = Field(ZERO, description="Money in from other funds.")
    redemptions: Amount = Field(ZERO, description="Money out.")
    switches_out: Amount = Field(ZERO, description="Money out to other funds.")
    retained_fees: Amount = Field(
        ZERO, description="Fees that the fund keeps. They come off the money out if the terms say so."
    )
    settle_date: Day | None = Field(None, description="The day that both sides settle, in place of the lags.")

    def check(self) -> None:
        if self.settle_date and self.settle_date < self.trade_date:
            raise FieldError("settle_date", f"{self.settle_date} is before the trade date")

    def decide(self, case: Case) -> Event:
        account, terms = known_account(case, self.account, self.currency), case.terms.registrar
        amounts = self.subscriptions, self.switches_in, self.redemptions, self.switches_out, self.retained_fees
        receivable = self.subscriptions + self.switches_in
        payable = self.redemptions + self.switches_out - (self.retained_fees if terms.deducts_retained_fees else 0)
        if payable < 0 or not all(amount >= 0 and fits(amount, account.decimals) for amount in amounts):
            raise Refusal("invalid_amount")
        sides = []
        for lag, money_in, money_out in ((terms.money_in_lag, receivable, ZERO), (terms.money_out_lag, ZERO, payable)):
            if money_in or money_out:
                if self.settle_date is None and lag is None:
                    raise Refusal("settle_date_required")
                day = self.settle_date or case.trading_day(self.trade_date, lag or 0)
                sides.append(Side(day=day, receivable=account.money(money_in), payable=account.money(money_out)))
        return case.record(
            RegistrarConfirmed,
            "confirmed",
            flags=["retained_fees_ignored"] if self.retained_fees and not terms.deducts_retained_fees else [],
            account=self.account,
            sides=sides,
            receivable_by=terms.receivable_by,
            payable_by=terms.payable_by,
        )


class CancelRegistrar(Command, name="registrar.cancel"):
    """Take a wrong confirmation out of the netting."""

    acts_on = "confirmation"
    example = 'F1 G-1 --reason "The registrar sent corrected figures"'

    confirmation: Code = Field(description="The confirmation's id.")
    reason: Text = Field(description="Why.")

    def decide(self, case: Case) -> Event:
        confirmed = case.step(Confirmation, ("confirmed",)).first
        sides = [Side(day=side.day, receivable=-side.receivable, payable=-side.payable) for side in confirmed.sides]
        return case.record(RegistrarCancelled, "cancelled", account=confirmed.account, sides=sides)


class Netted(Event, abstract=True):
    account: str
    sides: tuple[Side, ...]

    def advances(self) -> tuple[str, ...]:
        return (*super().advances(), *dict.fromkeys(netting_id(side.day, self.account) for side in self.sides))


class RegistrarConfirmed(Netted):
    opens = "confirmation"
    command: ConfirmRegistrar
    receivable_by: time | None
    payable_by: time | None

    def tags(self) -> tuple[str, ...]:
        return ()


class RegistrarCancelled(Netted):
    command: CancelRegistrar


class Confirmation(Item):
    kind = "confirmation"
    first: RegistrarConfirmed


class NettingDay(Expectation):
    """All that settles with the registrar through one account on one day."""

    kind = "netting"

    @property
    def status(self) -> str:
        return "netted"

    @property
    def account(self) -> str:
        return self.id.split("/")[3]

    @property
    def day(self) -> date:
        return date.fromisoformat(self.id.split("/")[2])

    def gross(self) -> tuple[Decimal, Decimal]:
        """The receivable and the payable."""
        day = self.day
        sides = [side for step in self.steps if isinstance(step, Netted) for side in step.sides if side.day == day]
        return sum((side.receivable for side in sides), ZERO), sum((side.payable for side in sides), ZERO)

    def expected(self) -> Decimal:
        receivable, payable = self.gross()
        return receivable - payable

    @property
    def is_open(self) -> bool:
        """Too much paid must go back, so that is open too."""
        return bool(self.open_parts())

    def claim(self, fund: Fund) -> Claim:
        last, net = self.step(RegistrarConfirmed), self.expected()
        due_time = None if last is None or not net else last.receivable_by if net > 0 else last.payable_by
        return Claim(self.id, self, self.kind, self.account, net, self.day, self.payments(), due_time)
