"""The journal's statements in PostgreSQL's dialect, and its tables there."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

from eventsourcing.persistence import AggregateRecorder, StoredEvent
from psycopg import RawCursor

from ledger.journal.library import postgres_recorder
from ledger.journal.store import JOURNAL_TABLES, STREAM_TABLES, Session, as_bytes

# Ranges of tags and names rely on the order of bytes, whatever the database's language.
_KEY = 'text COLLATE "C"'

# The state is text, which any client can read.
_STREAM = (
    f"(originator_id {_KEY}, originator_version bigint, topic text NOT NULL, state text NOT NULL,"
    " PRIMARY KEY (originator_id, originator_version))"
)
INDEXES = (
    f"CREATE TABLE snapshots {_STREAM}",
    f"CREATE TABLE tags (fund {_KEY}, tag {_KEY}, seq bigint, PRIMARY KEY (fund, tag, seq))",
    f"CREATE TABLE changes (fund {_KEY}, book {_KEY}, seq bigint, at bigint NOT NULL, amounts text NOT NULL,"
    " PRIMARY KEY (fund, book, seq))",
    "CREATE INDEX changes_by_date ON changes (fund, book, at, seq)",
)
FIXTURES = (
    f"CREATE TABLE meta (name {_KEY} PRIMARY KEY, value text NOT NULL)",
    f"CREATE TABLE locks (fund {_KEY} PRIMARY KEY)",
    "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql"
    " AS $$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = 'the journal is append-only'; END $$",
)


def journal_table(table: str) -> tuple[str, ...]:
    return (
        f"CREATE TABLE {table} {_STREAM}",
        f"CREATE TRIGGER {table}_refuse_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {table}"
        " FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()",
        # Also in a session that says it is a replica.
        f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER {table}_refuse_change",
    )


def _type_of(value: object) -> str:
    return "bigint" if isinstance(value, int) else "text"


def _unnested(rows: Sequence[Sequence[Any]]) -> tuple[str, list[list[Any]]]:
    """Rows as a table to select from, and its parameters: one array a column."""
    arrays = ", ".join(f"${number}::{_type_of(value)}[]" for number, value in enumerate(rows[0], 1))
    return f"unnest({arrays})", list(map(list, zip(*rows, strict=True)))


@lru_cache(maxsize=256)
def _numbered(statement: str, prefix: str = "$") -> str:
    first, *rest = statement.split("?")
    return first + "".join(f"{prefix}{number}{part}" for number, part in enumerate(rest, 1))


def lookup(value: Any) -> Any:
    """PostgreSQL takes no NUL. No name holds one, nor the character after it, so either finds nothing."""
    return value.replace("\0", "\1") if isinstance(value, str) else value


class PostgresSession(Session):
    state = "state"

    def __init__(self, cursor: RawCursor[Any]) -> None:
        super().__init__()
        self.cursor = cursor
        # The last event of each stream that was appended to. They show whether a commit went through.
        self.appended: dict[tuple[str, str], StoredEvent] = {}

    def rows(self, statement: str, parameters: Sequence[Any] = ()) -> list[Any]:
        self.send()
        cursor = self.cursor.execute(_numbered(statement), list(map(lookup, parameters)))
        return [] if cursor.rownumber is None else cursor.fetchall()

    def rows_for(self, keys: Iterable[Any], statement: str, parameters: Sequence[Any] = ()) -> list[Any]:
        # One seek for each key. Given a list, the planner may read all of a fund that it believes to be small.
        each = [(*parameters, key) for key in dict.fromkeys(map(lookup, keys))]
        return self.rows_each(statement.replace("IN (...)", "= ?"), each)

    def rows_each(self, statement: str, parameters: Sequence[Sequence[Any]]) -> list[Any]:
        if len(parameters) < 2:
            return self.rows(statement, parameters[0]) if parameters else []
        source, columns = _unnested([list(map(lookup, each)) for each in parameters])
        names = ", ".join(f"given{number}" for number in range(1, len(columns) + 1))
        each = f"SELECT * FROM ({_numbered(statement, 'given')}) one OFFSET 0"
        return self.rows(f"SELECT found.* FROM {source} wanted ({names}), LATERAL ({each}) found", columns)

    def recorder(self, table: str) -> AggregateRecorder:
        self.send()
        return postgres_recorder(self.cursor.connection, table)

    def record(self, table: str, events: Sequence[StoredEvent]) -> None:
        super().record(table, events)
        if table in JOURNAL_TABLES:
            self.appended.update(((table, str(event.originator_id)), event) for event in events)

    def _write(self, table: str, rows: Sequence[Sequence[Any]]) -> None:
        if table in STREAM_TABLES:
            rows = [(*row[:3], as_bytes(row[3]).decode()) for row in rows]
        source, columns = _unnested(rows)
        self.cursor.execute(f"INSERT INTO {table} SELECT * FROM {source}", columns)
