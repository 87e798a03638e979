"""One open database: its transactions, and the writer's state between them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from threading import RLock
from typing import TYPE_CHECKING

from ledger.errors import StorageError
from ledger.journal.bulk import collector_paused
from ledger.journal.reading import Point, Reading, readings
from ledger.journal.sqlite import SQLiteStore
from ledger.journal.store import Session, Store, funds_in, head

# Posting and checking load their modules when they are used, so that a view starts quickly.
if TYPE_CHECKING:
    from ledger.domain.case import Setting
    from ledger.domain.decision import Result
    from ledger.domain.messages import Command
    from ledger.journal.verify import Verdict
    from ledger.journal.writer import Journal, Writer

# Told how many events are done, and how many there are.
OnProgress = Callable[[int, int], None]


class Database:
    def __init__(self, location: str | os.PathLike[str], *, create: bool, read_only: bool) -> None:
        self.store: Store = SQLiteStore(location, create=create, read_only=read_only)
        self._writer: Writer | None = None
        self._lock = RLock()
        with self.store.reading() as session:
            self._indexed = self.store.has_indexes(session)

    def commit(self, batch: Sequence[Command], setting: Callable[[], Setting]) -> list[Result]:
        """Post checked commands in one transaction."""
        from ledger.journal.writer import Writer

        self._need_indexes()
        with self._lock, collector_paused(), self.store.writing({command.fund for command in batch}) as session:
            self._writer = self._writer or Writer()
            return self._writer.post(session, batch, setting)

    @contextmanager
    def conducting(self, fund: str, *, commit: bool) -> Iterator[Journal]:
        """One fund's journal under its lock, for work whose next command depends on the last answer."""
        from ledger.journal.writer import Writer

        self._need_indexes()
        with self._lock, self.store.writing([fund], commit=commit) as session:
            self._writer = self._writer or Writer()
            with self._writer.journal(session, fund) as journal:
                yield journal

    def funds(self) -> list[str]:
        with self.session() as session:
            return [reading.id for reading in readings(session, {})]

    @contextmanager
    def session(self) -> Iterator[Session]:
        self._need_indexes()
        with self.store.reading() as session:
            yield session

    @contextmanager
    def read(self, fund: str, point: Point) -> Iterator[Reading]:
        with self.session() as session:
            yield Reading(session, fund, point)

    def verify(self, progress: OnProgress | None) -> list[Verdict]:
        from ledger.journal.verify import verify_fund

        with self.store.reading() as session:
            advance = _counter(session, progress)
            funds = {*funds_in(session), *(funds_in(session, "tags", "fund") if self._indexed else ())}
            return [verify_fund(session, fund, self._indexed, advance) for fund in sorted(funds)]

    def rebuild(self, progress: OnProgress | None) -> dict[str, int]:
        from ledger.journal.rebuild import rebuild

        with self.store.reading() as session:
            advance = _counter(session, progress)
        with self._lock, collector_paused():
            lengths = rebuild(self.store, advance)
            self._writer, self._indexed = None, True
        return lengths

    def _need_indexes(self) -> None:
        if self._indexed:
            return
        if self.store.read_only:
            raise StorageError(
                f"the indexes of {self.store.name} are missing, or are another release's. "
                "Run `custody rebuild` on it, or on a copy that can be written."
            )
        self.rebuild(None)


def _counter(session: Session, progress: OnProgress | None) -> Callable[[int], None]:
    total = sum((head(session, fund) or (0,))[0] for fund in funds_in(session)) if progress else 0
    done = 0

    def advance(count: int) -> None:
        nonlocal done
        done += count
        if progress:
            progress(done, total)

    return advance
