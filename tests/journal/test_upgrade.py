"""From format 1, as its release stored it, to this release's."""

import multiprocessing
import os
import signal
import sqlite3
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing

import psycopg
import pytest

from ledger import Ledger, NotFound, StorageError
from ledger.journal.location import is_url
from ledger.journal.store import FORMAT_VERSION, INDEX_VERSION
from tests import postgres as server
from tests.books import view
from tests.frozen.answers import check_answers
from tests.frozen.freeze import HERE, thaw

pytestmark = pytest.mark.both_stores

TABLES = ("meta", "events", "grants", "tags", "changes", "snapshots")
OLD, NEW = [("1",), ("1",)], [(str(FORMAT_VERSION),), (str(INDEX_VERSION),)]
CREDIT = {"type": "cash.credit", "fund": "F", "id": "LATER", "account": "custody", "amount": "1"}
# Rows that a later format derives and format 1 did not, or derived otherwise.
STALE = ("DELETE FROM tags WHERE seq > 2", "UPDATE changes SET amounts = '{}'")


def sql(location, *statements):
    if is_url(location):
        return server.sql(location, *statements)
    with closing(sqlite3.connect(location, isolation_level=None)) as connection:
        return [connection.execute(statement).fetchall() for statement in statements][-1]


def versions(location):
    return sql(location, "SELECT value FROM meta ORDER BY name")


def contents(location, tables=TABLES):
    return [sorted(sql(location, f"SELECT * FROM {table}")) for table in tables]


def load(location, folder):
    if not is_url(location):
        return thaw(location, 1)
    with psycopg.connect(location) as connection:
        connection.execute((HERE / "postgres-1.sql").read_text("utf-8"))
        for table, rows in zip(TABLES, contents(thaw(folder / "source.db", 1)), strict=True):
            with connection.cursor().copy(f"COPY {table} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
    return location


def tamper(location, statement):
    if is_url(location):
        sql(location, "ALTER TABLE events DISABLE TRIGGER USER", statement)
    else:
        sql(location, "DROP TRIGGER events_refuse_update", "DROP TRIGGER events_refuse_delete", statement)


@pytest.fixture
def old(location, tmp_path):
    return load(location, tmp_path)


def test_opening_derives_every_index_again_and_touches_no_event(old):
    sql(old, *STALE)
    events = contents(old, ["events"])
    with Ledger.open(old) as ledger:
        assert (versions(old), contents(old, ["events"])) == (NEW, events)
        check_answers(ledger, 1)
        assert ledger.post([CREDIT])[0].outcome == "recorded"
        assert {verdict.whole for verdict in ledger.verify(deep=True)} == {True}


def test_a_read_only_copy_answers_without_its_own_indexes_and_is_left_as_it_was(old, tmp_path, monkeypatch):
    (temporary := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    sql(old, *STALE)
    before = contents(old)
    with Ledger.open(old, read_only=True) as ledger:
        check_answers(ledger, 1)
        assert {verdict.whole for verdict in ledger.verify(deep=True)} == {True}
        with pytest.raises(NotFound, match="Its funds: F"):
            view(ledger, "cash", "TYPO")
        with pytest.raises(StorageError, match="read-only"):
            ledger.post([CREDIT])
    assert (contents(old), list(temporary.iterdir())) == (before, [])


def test_a_reader_follows_the_older_release_s_appends_and_then_the_upgrade(old):
    ((*key, topic, state),) = sql(old, "SELECT * FROM events WHERE originator_id = 'F' ORDER BY 2 DESC LIMIT 1")
    tamper(old, f"DELETE FROM events WHERE originator_id = 'F' AND originator_version = {key[1]}")
    with Ledger.open(old, read_only=True) as reader:
        assert view(reader, "audit", "F")[-1]["seq"] == key[1] - 1
        quoted = state.replace("'", "''")
        sql(old, f"INSERT INTO events VALUES ('F', {key[1]}, '{topic}', '{quoted}')")
        assert view(reader, "audit", "F")[-1]["seq"] == key[1]
        with Ledger.open(old) as writer:
            writer.post([CREDIT])
        assert view(reader, "audit", "F")[-1]["seq"] == key[1] + 1


_KILLED = """
import os, pkgutil, signal, sys
from ledger import Ledger
owner, name = pkgutil.resolve_name(sys.argv[2]), sys.argv[3]
real = getattr(owner, name)
setattr(owner, name, lambda *arguments: (real(*arguments), os.kill(os.getpid(), signal.SIGKILL)))
Ledger.open(sys.argv[1])
"""


@pytest.mark.parametrize("moment", ["ledger.journal.indexer:Indexer flush", "ledger.journal.store:Store make_current"])
def test_a_kill_leaves_format_1_whole_and_the_next_opening_upgrades(old, moment):
    before = contents(old)
    assert subprocess.run([sys.executable, "-c", _KILLED, old, *moment.split()]).returncode == -signal.SIGKILL
    assert contents(old) == before
    Ledger.open(old).close()
    assert versions(old) == NEW


def _open_and_post(location, together):
    together.wait(60)
    with Ledger.open(location) as ledger:
        return ledger.post([CREDIT | {"id": f"LATER-{os.getpid()}"}])[0].outcome


def test_two_processes_may_open_it_at_once(old):
    spawn = multiprocessing.get_context("spawn")
    with spawn.Manager() as manager, ProcessPoolExecutor(2, spawn) as workers:
        assert list(workers.map(_open_and_post, [old] * 2, [manager.Barrier(2)] * 2)) == ["recorded"] * 2
    with Ledger.open(old, read_only=True) as ledger:
        assert {verdict.whole for verdict in ledger.verify(deep=True)} == {True}


@pytest.mark.parametrize(
    ("statement", "seq"),
    [
        ("UPDATE events SET state = replace(state, '100000.00', '900000.00') WHERE originator_version = 3", 3),
        ("DELETE FROM events WHERE originator_version > 40", 41),
    ],
)
def test_a_damaged_journal_is_not_upgraded_and_can_still_be_verified_and_exported(old, statement, seq):
    tamper(old, statement)
    before = contents(old)
    with Ledger.open(old) as ledger:
        assert {verdict.fund: verdict.bad_seq for verdict in ledger.verify()}["F"] == seq
        assert len(list(ledger.export("F"))) >= 40
        with pytest.raises(StorageError, match=f"upgrade failed here: fund F, seq {seq}"):
            ledger.post([CREDIT])
    assert contents(old) == before


def test_a_process_stops_if_the_database_moves_on_or_back_under_it(books, location):
    for version in ("99", "1"):
        sql(location, f"UPDATE meta SET value = '{version}'")
        for work in (books.balance, lambda: books.credit("1", "10:00")):
            with pytest.raises(StorageError, match="another release"):
                work()


def test_a_connection_of_the_older_release_can_neither_append_nor_put_its_indexes_back(path):
    # These are its statements, which it has compiled before the upgrade.
    append = "INSERT OR FAIL INTO events VALUES (?,?,?,CAST(? AS TEXT))"
    rebuild = "INSERT INTO meta VALUES ('index_version', '1') ON CONFLICT (name) DO UPDATE SET value = excluded.value"
    with closing(sqlite3.connect(thaw(path, 1))) as older:
        older.execute(append, ("G", 1, "FundOpened", b"{}"))
        older.rollback()
        Ledger.open(path).close()
        for statement in ((append, ("G", 1, "FundOpened", b"{}")), (rebuild,)):
            with pytest.raises(sqlite3.Error, match="a newer release of custody-ledger has upgraded this file"):
                older.execute(*statement)


def answers_and_waits_for_the_owner(url, owner, cause):
    with Ledger.open(url) as ledger:
        check_answers(ledger, 1)
        with pytest.raises(StorageError, match=f"as its owner does with `custody rebuild`.*{cause}"):
            ledger.post([CREDIT])
    assert versions(owner) == OLD


def test_a_role_that_may_not_upgrade_reads_and_posts_once_the_owner_has(postgres, postgres_url, tmp_path, custody):
    sql(
        load(postgres_url, tmp_path),
        *STALE,
        f"CREATE ROLE poster LOGIN PASSWORD '{postgres.password}'",
        "GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA public TO poster",
        "GRANT UPDATE ON locks TO poster",
        "ALTER DEFAULT PRIVILEGES GRANT SELECT, INSERT ON TABLES TO poster",
    )
    url = postgres.url(postgres_url.rpartition("/")[2], "poster")
    answers_and_waits_for_the_owner(url, postgres_url, "permission denied")
    with Ledger.open(url) as ledger:
        assert custody(f"rebuild --db {postgres_url}").status == 0
        assert ledger.post([CREDIT])[0].outcome == "recorded"


def test_a_standby_of_a_primary_that_is_not_upgraded_answers(tmp_path):
    with server.Server() as primary:
        sql(load(primary.url(), tmp_path), *STALE)
        with server.Server(standby_of=primary) as standby:
            answers_and_waits_for_the_owner(standby.url(), primary.url(), "as a standby is")


def test_a_dry_run_upgrades_nothing_and_a_real_one_says_that_it_has(old, custody, caplog):
    before, run = contents(old), f"run F --at 2026-03-31T10:00 --json --db '{old}'"
    plan = custody(f"{run} --dry-run").json
    assert (contents(old), caplog.text) == (before, "")
    assert plan and plan == custody(run).json
    assert "has been upgraded to format 2" in caplog.text
