"""The embedded store: one SQLite file, on the library's pool and recorders."""

import errno
import os
import sqlite3
import time
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from decimal import localcontext
from pathlib import Path
from threading import RLock

from eventsourcing.persistence import ConnectionPoolClosedError, PersistenceError
from eventsourcing.sqlite import (
    SQLiteConnection,
    SQLiteConnectionPool,
    SQLiteDatastore,
)

from ledger.domain.values.money import EXACT
from ledger.errors import Damaged, NotFound, StorageError
from ledger.journal.sqlite.session import INDEXES, Recorder, SQLiteSession, append_only
from ledger.journal.store import (
    DERIVED_TABLES,
    FORMAT_VERSION,
    INDEX_VERSION,
    JOURNAL_TABLES,
    LOCK_WAIT_SECONDS,
    Session,
    Store,
    set_setting,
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


class _Pool(SQLiteConnectionPool):
    def __init__(self, uri: str, *, read_only: bool) -> None:
        super().__init__(db_name=uri, pool_timeout=LOCK_WAIT_SECONDS, max_overflow=60)
        self._read_only = read_only

    def _create_connection(self) -> SQLiteConnection:
        # The library's own connections cache one statement, and switch a read-only file to WAL.
        connection = sqlite3.connect(
            self.db_name,
            uri=True,
            check_same_thread=False,
            isolation_level=None,
            timeout=LOCK_WAIT_SECONDS,
            cached_statements=256,
        )
        try:
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA fullfsync = ON")
            # Only derived rows are ever deleted, and some builds would write zeros over them all.
            connection.execute("PRAGMA secure_delete = OFF")
            connection.execute("PRAGMA cache_size = -16000")
            connection.execute("PRAGMA wal_autocheckpoint = 4000")
            connection.execute(f"PRAGMA query_only = {int(self._read_only)}")
        except (sqlite3.Error, UnicodeDecodeError):
            connection.close()
            raise
        return SQLiteConnection(connection, max_age=None)


class SQLiteStore(Store):
    def __init__(self, path: str | os.PathLike[str], *, create: bool, read_only: bool) -> None:
        self.name = os.fspath(path)
        self.read_only = read_only
        self.path = Path(path).absolute()
        if not create and not self.path.exists():
            raise NotFound(f"there is no database at {self.name}")
        if self.path.is_dir() or not self.path.parent.is_dir():
            raise StorageError(f"{self.name} must be a file in a folder that exists")
        uri = self._uri(create)
        self._datastore = SQLiteDatastore(uri, originator_id_type="text")
        self._datastore.pool = _Pool(uri, read_only=read_only)
        self._recorders = {table: Recorder(self._datastore, table) for table in (*JOURNAL_TABLES, "snapshots")}
        # Threads queue here, because a writer that waits in the pool holds up the readers behind it.
        self._turn = RLock()
        try:
            self._prepare(create)
        except BaseException:
            self.close()
            raise

    def _uri(self, create: bool) -> str:
        exists, folder_is_open = self.path.exists(), os.access(self.path.parent, os.W_OK)
        if not self.read_only and not (folder_is_open and (not exists or os.access(self.path, os.W_OK))):
            raise StorageError(f"{self.name} or its folder is read-only, so nothing can be recorded")
        # SQLite cannot make its shared-memory file here, or would leave a read-only one in a later writer's way.
        is_sealed = not folder_is_open or (exists and not self.path.stat().st_mode & 0o222)
        # With no log there is no writer.
        if self.read_only and is_sealed and not Path(f"{self.path}-wal").exists():
            return f"{self.path.as_uri()}?immutable=1"
        return f"{self.path.as_uri()}?mode={'rwc' if create else 'rw'}"

    def _prepare(self, create: bool) -> None:
        with self.reading() as session:
            if self.tables(session) or not create:
                self.check_format(session)
                return
        self._switch_to_wal()
        with self.writing(()) as session:
            if not self.tables(session):
                session.rows("CREATE TABLE meta (name TEXT PRIMARY KEY, value TEXT NOT NULL)")
                for table in JOURNAL_TABLES:
                    for statement in (*self._recorders[table].create_table_statements, *append_only(table)):
                        session.rows(statement)
                self.recreate_indexes(session)
                set_setting(session, "format_version", FORMAT_VERSION)
                set_setting(session, "index_version", INDEX_VERSION)
            self.check_format(session)

    def _switch_to_wal(self) -> None:
        # SQLite does not wait for the lock here, so processes that create one file at once take turns.
        with self._transaction(None, commit=False) as session:
            for attempts_left in range(20 * LOCK_WAIT_SECONDS, -1, -1):
                try:
                    session.rows("PRAGMA journal_mode = WAL")
                    return
                except sqlite3.OperationalError as error:
                    if not attempts_left or not error.sqlite_errorname.startswith("SQLITE_BUSY"):
                        raise
                    time.sleep(0.05)

    @contextmanager
    def _transaction(self, begin: str | None, *, commit: bool) -> Iterator[SQLiteSession]:
        try:
            with self._datastore.get_connection(commit=begin != "BEGIN") as connection, localcontext(EXACT):
                session = SQLiteSession(connection.cursor(), self._recorders)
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
            code = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
            kind = Damaged if code == "SQLITE_CORRUPT" else StorageError
            raise kind(f"{self.name}: {_CAUSES.get(code) or str(error) or 'it is closed'}") from error

    def reading(self) -> AbstractContextManager[Session]:
        return self._transaction("BEGIN", commit=False)

    @contextmanager
    def writing(self, funds: Collection[str] | None, *, commit: bool = True, patient: bool = True) -> Iterator[Session]:
        # SQLite has one writer. Taking its lock first means that no decision is made on stale state.
        with self._turn, self._transaction("BEGIN IMMEDIATE", commit=commit) as session:
            yield session

    def tables(self, session: Session) -> set[str]:
        return {name for (name,) in session.rows("SELECT name FROM sqlite_master WHERE type = 'table'")}

    def recreate_indexes(self, session: Session) -> None:
        for table in DERIVED_TABLES:
            session.rows(f"DROP TABLE IF EXISTS {table}")
        for statement in (*INDEXES, *self._recorders["snapshots"].create_table_statements):
            session.rows(statement)

    def check_pages(self, session: Session) -> None:
        if (found := session.rows("PRAGMA integrity_check(1)")[0][0]) != "ok":
            raise Damaged(
                f"{self.name}: the file is damaged ({' '.join(found.split())}). If `custody verify` passes, "
                "`custody rebuild` may mend it; else restore it from a backup."
            )

    def back_up(self, target: Path) -> None:
        with self._transaction("BEGIN", commit=False) as session, closing(sqlite3.connect(target)) as copy:
            # Reading first fixes the state that is copied, so that writers do not make it start again.
            self.tables(session)
            try:
                session.connection.backup(copy)
            except sqlite3.OperationalError as error:
                if error.sqlite_errorname == "SQLITE_FULL":
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from error
                raise

    def close(self) -> None:
        self._datastore.close()
