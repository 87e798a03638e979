"""Verifying and rebuilding on several cores gives what one core gives."""

import json
import os
import sys
import tempfile
from contextlib import contextmanager

import pytest

from ledger import StorageError
from ledger.journal import crew, replay, verify
from tests.benchmarks.workload import year
from tests.books import view
from tests.journal.sqlite.test_sqlite import sql, tamper


@pytest.fixture
def ledger(ledger, monkeypatch, tmp_path):
    ledger.post(year(3600, funds=3))
    monkeypatch.setattr(crew, "WORTH_SHARING", 0)
    monkeypatch.setattr(verify, "_SPAN", 500)
    monkeypatch.setattr(crew, "cores", lambda: 2)
    (tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    monkeypatch.setattr(tempfile, "tempdir", None)
    yield ledger
    assert os.listdir(tmp_path / "temporary") == []


def answers(ledger):
    return [view(ledger, name, f"F{n}", as_of="2025-07-01") for n in range(3) for name in ("cash", "holdings")]


@pytest.mark.both_stores
def test_workers_do_all_of_the_work_and_it_equals_the_live_indexes(ledger, monkeypatch):
    before, told = answers(ledger), []
    # This process can check no line, so each must have been checked by a worker.
    monkeypatch.setattr(verify.Chain, "fault", None)
    assert ledger.rebuild(progress=lambda *counts: told.append(counts)) == dict.fromkeys(("F0", "F1", "F2"), 1200)
    assert told[-1] == (3600, 3600)
    assert [(v.fund, v.events, v.problem) for v in ledger.verify(deep=True)] == [
        (f"F{n}", 1200, None) for n in range(3)
    ]
    assert answers(ledger) == before


@pytest.mark.both_stores
def test_what_is_posted_while_the_workers_replay_is_caught_up_with(ledger, monkeypatch):
    shared_out = crew.shared_out

    @contextmanager
    def meanwhile(*arguments):
        with shared_out(*arguments) as shifts:
            credit = {"type": "cash.credit", "fund": "F1", "id": "LATE", "account": "custody", "amount": 1}
            ledger.post([credit, {"type": "fund.open", "fund": "NEW", "id": "O", "name": "N", "terms": {}}])
            yield shifts

    with monkeypatch.context() as patch:
        patch.setattr(crew, "shared_out", meanwhile)
        assert ledger.rebuild() == {"F0": 1200, "F1": 1201, "F2": 1200, "NEW": 1}
    assert {verdict.problem for verdict in ledger.verify(deep=True)} == {None}


@pytest.mark.parametrize("failure", ["cannot start", "dies"])
def test_what_workers_fail_to_do_is_done_without_them(ledger, monkeypatch, failure):
    before = answers(ledger)
    if failure == "dies":
        monkeypatch.setattr(crew, "_START", "raise SystemExit")
    else:
        monkeypatch.setattr(sys, "executable", "no-such-python")
    monkeypatch.setattr(replay, "copy_indexes", None)
    assert sum(ledger.rebuild().values()) == sum(verdict.events for verdict in ledger.verify()) == 3600
    assert answers(ledger) == before


def test_a_forged_event_and_a_wrong_index_are_found_whoever_reads_them(ledger, path):
    sql(path, "DELETE FROM changes WHERE fund = 'F2' AND seq = 3")
    tamper(path, "UPDATE events SET state = replace(state, '50000000.00', '90000000.00') WHERE originator_id = 'F1'")
    assert [verdict.bad_seq for verdict in ledger.verify(deep=True)] == [None, 3, 3]
    with pytest.raises(StorageError, match="fund F1, seq 3"):
        ledger.rebuild()


@pytest.mark.parametrize("seq", [500, 501, 1200])
@pytest.mark.parametrize("change", ["DELETE FROM events", "UPDATE events SET state = '{}'"])
def test_a_fault_at_the_joint_of_two_spans_is_named_as_one_core_would_name_it(ledger, path, monkeypatch, change, seq):
    tamper(path, f"{change} WHERE originator_id = 'F1' AND originator_version = {seq}")
    shared = ledger.verify()
    monkeypatch.setattr(crew, "cores", lambda: 1)
    assert ([verdict.bad_seq for verdict in shared], shared) == ([None, seq, None], ledger.verify())


def test_workers_check_a_long_journal_in_spans(ledger, monkeypatch):
    hashes = [json.loads(list(ledger.export(f"F{n}"))[-1])["hash"] for n in range(3)]
    monkeypatch.setattr(verify.Chain, "fault", None)
    assert [(verdict.events, verdict.hash) for verdict in ledger.verify()] == [(1200, each) for each in hashes]
