"""Every route and every command, with every role, with no token, and with another fund's token."""

import json
import re

import pytest

from ledger.app.web.app import ROUTERS
from ledger.app.web.console.breakdowns import BREAKDOWNS
from ledger.app.web.queries import FUND_VIEWS
from ledger.domain.catalog import COMMANDS
from tests.app.examples import prepare_examples
from tests.app.web.browsing import csrf, signed_in
from tests.app.web.requests import TABLE, example_commands, example_query, payment
from tests.app.web.serving import credit, lengths
from tests.books import Books

ROLES = ("auditor", "manager", "operator", "admin")
SECRET = "Hidden-Fund"
OPEN = {"/healthz", "/readyz", "/sign-in", "/static/{name}"}
# The contract's table, written out apart from the code's.
MANAGERS = """authorization.issue instruction.submit instruction.cancel trade.book trade.cancel repo.book repo.cancel
    deposit.book deposit.cancel nav.report income.report statement.valuation distribution.propose breach.reply
    peers.report fee.payee payees.set"""
MAY_SEND = {
    "auditor": set(),
    "manager": set(MANAGERS.split()),
    "operator": COMMANDS.keys() - {"fund.open", "terms.amend"},
    "admin": COMMANDS.keys(),
}


def requests(token=""):
    """For each route, requests that are well formed. A route that is added must be added here."""
    subject, form = {"params": {"id": "I-6"}}, {"_csrf": token, "id": "V", "purpose": "p"}
    views = [({"view": name, "name": name}, {"params": example_query(name)}) for name in FUND_VIEWS]
    behind = {"dues": {"account": "custody"}, "deliveries": {"security": "019547"}, "sources": {"events": "1 2"}}
    plain, day = [({}, {})], {"date": "2026-03-02"}
    return {
        "POST /v1/commands": [({}, {"json": [payment("W", fund="{fund}")]})],
        "GET /metrics": plain,
        "GET /v1/funds": plain,
        "GET /v1/today": plain,
        "GET /v1/desk": [({}, {}), ({}, {"params": {"fund": "{fund}"}})],
        "GET /v1/find": [({}, {"params": {"text": "I-6"}}), ({}, {"params": {"fund": "{fund}"}})],
        "POST /v1/close": [({}, {"params": day | {"dry_run": True}}), ({}, {"params": day | {"fund": "{fund}"}})],
        "POST /v1/files": [({}, {"content": TABLE})],
        "POST /v1/funds/{fund}/files": [({}, {"content": TABLE})],
        "GET /v1/funds/{fund}/explain": [({}, subject)],
        "GET /v1/funds/{fund}/evidence": [({}, subject)],
        "POST /v1/funds/{fund}/send": [({}, {"params": {"order": "I-6", "dry_run": "true"}})],
        "GET /v1/funds/{fund}/sent-file": [({}, {"params": {"id": "OUT-1"}})],
        "GET /v1/funds/{fund}/events": plain,
        "GET /v1/funds/{fund}/export": plain,
        "GET /v1/funds/{fund}/{view}": [*views, ({"view": "cash"}, {"params": {"format": "csv"}})],
        "GET /": [({}, {}), ({}, {"params": {"fund": "{fund}"}})],
        "GET /funds": plain,
        "GET /desk": [({}, {}), ({}, {"params": {"format": "xlsx"}})],
        "POST /desk": [({}, {"data": {"_csrf": token, "date": "2020-01-02"}})],
        "GET /find": [({}, {"params": {"text": "I-6"}}), ({}, {"params": {"fund": "{fund}"}})],
        "GET /upload": plain,
        "POST /upload": [({}, {"data": {"_csrf": token}, "files": {"_file": ("a.csv", TABLE)}})],
        "GET /funds/{fund}": plain,
        "GET /funds/{fund}/item": [({}, subject)],
        "GET /funds/{fund}/evidence": [({}, subject)],
        "GET /funds/{fund}/events/{number}": [({"number": 1}, {})],
        "GET /funds/{fund}/enter": plain,
        "GET /funds/{fund}/enter/{name}": [({"name": "instruction.submit"}, {})],
        "POST /funds/{fund}/enter/{name}": [({"name": "instruction.submit"}, {"data": form})],
        "GET /funds/{fund}/pairing": plain,
        "GET /funds/{fund}/send": plain,
        "POST /funds/{fund}/send": [({}, {"data": {"_csrf": token}})],
        "GET /funds/{fund}/sent-file": [({}, {"params": {"id": "OUT-1"}})],
        "GET /funds/{fund}/sent-files": plain,
        "GET /funds/{fund}/upload": plain,
        "POST /funds/{fund}/upload": [({}, {"data": {"_csrf": token}, "files": {"_file": ("a.csv", TABLE)}})],
        "GET /funds/{fund}/{name}": [
            *views,
            *(({"name": name}, {"params": behind[name]}) for name in BREAKDOWNS),
            ({"name": "cash"}, {"params": {"format": "xlsx"}}),
        ],
        "POST /sign-out": [({}, {"data": {"_csrf": token}})],
    }


def is_api(route):
    return " /v1/" in route or "/metrics" in route


def walk(program, visitor, fund, token=""):
    """Each route, whether the request named the fund, and the answer."""
    for route, variants in requests(token).items():
        method, template = route.split()
        for parts, options in variants:
            named = {
                name: json.loads(json.dumps(value).replace("{fund}", fund)) if name in ("json", "params") else value
                for name, value in options.items()
            }
            caller = program if is_api(route) else visitor
            answer = caller.request(method, template.format(fund=fund, **parts), **named)
            yield route, "{fund}" in route + str(options), answer


@pytest.fixture
def funds(ledger):
    prepare_examples(ledger)
    Books(ledger, fund=SECRET).submit("I-6")


def test_the_walk_knows_every_route():
    routes = {f"{method} {route.path}" for router in ROUTERS for route in router.routes for method in route.methods}
    assert {route for route in routes if route.split()[1] not in OPEN} == requests().keys()


@pytest.mark.parametrize("role", ROLES)
def test_a_role_reaches_its_own_routes_and_sees_no_other_fund(funds, site, role):
    visitor = signed_in(site, role, "F1")
    for route, _, answer in walk(site.caller(role, "F1"), visitor, "F1", csrf(visitor)):
        writes = re.search("/commands|/files|/enter|/upload", route)
        closes = route in ("POST /v1/close", "POST /desk") and "day.close" not in MAY_SEND[role]
        sends = route.endswith(("/send", "/sent-files")) and "sending.file" not in MAY_SEND[role]
        forbidden = "/metrics" in route or closes or sends or (writes and role == "auditor")
        assert answer.status_code in ((403,) if forbidden else (200, 303)), (answer.url, answer.text)
        assert "/sign-in" not in answer.headers.get("location", "") or "sign-out" in route
        assert SECRET.encode() not in answer.content


def test_without_a_token_only_the_open_routes_answer(funds, site):
    before, nobody = lengths(site.ledger), site.client()
    # A cookie opens no route of the API, and a token no page.
    for program, visitor in ((nobody, nobody), (signed_in(site, "admin"), site.caller("admin"))):
        for route, _, answer in walk(program, visitor, "F1"):
            is_page = route.startswith("GET") and not is_api(route)
            sent_to = answer.headers.get("location", "").partition("?")[0]
            assert (answer.status_code, sent_to) == ((303, "/sign-in") if is_page else (401, "")), answer.url
    assert lengths(site.ledger) == before
    for path in ("/healthz", "/readyz", "/openapi.json", "/sign-in", "/static/console.css"):
        assert (nobody.get(path).status_code, SECRET in nobody.get(path).text) == (200, False)


def test_another_fund_s_token_is_told_the_same_whether_or_not_the_fund_exists(funds, site):
    before, told = lengths(site.ledger), []
    for fund in (SECRET, "Absent-Fund"):
        visitor = signed_in(site, "admin", "F1")
        token = csrf(visitor)
        answers = [answer for _, named, answer in walk(site.caller("admin", "F1"), visitor, fund, token) if named]
        assert {answer.status_code for answer in answers} == {403}
        told.append([re.sub(f"{fund}|{token}|{a.headers['x-request-id']}", "", a.text) for a in answers])
    assert (told[0] == told[1], lengths(site.ledger)) == (True, before)


def test_a_token_for_a_fund_that_is_not_open_yet_learns_of_no_other(funds, site):
    visitor = signed_in(site, "admin", "Later")
    for route, named, answer in walk(site.caller("admin", "Later"), visitor, "Later", csrf(visitor)):
        assert (answer.status_code == 404) == (named and "/commands" not in route), answer.url
        assert not re.search(f"{SECRET}|F1", answer.text)


def test_lists_notices_and_metrics_across_funds_keep_to_the_caller_s(funds, site):
    everyone = site.caller("auditor")
    assert {row["fund"] for path in ("funds", "today") for row in everyone.get(f"/v1/{path}").json()} == {"F1", SECRET}
    for path in ("desk", "find?text=I-6"):
        assert {row["fund"] for row in everyone.get(f"/v1/{path}").json()} == {"F1", SECRET}
    everyone.get(f"/v1/funds/{SECRET}/cash")
    metrics = everyone.get("/metrics").text
    assert ('route="/v1/funds/{fund}/{view}",status="200"' in metrics, SECRET in metrics) == (True, False)
    for fund, shown in ((SECRET, True), ("F1", False)):
        assert ("notice" in signed_in(site, "auditor", fund, name="clerk").get(f"/?done={SECRET}/I-6").text) == shown


@pytest.mark.parametrize("role", ROLES)
def test_a_role_sends_its_own_commands_and_no_others(funds, site, role, monkeypatch):
    program, visitor, sent = site.caller(role), signed_in(site, role), set()
    token, length = csrf(visitor), lengths(site.ledger)["F1"]
    for name, command in example_commands(monkeypatch).items():
        status = program.post("/v1/commands", json=[command | {"fund": "F1", "id": name}]).status_code
        assert status == (200 if name in MAY_SEND[role] else 403), name
        # With no id it is malformed, so it records nothing where it is allowed.
        assert visitor.post(f"/funds/F1/enter/{name}", data={"_csrf": token}).status_code == (
            422 if status == 200 else 403
        )
        sent |= {name} if status == 200 else set()
    assert lengths(site.ledger)["F1"] == length + len(sent)


def test_one_forbidden_command_stops_the_whole_batch(funds, site):
    before = lengths(site.ledger)
    for role, other in (("manager", credit("C", "F1")), ("admin", credit("C", f" {SECRET} "))):
        assert site.caller(role, "F1").post("/v1/commands", json=[payment("W", fund="F1"), other]).status_code == 403
    assert lengths(site.ledger) == before
