"""Exchange trades, which the depository guarantees and settles net."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, tzinfo
from decimal import Decimal
from functools import partial
from typing import Literal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.holdings import summed
from ledger.domain.kernel.items import Due
from ledger.domain.kernel.messages import Command, Event, Objection, Refusal, Replacing, told_late_tag
from ledger.domain.kernel.postings import Postings, receive_securities, security_tag
from ledger.domain.settlement.entry import shortfalls
from ledger.domain.settlement.gate import book, due, objections
from ledger.domain.settlement.obligation import Moved, Next, Obligation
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

    def marks(self) -> set[tuple[object, ...]]:
        """A line that comes again has one of these, even if a figure in it has been mended."""
        return {(self.side, self.security, name, getattr(self, name)) for name in ("quantity", "amount")}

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
    replaces: Code | None = Field(None, description="The id of the pending notice that this one corrects.")

    def books_day(self) -> date:
        return self.trade_date

    def decide(self, case: Case) -> Event:
        account, terms = known_account(case, self.account, self.currency), case.terms.exchange
        net = sum((-line.sign * account.payable(line.amount) for line in self.lines), ZERO)
        if any(line.quantity <= 0 for line in self.lines):
            raise Refusal("invalid_quantity")
        if self.replaces:
            case.step(Clearing, ("pending",), self.replaces).require_no_credit()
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
        found = objections(Clearing(event := record()), Standpoint.of(case))
        notes = [each.text for each in found if each.text]
        return record(flags=[each.code for each in found], notes=notes, objections=found) if found else event


class ClearingStep(Command):
    acts_on = "notice"

    notice: Code = Field(description="The clearing notice's id.")


class SettleClearing(ClearingStep, name="clearing.settle"):
    """Settle a notice. The depository does so even without cover, and then it is flagged."""

    second_person = True
    example = "F1 K-1"

    def decide(self, case: Case) -> Event:
        clearing = due(case, Clearing, ("pending",))
        notice = clearing.first
        postings: Postings = known_account(case, notice.command.account).receive(notice.net - notice.deferred)
        for line in summed((line.security, line.sign * line.quantity) for line in notice.command.lines).items():
            postings += receive_securities(*line)
        return book(
            case, clearing, ClearingSettled, "settled", postings, flags=shortfalls(case.fund, postings, case.at)
        )


class ReleaseProceeds(ClearingStep, name="clearing.release"):
    """Bring in the Shenzhen proceeds that the terms held back, once they can be used."""

    example = "F1 K-2"

    def decide(self, case: Case) -> Event:
        clearing = due(case, Clearing, ("settled",), unless=not case.subject(Clearing).is_open)
        postings = known_account(case, clearing.first.command.account).receive(clearing.first.deferred)
        return book(case, clearing, ProceedsReleased, "settled", postings)


class CancelClearing(ClearingStep, name="clearing.cancel"):
    """Withdraw a pending notice that was wrong."""

    example = 'F1 K-1 --reason "The depository sent a corrected file"'

    reason: Text = Field(description="Why.")

    def decide(self, case: Case) -> Event:
        notice = case.step(Clearing, ("pending",))
        notice.require_no_credit()
        return case.record(ClearingCancelled, "cancelled", restates=notice.first.command.trade_date)


class ClearingNotified(Replacing):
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


class ClearingSettled(Moved):
    command: SettleClearing


class ProceedsReleased(Moved):
    command: ReleaseProceeds


class ClearingCancelled(Event):
    command: CancelClearing


class Clearing(Obligation):
    kind = "clearing"
    first: ClearingNotified

    @property
    def is_open(self) -> bool:
        return self.status == "pending" or (isinstance(self.last, ClearingSettled) and bool(self.first.deferred))

    @property
    def is_exposed(self) -> bool:
        return self.status == "pending"

    def next_step(self, today: date) -> Next:
        if self.status == "pending":
            return Next("clearing.settle", "Settle it", automatic=True)
        return Next("clearing.release", "Bring in the Shenzhen proceeds", automatic=True)

    def due_by(self, fund: Fund, zone: tzinfo) -> datetime:
        return (self.status == "pending" and self.first.funding_deadline) or super().due_by(fund, zone)

    def legs(self) -> Iterable[Due]:
        notice = self.first
        if self.status == "pending":
            yield notice.command.account, notice.net - notice.deferred, notice.settle_date
        if notice.usable_date:
            yield notice.command.account, notice.deferred, notice.usable_date


def twin_notice(notice: Obligation, point: Standpoint) -> Iterator[Objection]:
    if isinstance(notice, Clearing):
        told = notice.first.command
        marks = {mark for line in told.lines for mark in line.marks()}
        same_day = (event.subject for event in point.fund.tagged(f"/{Clearing.kind}/{told.trade_date}"))
        for other in point.fund.items(Clearing, same_day):
            settled = other.step(ClearingSettled)
            is_first = other.first.seq < notice.first.seq or (
                settled and any(notice.id in o.rests_on for o in settled.objections)
            )
            stands = other.status != "cancelled" and other.id != told.replaces
            if is_first and stands and any(line.marks() & marks for line in other.first.command.lines):
                text = f"it has a line of {other.id}, which is {other.status}"
                yield Objection(code="possible_duplicate", text=text, rests_on=(other.id,))
