"""With --json, every command prints JSON alone on standard output."""

import json
import shutil
import signal
import subprocess
import sys
from xml.etree.ElementTree import fromstring

import pytest

from ledger import Ledger
from ledger.app.cli.directory import all_actions
from ledger.app.cli.tools import TOOLS
from tests.app.examples import prepare_examples
from tests.app.web.serving import Process
from tests.waiting import until

# Those that do not end by themselves have a test of their own.
SERVERS = {"serve": "", "demo": "--serve"}
# What a tool's example needs to have been run first.
KEYS = ("keygen custodian", "keygen auditor", "checkpoint F1 --key custodian.key -o F1.checkpoint")
BEFORE = dict.fromkeys(("evidence", "verify", "checkpoint", "countersign"), KEYS)
BEFORE |= {"restore": ["export F1 -o F1.jsonl"], "token revoke": ["token create clerk-1 --role operator"]}
# In place of an example that names a file or an id which the fund lacks, or that starts a server.
INSTEAD = {"import": "F1 statement.sta --account custody --dry-run", "what-if": "F1 --drop C-1", "demo": ""}
FILES = {
    "commands.jsonl": '{"type":"cash.credit","fund":"F1","id":"J","account":"custody","amount":"1"}\n',
    "statement.sta": ":20:S\n:25:11112222\n:28C:1\n:60F:C260301CNY0,\n:62F:C260302CNY0,\n-\n",
}
ACTIONS = [action for action in all_actions() if action.name != "serve"]


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    with Ledger.open(file := tmp_path_factory.mktemp("examples") / "custody.db") as ledger:
        prepare_examples(ledger)
    return file


@pytest.fixture
def office(prepared, custody, tmp_path):
    shutil.copy(prepared, tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return custody


def values(run):
    """One value, or one a line."""
    assert (run.status in (0, 1), bool(run.out)) == (True, True), run.err
    try:
        return [json.loads(run.out)]
    except ValueError:
        return list(map(json.loads, run.out.splitlines()))


@pytest.mark.parametrize("action", ACTIONS, ids=lambda action: action.name)
def test_every_subcommand_prints_json_alone_and_names_a_file_that_it_writes(office, tmp_path, action):
    assert [office(line).status for line in BEFORE.get(action.name, ())] == [0] * len(BEFORE.get(action.name, ()))
    line = f"{action.name} {INSTEAD.get(action.name, action.example)} --json"
    assert all(isinstance(value, dict | list) for value in values(office(line)))
    if "--output" in action.parser().format_help():
        assert office(f"{line} -o written").json["file"] == "written"
        assert (tmp_path / "written").stat().st_size
        # An empty name undoes the example's own, so that the document itself is printed.
        if action.name in TOOLS:
            assert values(office(f"{line} -o ''".replace("template instructions", "template trades")))


@pytest.mark.parametrize("name", SERVERS)
def test_a_server_prints_its_address_and_no_more(tmp_path, name):
    with Process(tmp_path, name, *SERVERS[name].split(), "--json") as server:
        until(lambda: server.output.read_text().endswith("\n"))
        server.process.send_signal(signal.SIGTERM)
        assert server.process.wait(60) == 0
    printed = json.loads(server.output.read_text())
    assert printed.pop("url") == server.url
    assert list(printed.get("tokens", ())) == ["operator", "manager", "auditor"] * (name == "demo")


def test_keygen_countersign_and_evidence_name_their_files_in_json(books, custody):
    books.submit("I1")
    assert custody("keygen k --json").json == {"private_key": "k.key", "public_key": "k.pub"}
    assert custody("checkpoint F --key k.key -o F.checkpoint")[:2] == (0, "")
    assert custody("countersign F.checkpoint --key k.key --trust k.pub --json").json == {"file": "F.checkpoint"}
    assert custody("evidence F I1 --key k.key --json").json == {"file": "F-I1.zip", "signed": True}


def test_a_message_is_given_whole_as_a_string(books, custody):
    document = fromstring(custody("camt053 F custody --date 2026-03-02 --json").json["xml"].encode())
    assert [amount.text for amount in document.iterfind(".//{*}Bal/{*}Amt")] == ["1000.00"] * 2


def test_a_file_keeps_the_format_that_its_name_asks_for(books, custody, tmp_path):
    for name in ("cash.xlsx", "cash.json", "cash.txt"):
        assert custody(f"cash F -o {name} --json").json == {"file": name}
    assert (tmp_path / "cash.xlsx").read_bytes().startswith(b"PK")
    assert (tmp_path / "cash.json").read_text() == (tmp_path / "cash.txt").read_text() == custody("cash F --json").out
    assert custody("export F -o F.jsonl --json").json == {"file": "F.jsonl"}
    assert (tmp_path / "F.jsonl").read_text("utf-8") == custody("export F --json").out == custody("export F").out


def test_standard_output_named_as_the_file_holds_the_answer_alone(books, path):
    command = [sys.executable, "-m", "ledger.app.cli", "cash", "F", "--db", path, "-o", "/dev/stdout", "--json"]
    assert json.loads(subprocess.run(command, capture_output=True, check=True).stdout)[0]["balance"] == "1000.00"


@pytest.mark.parametrize("line", ["cash TYPO", "export TYPO", "post missing.jsonl", "cash --typo"])
def test_an_error_leaves_standard_output_empty(books, custody, line):
    run = custody(f"{line} --json")
    assert (run.status, run.out, bool(run.err)) == (2, "", True)
