"""Connections that are cut, and servers that stop."""

import json
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from threading import Event

import pytest

from ledger import Ledger, StorageError
from tests.books import Books
from tests.journal.postgres.proxy import COMMIT, Proxy
from tests.journal.postgres.test_postgres import OTHERS, waiting
from tests.postgres import Server, sql
from tests.waiting import until

BEGIN_WRITING = b"BEGIN ISOLATION LEVEL READ COMMITTED"


@pytest.fixture
def proxy(postgres, postgres_url):
    with Proxy(postgres, postgres_url) as relay:
        yield relay
        assert not relay.cuts, "a cut was never made"


@pytest.fixture
def location(proxy):
    return proxy.url


@pytest.fixture
def direct(books, postgres_url):
    """The same fund, reached without the proxy."""
    with Ledger.open(postgres_url) as ledger:
        yield Books(ledger)


@pytest.mark.parametrize(
    "cuts",
    [
        [(BEGIN_WRITING, "unanswered")],
        [(b'"hash"', "unanswered")],
        [(COMMIT, "unsent")],
        [(COMMIT, "unanswered")],
        [(COMMIT, "unanswered"), (BEGIN_WRITING, "unsent"), (COMMIT, "unsent")],
        [(COMMIT, "unsent"), (COMMIT, "unanswered"), (COMMIT, "unanswered")],
    ],
)
def test_a_payment_is_made_once_and_gets_its_first_answer_wherever_the_line_is_cut(books, proxy, cuts):
    books.submit("I")
    for cut in cuts:
        proxy.cut(*cut)
    result = books.execute("I")
    assert (result.outcome, result.seq, result.status, books.balance()) == ("recorded", 7, "executed", "900.00")
    assert [(verdict.whole, verdict.events) for verdict in books.ledger.verify(deep=True)] == [(True, 7)]


def test_a_commit_that_is_still_on_its_way_is_waited_for(books, proxy, postgres_url):
    proxy.cut(COMMIT, "late", lambda: until(lambda: waiting(postgres_url)))
    result = books.credit("1", "10:00")
    assert (result.outcome, result.seq, books.balance()) == ("recorded", 6, "1001.00")


@pytest.mark.parametrize(("how", "statuses"), [("unanswered", ["executed", "held"]), ("unsent", ["held", "executed"])])
def test_another_writer_may_come_between_a_lost_commit_and_its_retry(books, direct, proxy, postgres_url, how, statuses):
    def spend():
        sql(postgres_url, f"SELECT pg_terminate_backend(pid) {OTHERS} AND state = 'idle in transaction'")
        theirs.append(direct.execute("THEIRS", id="X"))

    theirs = []
    for name in ("OURS", "THEIRS"):
        books.submit(name, amount="600.00")
    proxy.cut(COMMIT, how, spend)
    ours = books.execute("OURS")
    assert (ours.outcome, [ours.status, theirs[0].status], books.balance()) == ("recorded", statuses, "400.00")


@pytest.mark.parametrize("how", ["unsent", "unanswered"])
def test_run_restore_rebuild_and_export_survive_a_lost_commit(books, proxy, path, tmp_path, how):
    books.submit("I")
    proxy.cut(COMMIT, how)
    assert (books.run("11:00"), books.balance()) == (["I executed"], "900.00")
    with Ledger.open(path) as other:
        journal = b"".join(Books(other, fund="G").ledger.export("G"))
    (tmp_path / "G.jsonl").write_bytes(journal)
    proxy.cut(COMMIT, how)
    assert books.ledger.restore(tmp_path / "G.jsonl") == 5
    proxy.cut(COMMIT, how)
    assert books.ledger.rebuild() == {"F": 7, "G": 5}
    lines = books.ledger.export("G")
    proxy.cut(COMMIT, how)
    assert b"".join(lines) == journal


def test_an_outcome_that_cannot_be_learnt_is_said_to_be_unknown(books, proxy, postgres, custody, monkeypatch):
    monkeypatch.setattr("ledger.journal.postgres.pool.RECONNECT_SECONDS", 0.1)
    line = json.dumps(books.command("cash.credit", "10:00", account="custody", amount="1")).encode()
    proxy.cut(b'"hash"', "unsent", lambda: proxy.cut(COMMIT, "unanswered", lambda: setattr(proxy, "refusing", True)))
    run = custody(f"post - --json --db {proxy.url}", line)
    assert (run.status, run.out, postgres.password in run.err) == (2, "", False)
    assert "it is not known whether that was recorded" in run.err
    proxy.refusing = False
    assert custody(f"post - --json --db {proxy.url}", line).json["outcome"] == "duplicate"
    assert books.balance() == "1001.00"


def test_a_line_that_keeps_failing_ends_in_an_error_and_records_nothing(books, proxy):
    for _ in range(6):
        proxy.cut(b'"hash"', "unanswered")
    with pytest.raises(StorageError, match="the connection was lost"):
        books.credit("1", "10:00")
    assert books.balance() == "1000.00"


def test_a_view_is_not_troubled_by_connections_that_died_in_the_pool(books, postgres_url):
    sql(postgres_url, f"SELECT pg_terminate_backend(pid, 10000) {OTHERS}")
    assert books.balance() == "1000.00"


def test_a_command_takes_seven_round_trips(books, proxy):
    # The first few prepare their statements.
    for _ in range(6):
        before = proxy.sent
        books.credit("1", "10:00")
    assert proxy.sent - before == 7


def test_no_acknowledged_command_is_lost_or_doubled_when_the_server_crashes_under_load():
    # Left to itself, this server would acknowledge commits ten seconds before it writes them.
    with (
        Server(synchronous_commit="off", wal_writer_delay="10s") as server,
        Ledger.open(server.url()) as one,
        Ledger.open(server.url()) as two,
        ThreadPoolExecutor(4) as threads,
    ):
        writers = [Books(ledger, fund=fund) for ledger in (one, two) for fund in "FG"]
        acknowledged, enough, names = [], Event(), count()

        def load(books):
            while not enough.is_set():
                batch = [
                    books.command("cash.credit", "10:00", id=f"L{next(names)}", account="custody", amount="1")
                    for _ in range(3)
                ]
                acknowledged.extend(books.ledger.post(batch))

        def let_it_run():
            goal = len(acknowledged) + 150
            until(lambda: len(acknowledged) > goal or any(future.done() for future in running))

        running = [threads.submit(load, books) for books in writers]
        try:
            for _ in range(3):
                let_it_run()
                server.crash()
                server.start()
            let_it_run()
        finally:
            enough.set()
        for future in running:
            future.result()

        assert {result.outcome for result in acknowledged} == {"recorded"}
        for books in writers[:2]:
            told = sorted((result.seq, result.id) for result in acknowledged if result.fund == books.fund)
            assert books.pick("audit", "seq id")[5:] == told
            assert books.balance() == f"{1000 + len(told)}.00"
        assert [verdict.whole for verdict in one.verify(deep=True)] == [True, True]
