"""Well-formed requests, and answers in brief. Those for each view and each command come from their own examples."""

import shlex

from ledger.app.cli import one_off
from ledger.app.cli.views import view_action
from ledger.app.web.queries import view_named, view_query
from ledger.domain.catalog import COMMANDS
from tests.books import PAYMENT, plain

TABLE = (
    "id,at,kind,purpose,amount,account,payee_name,payee_account,value_date,seal,signers\n"
    "U-1,2026-03-02T09:00,expense,审计费,10.00,custody,示例事务所,000123,2026-03-02,S1,甲\n"
    ",2026-03-02T09:00,expense,律师费,20.00,custody,示例事务所,000123,2026-03-02,S1,甲\n"
).encode()


def payment(id, **fields):
    return {"type": "instruction.submit", "fund": "F", "id": id, "at": "2026-03-02T09:00", **PAYMENT} | fields


def post(caller, *commands):
    answer = caller.post("/v1/commands", json=commands)
    assert answer.status_code == 200, answer.text
    return [" ".join(filter(None, [r["outcome"], r["status"], *r["reasons"]])) for r in answer.json()]


def problem(answer):
    assert answer.headers["content-type"] == "application/problem+json"
    body = answer.json()
    assert (body["status"], body["request_id"]) == (answer.status_code, answer.headers["x-request-id"])
    return answer.status_code, body["detail"]


def example_query(view):
    action = view_action(view)
    given = vars(action.parser().parse_args(shlex.split(action.example)))
    return {name: value for name, value in given.items() if name in view_query(view_named(view)).model_fields and value}


def example_commands(monkeypatch):
    found = {}
    monkeypatch.setattr(one_off, "post_and_report", lambda options, commands, *_: commands[0])
    for name in COMMANDS:
        action = one_off.command_action(name)
        command = action.run(action.parser().parse_args(shlex.split(action.example)))
        found[name] = plain(command.model_dump(exclude_unset=True))
    return found
