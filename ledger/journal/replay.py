"""Making the derived tables from the events alone: to rebuild them, to restore a journal, or to check them."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import islice, zip_longest
from typing import Any

from eventsourcing.persistence import StoredEvent

from ledger.domain.catalog import CATALOG
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Event
from ledger.errors import Damaged, LedgerError, StorageError
from ledger.journal.chain import unseal
from ledger.journal.indexer import Indexer
from ledger.journal.sqlite.session import SQLiteSession, scratch
from ledger.journal.store import PAGE, Line, Session, as_bytes, stored_lines
from ledger.journal.verify import Chain, Progress, Span, Verdict, verdict_on
from ledger.journal.writer import MAX_WEIGHT

# Each derived table's rows for one fund: the query, with room for the key to go on from, and that key.
_DERIVED = {
    "tags": ("SELECT fund, tag, seq FROM tags WHERE fund = ?", "tag, seq", slice(1, 3), ("", 0)),
    "changes": ("SELECT fund, book, seq, at, amounts FROM changes WHERE fund = ?", "book, seq", slice(1, 3), ("", 0)),
    "snapshots": (
        "SELECT originator_id, originator_version, topic, state FROM snapshots WHERE originator_id < ?",
        "originator_id, originator_version",
        slice(0, 2),
        None,
    ),
}


def replay_into(fresh: Session, session: Session, fund: str, progress: Progress) -> int:
    """Index a fund's journal in another database."""
    return _replay(Indexer(fresh, fund, 0, None, events_in=session), Chain(fund), stored_lines(session, fund), progress)


def replay_after(session: Session, fund: str, done: int, progress: Progress, source: Session | None = None) -> int:
    """Index what a fund's journal has past the events that are done. From a `source`, copy those events too."""
    chain, lines = Chain.from_line(session, fund, done), stored_lines(source or session, fund, done)
    return _replay(Indexer(session, fund, done, None), chain, lines, progress, store=source is not None)


def _replay(index: Indexer, chain: Chain, lines: Iterable[Line], progress: Progress, *, store: bool = False) -> int:
    """Check each line, index the events past the index's own end, and return the journal's length."""
    fund, remaining = index.fund, iter(lines)
    state = Fund(fund, index, CATALOG)
    while page := list(islice(remaining, PAGE)):
        events = [_checked(chain, line) for line in page]
        new = [line for line in page if line[0] > index.seq]
        if store and new:
            index.session.record("events", [StoredEvent(fund, *line) for line in new])
        for event in events[len(page) - len(new) :]:
            try:
                index.append(event, state.evolve(event))
            except (AssertionError, LookupError, TypeError) as error:
                raise Damaged(
                    f"fund {fund}, seq {event.seq}: no decision gives this event. Nothing was changed."
                ) from error
        index.flush()
        progress(len(page))
        if state.weight() > MAX_WEIGHT:
            state = Fund(fund, index, CATALOG)
    return chain.seq


def _checked(chain: Chain, line: Line) -> Event:
    try:
        event = unseal(chain.fund, *line)
    except StorageError:
        # The chain may know a plainer cause.
        if (problem := chain.fault(*line)) is None:
            raise
    else:
        if (problem := chain.fault(*line, event.__dict__)) is None:
            return event
    raise Damaged(f"fund {chain.fund}, seq {chain.seq + 1}: {problem}. Nothing was changed.")


def restore(session: Session, fund: str, lines: Iterable[Line], held: int, progress: Progress) -> int:
    """Add what an export has past the `held` events of the database, with which it must agree."""

    def agreeing() -> Iterator[Line]:
        ours = stored_lines(session, fund)
        for line in lines:
            if line[0] <= held and next(ours)[2] != line[2]:
                raise StorageError(
                    f"the database already has a fund {fund} that differs from seq {line[0]} on. "
                    "A journal is never overwritten or forked: restore into another database."
                )
            yield line

    return _replay(Indexer(session, fund, held, None), Chain(fund), agreeing(), progress, store=True)


def derived_rows(session: Session, table: str, fund: str) -> Iterator[tuple[Any, ...]]:
    query, order, key, start = _DERIVED[table]
    # A snapshot's name is its fund's and then "/", and "0" is the character after that.
    first, after = (fund, start) if start else (f"{fund}0", (f"{fund}/", 0))
    while page := session.rows(f"{query} AND ({order}) > (?, ?) ORDER BY {order} LIMIT {PAGE}", (first, *after)):
        after = page[-1][key]
        yield from page if start else ((*row[:3], as_bytes(row[3])) for row in page)


def copy_indexes(file: str, session: Session) -> None:
    """Add the derived rows that a worker made."""
    if isinstance(session, SQLiteSession) and (schema := session.attach(file)):
        for table in _DERIVED:
            session.rows(f"INSERT OR FAIL INTO main.{table} SELECT * FROM {schema}.{table}")
        return
    with closing(sqlite3.connect(file)) as made:
        for table in _DERIVED:
            found = made.execute(f"SELECT * FROM {table}")
            while rows := found.fetchmany(8 * PAGE):
                session.insert(table, rows)


def deep_verdict_on(session: Session, span: Span, indexed: bool, progress: Progress) -> Verdict:
    """For a whole journal: also that it replays, and the first derived row that a fresh replay does not give."""
    verdict, fund = verdict_on(session, span, indexed, progress), span.fund
    if not verdict.whole:
        return verdict
    with scratch() as fresh:
        try:
            replay_into(fresh, session, fund, progress)
        except LedgerError as error:
            return replace(verdict, problem=str(error))
        # No answer rests on another release's rows.
        for table in _DERIVED if session.is_current else ():
            for ours, right in zip_longest(derived_rows(session, table, fund), derived_rows(fresh, table, fund)):
                if ours != right:
                    seq = min(row[1 if table == "snapshots" else 2] for row in (ours, right) if row)
                    said = f"the table {table} differs from a fresh replay; the events are whole: run `custody rebuild`"
                    return replace(verdict, bad_seq=seq, problem=said)
    return verdict
