"""The one place that reaches under the public interface of `eventsourcing`. `test_pool.py` pins what it relies on."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from eventsourcing.persistence import ConnectionPool
from eventsourcing.sqlite import SQLiteConnection


class Pool(ConnectionPool[SQLiteConnection]):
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
