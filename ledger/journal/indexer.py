"""Keeps a fund's indexes in step with its events, inside the events' own transaction."""

from collections.abc import Iterable, Iterator, Sequence

from eventsourcing.persistence import StoredEvent

from ledger.domain.kernel.history import Change, Footprint, Totals
from ledger.domain.kernel.messages import Event
from ledger.journal.chain import hash_of, seal
from ledger.journal.history import DAY_TAG, IndexedHistory
from ledger.journal.snapshots import INTERVAL, Book, encode
from ledger.journal.store import Line, Session


class Indexer(IndexedHistory):
    """A history that grows. It gathers rows for one bulk insert, and answers for them meanwhile."""

    def __init__(
        self, session: Session, fund: str, seq: int, last_hash: bytes | None, events_in: Session | None = None
    ) -> None:
        """With `last_hash` it also stores the events. Without, it is replaying those that are stored, here or
        in `events_in`."""
        super().__init__(session, fund, seq)
        self._events_in = events_in
        self._day = next(super().events([seq])).at.date() if seq else None
        self.hash = last_hash
        self._written = seq
        self._sealed: list[StoredEvent] = []
        self._tags: list[tuple[str, str, int]] = []
        self._by_tag: dict[str, list[Event]] = {}
        self._changes: list[tuple[str, str, int, int, str]] = []
        self._unsnapshotted: dict[str, int] = {}
        # Tags known to be in no written row, which saves a query for each new id.
        self._unused: set[str] = set()
        # The names in a batch that have written events. When one is asked for, all are read in one query.
        self._expected: set[str] = set()
        self._read_ahead: dict[str, list[Line]] = {}
        # The last lines of the tags that those subjects' own commands consult, which a later step consults again.
        self._last_ahead: dict[str, list[Line]] = {}
        self._looked_back = False

    def append(self, event: Event, footprint: Footprint) -> None:
        """Its rows are made at once, while the processor still has the event at hand."""
        at, tags, changes = footprint
        fund, seq, by_tag = self.fund, event.seq, self._by_tag
        self.seq = seq
        if self.hash is not None:
            self._sealed.append(stored := seal(event, self.hash))
            self.hash = hash_of(stored.state)
        if (day := event.at.date()) != self._day:
            self._day = day
            tags.add(f"{DAY_TAG}{day}")
        for tag in tags:
            self._tags.append((fund, tag, seq))
            if tag in by_tag:
                by_tag[tag].append(event)
            else:
                by_tag[tag] = [event]
        for book, amounts in changes.items():
            if amounts:
                self._changes.append((fund, book, seq, at, encode(amounts)))

    def flush(self) -> None:
        if self._written == self.seq:
            return
        session, fund = self.session, self.fund
        if self._sealed:
            session.record("events", self._sealed)
        session.insert("tags", self._tags)
        due = []
        for _, book, seq, _, _ in self._changes:
            count = self._unsnapshotted.get(book)
            if count is None:
                count = Book(session, fund, book).unsnapshotted(seq)
            self._unsnapshotted[book] = (count + 1) % INTERVAL
            if count + 1 >= INTERVAL:
                due.append((book, seq))
        session.insert("changes", self._changes)
        for book, seq in due:
            Book(session, fund, book).snapshot(seq)
        self._unused.difference_update(self._by_tag)
        for ahead in (self._read_ahead, self._last_ahead):
            for tag in ahead.keys() & self._by_tag.keys():
                del ahead[tag]
        self._sealed, self._tags, self._by_tag, self._changes = [], [], {}, []
        self._written = self.seq

    def expect(self, names: set[str], tags: set[str], used: set[str]) -> None:
        """Take note of a batch's ids and subjects, of its other tags, and of which of them have written events."""
        self._unused = (names | tags) - used
        self._expected, self._read_ahead, self._last_ahead = names & used, {}, {}
        self._looked_back = False

    def tagged(self, tags: Iterable[str]) -> dict[str, list[Event]]:
        wanted = tuple(tags)
        found = {} if self._unused.issuperset(wanted) else self._stored(wanted)
        for tag in wanted:
            if tag in self._by_tag:
                found[tag] = found.get(tag, []) + self._by_tag[tag]
        return found

    def _stored(self, tags: Sequence[str]) -> dict[str, list[Event]]:
        if not self._expected.isdisjoint(tags):
            self._expected, self._read_ahead = set(), self._lines(self._expected)
        if all(tag in self._read_ahead for tag in tags):
            return {tag: self._unsealed(self._read_ahead[tag]) for tag in tags}
        if self._events_in is None:
            return super().tagged(tags)
        source = IndexedHistory(self._events_in, self.fund, self.seq)
        query = "SELECT seq FROM tags WHERE fund = ? AND tag = ? ORDER BY seq"
        return {
            tag: list(source.events([seq for (seq,) in self.session.rows(query, (self.fund, tag))])) for tag in tags
        }

    def newest(self, tag: str) -> Iterator[Event]:
        written = self._written
        yield from reversed(self._by_tag.get(tag, ()))
        if tag not in self._unused or self._written != written:
            if self._read_ahead and not self._looked_back:
                openings = (self.event_of(lines[0]).command for lines in self._read_ahead.values())
                tags = {each for command in openings for each in command.consults()}
                self._last_ahead, self._looked_back = self._last_lines(tags, self._written), True
            yield from self._newest(tag, written, self._last_ahead.get(tag))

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

    def changes_since(self, book: str, seq: int, until: int | None) -> Iterator[Change]:
        self.flush()
        return super().changes_since(book, seq, until)

    def latest_change(self, book: str) -> int:
        self.flush()
        return super().latest_change(book)
