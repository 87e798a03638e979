"""Exchange trades, which the depository guarantees and settles net."""

from collections.abc import Iterable
from datetime import date, datetime, tzinfo
from decimal import Decimal
from functools import partial
from typing import Literal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.holdings import summed
from ledger.domain.kernel.items import Due
from ledger.domain.kernel.messages import Command, Event, Refusal, told_late_tag
from ledger.domain.kernel.postings import Postings, receive_securities, security_tag
from ledger.domain.settlement.entry import shortfalls
from ledger.domain.settlement.gate import due, objections
from ledger.domain.settlement.obligation import Next, Obligation
from ledger.domain.standing.account import known_account
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.fields import Amount, Code, Currency, Date, Day, Model, Name, Stamp, Text
from ledger.domain.values.money import ZERO
from ledger.domain.values.times import at_time


class ClearingLine(Model):
    side: Literal["buy", "sell"] = Field(description="The fund's side.")
    security: Code = Field(description="The security's code.")
    quantity: Amount = Field(description="How much of it.")
    amount: Amount = Field(description="The cash, with charges.")
    exchange: Literal["shanghai", "shenzhen", "beijing"] | None = Field(
        None, description="Some terms hold back the proceeds of a Shenzhen sale."
    )

    @property
    def sign(self) -> int:
        return 1 if self.side == "buy" else -1


class NotifyClearing(Command, name="clearing.notice"):
    """Record the depository's notice of a day's exchange trades. It needs no signers, and settles net."""

    example = (
        "F1 --id K-9 --trade-date 2026-03-02 --account custody"
        """ --lines '{"side": "buy", "security": "019600", "quantity": "40", "amount": "4020.40"}'"""
    )

    trade_date: Day = Field(description="The day of the trades.")
    account: Name = Field(description="The account that settles them.")
    currency: Currency | None = Field(None, description="If given, it must be the account's.")
    lines: tuple[ClearingLine, ...] = Field(description="The trades.")

    def decide(self, case: Case) -> Event:
        account, terms = known_account(case, self.account, self.currency), case.terms.exchange
        net = sum((-line.sign * account.payable(line.amount) for line in self.lines), ZERO)
        if any(line.quantity <= 0 for line in self.lines):
            raise Refusal("invalid_quantity")
        same_day = case.fund.items(
            Clearing, [e.subject for e in case.fund.tagged(f"/{Clearing.kind}/{self.trade_date}")]
        )
        is_twin = any(other.status != "cancelled" and other.first.command.lines == self.lines for other in same_day)
        deferred, usable_date, funded = ZERO, None, terms.funded_by
        if terms.shenzhen_proceeds_lag and terms.shenzhen_proceeds_lag > terms.settlement_lag:
            deferred = sum((x.amount for x in self.lines if (x.side, x.exchange) == ("sell", "shenzhen")), ZERO)
            usable_date = case.trading_day(self.trade_date, terms.shenzhen_proceeds_lag) if deferred else None
        record = partial(
            case.record,
            ClearingNotified,
            "pending",
            net=account.money(net),
            settle_date=case.trading_day(self.trade_date, terms.settlement_lag),
            funding_deadline=funded and at_time(case.trading_day(self.trade_date, funded.day), funded.time, case.zone),
            deferred=account.money(deferred),
            usable_date=usable_date,
        )
        # The trades are done, so they settle whatever the limits say.
        found = objections(Clearing(record()), Standpoint.of(case))
        flags = [*["possible_duplicate"] * is_twin, *(each.code for each in found)]
        return record(flags=flags, notes=[each.text for each in found if each.text]) if flags else record()


class ClearingStep(Command):
    acts_on = "notice"

    notice: Code = Field(description="The clearing notice's id.")


class SettleClearing(ClearingStep, name="clearing.settle"):
    """Settle a notice. The depository does so even without cover, and then it is flagged."""

    second_person = True
    example = "F1 K-1"

    def decide(self, case: Case) -> Event:
        notice = due(case, Clearing, ("pending",)).first
        postings: Postings = known_account(case, notice.command.account).receive(notice.net - notice.deferred)
        for line in summed((line.security, line.sign * line.quantity) for line in notice.command.lines).items():
            postings += receive_securities(*line)
        return case.record(
            ClearingSettled, "settled", flags=shortfalls(case.fund, postings, case.at), postings=postings
        )


class ReleaseProceeds(ClearingStep, name="clearing.release"):
    """Bring in the Shenzhen proceeds that the terms held back, once they can be used."""

    example = "F1 K-2"

    def decide(self, case: Case) -> Event:
        notice = due(case, Clearing, ("settled",), unless=not case.subject(Clearing).is_open).first
        postings = known_account(case, notice.command.account).receive(notice.deferred)
        return case.record(ProceedsReleased, "settled", postings=postings)


class CancelClearing(ClearingStep, name="clearing.cancel"):
    """Withdraw a pending notice that was wrong."""

    example = 'F1 K-1 --reason "The depository sent a corrected file"'

    reason: Text = Field(description="Why.")

    def decide(self, case: Case) -> Event:
        case.step(Clearing, ("pending",))
        return case.record(ClearingCancelled, "cancelled")


class ClearingNotified(Event):
    opens = "clearing"
    is_entry = True

    command: NotifyClearing
    net: Decimal
    settle_date: Date
    funding_deadline: Stamp | None
    # The part of the net that stays with the depository until `usable_date`.
    deferred: Decimal
    usable_date: Date | None
    notes: tuple[str, ...] = ()

    def tags(self) -> tuple[str, ...]:
        day = self.command.trade_date
        late = [told_late_tag(day)] if day < self.at.date() else []
        return f"/{Clearing.kind}/{day}", *late, *(security_tag(line.security) for line in self.command.lines)

    def details(self) -> tuple[str, ...]:
        return self.notes


class ClearingSettled(Event):
    command: SettleClearing


class ProceedsReleased(Event):
    command: ReleaseProceeds


class ClearingCancelled(Event):
    command: CancelClearing


class Clearing(Obligation):
    kind = "clearing"
    first: ClearingNotified

    @property
    def is_open(self) -> bool:
        return self.status == "pending" or (isinstance(self.last, ClearingSettled) and bool(self.first.deferred))

    def next_step(self, today: date) -> Next:
        if self.status == "pending":
            return Next("clearing.settle", "Settle it", automatic=True)
        return Next("clearing.release", "Bring in the Shenzhen proceeds", automatic=True)

    def due_by(self, fund: Fund, zone: tzinfo) -> datetime:
        return (self.status == "pending" and self.first.funding_deadline) or super().due_by(fund, zone)

    def dues(self) -> Iterable[Due]:
        notice = self.first
        if self.status == "pending":
            yield notice.command.account, notice.net - notice.deferred, notice.settle_date
        if notice.usable_date:
            yield notice.command.account, notice.deferred, notice.usable_date
