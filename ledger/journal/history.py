"""A fund's history, answered from the indexes."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import Any

import orjson

from ledger.domain.kernel.history import Change, Totals
from ledger.domain.kernel.messages import Event
from ledger.journal.chain import damaged, is_intact, unseal
from ledger.journal.snapshots import Book
from ledger.journal.store import Answer, Line, Session, as_bytes

DAY_TAG = "/on/"
_PER_QUERY = 500
# How many of a tag's events are read at a time, going back from the newest.
STEP_BACK = 4
_FEW_TAGS = 4
# Not a join, which a planner may begin from the side of the events.
_ITS_EVENT = "FROM events WHERE originator_id = t.fund AND originator_version = t.seq"
_TAGGED = (
    f"SELECT tag, seq, (SELECT topic {_ITS_EVENT}), (SELECT state {_ITS_EVENT}) FROM tags t WHERE fund = ? AND seq <= ?"
)


class IndexedHistory:
    """The committed events of one fund, up to `seq`."""

    def __init__(self, session: Session, fund: str, seq: int) -> None:
        self.session = session
        self.fund = fund
        self.seq = seq

    def events(self, seqs: Sequence[int]) -> Iterator[Event]:
        for start in range(0, len(seqs), _PER_QUERY):
            chunk = seqs[start : start + _PER_QUERY]
            rows = self.session.rows_for(
                chunk,
                "SELECT originator_version, topic, state FROM events WHERE originator_id = ?"
                " AND originator_version IN (...)",
                (self.fund,),
            )
            if len(rows) != len(chunk):
                raise damaged(self.fund, min(set(chunk) - {row[0] for row in rows}, default=chunk[0]))
            yield from map(self.event_of, sorted(rows))

    def tagged(self, tags: Iterable[str]) -> dict[str, list[Event]]:
        if len(tags := tuple(tags)) <= _FEW_TAGS:
            return {tag: self._unsealed(lines) for tag, lines in self._lines(tags).items()}
        # One long statement can be a step of hundreds of subjects, and is read once for them all.
        statement = "SELECT tag, seq FROM tags WHERE fund = ? AND seq <= ? AND tag IN (...)"
        rows = sorted(self.session.rows_for(tags, statement, (self.fund, self.seq)))
        events = {event.seq: event for event in IndexedHistory.events(self, sorted({seq for _, seq in rows}))}
        found: dict[str, list[Event]] = {}
        for tag, seq in rows:
            found.setdefault(tag, []).append(events[seq])
        return found

    def _lines(self, tags: Iterable[str]) -> dict[str, list[Line]]:
        found: dict[str, list[Line]] = {}
        rows = self.session.rows_for(tags, f"{_TAGGED} AND tag IN (...)", (self.fund, self.seq))
        for tag, seq, topic, state in sorted(rows):
            found.setdefault(tag, []).append((seq, topic, as_bytes(state)))
        return found

    def _unsealed(self, lines: Iterable[Line]) -> list[Event]:
        return list(map(self.event_of, lines))

    def event_of(self, line: Line) -> Event:
        """No decision or view rests on a line that has changed since it was stored."""
        seq, topic, state = line[0], line[1], as_bytes(line[2])
        if not is_intact(state):
            raise damaged(self.fund, seq)
        return unseal(self.fund, seq, topic, state)

    def first_line(self, tag: str) -> Line | None:
        found = self.session.rows(f"{_TAGGED} AND tag = ? ORDER BY seq LIMIT 1", (self.fund, self.seq, tag))
        return (found[0][1], found[0][2], as_bytes(found[0][3])) if found else None

    def newest(self, tag: str) -> Iterator[Event]:
        return self._newest(tag, self.seq)

    def _newest(self, tag: str, seq: int, lines: list[Line] | None = None) -> Iterator[Event]:
        """`lines` are the first `STEP_BACK` of them, if those were read ahead."""
        while lines := self._last_lines([tag], seq)[tag] if lines is None else lines:
            yield from (self.event_of(line) for line in lines if line[0] <= seq)
            if len(lines) < STEP_BACK:
                return
            seq, lines = min(seq, lines[-1][0] - 1), None

    def _last_lines(self, tags: Iterable[str], seq: int) -> dict[str, list[Line]]:
        """For each tag, its last few lines up to `seq`, newest first."""
        found: dict[str, list[Line]] = {tag: [] for tag in tags}
        statement = f"{_TAGGED} AND tag = ? ORDER BY seq DESC LIMIT {STEP_BACK}"
        for row in sorted(self.session.rows_each(statement, [(self.fund, seq, tag) for tag in found]), reverse=True):
            found[row[0]].append(row[1:])
        return found

    def seqs_between(self, low: str, high: str) -> list[int]:
        statement = "SELECT seq FROM tags WHERE fund = ? AND tag >= ? AND tag < ? AND seq <= ?"
        return sorted({seq for (seq,) in self.session.rows(statement, (self.fund, low, high, self.seq))})

    def mentioning(self, stem: str, digest: str) -> Iterator[Event]:
        """The events with a tag that begins so, and that hold this hexadecimal digest anywhere."""
        statement = (
            "SELECT seq FROM tags t WHERE fund = ? AND tag >= ? AND tag < ? AND seq <= ?"
            f" AND (SELECT CAST(state AS TEXT) {_ITS_EVENT}) LIKE ?"
        )
        rows = self.session.rows(statement, (self.fund, stem, f"{stem}~", self.seq, f"%{digest}%"))
        return self.events(sorted({seq for (seq,) in rows}))

    def totals(self, book: str, as_of: int | None) -> Totals:
        return Book(self.session, self.fund, book).totals(as_of, self.seq)

    def changes(self, book: str, after: int | None, until: int | None) -> Iterator[Change]:
        return iter(Book(self.session, self.fund, book).changes(after, until, self.seq))

    def changes_since(self, book: str, seq: int, until: int | None) -> Iterator[Change]:
        return iter(Book(self.session, self.fund, book).changes_since(seq, until, self.seq))

    def latest_change(self, book: str) -> int:
        return Book(self.session, self.fund, book).latest_change()

    def dated(self, first: date, last: date) -> Iterator[Event]:
        """In order, the events dated on these days. Only the first of each run of one day's events is tagged."""
        read_to = 0
        for start in self.seqs_between(f"{DAY_TAG}{first}", f"{DAY_TAG}{last}~"):
            size = 4
            while read_to < start <= self.seq:
                for event in self.events(range(start, min(start + size, self.seq + 1))):
                    read_to = event.seq
                    if not first <= event.at.date() <= last:
                        break
                    yield event
                else:
                    start, size = start + size, min(4 * size, _PER_QUERY)

    def seq_known_at(self, moment: datetime) -> int:
        """The last event recorded by a moment. `recorded_at` never runs backwards, so we can bisect."""
        statement = "SELECT state FROM events WHERE originator_id = ? AND originator_version = ?"

        def when(seq: int) -> datetime:
            found = self.session.rows(statement, (self.fund, seq))
            return recorded_at(self.fund, seq, as_bytes(found[0][0] if found else None))

        return bisect_right(range(1, self.seq + 1), moment, key=when)


def recorded_at(fund: str, seq: int, state: bytes) -> datetime:
    return stored_field(fund, (seq, "", state), lambda event: datetime.fromisoformat(event["recorded_at"]))


def stored_field(fund: str, line: Line, read: Callable[[dict[str, Any]], Answer]) -> Answer:
    """One field of an event, without the cost of its model."""
    try:
        return read(orjson.loads(line[2]))
    except (ValueError, KeyError, TypeError):
        raise damaged(fund, line[0]) from None
