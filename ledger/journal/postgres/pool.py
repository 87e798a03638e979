"""Connections to PostgreSQL: reading the URL, setting up each one, and waiting for the server to come back."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import zip_longest
from typing import Any, Self

import psycopg
from psycopg.conninfo import conninfo_to_dict
from psycopg.types.array import ListBinaryDumper
from psycopg.types.numeric import Int8BinaryDumper
from psycopg_pool import ConnectionPool, PoolTimeout

from ledger.errors import StorageError
from ledger.journal.store import LOCK_WAIT_SECONDS

Connection = psycopg.Connection[Any]

MAX_CONNECTIONS = 16
RECONNECT_SECONDS = 30
_POLL_SECONDS = 0.2

# The URL may say otherwise. With these, a server that vanishes is noticed in under half a minute.
_DEFAULTS = {
    "fallback_application_name": "custody",
    "connect_timeout": 10,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 25_000,
}
_SETTINGS = {
    "lock_timeout": f"{LOCK_WAIT_SECONDS}s",
    # Every query is written for one index. Left to its statistics, which lag behind a table that grows,
    # the planner would keep a plan that reads all of a fund.
    "enable_seqscan": "off",
    "enable_bitmapscan": "off",
    "enable_sort": "off",
    "plan_cache_mode": "force_generic_plan",
    "jit": "off",
}
# Where "@", "/" or "?" is not escaped, libpq takes part of a password for a host or a database, and quotes it.
_PLAIN_URL = re.compile(r"\w+://([^@/?]*@)?[^@/?]*(/[^@?]*(\?.*)?|\?[^@]*)?")


def parse_url(url: str) -> dict[str, Any]:
    try:
        parameters = conninfo_to_dict(url) if _PLAIN_URL.fullmatch(url) and "\0" not in url else None
    except (psycopg.Error, UnicodeError):
        # Its words quote the URL.
        parameters = None
    if parameters is None or not re.fullmatch(r"[0-9,]*", str(parameters.get("port", ""))):
        raise StorageError(
            "the database's URL cannot be read. In a password, write @ / ? & = % and a space as "
            "%40 %2F %3F %26 %3D %25 %20. The form is postgresql://USER:***@HOST:PORT/DATABASE?NAME=VALUE."
        )
    return parameters


def name_of(parameters: dict[str, Any]) -> str:
    """The URL, made again from the parts that are no secret."""
    user, host, port, database = (parameters.get(part, "") for part in ("user", "host", "port", "dbname"))
    servers = (":".join(filter(None, server)) for server in zip_longest(host.split(","), port.split(",")))
    return f"postgresql://{user}{'@' * bool(user)}{','.join(servers)}/{database}"


def words_of(error: psycopg.Error) -> str:
    """What the server or libpq said, on one line."""
    said = error.diag.message_primary or str(error).partition("\n")[0]
    return re.sub(r"^connection (failed|is bad): (.* failed: )?(FATAL: +)?", "", said)


def _set_up(connection: Connection) -> None:
    # One type for every integer, so that a statement is prepared once.
    connection.adapters.register_dumper(int, Int8BinaryDumper)
    connection.adapters.register_dumper(list, ListBinaryDumper)
    connection.execute("; ".join(f"SET {name} = '{value}'" for name, value in _SETTINGS.items()), prepare=False)


class Pool:
    """Not the datastore of `eventsourcing`, which takes no URL: none of its parameters is for TLS or a failover."""

    def __init__(self, url: str) -> None:
        parameters = parse_url(url)
        self.name = name_of(parameters)

        class Attempt(Connection):
            # The pool connects in threads of its own, so the last failure is kept for whoever is waiting.
            failure: str | None = None

            @classmethod
            def connect(cls, *arguments: Any, **options: Any) -> Self:
                try:
                    connection = super().connect(*arguments, **options)
                except psycopg.Error as error:
                    cls.failure = words_of(error)
                    raise
                cls.failure = None
                return connection

        fixed = {"client_encoding": "UTF8", "autocommit": True, "prepare_threshold": 1}
        self._attempt = Attempt
        # It makes one attempt each time that it is asked: backing off would leave it asleep after the server is back.
        self._pool = ConnectionPool(
            connection_class=Attempt,
            kwargs=_DEFAULTS | parameters | fixed,
            min_size=0,
            max_size=MAX_CONNECTIONS,
            open=True,
            configure=_set_up,
            reconnect_timeout=0,
            num_workers=1,
        )
        self._reached = False

    def close(self) -> None:
        self._pool.close()

    @contextmanager
    def begun(self, begin: str) -> Iterator[psycopg.RawCursor[Any]]:
        """A cursor that has run the statements that begin a transaction, on a connection that was alive for them."""
        for attempts_left in range(2 * MAX_CONNECTIONS, -1, -1):
            connection = self._take()
            try:
                cursor = psycopg.RawCursor(connection)
                try:
                    cursor.execute(begin, prepare=False)
                except psycopg.Error:
                    # After a restart, each connection in the pool is found dead in its turn.
                    if connection.closed and attempts_left:
                        continue
                    raise
                yield cursor
                return
            finally:
                # This rolls back what is not committed.
                self._pool.putconn(connection)

    def _take(self) -> Any:
        started = time.monotonic()
        while True:
            try:
                connection = self._pool.getconn(_POLL_SECONDS)
            except PoolTimeout:
                waited, failure = time.monotonic() - started, self._attempt.failure
                # A server that never answered is more likely mistyped than restarting.
                if failure and (waited > RECONNECT_SECONDS or not self._reached):
                    raise StorageError(f"{self.name} cannot be reached: {failure}") from None
                if waited > LOCK_WAIT_SECONDS:
                    raise StorageError(
                        f"{self.name}: no connection came free in {LOCK_WAIT_SECONDS} seconds; try again"
                    ) from None
            else:
                self._reached = True
                return connection
