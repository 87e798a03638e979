"""What every store must do."""

import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest
from eventsourcing.persistence import StoredEvent
from freezegun import freeze_time

from ledger import Ledger, NotFound, StorageError
from ledger.api import database_of
from ledger.journal.store import FORMAT_VERSION, as_bytes
from tests.books import Books, view
from tests.frozen.freeze import thaw
from tests.histories import TERMS, History
from tests.workflows.test_properties import answers, points

FROZEN = Path(__file__).parents[1] / "frozen"


def exported(ledger):
    return {verdict.fund: b"".join(ledger.export(verdict.fund)) for verdict in ledger.verify()}


def copy(source, target, folder):
    for journal in exported(source).values():
        (folder / "export.jsonl").write_bytes(journal)
        target.restore(folder / "export.jsonl")


def test_grants_are_appended_and_read_back(ledger):
    database, grant = database_of(ledger), StoredEvent("/access", 1, "Granted", '{"name":"甲\\\\"}'.encode())
    database.write(["/access"], lambda session: session.record("grants", [grant]))
    with pytest.raises(StorageError):
        database.write(["/access"], lambda session: session.record("grants", [grant]))
    ledger.rebuild()
    ((*key, state),) = database.look(lambda session: session.rows("SELECT * FROM grants WHERE topic = ?", ["Granted"]))
    assert StoredEvent(*key, as_bytes(state)) == grant


@pytest.mark.parametrize("statement", ["UPDATE {} SET topic = 'x'", "DELETE FROM {}"])
@pytest.mark.parametrize("table", ["events", "grants"])
def test_a_journal_s_table_is_append_only(ledger, table, statement):
    database = database_of(ledger)
    database.write(["F"], lambda session: session.record(table, [StoredEvent("F", 1, "Topic", b"{}")]))
    with pytest.raises(StorageError, match="append-only"):
        database.write(["F"], lambda session: session.rows(statement.format(table)))


def test_names_and_text_are_kept_to_the_byte_and_ordered_by_it(ledger):
    names = ["a", "B", "a b", "a'; --", 'q"\\', "{x,y}", "NULL", "%s ? $1", "é", "e\u0301", "基金", "😀" * 200]
    text = '赎回款 😀 "é" \\u0000 \\ \u2028 \t \r\n \''
    for name in names:
        assert Books(ledger, fund=name).credit("1", "10:00", id=name, text=text).outcome == "recorded"
    assert [(verdict.fund, verdict.whole) for verdict in ledger.verify(deep=True)] == [(n, True) for n in sorted(names)]
    assert [row["fund"] for row in view(ledger, "funds")] == sorted(names)
    for name in names:
        assert json.loads(list(ledger.export(name))[-1])["command"]["text"] == text
        assert [row["seq"] for row in view(ledger, "audit", name, id=name)] == [6]


def test_a_name_with_a_nul_is_just_not_found(books):
    with pytest.raises(NotFound, match="no fund"):
        view(books.ledger, "cash", "F\0")
    with pytest.raises(NotFound, match="no fund"):
        books.ledger.run("F\0")
    assert books.view("audit", id="SEED\0") == []


def test_a_ledger_that_is_read_only_or_closed_says_so(books, location):
    with Ledger.open(location, read_only=True) as books.ledger:
        assert books.balance() == "1000.00"
        with pytest.raises(StorageError, match="read-only"):
            books.credit("1", "10:00")
    with pytest.raises(StorageError, match="closed"):
        books.balance()


def test_a_reader_keeps_its_state_through_a_commit_and_a_rebuild(books):
    with database_of(books.ledger).session() as session:
        assert session.rows("SELECT count(*) FROM events") == [(5,)]
        books.credit("1", "10:00")
        books.ledger.rebuild()
        assert session.rows("SELECT seq FROM changes WHERE book = 'cash'") == [(3,)]


def test_a_view_answers_in_full_in_the_midst_of_a_rebuild(books):
    seen = []
    books.ledger.rebuild(progress=lambda *_: seen.append(books.balance()))
    assert seen == ["1000.00"]


def test_a_batch_sees_its_own_steps_on_subjects_that_it_read_ahead(books, location):
    for name in "AB":
        books.submit(name, amount="600.00")
    steps = [("execute", "A"), ("execute", "B"), ("execute", "A"), ("return", "A"), ("return", "A"), ("execute", "B")]
    batch = [
        books.command(
            f"instruction.{verb}", "10:00", instruction=name, **{"reason": "Closed"} if verb == "return" else {}
        )
        for verb, name in steps
    ]
    with Ledger.open(location) as cold:
        assert [result.status for result in cold.post(batch)] == [
            "executed",
            "held",
            None,
            "returned",
            None,
            "executed",
        ]


def _race(location, worker):
    """Open the same fund as every other worker, and try to pay 10 of 100.00 from its 1000.00."""
    with Ledger.open(location) as ledger:
        return _spend(ledger, worker)


def _spend(ledger, worker):
    books = Books(ledger)
    for number in range(10):
        books.submit(f"I{worker}-{number}")
    return [books.execute(f"I{worker}-{number}", id=f"X{worker}-{number}").status for number in range(10)]


@pytest.mark.parametrize("pool", ["processes", "threads", "threads of one ledger"])
def test_racing_writers_pay_exactly_what_the_cash_covers(location, pool):
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(4, spawn) if pool == "processes" else ThreadPoolExecutor(4) as workers:
        if pool == "threads of one ledger":
            with Ledger.open(location) as shared:
                each = list(workers.map(_spend, [shared] * 4, range(4)))
        else:
            each = list(workers.map(_race, [location] * 4, range(4)))
    statuses = [status for done in each for status in done]
    assert (statuses.count("executed"), statuses.count("held")) == (10, 30)
    with Ledger.open(location) as ledger:
        assert view(ledger, "cash", "F")[0]["balance"] == "0.00"
        assert [(verdict.whole, verdict.events) for verdict in ledger.verify(deep=True)] == [(True, 85)]


@pytest.mark.parametrize("seed", range(4))
def test_both_stores_make_the_same_journal_and_answers_of_a_random_history(path, postgres_url, monkeypatch, seed):
    monkeypatch.setattr("ledger.journal.indexer.INTERVAL", 5)
    monkeypatch.setattr("ledger.journal.snapshots.LEAF", 2)
    found = []
    for location in (path, postgres_url):
        with Ledger.open(location) as ledger, Ledger.open(location) as other, freeze_time("2026-12-01"):
            books, history = Books(ledger, TERMS), History(seed)
            results = [ledger.post(history.opening())]
            results += [history.rng.choice((ledger, other)).post(history.commands(10)) for _ in range(12)]
            asked = points(books, history, 2)
            live = answers(books, asked)
            assert [verdict.whole for verdict in ledger.verify(deep=True)] == [True]
            ledger.rebuild()
            assert answers(books, asked) == live
            found.append((results, exported(ledger), live))
    assert found[0] == found[1]


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_frozen_journal_moves_to_postgres_and_back_unchanged(path, postgres_url, tmp_path, version):
    thaw(path, version)
    with Ledger.open(path) as frozen, Ledger.open(postgres_url) as moved, Ledger.open(tmp_path / "back.db") as back:
        copy(frozen, moved, tmp_path)
        copy(moved, back, tmp_path)
        assert moved.verify(deep=True) == frozen.verify()
        assert exported(back) == exported(frozen) != {}
        for question in map(json.loads, (FROZEN / f"format-{version}.views.jsonl").read_text("utf-8").splitlines()):
            here, there = (
                view(one, question["view"], *question["arguments"], **question["options"]) for one in (frozen, moved)
            )
            assert here == there, question["view"]
