import subprocess
import sys
from pathlib import Path

import pytest

from tests.sending import Sender, Xml


@pytest.fixture
def fund(ledger):
    fund = Sender(ledger)
    fund.paid("I-1")
    return fund


def test_the_file_is_written_once_and_can_be_written_again(fund, custody):
    fund.paid("I-2", payee_name="N" * 200)
    assert custody("send F --dry-run").out.endswith("1 order ready, 1 left out.\n")
    assert not list(Path().glob("*.xml"))
    done = custody("send F --json")
    sent, left = done.json
    assert (done.status, left["order"], left["reasons"], left["path"]) == (1, "I-2", ["does_not_fit"], None)
    assert Xml(data := Path(sent["path"]).read_bytes()).all("EndToEndId") == ["I-1"]
    assert custody(f"sent-file F {sent['file']} -o again.xml").status == 0
    assert Path("again.xml").read_bytes() == data
    assert "has sent no file OUT-9" in custody("sent-file F OUT-9").err


def test_a_folder_that_is_not_there_sends_nothing(fund, custody):
    assert "nothing was sent" in custody("send F --folder missing").err
    assert fund.waiting() == ["I-1 ready"]


def test_a_full_disk_names_the_file_that_is_recorded_and_not_written(fund, custody, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    done = custody("send F")
    assert (done.status, fund.view("outgoing")[0]["file"] in done.err, list(Path().glob("*.xml"))) == (2, True, [])


def test_a_kill_between_the_event_and_the_file_loses_nothing_and_doubles_nothing(fund, custody):
    dying = "import os; from ledger.app.cli import main, sending; sending.replacing = lambda _: os._exit(9); main()"
    assert subprocess.run([sys.executable, "-c", dying, "send", "F"]).returncode == 9
    assert "custody sent-file" in custody("send F").out
    (row,) = custody("outgoing F --json").json
    assert Xml(custody(f"sent-file F {row['file']}").out.encode()).all("EndToEndId") == ["I-1"]
