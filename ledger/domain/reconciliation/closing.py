"""Signing off a day."""

from collections.abc import Iterator
from datetime import date, tzinfo

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund, flag_tag
from ledger.domain.kernel.holdings import holdings
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import CLOSED_TAG, Command, Event, Refusal
from ledger.domain.kernel.movements import standing_movements
from ledger.domain.kernel.terms import Terms
from ledger.domain.reconciliation.breaks import Reconciled, Reconciliation
from ledger.domain.reconciliation.coverage import LONGEST_STATEMENT
from ledger.domain.reconciliation.safekeeping import HoldingsReconciled, are_all_stated
from ledger.domain.reconciliation.statements import ReconcileCash
from ledger.domain.reconciliation.trade_records import deals_of
from ledger.domain.settlement.claim import claims
from ledger.domain.settlement.review import in_review
from ledger.domain.standing.account import Accounts
from ledger.domain.values.fields import Date, Day, Model, Text
from ledger.domain.values.times import end_of, start_of

DAYS_TAG = "/day/"


class Obstacle(Model):
    code: str
    subject: str | None

    def __str__(self) -> str:
        return f"{self.subject} ({self.code})" if self.subject else self.code


def obstacles(fund: Fund, terms: Terms, day: date, zone: tzinfo) -> list[Obstacle]:
    return [Obstacle(code=code, subject=subject) for code, subject in _obstacles(fund, terms, day, zone)]


def _obstacles(fund: Fund, terms: Terms, day: date, zone: tzinfo) -> Iterator[tuple[str, str | None]]:
    end = end_of(day, zone)
    for item in fund.open(Item):
        if isinstance(item, Reconciliation):
            yield from (("open_breaks", life.id) for life in item.open_lives() if life.found.first_day(day) <= day)
        elif any(due <= day for _, _, due in item.dues()):
            yield "unsettled_items", item.id
    yield from (("unsettled_items", claim.name) for claim in claims(fund) if claim.day <= day and not claim.is_of_order)
    for entry, doubts in in_review(fund) if terms.review_before_use else ():
        if entry.at.date() <= day and any(doubt.code == "unreviewed" for doubt in doubts):
            yield "unreviewed_entries", entry.command.id
    prefix, needed = f"/{Reconciliation.kind}/", terms.reconciliation.needed_to_close
    found = fund.tagged_between(f"{prefix}{day}", f"{prefix}{day + LONGEST_STATEMENT}")
    # A statement cannot speak for days that had not yet come.
    stated = [event for event in found if isinstance(event, Reconciled) and event.command.date <= event.at.date()]
    latest = {event.command.period(): event for event in stated if not event.is_withdrawn(fund)}

    balances = fund.totals("cash", end)
    for name in fund.register(Accounts).by_name:
        if balances.get(name, 0) < 0:
            yield "overdrawn", name
        if "cash" in needed and (balances.get(name) or standing_movements(fund, name, start_of(day, zone), end)):
            covering = (
                event
                for event in latest.values()
                if isinstance(cash := event.command, ReconcileCash) and cash.account == name and cash.span()[0] <= day
            )
            # One that contradicts itself proves nothing, even where it agrees with us.
            if not any("does_not_add_up" not in event.flags and event.still_holds(fund, zone) for event in covering):
                yield "cash_not_reconciled", name
    for key, quantity in fund.totals("securities", end).items():
        if quantity < 0:
            yield "oversold", key
    kept = [event for event in latest.values() if isinstance(event, HoldingsReconciled) and event.command.date == day]
    if "holdings" in needed and (not are_all_stated(fund, kept, zone) if kept else holdings(fund, end)):
        yield "holdings_not_reconciled", None
    trades = latest.get(f"{prefix}{day}/trades")
    if "trades" in needed and (not trades.still_holds(fund, zone) if trades else deals_of(fund, day)):
        yield "trades_not_reconciled", None


def restatements_since(fund: Fund, closing: "DayClosed") -> list[Event]:
    """The entries that have changed a day, or a day before it, since it was signed off."""
    found = []
    for event in fund.history.newest(flag_tag("restatement")):
        if event.seq < closing.seq:
            break
        if (event.restates or event.at.date()) <= closing.command.date and fund.sees(event):
            found.append(event)
    return found[::-1]


class CloseDay(Command, name="day.close"):
    """Sign off a day. It is `blocked`, with what stands in the way, unless `despite` says why it may close.

    A later entry into a closed day is allowed, and is flagged `restatement`. The day can then be closed again.
    """

    example = 'F1 --date 2026-03-02 --despite "The bank\'s statement comes tomorrow"'

    date: Day = Field(description="The day.")
    despite: Text | None = Field(None, description="Why it is closed whatever stands in the way.")

    def decide(self, case: Case) -> Event:
        closings = [event for event in case.fund.tagged(f"{DAYS_TAG}{self.date}") if isinstance(event, DayClosed)]
        if closings and not restatements_since(case.fund, closings[-1]):
            raise Refusal("wrong_status")
        case.on_or_after(self.date)
        found = obstacles(case.fund, case.terms, self.date, case.zone)
        # Whoever keyed an entry could else close over it alone.
        if found and (not self.despite or any(obstacle.code == "unreviewed_entries" for obstacle in found)):
            return case.record(DayBlocked, "blocked", reasons=[obstacle.code for obstacle in found], obstacles=found)
        before = case.fund.latest(CLOSED_TAG)
        through = max(self.date, before.closed_through) if isinstance(before, DayClosed) else self.date
        flags = ["closed_with_exceptions"] if found else []
        return case.record(DayClosed, "closed", flags=flags, obstacles=found, closed_through=through)


class DayReviewed(Event, abstract=True):
    command: CloseDay
    obstacles: tuple[Obstacle, ...]

    def tags(self) -> tuple[str, ...]:
        return (f"{DAYS_TAG}{self.command.date}",)

    def details(self) -> tuple[str, ...]:
        return tuple(str(obstacle) for obstacle in self.obstacles if obstacle.subject)

    def narrative(self) -> str | None:
        return self.command.despite


class DayBlocked(DayReviewed):
    pass


class DayClosed(DayReviewed):
    # The latest day closed so far. An entry into any day up to it changes that day's closing figures.
    closed_through: Date

    def tags(self) -> tuple[str, ...]:
        return (*super().tags(), CLOSED_TAG)
