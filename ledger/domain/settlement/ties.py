"""The events that tie a movement of cash to what it settles."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta
from decimal import Decimal

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import AnyCommand, Event
from ledger.domain.kernel.postings import cash_moved
from ledger.domain.values.fields import short_tag
from ledger.domain.values.money import ZERO

# How much older than an event recorded after it another may be, and still be looked for.
BACKDATING = timedelta(35)


class Settling(Event, abstract=True):
    """A movement of cash that may settle something awaited."""

    settles: str | None = None
    # The part of a credit that a step of that had booked already, and so is not among its postings.
    booked_before: Decimal = ZERO

    def advances(self) -> tuple[str, ...]:
        own = super().advances()
        return (*own, self.settles) if self.settles else own


class EntryMatched(Event):
    is_entry = True

    command: AnyCommand
    matches: int
    settles: str
    # What the entry was tied to before.
    was: str | None
    amount: Decimal

    def advances(self) -> tuple[str, ...]:
        return (self.settles, self.was) if self.was else (self.settles,)


def is_or_ties(event: Event, seq: int | None) -> bool:
    return event.seq == seq or (isinstance(event, EntryMatched) and event.matches == seq)


def retied(ties: Iterable[Event], event: Event) -> list[Event]:
    """With one more event, and without the entry that it reverses or ties anew."""
    gone = event.matches if isinstance(event, EntryMatched) else event.undoes()
    return [*(tie for tie in ties if not is_or_ties(tie, gone)), event]


def paid_by(ties: Iterable[Event], subject: str, account: str) -> list[tuple[Event, Decimal]]:
    return [
        (tie, tie.amount if isinstance(tie, EntryMatched) else cash_moved(tie.postings, account))
        for tie in ties
        if isinstance(tie, EntryMatched | Settling) and tie.settles == subject
    ]


def settled_by(fund: Fund, entry: Event) -> str | None:
    """What an entry is tied to: by the last match, by a step that took it for its own money, or by its own decision."""
    for event in reversed(fund.tagged(entry.command.id)):
        if isinstance(event, EntryMatched):
            return event.settles
        if getattr(event, "takes", None) == entry.command.id and not fund.is_reversed(event):
            return event.subject
    return getattr(entry, "settles", None)


def loose_tag(account: str, amount: Decimal) -> str:
    """On a credit that was tied to nothing when it came."""
    return short_tag("loose", account, amount)


def loose_credit(fund: Fund, account: str, amount: Decimal, since: datetime, last: date) -> Event | None:
    """A credit of just this amount, in a span of time, that is still tied to nothing."""
    for credit in fund.history.newest(loose_tag(account, amount)):
        if credit.at < since - BACKDATING:
            break
        fits = since <= credit.at and credit.at.date() <= last and cash_moved(credit.postings, account) == amount
        if fits and not settled_by(fund, credit) and not fund.is_reversed(credit):
            return credit
    return None
