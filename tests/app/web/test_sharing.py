"""Concurrent requests, and the commits that they share."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from ledger import Ledger, StorageError
from ledger.api import database_of
from ledger.app.web.limits import Limits
from ledger.app.web.service import Service, commands_from
from ledger.domain.catalog import COMMANDS
from tests.app.web.requests import post, problem
from tests.app.web.serving import credit, grant
from tests.books import Books
from tests.waiting import until


def metric(site, name):
    return site.service.metrics.registry.get_sample_value(name)


def behind_a_lock(site, commands):
    """Send each while F is locked, so that all but the first queue for one commit."""
    clerk = site.caller("operator")
    with ThreadPoolExecutor(len(commands)) as pool, database_of(site.ledger).store.writing(["F"]):
        sent = []
        for command in commands:
            sent.append(pool.submit(clerk.post, "/v1/commands", json=[command]))
            until(lambda: metric(site, "custody_commands_waiting") == len(sent))
    return [each.result() for each in sent]


@pytest.mark.both_stores
def test_concurrent_requests_share_a_commit_and_each_gets_its_own_answer(books, site):
    answers = behind_a_lock(site, [credit(f"C{n}") for n in range(8)])
    results = [(result["id"], result["seq"]) for answer in answers for result in answer.json()]
    assert results == [(f"C{n}", 6 + n) for n in range(8)]
    assert metric(site, "custody_commit_seconds_count") == 2


@pytest.mark.parametrize(("fault", "status"), [(RuntimeError, 500), (StorageError, 503)])
def test_one_caller_s_failure_harms_no_other_and_its_cause_stays_in_the_log(
    books, site, monkeypatch, capfd, fault, status
):
    decide = COMMANDS["cash.credit"].decide

    def failing(command, case):
        if command.id == "C2":
            raise fault("about another fund")
        return decide(command, case)

    monkeypatch.setattr(COMMANDS["cash.credit"], "decide", failing)
    with site.service.log.writing():
        answers = behind_a_lock(site, [credit(f"C{n}") for n in range(4)])
        site.client().get("/healthz")
    assert [answer.status_code for answer in answers] == [200, 200, status, 200]
    assert ("another fund" in problem(answers[2])[1], books.balance()) == (False, "1003.00")
    (logged,) = [line for line in map(json.loads, capfd.readouterr().err.splitlines()) if line["level"] == "error"]
    assert ("another fund" in logged["error"], logged["request_id"]) == (True, answers[2].json()["request_id"])


def test_a_full_backlog_turns_commands_away(books, site, monkeypatch):
    monkeypatch.setattr("ledger.app.web.service.BACKLOG", 1)
    clerk = site.caller("operator")
    with ThreadPoolExecutor() as pool, database_of(books.ledger).store.writing(["F"]):
        pool.submit(post, clerk, credit("C1"))
        until(lambda: metric(site, "custody_commands_waiting"))
        assert problem(clerk.post("/v1/commands", json=[credit("C2")]))[0] == 503
    assert post(clerk, credit("C1"), credit("C2")) == ["duplicate posted", "recorded posted"]


@pytest.mark.parametrize("locker", ["this process", "another"])
@pytest.mark.parametrize("location", ["postgres"], indirect=True)
def test_on_postgresql_a_locked_fund_holds_up_no_other(books, site, location, locker):
    Books(books.ledger, fund="G")
    clerk = site.caller("operator")
    with Ledger.open(location) as other:
        store = database_of(other if locker == "another" else books.ledger).store
        with ThreadPoolExecutor() as pool, store.writing(["F"]):
            held = pool.submit(post, clerk, credit("C"))
            until(lambda: metric(site, "custody_commands_waiting"))
            assert (post(clerk, credit("C", "G")), held.done()) == (["recorded posted"], False)
    assert held.result() == ["recorded posted"]


@pytest.mark.parametrize(("locked", "commits"), [([], 1), (["G1"], 3)])
@pytest.mark.parametrize("location", ["postgres"], indirect=True)
def test_on_postgresql_funds_share_a_commit_unless_one_of_them_is_locked(ledger, location, locked, commits):
    funds = [Books(ledger, fund=f"G{number}").fund for number in range(3)]
    secret = grant(ledger, "operator")

    async def send(service):
        token = service.grants.bearer(secret)
        with Ledger.open(location) as other, database_of(other).store.writing(locked):
            sent = {
                fund: asyncio.create_task(service.post(token, commands_from(token, [("", credit("C", fund))])))
                for fund in funds
            }
            await asyncio.gather(*(task for fund, task in sent.items() if fund not in locked))
        return [result.seq for task in sent.values() for result in await task]

    with closing(Service(ledger, Limits())) as service:
        assert asyncio.run(send(service)) == [6, 6, 6]
        assert service.metrics.registry.get_sample_value("custody_commit_seconds_count") == commits
