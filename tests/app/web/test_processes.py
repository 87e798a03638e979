"""`custody serve` as it is really run."""

import signal
import socket
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import httpx
import pytest

from ledger import Ledger
from ledger.api import database_of
from ledger.app.access.grants import Grants
from tests.app.web.serving import Process, client, credit, grant
from tests.books import Books
from tests.postgres import Server
from tests.waiting import until


def faults_of(*servers):
    return [line["error"] for server in servers for line in server.log() if line.get("error")]


@pytest.mark.parametrize("location", ["postgres"], indirect=True)
def test_two_servers_race_for_the_same_cash_and_exactly_what_it_covers_is_paid(ledger, location, tmp_path, postgres):
    books, token = Books(ledger, cash="2550.00"), grant(ledger, "operator")
    for number in range(60):
        books.submit(f"I-{number}", payee_account=str(number))
    with (
        Process(tmp_path / "a", "serve", "--db", location) as one,
        Process(tmp_path / "b", "serve", "--db", location) as other,
        client(one.url, token) as first,
        client(other.url, token) as second,
        ThreadPoolExecutor(16) as pool,
    ):

        def pay(number):
            # Each server is asked to pay every instruction, under an id of its own.
            command = {
                "type": "instruction.execute",
                "fund": "F",
                "id": f"X-{number}",
                "instruction": f"I-{number // 2}",
            }
            answer = (first, second)[number % 2].post("/v1/commands", json=[command])
            # The body does not give the cause of a 500 or a 503. The log does.
            assert answer.status_code == 200, (answer.text, faults_of(one, other))
            return answer.json()[0]["status"]

        assert Counter(pool.map(pay, range(120))) == {"executed": 25, None: 25, "held": 70}
        assert [caller.get("/v1/funds/F/cash").json()[0]["balance"] for caller in (first, second)] == ["50.00"] * 2
        Grants(database_of(ledger)).revoke("operator", "tests")
        assert [caller.get("/v1/funds").status_code for caller in (first, second)] == [401, 401]
    assert Counter(books.pick("instructions", "status")) == {("executed",): 25, ("held",): 35}
    assert ledger.verify(deep=True)[0].whole
    assert postgres.password not in str(one.log())


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_a_stop_under_load_answers_every_command_that_it_records(books, path, tmp_path, stop):
    token, numbers, answered = grant(books.ledger, "operator"), count(), []
    Books(books.ledger, fund="QUIET")
    with (
        Process(tmp_path / "server", "serve", "--db", path) as server,
        client(server.url, token) as clerk,
        ThreadPoolExecutor(9) as pool,
    ):

        def send():
            with client(server.url, token) as own, pytest.raises(httpx.TransportError):
                while True:
                    answered.append(own.post("/v1/commands", json=[credit(f"C{next(numbers)}")]).json()[0]["id"])

        waiting = pool.submit(clerk.get, "/v1/funds/QUIET/events?after=5&wait=30")
        senders = [pool.submit(send) for _ in range(8)]
        try:
            until(lambda: len(answered) > 100)
            server.process.send_signal(stop)
            assert server.process.wait(60) == 0
        finally:
            server.process.kill()
        assert ([sender.result() for sender in senders], waiting.result().status_code) == ([None] * 8, 200)
    assert sorted(answered) == sorted(name for (name,) in books.pick("audit", "id")[5:])
    log = server.log()
    assert server.url.startswith("http://127.0.0.1:")
    assert Counter(line["event"] for line in log) == {
        "listening": 1,
        "request": len(answered) + 1,
        "stopping": 1,
        "stopped": 1,
    }
    assert ({line.get("by") for line in log}, token in str(log)) == ({None, "operator"}, False)


def test_a_port_in_use_gets_a_plain_message(custody, path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = custody(f"serve --port {taken.getsockname()[1]}")
    assert (run.status, "Give another --port" in run.err, path.exists()) == (2, True, False)


def test_a_server_outlives_a_crash_of_postgresql_and_loses_or_doubles_nothing(tmp_path):
    with Server() as postgres:
        url, numbers, answered = postgres.new_database(), count(), []
        with Ledger.open(url) as ledger:
            Books(ledger)
            token = grant(ledger, "operator")
        with Process(tmp_path, "serve", "--db", url) as server, client(server.url, token) as clerk:

            def send():
                while (number := next(numbers)) < 400:
                    # As the manual says: after a 503, the same command again.
                    while (answer := clerk.post("/v1/commands", json=[credit(f"C{number}")])).status_code == 503:
                        assert postgres.password not in answer.text
                    answered.append(answer.json()[0]["seq"])

            with ThreadPoolExecutor(8) as pool:
                senders = [pool.submit(send) for _ in range(8)]
                until(lambda: len(answered) > 50)
                postgres.crash()
                postgres.start()
            assert [sender.result() for sender in senders] == [None] * 8
            assert sorted(answered) == list(range(6, 406))
            assert clerk.get("/v1/funds/F/cash").json()[0]["balance"] == "1400.00"
