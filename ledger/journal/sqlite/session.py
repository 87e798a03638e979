"""The journal's statements in SQLite's dialect, and its tables there."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from decimal import localcontext
from functools import cache
from itertools import chain
from typing import Any

from eventsourcing.persistence import AggregateRecorder

from ledger.domain.values.money import EXACT
from ledger.errors import Damaged, StorageError
from ledger.journal.library import sqlite_recorder
from ledger.journal.sqlite.file import uri_of
from ledger.journal.store import STREAM_TABLES, Session

_KEYS_PER_QUERY = 500
_ROWS_PER_STATEMENT = (128, 32, *range(8, 0, -1))
# The state is text, which SQLite's JSON functions read. A table with row ids suits its long rows.
STREAM = (
    "(originator_id TEXT NOT NULL, originator_version INTEGER NOT NULL, topic TEXT NOT NULL, state TEXT NOT NULL,"
    " PRIMARY KEY (originator_id, originator_version))"
)
INDEXES = (
    f"CREATE TABLE snapshots {STREAM}",
    "CREATE TABLE tags (fund TEXT, tag TEXT, seq INTEGER, PRIMARY KEY (fund, tag, seq)) WITHOUT ROWID",
    "CREATE TABLE changes (fund TEXT, book TEXT, seq INTEGER, at INTEGER NOT NULL, amounts TEXT NOT NULL,"
    " PRIMARY KEY (fund, book, seq)) WITHOUT ROWID",
    "CREATE INDEX changes_by_date ON changes (fund, book, at)",
)


def journal_table(table: str) -> tuple[str, ...]:
    refuse = "BEGIN SELECT RAISE(FAIL, 'the journal is append-only'); END"
    return (
        f"CREATE TABLE {table} {STREAM}",
        f"CREATE TRIGGER {table}_refuse_update BEFORE UPDATE ON {table} {refuse}",
        f"CREATE TRIGGER {table}_refuse_delete BEFORE DELETE ON {table} {refuse}",
        # INSERT OR REPLACE would delete a row without firing the trigger above.
        f"CREATE TRIGGER {table}_refuse_replace BEFORE INSERT ON {table} WHEN EXISTS (SELECT 1 FROM {table}"
        f" WHERE originator_id = NEW.originator_id AND originator_version = NEW.originator_version) {refuse}",
    )


def _lenient_text(data: bytes) -> str:
    return data.decode(errors="surrogateescape")


def _marks(values: Sequence[object]) -> str:
    return ",".join("?" * len(values))


def _runs(rows: Sequence[Sequence[Any]]) -> Iterator[tuple[int, list[Any]]]:
    """Many rows' values to a statement, in a few fixed counts so that each statement is compiled once.

    Each statement lets go of the interpreter's lock, which a busy server is slow to give back.
    """
    start = 0
    for count in _ROWS_PER_STATEMENT:
        while len(rows) - start >= count:
            yield count, list(chain.from_iterable(rows[start : start + count]))
            start += count


@cache
def _inserting(table: str, marks: str, count: int) -> str:
    # Any failure rolls the whole transaction back, so OR FAIL spares SQLite a journal for each statement.
    return f"INSERT OR FAIL INTO {table} VALUES {','.join([f'({marks})'] * count)}"


@cache
def _repeated(query: str, count: int) -> str:
    return " UNION ALL ".join([f"SELECT * FROM ({query})"] * count) if count > 1 else query


class SQLiteSession(Session):
    state = "CAST(state AS BLOB)"

    def __init__(self, cursor: sqlite3.Cursor) -> None:
        super().__init__()
        self._cursor = cursor
        self._execute = cursor.execute
        self.connection = cursor.connection
        self._attached: list[str] = []

    def rows(self, statement: str, parameters: Sequence[Any] = ()) -> list[Any]:
        if self._unsent:
            self.send()
        try:
            return self._execute(statement, parameters).fetchall()
        except UnicodeEncodeError as error:
            if self.connection.text_factory is _lenient_text:
                raise Damaged("the database holds a name that is damaged. Run `custody verify --deep`.") from error
            raise
        except sqlite3.OperationalError as error:
            if not str(error).startswith("Could not decode"):
                raise
        # A damaged line must reach `verify` as it is. Reading all text so would slow every query.
        self.connection.text_factory = _lenient_text
        return self._execute(statement, parameters).fetchall()

    def rows_for(self, keys: Iterable[Any], statement: str, parameters: Sequence[Any] = ()) -> list[Any]:
        wanted, found = list(dict.fromkeys(keys)), []
        for start in range(0, len(wanted), _KEYS_PER_QUERY):
            chunk = wanted[start : start + _KEYS_PER_QUERY]
            found += self.rows(statement.replace("...", _marks(chunk)), (*parameters, *chunk))
        return found

    def rows_each(self, statement: str, parameters: Sequence[Sequence[Any]]) -> list[Any]:
        return [row for count, values in _runs(parameters) for row in self.rows(_repeated(statement, count), values)]

    def recorder(self, table: str) -> AggregateRecorder:
        self.send()
        return sqlite_recorder(self.connection, table)

    def _write(self, table: str, rows: Sequence[Sequence[Any]]) -> None:
        marks = "?,?,?,CAST(? AS TEXT)" if table in STREAM_TABLES else _marks(rows[0])
        for count, values in _runs(rows):
            self._execute(_inserting(table, marks, count), values)

    def commit(self) -> None:
        self.send()
        self.connection.commit()

    def attach(self, file: str) -> str | None:
        """The name by which a finished database can be read until the transaction ends, if there is room for one."""
        if len(self._attached) == self.connection.getlimit(sqlite3.SQLITE_LIMIT_ATTACHED):
            return None
        schema = f"other{len(self._attached)}"
        self.rows(f"ATTACH ? AS {schema}", (uri_of(file, "immutable=1"),))
        self._attached.append(schema)
        return schema

    def end(self) -> None:
        """Roll back what is not committed, and leave the connection as it was."""
        self._unsent.clear()
        self.connection.rollback()
        for schema in self._attached:
            self.rows(f"DETACH {schema}")
        self._cursor.close()


@contextmanager
def scratch(file: str = "") -> Iterator[Session]:
    """An empty database. With no name it lives in memory, spills to a file if it must, and leaves nothing."""
    settings = ("PRAGMA journal_mode = OFF", "PRAGMA synchronous = OFF", "PRAGMA cache_size = -8000")
    try:
        with closing(sqlite3.connect(file, isolation_level=None)) as connection, localcontext(EXACT):
            session = SQLiteSession(connection.cursor())
            for statement in (*settings, *INDEXES, f"CREATE TABLE events {STREAM}", "BEGIN"):
                session.rows(statement)
            yield session
            if file:
                session.commit()
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            raise StorageError("the folder for temporary files is full: free some space, or set TMPDIR") from error
        raise
