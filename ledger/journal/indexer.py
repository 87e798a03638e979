"""Keeps a fund's indexes in step with its events, inside the events' own transaction."""

from collections.abc import Iterable, Iterator, Sequence

from eventsourcing.persistence import StoredEvent

from ledger.domain.fund import Fund
from ledger.domain.history import Change, Totals
from ledger.domain.messages import Event
from ledger.domain.times import ticks
from ledger.journal.history import IndexedHistory
from ledger.journal.snapshots import INTERVAL, Book, encode
from ledger.journal.store import Session, marks

_PER_QUERY = 500


class Indexer(IndexedHistory):
    """A history that grows. It gathers rows for one bulk insert, and answers for them meanwhile."""

    def __init__(self, session: Session, fund: str, seq: int) -> None:
        super().__init__(session, fund, seq)
        self.state = Fund(fund, self)
        self._written = seq
        self._events: list[StoredEvent] = []
        self._by_tag: dict[str, list[Event]] = {}
        self._changes: list[tuple[str, str, int, int, str]] = []
        self._unsnapshotted: dict[str, int] = {}
        self._snapshots_due: list[tuple[str, int]] = []
        # Tags known to be in no written row, which saves a query for each new id.
        self._unused: set[str] = set()

    def append(self, event: Event, stored: StoredEvent | None) -> None:
        """Evolve the state and index the event. `stored` is None if the journal already holds it."""
        tags, changes = self.state.evolve(event)
        self.seq = seq = event.seq
        if stored is not None:
            self._events.append(stored)
        for tag in tags:
            self._by_tag.setdefault(tag, []).append(event)
        at = ticks(event.at)
        for book, amounts in changes.items():
            if amounts:
                self._changes.append((self.fund, book, seq, at, encode(amounts)))
                count = self._unsnapshotted.get(book)
                if count is None:
                    count = Book(self.session, self.fund, book).unsnapshotted(seq)
                self._unsnapshotted[book] = (count + 1) % INTERVAL
                if count + 1 >= INTERVAL:
                    self._snapshots_due.append((book, seq))

    def flush(self) -> None:
        if self._written == self.seq:
            return
        if self._events:
            self.session.record("events", self._events)
        fund = self.fund
        self.session.insert("tags", [(fund, tag, event.seq) for tag, found in self._by_tag.items() for event in found])
        self.session.insert("changes", self._changes)
        for book, seq in self._snapshots_due:
            Book(self.session, fund, book).snapshot(seq)
        self._unused.difference_update(self._by_tag)
        self._events, self._by_tag, self._changes, self._snapshots_due = [], {}, [], []
        self._written = self.seq

    def expect(self, tags: Sequence[str]) -> None:
        """Learn in a few queries which of these tags are new."""
        self._unused = set(tags)
        for start in range(0, len(tags), _PER_QUERY):
            chunk = tags[start : start + _PER_QUERY]
            statement = f"SELECT DISTINCT tag FROM tags WHERE fund = ? AND tag IN ({marks(chunk)})"
            self._unused.difference_update(tag for (tag,) in self.session.rows(statement, (self.fund, *chunk)))

    def tagged(self, tags: Iterable[str]) -> dict[str, list[Event]]:
        wanted = list(tags)
        found = {} if self._unused.issuperset(wanted) else super().tagged(wanted)
        for tag in wanted:
            if tag in self._by_tag:
                found[tag] = found.get(tag, []) + self._by_tag[tag]
        return found

    def newest(self, tag: str) -> Iterator[Event]:
        written = self._written
        yield from reversed(self._by_tag.get(tag, ()))
        if tag not in self._unused or self._written != written:
            yield from self._newest(tag, written)

    # The rest are rare, so they write what is gathered and ask the database.

    def events(self, seqs: Sequence[int]) -> Iterator[Event]:
        self.flush()
        return super().events(seqs)

    def seqs_between(self, low: str, high: str) -> list[int]:
        self.flush()
        return super().seqs_between(low, high)

    def totals(self, book: str, as_of: int | None) -> Totals:
        self.flush()
        return super().totals(book, as_of)

    def changes(self, book: str, after: int | None, until: int | None) -> Iterator[Change]:
        self.flush()
        return super().changes(book, after, until)

    def latest_change(self, book: str) -> int:
        self.flush()
        return super().latest_change(book)
