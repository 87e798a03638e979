"""What the rules may ask of a fund's journal. Every question is answered from an index."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple, Protocol

from ledger.domain.kernel.messages import Event

# A book is a family of running totals: "cash", "securities", "open" or "paid".
Totals = dict[str, Decimal]


class Change(NamedTuple):
    """What one event did to the totals of one book. `at` is in ticks."""

    at: int
    seq: int
    amounts: Totals


# All that the indexes keep of one event: its time in ticks, its tags, and its changes to each book.
Footprint = tuple[int, set[str], dict[str, Totals]]


class History(Protocol):
    """One fund's events up to `seq`."""

    seq: int

    def events(self, seqs: Sequence[int]) -> Iterator[Event]:
        """The events with these numbers, which must ascend."""

    def tagged(self, tags: Iterable[str]) -> dict[str, list[Event]]:
        """For each tag in use, its events in order."""

    def newest(self, tag: str) -> Iterator[Event]:
        """The events with this tag, newest first, read only as far as they are wanted."""

    def seqs_between(self, low: str, high: str) -> list[int]:
        """The numbers, in order, of the events with a tag from `low` up to but not `high`."""

    def totals(self, book: str, as_of: int | None) -> Totals:
        """The totals that are not zero, over the events dated up to `as_of`."""

    def changes(self, book: str, after: int | None, until: int | None) -> Iterator[Change]:
        """The changes dated after one moment and up to another, by date and then number."""

    def changes_since(self, book: str, seq: int, until: int | None) -> Iterator[Change]:
        """In order, the changes recorded after an event and dated up to a moment."""

    def latest_change(self, book: str) -> int:
        """The date of the change that is dated last."""
