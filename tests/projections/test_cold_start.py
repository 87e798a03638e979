"""No answer depends on what happens to be loaded."""

import json
import subprocess
import sys

import pytest

from ledger import Ledger
from projections.view import NAMES
from tests.books import view
from tests.frozen.freeze import OPTIONS, arguments_of
from tests.frozen.story import tell


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    with Ledger.open(database := tmp_path_factory.mktemp("cold") / "story.db") as ledger:
        tell(ledger)
        expected = {"kind": "other", "account": "custody", "amount": "8000.00", "due_date": "2026-03-05"}
        ledger.post([{"type": "receipt.expect", "fund": "F", "id": "REFUND", "at": "2026-03-02", **expected}])
        yield ledger, database


@pytest.mark.parametrize("name", NAMES)
def test_a_view_from_a_cold_process_is_the_same(story, name):
    (ledger, database), arguments = story, arguments_of(name)
    options = {"as_of": "2026-03-04T12:00"} | OPTIONS.get(name, {})
    flags = [f"--{flag.replace('_', '-')}={value}" for flag, value in options.items()]
    command = [sys.executable, "-m", "ledger.app.cli", name, *arguments, *flags, "--db", database, "--json"]
    cold = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert cold == view(ledger, name, *arguments, **options)
    assert name != "forecast" or any("REFUND" in row["items"] for row in cold)
