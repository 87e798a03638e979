"""One open database: its transactions, and the writer's state between them."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property, partial
from pathlib import Path
from threading import Lock
from typing import TYPE_CHECKING

from ledger.errors import Damaged, LedgerError, StorageError
from ledger.journal.bulk import collector_paused
from ledger.journal.files import replacing
from ledger.journal.location import is_url, open_store
from ledger.journal.reading import Point, Reading, readings
from ledger.journal.sqlite.file import warn_of_a_share
from ledger.journal.store import FORMAT_VERSION, Answer, Session, Store, funds_in, length

# Posting and checking load their modules when they are used, so that a view starts quickly.
if TYPE_CHECKING:
    from ledger.domain.decision import Result
    from ledger.domain.kernel.case import Setting
    from ledger.domain.kernel.messages import Command
    from ledger.journal.export import Export
    from ledger.journal.stand_in import StandIn
    from ledger.journal.verify import Verdict
    from ledger.journal.writer import Journal, Writer

# Told how many events are done, and how many there are.
OnProgress = Callable[[int, int], None]


class Database:
    """Threads share it. The store's locks keep writers apart, and work that loses its connection is run again."""

    def __init__(self, location: str | os.PathLike[str], *, create: bool, read_only: bool, alone: bool = False) -> None:
        """`alone` is for a file that nobody else has open, as a new backup is."""
        self.store: Store = open_store(location, create=create, read_only=read_only)
        if not (alone or is_url(location)):
            warn_of_a_share(self.store.name)
        self._location = os.fspath(location) if is_url(location) else os.path.abspath(location)
        self._indexed = self.look(self.store.has_indexes)
        self._current = self.look(lambda session: session.is_current)
        self._stand_in: StandIn | None = None
        self._stand_in_lock = Lock()

    def close(self) -> None:
        self.store.close()
        if self._stand_in:
            self._stand_in.close()

    @cached_property
    def _writer(self) -> Writer:
        from ledger.journal.writer import Writer

        return Writer()

    def look(self, work: Callable[[Session], Answer]) -> Answer:
        """Work that reads one consistent state."""
        return self._within(self.store.reading, work)

    def write(self, funds: Collection[str] | None, work: Callable[[Session], Answer], *, commit: bool = True) -> Answer:
        """Work under these funds' locks. It may be run more than once, and what it records is recorded once."""
        return self._within(lambda: self.store.writing(funds, commit=commit), work)

    def _within(
        self, transaction: Callable[[], AbstractContextManager[Session]], work: Callable[[Session], Answer]
    ) -> Answer:
        def once() -> Answer:
            with transaction() as session:
                return work(session)

        return self.store.retrying(once)

    def commit(self, batch: Sequence[Command], setting: Callable[[], Setting], *, patient: bool = True) -> list[Result]:
        """Post checked commands in one transaction. See `Store.writing` for `patient`."""
        with collector_paused():
            funds = {command.fund for command in batch}
            return self._append(funds, lambda session: self._writer.post(session, batch, setting), patient=patient)

    def _append(self, funds: Collection[str], work: Callable[[Session], Answer], **how: bool) -> Answer:
        """Work that writes events, and so needs this release's format and indexes."""

        def checked(session: Session) -> Answer:
            if not session.is_current:
                self._current = False
                raise StorageError(f"{self.store.name} was put back to before its upgrade, so nothing was recorded")
            return work(session)

        if self.store.read_only:
            raise StorageError(f"{self.store.name} was opened read-only, so nothing can be recorded")
        self.upgrade()
        self._need_indexes()
        return self._within(partial(self.store.writing, funds, **how), checked)

    def conduct(self, fund: str, work: Callable[[Journal], Answer], *, commit: bool) -> Answer:
        """Work on one fund's journal under its lock, where the next command depends on the last answer."""

        def conducted(session: Session) -> Answer:
            with self._writer.journals(session, [fund]) as (journal,):
                return work(journal)

        if not (commit or self._current):
            # A dry run is how a new release is tried, so it must not upgrade anything.
            with self.session(fund):
                stand_in = self._stand_in
            if stand_in:
                with stand_in.store.writing([fund], commit=False) as session:
                    return conducted(session)
        return self._append([fund], conducted, commit=commit)

    def funds(self) -> list[str]:
        return self._within(self.session, lambda session: [reading.id for reading in readings(session, {})])

    @contextmanager
    def session(self, fund: str | None = None) -> Iterator[Session]:
        """A transaction for views of one fund, or of all. Another release's indexes are never read."""
        self._need_indexes()
        with self.store.reading() as session:
            if session.is_current:
                yield session
                return
        from ledger.journal.stand_in import StandIn

        # One thread at a time, so that none brings an older state of the source than the last did.
        with self._stand_in_lock:
            stand_in = self._stand_in = self._stand_in or StandIn()
            self.look(lambda source: stand_in.catch_up(source, fund))
        with stand_in.store.reading() as session:
            yield session

    @contextmanager
    def read(self, fund: str, point: Point) -> Iterator[Reading]:
        with self.session(fund) as session:
            yield Reading(session, fund, point)

    def verify(self, deep: bool, progress: OnProgress | None) -> list[Verdict]:
        from ledger.journal.crew import shared_out
        from ledger.journal.replay import deep_verdict_on
        from ledger.journal.verify import Span, spans_of, verdict_on

        check = deep_verdict_on if deep else verdict_on
        if deep:
            self._need_indexes()
            self.look(self.store.check_pages)
        lengths = self.look(partial(_lengths, with_tags=self._indexed))
        advance = _advancer(progress, (2 if deep else 1) * sum(lengths.values()))
        # A replay cannot begin in the middle of a journal.
        spans = {fund: {Span(fund): size} if deep else spans_of(fund, size) for fund, size in lengths.items()}
        sizes = {span: size for own in spans.values() for span, size in own.items()}
        with shared_out("deep" if deep else "verify", self._location, sizes, advance) as shifts:
            done: dict[Span, Verdict] = {span: verdict for shift in shifts for span, verdict in shift.answers.items()}

        def verdict(fund: str) -> Verdict:
            parts = [done[span] for span in spans[fund] if span in done]
            if len(parts) == len(spans[fund]) and (len(parts) == 1 or all(part.whole for part in parts)):
                return parts[-1]
            return self.look(lambda session: check(session, Span(fund), self._indexed, advance))

        return list(map(verdict, lengths))

    def upgrade(self) -> None:
        """Bring another release's database to this one's format: a rebuild, in which no event is touched."""
        if self._current:
            return
        try:
            # This changes nothing. It finds out before the replay whether we may, and whether another process has.
            if not self.write((), lambda s: s.rows("UPDATE meta SET value = value WHERE name = ''") or s.is_current):
                self.rebuild(None, upgrading=True)
                told = (
                    f"{self.store.name} has been upgraded to format {FORMAT_VERSION}, which older releases do not open"
                )
                logging.getLogger("ledger").warning("custody: %s", told)  # not a message
        except StorageError as error:
            self._current = self.look(lambda session: session.is_current)
            if not self._current:
                raise type(error)(
                    f"nothing can be recorded until the ledger is upgraded to format {FORMAT_VERSION}, as its owner "
                    f"does with `custody rebuild`. The upgrade failed here: {error}"
                ) from error
        self._current = self._indexed = True

    def rebuild(self, progress: OnProgress | None, *, upgrading: bool = False) -> dict[str, int]:
        """Workers replay what they can while writers go on. Then one transaction puts their rows in place and
        catches up: readers see the old tables until the new are whole, and a crash keeps them."""
        from ledger.journal.crew import shared_out
        from ledger.journal.replay import copy_indexes, replay_after
        from ledger.journal.verify import lost_tail
        from ledger.journal.writer import Writer

        def rebuilt(session: Session) -> dict[str, int]:
            if upgrading and session.is_current:
                return {}
            # The old tags may be the only sign of a loss, which an upgrade must not wipe out.
            for fund, last in _lengths(session, True).items() if self._indexed and not session.is_current else ():
                if problem := lost_tail(session, fund, last):
                    raise Damaged(f"fund {fund}, seq {last + 1}: {problem}. Nothing was changed.")
            self.store.recreate_indexes(session)
            done: dict[str, int] = {}
            for shift in shifts:
                copy_indexes(str(shift.file), session)
                done |= shift.answers
            lengths = {fund: replay_after(session, fund, done.get(fund, 0), advance) for fund in funds_in(session)}
            self.store.make_current(session)
            # What it held was read from the old tables.
            self._writer = Writer()
            return lengths

        known = self.look(_lengths)
        advance = _advancer(progress, sum(known.values()))
        with (
            shared_out("rebuild", self._location, {} if self.store.read_only else known, advance) as shifts,
            collector_paused(),
        ):
            lengths = self.write(None, rebuilt)
        self._current = self._indexed = True
        return lengths

    def restore(self, export: Export, events: int, progress: OnProgress | None) -> int:
        """Load a checked export in one transaction, and return how many events were new."""
        from ledger.journal.replay import restore

        def restored(session: Session) -> int:
            held = length(session, export.fund)
            return max(0, restore(session, export.fund, export.lines(), held, _advancer(progress, events)) - held)

        with collector_paused():
            return self._append([export.fund], restored)

    def back_up(self, target: str | os.PathLike[str]) -> None:
        path = Path(target)
        if path.exists() or not path.absolute().parent.is_dir():
            raise LedgerError(f"{path} must be a new file in a folder that exists: a backup overwrites nothing")
        with replacing(path) as draft:
            self.store.back_up(draft)

    def _need_indexes(self) -> None:
        if self._indexed or not self._current:
            return
        if self.store.read_only:
            raise StorageError(
                f"the indexes of {self.store.name} are missing. "
                "Run `custody rebuild` on it, or on a copy that can be written."
            )
        self.rebuild(None)


def _lengths(session: Session, with_tags: bool = False) -> dict[str, int]:
    """A fund whose events are all gone may still be named by the tags."""
    funds = {*funds_in(session), *(funds_in(session, "tags", "fund") if with_tags else ())}
    return {fund: length(session, fund) for fund in sorted(funds)}


def _advancer(progress: OnProgress | None, total: int) -> Callable[[int], None]:
    done = 0

    def advance(count: int) -> None:
        nonlocal done
        done += count
        if progress:
            progress(min(done, total), total)

    return advance
