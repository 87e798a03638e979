"""What a release stored opens, whole, in every later one."""

import json
import sqlite3
from contextlib import closing

import pytest

from ledger import Ledger
from ledger.domain.catalog import EVENTS
from ledger.journal.store import FORMAT_VERSION
from tests.books import view
from tests.frozen.freeze import HERE


def thaw(path, version):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript((HERE / f"format-{version}.sql").read_text("utf-8"))
    return Ledger.open(path)


@pytest.mark.parametrize("rebuilt", [False, True])
@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_frozen_journal_is_whole_and_gives_its_frozen_answers(path, version, rebuilt):
    with thaw(path, version) as ledger:
        if rebuilt:
            ledger.rebuild()
        assert {verdict.whole for verdict in ledger.verify()} == {True}
        for frozen in map(json.loads, (HERE / f"format-{version}.views.jsonl").read_text("utf-8").splitlines()):
            rows = view(ledger, frozen["view"], *frozen["arguments"], **frozen["options"])
            # A later release may add fields, but not take one away.
            kept = [{name: row[name] for name in old} for row, old in zip(rows, frozen["rows"], strict=True)]
            assert kept == frozen["rows"], frozen["view"]
        credit = {"type": "cash.credit", "fund": "F", "id": "LATER", "account": "custody", "amount": "1"}
        assert ledger.post([credit])[0].outcome == "recorded"


def test_the_current_format_s_journal_holds_every_kind_of_event(path):
    with thaw(path, FORMAT_VERSION) as ledger:
        found = {row["event"] for fund in view(ledger, "funds") for row in view(ledger, "audit", fund["fund"])}
    assert found == set(EVENTS)
