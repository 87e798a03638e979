"""One open database: its transactions, and the writer's state between them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import RLock
from typing import TYPE_CHECKING

from ledger.errors import LedgerError, StorageError
from ledger.journal.bulk import collector_paused
from ledger.journal.reading import Point, Reading, readings
from ledger.journal.sqlite import SQLiteStore
from ledger.journal.store import INDEX_VERSION, Session, Store, funds_in, head, set_setting, stored_lines

# Posting and checking load their modules when they are used, so that a view starts quickly.
if TYPE_CHECKING:
    from ledger.domain.case import Setting
    from ledger.domain.decision import Result
    from ledger.domain.messages import Command
    from ledger.journal.export import Export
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

    def verify(self, deep: bool, progress: OnProgress | None) -> list[Verdict]:
        from ledger.journal.replay import stale_index
        from ledger.journal.verify import verify_fund

        verdicts = []
        with self.session() if deep else self.store.reading() as session:
            advance = _counter(session, progress, 2 if deep else 1)
            for fund in sorted({*funds_in(session), *(funds_in(session, "tags", "fund") if self._indexed else ())}):
                verdict = verify_fund(session, fund, self._indexed, advance)
                if deep and verdict.whole and (stale := stale_index(session, fund, advance)):
                    verdict = replace(verdict, bad_seq=stale[0], problem=stale[1])
                verdicts.append(verdict)
        return verdicts

    def rebuild(self, progress: OnProgress | None) -> dict[str, int]:
        """It is one transaction: readers see the old tables until the new are whole, and a crash keeps them."""
        from ledger.journal.indexer import Indexer
        from ledger.journal.replay import replay

        with self._lock, collector_paused(), self.store.writing(None) as session:
            advance = _counter(session, progress)
            self.store.recreate_indexes(session)
            lengths = {
                fund: replay(Indexer(session, fund, 0, None), stored_lines(session, fund), advance)
                for fund in funds_in(session)
            }
            set_setting(session, "index_version", INDEX_VERSION)
        self._writer, self._indexed = None, True
        return lengths

    def restore(self, export: Export, length: int, progress: OnProgress | None) -> int:
        """Load a checked export in one transaction, and return how many events were new."""
        from ledger.journal.replay import restore

        self._need_indexes()
        with self._lock, collector_paused(), self.store.writing([export.fund]) as session:
            held = (head(session, export.fund) or (0,))[0]
            return max(0, restore(session, export.fund, export.lines(), held, _advancer(progress, length)) - held)

    def back_up(self, target: str | os.PathLike[str]) -> None:
        """The copy takes its name only once it is whole."""
        path = Path(target)
        if path.exists() or not path.absolute().parent.is_dir():
            raise LedgerError(f"{path} must be a new file in a folder that exists: a backup overwrites nothing")
        with TemporaryDirectory(dir=path.absolute().parent, prefix=".backup-") as folder:
            self.store.back_up(Path(folder, path.name))
            Path(folder, path.name).rename(path)

    def _need_indexes(self) -> None:
        if self._indexed:
            return
        if self.store.read_only:
            raise StorageError(
                f"the indexes of {self.store.name} are missing, or are another release's. "
                "Run `custody rebuild` on it, or on a copy that can be written."
            )
        self.rebuild(None)


def _counter(session: Session, progress: OnProgress | None, passes: int = 1) -> Callable[[int], None]:
    total = sum((head(session, fund) or (0,))[0] for fund in funds_in(session)) if progress else 0
    return _advancer(progress, passes * total)


def _advancer(progress: OnProgress | None, total: int) -> Callable[[int], None]:
    done = 0

    def advance(count: int) -> None:
        nonlocal done
        done += count
        if progress:
            progress(done, total)

    return advance
