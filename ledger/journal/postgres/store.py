"""The shared store: a PostgreSQL database."""

from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from decimal import localcontext
from pathlib import Path
from threading import Lock
from weakref import WeakValueDictionary, finalize

import psycopg
from psycopg.pq import TransactionStatus
from psycopg.sql import Literal

from ledger.domain.values.money import EXACT
from ledger.errors import Busy, Damaged, Interrupted, LedgerError, NotFound, StorageError
from ledger.journal.postgres.pool import Pool, words_of
from ledger.journal.postgres.session import FIXTURES, INDEXES, PostgresSession, journal_table, lookup
from ledger.journal.store import DERIVED_TABLES, LOCK_WAIT_SECONDS, VERSIONS, Session, Store

# Each statement must see what the last holder of the lock committed, whatever the server's default.
# A writer that hangs, or whose host dies, loses its locks before those who wait for them give up.
_WRITE = (
    "BEGIN ISOLATION LEVEL READ COMMITTED;"
    f" SET LOCAL idle_in_transaction_session_timeout = '{LOCK_WAIT_SECONDS - 10}s';"
    " SELECT set_config('synchronous_commit',"
    " CASE current_setting('synchronous_commit') WHEN 'off' THEN 'on' ELSE current_setting('synchronous_commit') END,"
    " true)"
)
# A table that is made again looks empty to an older snapshot. This lock comes before the snapshot.
_READ = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; LOCK TABLE meta IN ACCESS SHARE MODE"
_CREATION_LOCK = int.from_bytes(b"custody")

_BUSY = f"another writer kept it locked for {LOCK_WAIT_SECONDS} seconds; try again"
_CAUSES = {
    "25006": "it is read-only, as a standby is; write to the primary",
    "53100": "the server's disk is full; free some space and run the same command again",
    "55P03": _BUSY,
}
_KINDS = {"55P03": Busy, "XX001": Damaged, "XX002": Damaged}
# About as long as another server holds a lock for an ordinary commit.
_BRIEF_WAIT_MILLISECONDS = 20


class PostgresStore(Store):
    schema = (*FIXTURES, *journal_table("events"), *journal_table("grants"))

    def __init__(self, url: str, *, create: bool, read_only: bool) -> None:
        self._pool = Pool(url)
        # The pool's threads can be stopped only before the interpreter shuts down.
        self._close = finalize(self, self._pool.close)
        self.name, self.read_only = self._pool.name, read_only
        self._turns: WeakValueDictionary[str, Lock] = WeakValueDictionary()
        self._turns_lock = Lock()
        self._open(create)

    def _prepare(self, create: bool) -> None:
        with self._transaction("BEGIN READ ONLY") as session:
            encoding = session.cursor.connection.info.parameter_status("server_encoding")
            if encoding != "UTF8":
                raise StorageError(
                    f"{self.name} has the encoding {encoding}, and a ledger needs UTF8. "
                    "Make a database with `createdb --encoding UTF8 --template template0`."
                )
            if self.tables(session):
                return self.check_format(session)
        if not create:
            raise NotFound(f"there is no ledger in {self.name}")
        with self._transaction(f"{_WRITE}; SELECT pg_advisory_xact_lock({_CREATION_LOCK})") as session:
            return self.create_tables(session)

    def check_format(self, session: Session) -> None:
        try:
            super().check_format(session)
        except (psycopg.errors.UndefinedColumn, psycopg.DataError):
            # Another program's tables have the names of ours.
            raise StorageError(f"{self.name} is not a custody ledger") from None

    @contextmanager
    def _transaction(self, begin: str, *, commit: bool = True) -> Iterator[PostgresSession]:
        try:
            with self._pool.begun(begin) as cursor, localcontext(EXACT):
                try:
                    yield (session := PostgresSession(cursor))
                    if commit:
                        session.send()
                        self._commit(cursor.connection)
                except psycopg.Error as error:
                    if cursor.connection.closed:
                        raise Interrupted(f"{self.name}: the connection was lost; try again") from error
                    raise
        except psycopg.Error as error:
            code = error.sqlstate or ""
            # Class 40 is a transaction that the server gave up: in a deadlock, or to let a standby catch up.
            kind = Interrupted if code.startswith("40") else _KINDS.get(code, StorageError)
            cause = _CAUSES.get(code) or words_of(error) if self._close.alive else "it is closed"
            raise kind(f"{self.name}: {cause}") from error

    def _commit(self, connection: psycopg.Connection[object]) -> None:
        # PostgreSQL would roll back, and report no error.
        if connection.info.transaction_status == TransactionStatus.INERROR:
            raise StorageError(f"{self.name}: a statement failed, so nothing was recorded")
        connection.commit()

    def _check_versions(self, session: PostgresSession) -> None:
        """They are the answer to the last of the statements that began the transaction."""
        while session.cursor.nextset():
            pass
        self.check_versions(session, session.cursor.fetchall())

    @contextmanager
    def reading(self) -> Iterator[Session]:
        # It ends in a commit, because psycopg drops its prepared statements at a rollback.
        with self._transaction(f"{_READ}; {VERSIONS}") as session:
            self._check_versions(session)
            yield session

    @contextmanager
    def writing(self, funds: Collection[str] | None, *, commit: bool = True, patient: bool = True) -> Iterator[Session]:
        if self.read_only:
            raise StorageError(f"{self.name}: it is read-only")
        # One order for all writers, so that none waits for another that waits for it.
        ordered = None if funds is None else sorted(set(map(lookup, funds)))
        locking = f"{_locking(ordered)}; {VERSIONS}"
        hurry = "" if patient else f"SET LOCAL lock_timeout = {_BRIEF_WAIT_MILLISECONDS};"
        committing = False
        with self._turn(ordered or (), LOCK_WAIT_SECONDS if patient else 0):
            try:
                with self._transaction(f"{_WRITE}; {hurry} {locking}", commit=commit) as session:
                    self._check_versions(session)
                    yield session
                    session.send()
                    committing = commit
            except Interrupted:
                if not (committing and session.appended and self._went_through(f"{_WRITE}; {locking}", session)):
                    raise
            except StorageError as error:
                # A timeout that fires just as its lock is granted is reported as a cancellation.
                if patient or not isinstance(error.__cause__, psycopg.errors.QueryCanceled):
                    raise
                raise Busy(str(error)) from error

    def _went_through(self, begin: str, lost: PostgresSession) -> bool:
        """Whether a commit that got no answer took effect.

        Once we hold its locks, it has ended one way or the other. We look for its events and not for its
        transaction id, which the server may give to another after a crash or a failover.
        """

        def look() -> bool:
            with self._transaction(begin) as session:
                return all(
                    [event] == session.recorder(table).select_events(stream, gt=event.originator_version - 1, limit=1)
                    for (table, stream), event in lost.appended.items()
                )

        try:
            return self.retrying(look)
        except StorageError as error:
            raise StorageError(
                "the connection was lost during a commit, and it is not known whether that was recorded. "
                f"The same commands with the same ids can safely be sent again. Since then: {error}"
            ) from error

    def _turn(self, funds: Collection[str], seconds: int) -> AbstractContextManager[object]:
        """Threads queue for a fund here, where they hold no connection that another fund's writer needs."""
        with self._turns_lock:
            turns = [self._turns.setdefault(fund, Lock()) for fund in funds]
        with ExitStack() as stack:
            for turn in turns:
                if not turn.acquire(timeout=seconds):
                    raise Busy(f"{self.name}: {_BUSY}")
                stack.callback(turn.release)
            return stack.pop_all()

    def tables(self, session: Session) -> set[str]:
        return {name for (name,) in session.rows("SELECT tablename FROM pg_tables WHERE schemaname = current_schema()")}

    def recreate_indexes(self, session: Session) -> None:
        if session.is_current and self.has_indexes(session):
            # Unlike DROP and TRUNCATE, this leaves the old rows for readers until the commit.
            statements = [f"DELETE FROM {table}" for table in DERIVED_TABLES]
        else:
            # By its schema, so that a missing one is not found further along the search path.
            ((schema,),) = session.rows("SELECT quote_ident(current_schema())")
            statements = [
                "LOCK TABLE meta IN ACCESS EXCLUSIVE MODE",
                *(f"DROP TABLE IF EXISTS {schema}.{table}" for table in DERIVED_TABLES),
                *INDEXES,
            ]
        session.rows("; ".join(statements))

    def check_pages(self, session: Session) -> None:
        """That is for the server's data checksums and `pg_amcheck`."""

    def back_up(self, target: Path) -> None:
        raise LedgerError(
            f"{self.name} is a PostgreSQL database: back it up with `pg_dump --format custom`. "
            "`custody export` copies one fund."
        )

    def close(self) -> None:
        self._close()


def _locking(funds: list[str] | None) -> str:
    """Locks on rows, of which a server can hold any number, and which a role that only reads cannot take."""
    if funds is None:
        return "LOCK TABLE locks IN EXCLUSIVE MODE"
    names = ", ".join(Literal(fund).as_string() for fund in funds)
    # A row that is there already is locked, though the condition leaves it unchanged.
    return (
        f"INSERT INTO locks SELECT unnest(ARRAY[{names}]::text[])"
        " ON CONFLICT (fund) DO UPDATE SET fund = excluded.fund WHERE false"
    )
