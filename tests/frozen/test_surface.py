"""A program written against a release keeps working in every later one."""

import pytest

from ledger import Ledger
from ledger.app.cli import tools
from tests.frozen.surface import current, lacking, promised


def test_no_public_name_argument_flag_field_or_route_has_gone():
    assert lacking(promised(), current()) == []


def test_nothing_becomes_public_unnoticed():
    assert lacking(current(), promised()) == [], "if it is to be promised for good: python -m tests.frozen.surface"


@pytest.mark.parametrize(
    ("change", "missed"),
    [
        (lambda patch: patch.delattr(Ledger, "backup"), "python ledger.Ledger.backup"),
        (lambda patch: patch.setattr(Ledger, "backup", lambda self, to: None), "python ledger.Ledger.backup: 1:file"),
        (lambda patch: patch.delitem(tools.TOOLS, "rebuild"), "custody rebuild"),
        (lambda patch: patch.setattr("ledger.app.cli.views.add_point", lambda parser: None), "custody cash: --as-of"),
        (lambda patch: patch.setattr("ledger.app.web.schema.FUND_VIEWS", ["cash"]), "route GET /v1/funds/{fund}/dvp"),
    ],
)
def test_a_break_is_noticed(monkeypatch, change, missed):
    change(monkeypatch)
    assert missed in lacking(promised(), current())
