"""What only PostgreSQL has: locks by fund, roles, standbys, a planner, and settings that could do harm."""

import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg
import pytest

from ledger import Ledger, NotFound, StorageError
from ledger.api import database_of
from ledger.errors import Busy
from ledger.journal.postgres.pool import MAX_CONNECTIONS
from ledger.journal.postgres.session import PostgresSession
from tests.benchmarks.workload import year
from tests.books import PAYMENT, Books, view
from tests.postgres import Server, sql
from tests.waiting import until

OTHERS = "FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'custody'"


@pytest.fixture
def location(postgres_url):
    return postgres_url


def waiting(url):
    return sql(url, f"SELECT count(*) {OTHERS} AND wait_event_type = 'Lock'")[0][0]


@pytest.mark.parametrize("shared", [True, False], ids=["one ledger", "two ledgers"])
def test_writers_wait_only_for_their_own_fund(ledger, location, shared):
    busy, free, crowd = Books(ledger, fund="BUSY"), Books(ledger, fund="FREE"), MAX_CONNECTIONS + 4
    with Ledger.open(location) as other, ThreadPoolExecutor(crowd + 1) as threads:
        with database_of(ledger if shared else other).store.writing(["BUSY"]):
            queued = [threads.submit(busy.credit, "1", "10:00") for _ in range(crowd)]
            until(lambda: all(credit.running() for credit in queued) and (shared or waiting(location)))
            assert threads.submit(free.credit, "1", "10:00").result(timeout=30).outcome == "recorded"
            assert (busy.balance(), [credit for credit in queued if credit.done()]) == ("1000.00", [])
        assert sorted(credit.result().seq for credit in queued) == list(range(6, 6 + crowd))


def test_batches_that_name_funds_in_opposite_orders_do_not_deadlock(ledger, location, monkeypatch):
    # A deadlock would otherwise be run again, unseen.
    monkeypatch.setattr("ledger.journal.store.RETRIES", 0)
    funds = [Books(ledger, fund=name) for name in "ABCD"]

    def post(step):
        with Ledger.open(location) as own:
            for _ in range(15):
                own.post(
                    [books.command("cash.credit", "10:00", account="custody", amount="1") for books in funds[::step]]
                )

    with ThreadPoolExecutor(2) as threads:
        list(threads.map(post, (1, -1)))
    assert [books.balance() for books in funds] == ["1030.00"] * 4


def test_a_rebuild_shuts_out_the_writers_of_every_fund(books, location):
    with Ledger.open(location) as other, ThreadPoolExecutor(1) as threads:
        openings = []

        def meanwhile(*_):
            openings.append(threads.submit(Books, other, fund="NEW"))
            until(lambda: waiting(location))

        assert books.ledger.rebuild(progress=meanwhile) == {"F": 5}
        assert openings[0].result().balance() == "1000.00"


def test_tables_are_made_again_only_once_their_readers_have_left(books, location):
    sql(location, "DROP TABLE snapshots")
    with ThreadPoolExecutor(1) as threads:
        with database_of(books.ledger).session() as session:
            rebuild = threads.submit(books.ledger.rebuild)
            until(lambda: waiting(location) or rebuild.done())
            assert session.rows("SELECT seq FROM changes WHERE book = 'cash'") == [(3,)]
        assert rebuild.result() == {"F": 5}
    assert books.balance() == "1000.00"


def test_a_view_that_begins_while_the_tables_are_made_again_waits_for_them(books, location):
    sql(location, "DROP TABLE snapshots")
    with ThreadPoolExecutor(1) as threads:
        balances = []

        def meanwhile(*_):
            balances.append(threads.submit(books.balance))
            until(lambda: waiting(location))

        books.ledger.rebuild(progress=meanwhile)
        assert balances[0].result() == "1000.00"


@pytest.mark.parametrize("statement", ["TRUNCATE events", "TRUNCATE grants", "UPDATE events SET topic = 'x'"])
def test_not_even_a_superuser_posing_as_a_replica_changes_a_journal(books, location, statement):
    with pytest.raises(psycopg.IntegrityError, match="append-only"):
        sql(location, "SET session_replication_role = replica", statement)


def test_events_are_legible_and_a_forged_one_is_found(books, location):
    books.credit("1.50", "10:00", text="赎回款")
    assert sql(location, "SELECT state::json #>> '{command,text}' FROM events WHERE originator_version = 6") == [
        ("赎回款",)
    ]
    sql(location, "DROP FUNCTION refuse_change CASCADE", "UPDATE events SET state = replace(state, '1.50', '9.50')")
    assert books.ledger.verify()[0].bad_seq == 6


def test_keys_are_ordered_by_bytes_whatever_the_database_s_language(ledger, location):
    keys = """SELECT DISTINCT collname FROM pg_index JOIN pg_class c ON c.oid = indexrelid
        JOIN pg_collation o ON o.oid = ANY(indcollation) WHERE relnamespace = 'public'::regnamespace"""
    assert sql(location, keys) == [("C",)]


@pytest.mark.parametrize(("default", "used"), [("off", "on"), ("remote_apply", "remote_apply")])
def test_no_default_of_the_server_weakens_a_commit(location, default, used):
    name = location.rpartition("/")[2]
    settings = (
        f"synchronous_commit = {default}",
        "default_transaction_isolation = 'repeatable read'",
        "client_encoding = LATIN1",
    )
    sql(location, *(f"ALTER DATABASE {name} SET {setting}" for setting in settings))
    with Ledger.open(location) as ledger, database_of(Books(ledger).ledger).store.writing(["F"]) as session:
        assert session.rows("SHOW synchronous_commit") == [(used,)]
        assert session.rows("SHOW transaction_isolation") == [("read committed",)]


def test_a_failed_statement_that_the_caller_ignored_is_not_taken_for_a_commit(ledger):
    def work(session):
        with pytest.raises(psycopg.DataError):
            session.rows("SELECT 1 / 0")

    with pytest.raises(StorageError, match="nothing was recorded"):
        database_of(ledger).write(["F"], work)


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_a_database_that_is_not_in_utf_8_is_refused(postgres, encoding):
    with pytest.raises(StorageError, match=f"encoding {encoding}, and a ledger needs UTF8"):
        Ledger.open(postgres.new_database(f"ENCODING {encoding} TEMPLATE template0"))


@pytest.mark.parametrize(
    "tables",
    [["recipes (name text)"], ["events (id int)", "meta (id int)"], ["events (id int)", "meta (name int, value int)"]],
)
def test_another_program_s_tables_are_left_alone_and_a_schema_of_our_own_will_do(location, tables):
    sql(location, *(f"CREATE TABLE {table}" for table in (*tables, "tags (id int)")), "CREATE SCHEMA custody")
    with pytest.raises(StorageError, match="is not a custody ledger"):
        Ledger.open(location)
    with Ledger.open(f"{location}?options=-csearch_path%3Dcustody,public") as ledger:
        assert Books(ledger).balance() == "1000.00"
    assert sql(location, "SELECT count(*) FROM pg_tables WHERE schemaname = 'public'") == [(len(tables) + 1,)]


def test_reading_makes_no_tables(location):
    with pytest.raises(NotFound, match="there is no ledger in postgresql://postgres@127"):
        Ledger.open(location, read_only=True)
    assert sql(location, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'") == []


@pytest.mark.parametrize("name", ["format_version", "index_version"])
def test_a_process_that_outlives_an_upgrade_stops(books, location, name):
    sql(location, f"UPDATE meta SET value = '99' WHERE name = '{name}'")
    for work in (books.balance, lambda: books.credit("1", "10:00"), books.ledger.rebuild):
        with pytest.raises(StorageError, match="another release"):
            work()


def test_the_documented_roles_can_do_their_work_and_no_more(postgres):
    roles = [f"custody_{role}" for role in ("owner", "writer", "reader")]
    sql(postgres.url(), *(f"CREATE ROLE {role} LOGIN PASSWORD '{postgres.password}'" for role in roles))
    name = postgres.new_database("OWNER custody_owner").rpartition("/")[2]
    owner, writer, reader = (postgres.url(name, role) for role in roles)
    Ledger.open(owner).close()
    sql(
        owner,
        re.search(r"```sql\n(.*?)```", (Path(__file__).parents[3] / "docs/journal.md").read_text("utf-8"), re.S)[1],
    )
    for fund in ("BEFORE", "AFTER"):
        with Ledger.open(writer) as ledger:
            books = Books(ledger, fund=fund)
            ledger.post(books.command("cash.credit", "10:00", account="custody", amount="1") for _ in range(600))
            with pytest.raises(StorageError, match="permission denied"):
                ledger.rebuild()
        with Ledger.open(reader) as books.ledger:
            assert (books.balance(), books.ledger.verify(deep=True)[0].whole) == ("1600.00", True)
            with pytest.raises(StorageError, match="permission denied"):
                books.credit("1", "10:00")
        for statement in (
            "DELETE FROM tags",
            "UPDATE changes SET at = 0",
            "UPDATE meta SET value = ''",
            "DROP TABLE events",
            "ALTER TABLE events DISABLE TRIGGER USER",
        ):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                sql(writer, statement)
        # As an upgrade would, this makes the derived tables again.
        sql(owner, "UPDATE meta SET value = '0' WHERE name = 'index_version'")
        with Ledger.open(owner) as ledger:
            ledger.rebuild()


def test_a_standby_answers_views_and_refuses_commands():
    with Server() as primary, Ledger.open(primary.url()) as ledger:
        books = Books(ledger)
        with Server(standby_of=primary) as standby, Ledger.open(standby.url()) as books.ledger:
            assert (books.balance(), books.ledger.verify(deep=True)) == ("1000.00", ledger.verify())
            with pytest.raises(StorageError, match="read-only, as a standby is"):
                books.credit("1", "10:00")


def test_backup_points_to_pg_dump_whose_copy_is_whole_and_append_only(books, location, postgres, custody, tmp_path):
    run = custody(f"backup copy.db --db {location}")
    assert (run.status, "pg_dump" in run.err, list(tmp_path.iterdir())) == (2, True, [])
    copy = postgres.new_database()
    postgres.run("pg_dump", "--format=custom", "--file=ledger.dump", location)
    postgres.run("pg_restore", "--single-transaction", "--dbname", copy, "ledger.dump")
    with Ledger.open(copy) as restored:
        assert restored.verify(deep=True) == books.ledger.verify()
    with pytest.raises(psycopg.IntegrityError, match="append-only"):
        sql(copy, "DELETE FROM events")


def test_a_batch_takes_few_statements_in_a_process_that_knows_nothing_yet(books, location, monkeypatch):
    submissions = [
        books.command("instruction.submit", "09:00", id=f"I{n}", **PAYMENT | {"amount": n}) for n in range(1, 301)
    ]
    executions = [books.command("instruction.execute", "10:00", instruction=f"I{n}") for n in range(1, 301)]
    asked, rows = [], PostgresSession.rows
    monkeypatch.setattr(PostgresSession, "rows", lambda *arguments: asked.append(arguments[1]) or rows(*arguments))
    for batch in (submissions, executions, submissions):
        with Ledger.open(location) as cold:
            asked.clear()
            cold.post(batch)
        assert 0 < len(asked) < 40


@pytest.mark.parametrize("statistics", ["none", "stale", "fresh"])
def test_no_command_or_view_reads_a_whole_fund_by_a_plan_made_when_it_was_small(location, monkeypatch, statistics):
    monkeypatch.setattr("ledger.journal.postgres.pool.MAX_CONNECTIONS", 1)

    def rows_read():
        database_of(ledger).look(lambda session: session.rows("SELECT pg_stat_force_next_flush()"))
        # The counts are sent after the answer, and before the next is given.
        database_of(ledger).look(lambda session: None)
        tables = "SELECT relname, seq_tup_read FROM pg_stat_user_tables"
        return dict(sql(location, f"{tables} UNION SELECT indexrelname, idx_tup_read FROM pg_stat_user_indexes"))

    def work(few):
        for command in few:
            ledger.post([command])
        assert view(ledger, "cash", "F0", as_of="2025-06-03")

    commands = list(year(6003))
    with Ledger.open(location) as ledger, Ledger.open(location) as other:
        sql(location, *(f"ALTER TABLE {name} SET (autovacuum_enabled = off)" for name in ("events", "tags", "changes")))
        ledger.post(commands[:10])
        if statistics == "stale":
            sql(location, "ANALYZE")
        for start in range(10, 40, 3):
            work(commands[start - 1 : start + 3])
        other.post(commands[40:6000])
        other.close()
        until(lambda: len(sql(location, f"SELECT 1 {OTHERS}")) == 1)
        if statistics == "fresh":
            sql(location, "ANALYZE")
        before = rows_read()
        work([commands[3000], *commands[6000:]])
        read = {name: count - before[name] for name, count in rows_read().items()}
    assert 0 < max(read.values()) < 2500, read


@pytest.mark.parametrize("patient", [True, False])
def test_a_writer_in_a_hurry_takes_a_cancelled_statement_for_a_busy_fund(books, patient):
    with (
        pytest.raises(StorageError) as caught,
        database_of(books.ledger).store.writing(["F"], patient=patient) as session,
    ):
        session.rows("SELECT pg_cancel_backend(pg_backend_pid()), pg_sleep(5)")
    assert isinstance(caught.value, Busy) is not patient
