"""The one place that reaches under the public interface of `eventsourcing`. `test_library.py` pins what it relies on.

The library's datastores connect and begin transactions in their own way. Here its recorders are lent a transaction
of ours instead, so that they see what the rest of it sees.
"""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, cast

from eventsourcing.persistence import AggregateRecorder, ConnectionPool
from eventsourcing.sqlite import SQLiteAggregateRecorder, SQLiteConnection, SQLiteCursor, SQLiteDatastore

if TYPE_CHECKING:
    import psycopg

# We store the state as text, and a recorder expects bytes.
_SELECT = "SELECT originator_id, originator_version, topic, {} AS state FROM {} WHERE originator_id = {} "


class SQLitePool(ConnectionPool[SQLiteConnection]):
    """The library's pool, of our connections: its own cache one statement, and switch a read-only file to WAL."""

    def __init__(self, connect: Callable[[], sqlite3.Connection], seconds: int) -> None:
        super().__init__(pool_timeout=seconds, max_overflow=60)
        self.connect = connect

    def _create_connection(self) -> SQLiteConnection:
        return SQLiteConnection(self.connect(), max_age=None)

    @contextmanager
    def cursor(self) -> Iterator[sqlite3.Cursor]:
        connection = self.get_connection()
        try:
            yield connection.cursor().sqlite_cursor
        finally:
            self.put_connection(connection)


class _LentBySQLite(SQLiteDatastore):
    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection, self.originator_id_type = connection, "text"

    @contextmanager
    def transaction(self, *, commit: bool) -> Iterator[SQLiteCursor]:
        with (cursor := SQLiteCursor(self.connection.cursor())) as plain:
            plain.row_factory = cast(Any, sqlite3.Row)
            yield cursor

    def close(self) -> None:
        """The connection is the lender's."""


def sqlite_recorder(connection: sqlite3.Connection, table: str) -> AggregateRecorder:
    recorder = SQLiteAggregateRecorder(_LentBySQLite(connection), table)
    recorder.select_events_statement = _SELECT.format("CAST(state AS BLOB)", table, "?")
    return recorder


class _LentByPostgres:
    """What a recorder asks of a `PostgresDatastore`, which cannot be imported without the `postgres` extra."""

    schema, originator_id_type = "public", "text"

    def __init__(self, connection: "psycopg.Connection[Any]") -> None:
        self.connection, self.db_type_names = connection, set[str]()

    def register_type_adapters(self) -> None:
        """Only its inserts need them."""

    @contextmanager
    def get_connection(self) -> Iterator["psycopg.Connection[Any]"]:
        from psycopg.rows import dict_row

        usual, self.connection.row_factory = self.connection.row_factory, dict_row
        try:
            yield self.connection
        finally:
            self.connection.row_factory = usual


def postgres_recorder(connection: "psycopg.Connection[Any]", table: str) -> AggregateRecorder:
    from eventsourcing.postgres import PostgresAggregateRecorder
    from psycopg.sql import SQL

    recorder = PostgresAggregateRecorder(cast(Any, _LentByPostgres(connection)), events_table_name=table)
    # With no schema, so that the search path finds the table.
    statement = _SELECT.format("convert_to(state, 'UTF8')", table, "%s")  # not a message
    recorder.select_events_statement = SQL(statement).format()
    return recorder
