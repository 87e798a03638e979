"""What a release stored opens, whole, in every later one."""

import pytest

from ledger import Ledger
from ledger.domain.catalog import EVENTS
from ledger.journal.store import FORMAT_VERSION
from tests.books import view
from tests.frozen import freeze
from tests.frozen.answers import check_answers, corrected
from tests.frozen.freeze import thaw


@pytest.mark.parametrize("rebuilt", [False, True])
@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_frozen_journal_is_whole_and_gives_its_frozen_answers(path, version, rebuilt):
    with Ledger.open(thaw(path, version)) as ledger:
        if rebuilt:
            ledger.rebuild()
        assert {verdict.whole for verdict in ledger.verify()} == {True}
        check_answers(ledger, version)
        credit = {"type": "cash.credit", "fund": "F", "id": "LATER", "account": "custody", "amount": "1"}
        assert ledger.post([credit])[0].outcome == "recorded"


def test_the_current_format_s_journal_holds_every_kind_of_event(path):
    with Ledger.open(thaw(path, FORMAT_VERSION)) as ledger:
        found = {row["event"] for fund in view(ledger, "funds") for row in view(ledger, "audit", fund["fund"])}
    assert found == set(EVENTS)


def test_a_released_format_is_never_frozen_again(monkeypatch, tmp_path):
    monkeypatch.setattr(freeze, "HERE", tmp_path)
    monkeypatch.setattr(freeze, "FORMAT_VERSION", freeze.RELEASED)
    with pytest.raises(SystemExit, match="is released"):
        freeze.freeze()
    assert list(tmp_path.iterdir()) == []


def _corrected(*corrections):
    answer = {"view": "cash", "options": {"as_of": "2026-03-31"}, "rows": [{"a": 1, "b": 1}, {"a": 2, "b": 2}]}
    return corrected([answer], [{"view": "cash", "reason": "Made up.", **each} for each in corrections])[0]["rows"]


def test_a_correction_changes_adds_or_drops_a_row():
    assert _corrected(
        {"row": 0, "right": {"a": 0}}, {"row": 0, "was": {"a": 1}, "right": {"a": "null"}}, {"row": 1, "was": {"a": 2}}
    ) == [{"a": 0}, {"a": None, "b": 1}]


@pytest.mark.parametrize(
    "fault", [{"reason": " "}, {"was": {"a": 9}}, {"right": {"a": 1}}, {"right": {"b": 5}}, {"as_of": "2026-01-01"}]
)
def test_a_correction_must_quote_the_frozen_value_and_give_a_reason(fault):
    with pytest.raises(AssertionError):
        _corrected({"row": 0, "was": {"a": 1}, "right": {"a": 5}} | fault)
