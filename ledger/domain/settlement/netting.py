"""The registrar's confirmations, netted by the day that they settle."""

from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event, Objection, Refusal, Replacing
from ledger.domain.kernel.postings import cash_moved
from ledger.domain.settlement.claim import Claim
from ledger.domain.settlement.expectation import Expectation, netting_id, redeems_tag
from ledger.domain.settlement.order import Order
from ledger.domain.settlement.review import is_doubted
from ledger.domain.settlement.ties import settled_by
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

    is_reviewed = True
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
    replaces: Code | None = Field(None, description="The id of the confirmation that this one corrects.")

    def sides(self) -> set[str]:
        given = {"in": self.subscriptions + self.switches_in, "out": self.redemptions + self.switches_out}
        return {side for side, amount in given.items() if amount}

    def _twins(self, case: Case) -> list[Objection]:
        same_day = (
            event.subject for event in case.fund.tagged(f"/{Confirmation.kind}/{self.trade_date}/{self.account}")
        )
        twins = tuple(
            other.id
            for other in case.fund.items(Confirmation, same_day)
            if other.status != "cancelled" and other.id != self.replaces and other.first.command.sides() & self.sides()
        )
        text = f"{', '.join(twins)} is for the same trade date"
        return [Objection(code="possible_duplicate", text=text, rests_on=twins)] if twins else []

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
        account.require_open()
        sides = []
        if self.replaces:
            corrected = case.step(Confirmation, ("confirmed",), self.replaces)
            if corrected.first.account != self.account:
                raise Refusal("wrong_status", detail=f"{corrected.id} is for another account: cancel it instead")
            sides = corrected.undone()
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
            doubts=self._twins(case),
            account=self.account,
            sides=sides,
            receivable_by=terms.receivable_by,
            payable_by=terms.payable_by,
        )


class CancelRegistrar(Command, name="registrar.cancel"):
    """Take a wrong confirmation out of the netting."""

    acts_on = "confirmation"
    is_reviewed = True
    example = 'F1 G-1 --reason "The registrar sent corrected figures"'

    confirmation: Code = Field(description="The confirmation's id.")
    reason: Text = Field(description="Why.")

    def decide(self, case: Case) -> Event:
        confirmed = case.step(Confirmation, ("confirmed",))
        return case.record(RegistrarCancelled, "cancelled", account=confirmed.first.account, sides=confirmed.undone())


class Netted(Event, abstract=True):
    is_entry = True

    account: str
    sides: tuple[Side, ...]

    def advances(self) -> tuple[str, ...]:
        return (*super().advances(), *dict.fromkeys(netting_id(side.day, self.account) for side in self.sides))


class RegistrarConfirmed(Netted, Replacing):
    opens = "confirmation"
    command: ConfirmRegistrar
    receivable_by: time | None
    payable_by: time | None

    def tags(self) -> tuple[str, ...]:
        return (f"/{Confirmation.kind}/{self.command.trade_date}/{self.account}",)

    def own_sides(self) -> list[Side]:
        """Without those that take out the confirmation that it replaces."""
        return [side for side in self.sides if side.receivable + side.payable > 0]


class RegistrarCancelled(Netted):
    command: CancelRegistrar


class Confirmation(Item):
    kind = "confirmation"
    first: RegistrarConfirmed

    def undone(self) -> list[Side]:
        return [
            Side(day=side.day, receivable=-side.receivable, payable=-side.payable) for side in self.first.own_sides()
        ]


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
        doubted = (step for step in self.steps if isinstance(step, RegistrarConfirmed) and is_doubted(fund, step))
        doubtful = sum(
            (s.receivable - s.payable for step in doubted for s in step.own_sides() if s.day == self.day), ZERO
        )
        payments = [*self.payments(), *(self._paid_ahead(fund, last) if last and net < 0 else ())]
        return Claim(self.id, self, self.kind, self.account, net, self.day, payments, due_time, doubtful=doubtful)

    def _paid_ahead(self, fund: Fund, confirmed: Event) -> Iterator[tuple[Event, Decimal]]:
        """The redemptions for this day that were paid before the registrar had confirmed it."""
        for order in fund.items(Order, [event.subject for event in fund.tagged(redeems_tag(self.day, self.account))]):
            if order.status == "executed" and order.last.seq < confirmed.seq and not settled_by(fund, order.last):
                yield order.last, cash_moved(order.last.postings, self.account)
