"""The embedded store: one SQLite file."""

import errno
import os
import sqlite3
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from decimal import localcontext
from functools import partial
from pathlib import Path
from threading import RLock
from typing import ClassVar

from eventsourcing.persistence import ConnectionPoolClosedError, PersistenceError

from ledger.domain.values.money import EXACT
from ledger.errors import Damaged, Interrupted, NotFound, StorageError
from ledger.journal.library import SQLitePool
from ledger.journal.sqlite.file import log_size, sealed_uri, uri_of
from ledger.journal.sqlite.session import INDEXES, SQLiteSession, journal_table
from ledger.journal.store import DERIVED_TABLES, LOCK_WAIT_SECONDS, VERSIONS, Session, Store

LOG_BYTES = 16 << 20
# The release of format 1 checks the version only as it opens a file. If one is still running, these stop it: it
# lacks the function, whose name it then shows, so it cannot append; nor can it put its own indexes back.
_UPGRADED = "a newer release of custody-ledger has upgraded this file. Run that release."
_FENCE = (
    "CREATE TRIGGER events_refuse_format_1 BEFORE INSERT ON events WHEN NEW.topic IS NULL"
    f' BEGIN SELECT "{_UPGRADED}"(); END',
    "CREATE TRIGGER meta_refuse_format_1 BEFORE UPDATE ON meta WHEN NEW.value = '1'"
    f" BEGIN SELECT RAISE(FAIL, '{_UPGRADED}'); END",
)
_CAUSES = {
    "SQLITE_BUSY": f"another process kept it locked for {LOCK_WAIT_SECONDS} seconds; try again",
    "SQLITE_CANTOPEN": "it cannot be opened; check the path and its permissions",
    "SQLITE_CORRUPT": "the file is damaged; restore it from a backup",
    "SQLITE_FULL": "the disk is full (its own, or that of TMPDIR); free some space and run the same command again",
    "SQLITE_IOERR": "the disk could not be read or written (it may be full); run the same command again",
    "SQLITE_NOTADB": "the file is not a custody ledger, or is damaged",
    "SQLITE_READONLY": "it is read-only, or the -wal or -shm file beside it is",
}
_SHUT_OUT = ("SQLITE_CANTOPEN", "SQLITE_READONLY")


def _code(error: BaseException | None) -> str:
    return "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])


def _connect(uri: str, read_only: bool) -> sqlite3.Connection:
    connection = sqlite3.connect(
        uri, uri=True, check_same_thread=False, isolation_level=None, timeout=LOCK_WAIT_SECONDS, cached_statements=256
    )
    try:
        connection.create_function(_UPGRADED, 0, int)
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA fullfsync = ON")
        # Only derived rows are ever deleted, and some builds would write zeros over them all.
        connection.execute("PRAGMA secure_delete = OFF")
        connection.execute("PRAGMA cache_size = -16000")
        # See `_checkpoint`.
        connection.execute("PRAGMA wal_autocheckpoint = 0")
        connection.execute(f"PRAGMA journal_size_limit = {LOG_BYTES}")
        connection.execute(f"PRAGMA query_only = {int(read_only)}")
    except (sqlite3.Error, UnicodeDecodeError):
        connection.close()
        raise
    return connection


class SQLiteStore(Store):
    schema = (
        "CREATE TABLE meta (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
        *journal_table("events"),
        *journal_table("grants"),
    )
    upgrades: ClassVar[dict[int, Sequence[str]]] = {1: _FENCE}

    def __init__(self, path: str | os.PathLike[str], *, create: bool, read_only: bool) -> None:
        self.name = os.fspath(path)
        self.read_only = read_only
        # SQLite keeps its log beside the file itself, not beside a link to it.
        self.path = Path(os.path.realpath(path))
        if not create and not self.path.exists():
            raise NotFound(f"there is no database at {self.name}")
        if self.path.is_dir() or not self.path.parent.is_dir():
            raise StorageError(f"{self.name} must be a file in a folder that exists")
        exists = self.path.exists()
        writable = os.access(self.path.parent, os.W_OK) and (not exists or os.access(self.path, os.W_OK))
        if not read_only and not writable:
            raise StorageError(f"{self.name} or its folder is read-only, so nothing can be recorded")
        # SQLite cannot make its shared-memory file here, or would leave a read-only one in a later writer's way.
        self._sealed = read_only and not (writable and self.path.stat().st_mode & 0o222)
        uri = uri_of(self.path, "mode=rwc" if create else "mode=rw")
        self._pool = SQLitePool(partial(_connect, uri, read_only), LOCK_WAIT_SECONDS)
        # Threads queue here, where they hold no connection and need not poll for SQLite's lock.
        self._turn = RLock()
        self._open(create)

    def _prepare(self, create: bool) -> None:
        try:
            with self._transaction("BEGIN") as session:
                if self.tables(session) or not create:
                    return self.check_format(session)
        except StorageError as error:
            if self._sealed or not self.read_only or _code(error.__cause__) not in _SHUT_OUT:
                raise
            # On Windows, `os.access` knows nothing of a folder's rights.
            self._sealed = True
            return self._prepare(create)
        self._switch_to_wal()
        with self._transaction("BEGIN IMMEDIATE", commit=True) as session:
            return self.create_tables(session)

    def _switch_to_wal(self) -> None:
        # SQLite does not wait for the lock here, so processes that create one file at once take turns.
        with self._transaction(None) as session:
            for attempts_left in range(20 * LOCK_WAIT_SECONDS, -1, -1):
                try:
                    session.rows("PRAGMA journal_mode = WAL")
                    return
                except sqlite3.OperationalError as error:
                    if not attempts_left or not error.sqlite_errorname.startswith("SQLITE_BUSY"):
                        raise
                    time.sleep(0.05)

    @contextmanager
    def _cursor(self) -> Iterator[sqlite3.Cursor]:
        if self._sealed and not self._pool.closed:
            # A connection that takes no lock would go on trusting the pages that it has cached.
            with sealed_uri(self.path) as uri, closing(_connect(uri, True)) as connection:
                yield connection.cursor()
        else:
            with self._pool.cursor() as cursor:
                yield cursor

    @contextmanager
    def _transaction(self, begin: str | None, *, commit: bool = False) -> Iterator[SQLiteSession]:
        try:
            with self._cursor() as cursor, localcontext(EXACT):
                session = SQLiteSession(cursor)
                try:
                    if begin:
                        session.rows(begin)
                    yield session
                    if commit:
                        session.commit()
                finally:
                    session.end()
        except UnicodeDecodeError as error:
            # SQLite's own message quotes a damaged schema.
            raise Damaged(f"{self.name}: {_CAUSES['SQLITE_CORRUPT']}") from error
        except (sqlite3.Error, PersistenceError, ConnectionPoolClosedError) as error:
            code = _code(error)
            if self._sealed and code == "SQLITE_READONLY":
                # A writer was just making its log, or taking it away.
                raise Interrupted(f"{self.name} was written to while it was being read; ask again") from error
            if self._sealed and code == "SQLITE_CANTOPEN" and log_size(self.path):
                raise StorageError(
                    f"{self.name} has a -wal file and no -shm: copy both to a folder that can be written"
                ) from error
            kind = Damaged if code == "SQLITE_CORRUPT" else StorageError
            raise kind(f"{self.name}: {_CAUSES.get(code) or str(error) or 'it is closed'}") from error

    @contextmanager
    def reading(self) -> Iterator[Session]:
        with self._transaction("BEGIN") as session:
            self.check_versions(session, session.rows(VERSIONS))
            yield session

    @contextmanager
    def writing(self, funds: Collection[str] | None, *, commit: bool = True, patient: bool = True) -> Iterator[Session]:
        with self._turn:
            if log_size(self.path) > LOG_BYTES:
                self._checkpoint()
            # SQLite has one writer. Taking its lock first means that no decision is made on stale state.
            with self._transaction("BEGIN IMMEDIATE", commit=commit) as session:
                self.check_versions(session, session.rows(VERSIONS))
                yield session

    def _checkpoint(self) -> None:
        """Move the log into the file, with writers shut out.

        Before 3.51.3, a commit that restarts the log just as a checkpoint begins can be lost (the "WAL-reset bug").
        SQLite's automatic checkpoint lets writers in. One that fails loses nothing, and is tried again.
        """
        with self._transaction("BEGIN IMMEDIATE"), suppress(StorageError), self._transaction(None) as other:
            other.rows("PRAGMA wal_checkpoint(PASSIVE)")

    def tables(self, session: Session) -> set[str]:
        return {name for (name,) in session.rows("SELECT name FROM sqlite_master WHERE type = 'table'")}

    def recreate_indexes(self, session: Session) -> None:
        for table in DERIVED_TABLES:
            session.rows(f"DROP TABLE IF EXISTS {table}")
        for statement in INDEXES:
            session.rows(statement)

    def check_pages(self, session: Session) -> None:
        if (found := session.rows("PRAGMA integrity_check(1)")[0][0]) != "ok":
            raise Damaged(
                f"{self.name}: the file is damaged ({' '.join(found.split())}). If `custody verify` passes, "
                "`custody rebuild` may mend it; else restore it from a backup."
            )

    def back_up(self, target: Path) -> None:
        with self._transaction("BEGIN") as session, closing(sqlite3.connect(target)) as copy:
            # Reading first fixes the state that is copied, so that writers do not make it start again.
            self.tables(session)
            try:
                session.connection.backup(copy)
            except sqlite3.OperationalError as error:
                if error.sqlite_errorname == "SQLITE_FULL":
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from error
                raise

    def close(self) -> None:
        self._pool.close()
