"""What the journal needs of a database, and the tables that every store has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from itertools import chain
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from eventsourcing.persistence import AggregateRecorder, StoredEvent

from ledger.errors import Interrupted, StorageError

# The stored events. Raising either version upgrades a database when it is opened for writing: see docs/journal.md.
FORMAT_VERSION = 2
# The derived tables: their shape, and the rows that an event gives.
INDEX_VERSION = 2
VERSIONS = "SELECT name, value FROM meta WHERE name IN ('format_version', 'index_version')"
_OURS = {"format_version": str(FORMAT_VERSION), "index_version": str(INDEX_VERSION)}

# Append-only, and of one shape: the funds' events, and the record of who was given access.
JOURNAL_TABLES = ("events", "grants")
DERIVED_TABLES = ("tags", "changes", "snapshots")
# These have the columns of a `StoredEvent`.
STREAM_TABLES = (*JOURNAL_TABLES, "snapshots")
PAGE = 1000
LOCK_WAIT_SECONDS = 60
RETRIES = 5
# Past any `seq`.
END = 1 << 62

Answer = TypeVar("Answer")

# An event as it is stored: its number, its topic and its line.
Line = tuple[int, str, bytes]


class Session(ABC):
    """One transaction. Statements mark their parameters with `?`.

    Rows are held back until something is read or the transaction ends, so that many funds share an INSERT.
    """

    # How to select a stored line so that it comes most cheaply.
    state: ClassVar[str]
    # Whether the format and the indexes that it sees are this release's.
    is_current = True

    def __init__(self) -> None:
        self._unsent: dict[str, list[Sequence[Any]]] = {}

    @abstractmethod
    def rows(self, statement: str, parameters: Sequence[Any] = ()) -> list[Any]: ...

    @abstractmethod
    def rows_for(self, keys: Iterable[Any], statement: str, parameters: Sequence[Any] = ()) -> list[Any]:
        """The rows for any number of keys, in no order. `IN (...)`, after the last `?`, stands for the keys."""

    @abstractmethod
    def rows_each(self, statement: str, parameters: Sequence[Sequence[Any]]) -> list[Any]:
        """The rows of one query for each set of parameters, in no order, in one trip to the database."""

    @abstractmethod
    def recorder(self, table: str) -> AggregateRecorder:
        """The library's recorder, to select from one of the `STREAM_TABLES` within this transaction."""

    @abstractmethod
    def _write(self, table: str, rows: Sequence[Sequence[Any]]) -> None: ...

    def insert(self, table: str, rows: Sequence[Sequence[Any]]) -> None:
        if rows:
            unsent = self._unsent.setdefault(table, [])
            unsent += rows
            if len(unsent) >= PAGE:
                self.send()

    def record(self, table: str, events: Sequence[StoredEvent]) -> None:
        """Append to one of the `STREAM_TABLES`."""
        self.insert(table, [(each.originator_id, each.originator_version, each.topic, each.state) for each in events])

    def send(self) -> None:
        """Due before each query, and before the commit."""
        while self._unsent:
            self._write(*self._unsent.popitem())


class Store(ABC):
    # Names the database in messages, so it holds no password.
    name: str
    read_only: bool
    # The statements that make all but the derived tables.
    schema: ClassVar[Sequence[str]]
    # By format: what to run besides a replay when a database leaves it behind.
    upgrades: ClassVar[dict[int, Sequence[str]]] = {}
    _opened_at: dict[str, str] | None = None

    @abstractmethod
    def reading(self) -> AbstractContextManager[Session]:
        """A transaction that sees one consistent state, and blocks no writer."""

    @abstractmethod
    def writing(
        self, funds: Collection[str] | None, *, commit: bool = True, patient: bool = True
    ) -> AbstractContextManager[Session]:
        """A transaction that shuts out other writers to these funds (None: all), and is durable when it ends.

        If it raises `Interrupted`, none of its events was recorded: see `retrying`. Unless `patient`, a store
        that locks fund by fund raises `Busy` rather than let one of the funds hold up the others.
        """

    def retrying(self, work: Callable[[], Answer]) -> Answer:
        """Do work that is one transaction, from its start again if the connection is lost."""
        for _ in range(RETRIES):
            with suppress(Interrupted):
                return work()
        return work()

    @abstractmethod
    def tables(self, session: Session) -> set[str]: ...

    @abstractmethod
    def recreate_indexes(self, session: Session) -> None:
        """Leave the derived tables empty, and in this release's shape."""

    @abstractmethod
    def check_pages(self, session: Session) -> None:
        """Raise `Damaged` if the database's own structures, which a replay does not read, are not whole."""

    @abstractmethod
    def back_up(self, target: Path) -> None:
        """Copy one consistent state to a new file."""

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def _prepare(self, create: bool) -> None:
        """Check the format of the tables, or make them."""

    def _open(self, create: bool) -> None:
        try:
            self.retrying(lambda: self._prepare(create))
        except BaseException:
            self.close()
            raise

    def create_tables(self, session: Session) -> None:
        """Under a lock that shuts out another process that would."""
        if not self.tables(session):
            for statement in self.schema:
                session.rows(statement)
            self.recreate_indexes(session)
            session.insert("meta", list(_OURS.items()))
        self.check_format(session)

    def check_format(self, session: Session) -> None:
        found = dict(session.rows(VERSIONS)) if {"meta", "events"} <= self.tables(session) else {}
        if not (version := str(found.get("format_version"))).isdecimal():
            raise StorageError(f"{self.name} is not a custody ledger")
        if int(version) > FORMAT_VERSION:
            raise StorageError(
                f"{self.name} has format version {version}, and this release reads up to {FORMAT_VERSION}. "
                "Upgrade custody-ledger. The database was not changed."
            )
        self._opened_at = found

    def check_versions(self, session: Session, versions: Iterable[tuple[str, str]]) -> None:
        """A process that outlives an upgrade must not read or write tables that have changed their meaning."""
        if (found := dict(versions)) not in (self._opened_at, _OURS):
            raise StorageError(f"{self.name} was changed by another release of custody-ledger. Run that release.")
        session.is_current = found == _OURS

    def make_current(self, session: Session) -> None:
        """The last step of an upgrade or a rebuild, in its transaction."""
        for version in range(int(dict(session.rows(VERSIONS))["format_version"]), FORMAT_VERSION):
            for statement in self.upgrades.get(version, ()):
                session.rows(statement)
        for row in _OURS.items():
            session.rows("INSERT INTO meta VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET value = excluded.value", row)

    def has_indexes(self, session: Session) -> bool:
        """Of this release or another."""
        return self.tables(session) >= set(DERIVED_TABLES)


def funds_in(session: Session, table: str = "events", column: str = "originator_id") -> list[str]:
    """The funds in a table, found by one seek each."""
    names: list[str] = []
    statement = f"SELECT {column} FROM {table} WHERE {column} > ? ORDER BY {column} LIMIT 1"
    while found := session.rows(statement, (names[-1] if names else "",)):
        names.append(found[0][0])
    return names


def heads(session: Session, funds: Iterable[str]) -> dict[str, Line]:
    """The last event of each fund that has any."""
    found = session.rows_each(
        "SELECT originator_id, originator_version, topic, state FROM events WHERE originator_id = ?"
        " ORDER BY originator_version DESC LIMIT 1",
        [(fund,) for fund in funds],
    )
    return {fund: (seq, topic, as_bytes(state)) for fund, seq, topic, state in found}


def length(session: Session, fund: str) -> int:
    return session.rows("SELECT max(originator_version) FROM events WHERE originator_id = ?", (fund,))[0][0] or 0


def _pages(session: Session, fund: str, after: int, last: int) -> Iterator[list[Line]]:
    statement = (
        f"SELECT originator_version, topic, {session.state} FROM events WHERE originator_id = ?"
        f" AND originator_version > ? AND originator_version <= ? ORDER BY originator_version LIMIT {PAGE}"
    )
    while page := session.rows(statement, (fund, after, last)):
        after = page[-1][0]
        ready = all(type(line[2]) is bytes for line in page)
        yield page if ready else [(seq, topic, as_bytes(state)) for seq, topic, state in page]


def stored_lines(session: Session, fund: str, after: int = 0, last: int = END) -> Iterator[Line]:
    """A fund's events, a page at a time, for work on all of them: a recorder takes four times as long."""
    return chain.from_iterable(_pages(session, fund, after, last))


def as_bytes(state: str | bytes | None) -> bytes:
    return state.encode(errors="surrogateescape") if isinstance(state, str) else bytes(state or b"")
