"""The events that tie a movement of cash to what it settles."""

from collections.abc import Iterable
from decimal import Decimal

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import AnyCommand, Event
from ledger.domain.kernel.postings import cash_moved
from ledger.domain.values.money import ZERO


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
    """What an entry is tied to, by the last match or else by its own decision."""
    matches = (event.settles for event in reversed(fund.tagged(entry.command.id)) if isinstance(event, EntryMatched))
    return next(matches, getattr(entry, "settles", None))
