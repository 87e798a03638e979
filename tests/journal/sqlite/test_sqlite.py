import json
import multiprocessing
import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from hashlib import sha256
from pathlib import Path

import pytest

from ledger import Ledger, NotFound, StorageError
from ledger.api import database_of
from ledger.journal.store import FORMAT_VERSION
from tests.books import Books, view


def sql(path, *statements):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return [connection.execute(statement).fetchall() for statement in statements][-1]


def tamper(path, *statements):
    sql(path, "DROP TRIGGER IF EXISTS events_refuse_update", "DROP TRIGGER IF EXISTS events_refuse_delete", *statements)


def test_commits_are_fully_durable(ledger):
    with database_of(ledger).store.writing(()) as session:
        assert session.rows("PRAGMA synchronous") + session.rows("PRAGMA journal_mode") == [(2,), ("wal",)]


@pytest.mark.parametrize(
    "statement",
    ["UPDATE events SET topic = 'x'", "DELETE FROM events", "INSERT OR REPLACE INTO events VALUES ('F', 1, 'x', 'y')"],
)
def test_the_database_itself_refuses_to_change_an_event(books, path, statement):
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        sql(path, statement)


def test_trap_6_the_hash_is_of_the_stored_bytes_and_the_text_is_legible(books, path):
    books.credit("1.50", "10:00", text='赎回款 😀 "é" \\ \u2028.')
    previous = "0" * 64
    for (line,) in sql(path, "SELECT state FROM events ORDER BY originator_version"):
        event = json.loads(line)
        assert event["previous"] == previous
        previous = sha256(line.replace(f'"hash":"{event["hash"]}",', "", 1).encode()).hexdigest()
        assert event["hash"] == previous
    assert "赎回款" in line
    assert sql(path, "SELECT json_extract(state, '$.command.amount') FROM events WHERE rowid = 6") == [("1.50",)]
    assert [(verdict.whole, verdict.hash) for verdict in books.ledger.verify()] == [(True, previous)]


def test_trap_6_no_byte_of_an_event_is_outside_the_hash(books, path):
    ((line,),) = sql(path, "SELECT CAST(state AS BLOB) FROM events WHERE originator_version = 3")
    tamper(path)
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        connection.execute("PRAGMA synchronous = OFF")
        for index in range(len(line)):
            changed = line[:index] + bytes([line[index] ^ 0x81]) + line[index + 1 :]
            connection.execute("UPDATE events SET state = CAST(? AS TEXT) WHERE originator_version = 3", (changed,))
            assert books.ledger.verify()[0].bad_seq == 3, index


@pytest.mark.parametrize(
    ("statement", "seq", "problem"),
    [
        ("UPDATE events SET state = replace(state, '1000.00', '9000.00')", 3, "does not match its hash"),
        ("UPDATE events SET topic = 'CashDebited' WHERE originator_version = 3", 3, "another topic"),
        ("DELETE FROM events WHERE originator_version = 2", 2, "missing"),
        ("DELETE FROM events WHERE originator_version = 5", 5, "missing"),
        ("DELETE FROM events", 1, "missing"),
        ("UPDATE events SET state = (SELECT state FROM events WHERE rowid = 4) WHERE rowid = 3", 3, "in its place"),
    ],
)
def test_verify_names_the_first_bad_event(books, path, custody, statement, seq, problem):
    tamper(path, statement)
    run = custody("verify")
    assert run.status == 1
    assert f"F: BROKEN at seq {seq}" in run.out
    assert problem in run.out


def test_rebuild_will_not_project_a_tampered_journal(books, path):
    tamper(path, "UPDATE events SET state = replace(state, '1000.00', '9000.00')")
    with pytest.raises(StorageError, match="fund F, seq 3"):
        books.ledger.rebuild()
    assert books.balance() == "1000.00"


def test_lost_indexes_are_made_again(books, path, custody):
    sql(path, "DROP TABLE changes", "DROP TABLE tags")
    assert "custody rebuild" in custody("cash F").err
    assert custody("verify").status == 0
    with Ledger.open(path) as books.ledger:
        assert books.balance() == "1000.00"


def test_a_newer_format_is_refused_and_left_alone(path):
    Ledger.open(path).close()
    sql(path, f"UPDATE meta SET value = '{FORMAT_VERSION + 1}' WHERE name = 'format_version'")
    before = path.read_bytes()
    with pytest.raises(
        StorageError, match=rf"version {FORMAT_VERSION + 1}, and this release reads up to {FORMAT_VERSION}\. Upgrade"
    ):
        Ledger.open(path)
    assert path.read_bytes() == before


def test_another_program_s_file_is_refused_and_left_alone(path):
    sql(path, "CREATE TABLE recipes (name)")
    for content in (path.read_bytes(), b"Dear manager, " * 100):
        path.write_bytes(content)
        with pytest.raises(StorageError, match="not a custody ledger"):
            Ledger.open(path)
        assert path.read_bytes() == content


def test_reading_makes_no_database_and_cannot_write(path):
    with pytest.raises(NotFound, match="no database"):
        Ledger.open(path, read_only=True)
    assert not path.exists()
    Ledger.open(path).close()
    with Ledger.open(path, read_only=True) as ledger, pytest.raises(StorageError, match="read-only"):
        Books(ledger)


def _read_unprivileged(path, answers):
    if os.geteuid() == 0:
        os.setuid(65534)
    with Ledger.open(path, read_only=True) as ledger:
        answers.put((view(ledger, "cash", "F")[0]["balance"], ledger.verify()[0].whole))


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_copy_in_a_read_only_folder_can_be_read_and_verified(books, path):
    # Load what the child needs while Python's own files can still be read.
    assert books.balance() == "1000.00"
    assert books.ledger.verify()
    books.ledger.close()
    context = multiprocessing.get_context("fork")
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(shutil.copy(path, folder))
        copy.chmod(0o444)
        copy.parent.chmod(0o555)
        answers = context.Queue()
        child = context.Process(target=_read_unprivileged, args=(copy, answers))
        child.start()
        assert answers.get(timeout=60) == ("1000.00", True)
        child.join()
