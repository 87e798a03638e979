import re
import shlex
import subprocess
import sys

import pytest
from rich.cells import cell_len

from ledger import Ledger
from ledger.app.cli.directory import all_actions
from ledger.app.cli.views import view_action
from ledger.domain.catalog import COMMANDS
from ledger.profiles import profile_text
from projections.view import NAMES
from tests.app.examples import prepare_examples
from tests.books import Books


@pytest.mark.parametrize("action", all_actions(), ids=lambda action: action.name)
def test_every_subcommand_has_help_with_an_example_that_parses(custody, action):
    run = custody(f"{action.name} --help")
    assert (run.status, f"example:\n  custody {action.name}" in run.out) == (0, True)
    action.parser().parse_args(shlex.split(action.example))
    assert action.name.split()[-1] in custody("--help").out


@pytest.mark.parametrize("name", NAMES)
def test_every_view_s_example_runs_and_a_missing_database_is_not_made(custody, path, name):
    line = f"{name} {view_action(name).example}"
    run = custody(line)
    assert (run.status, run.err, path.exists()) == (2, "custody: there is no database at custody.db\n", False)
    with Ledger.open(path) as ledger:
        prepare_examples(ledger)
    assert custody(line).status == 0
    assert isinstance(custody(f"{line} --json").json, list)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_s_example_is_recorded(ledger, custody, name):
    prepare_examples(ledger)
    result = custody(f"{name} {COMMANDS[name].example} --json").json
    assert (result["outcome"], result["reasons"]) == ("recorded", [])


def test_one_off_commands_go_through_the_same_decisions(custody, tmp_path):
    (tmp_path / "mine.toml").write_text(profile_text("money-market"), "utf-8")
    for line, status in [
        ("fund open F --name 示例 --terms mine.toml --at 2026-03-01", "open"),
        ("account open F --account custody --currency RMB --at 2026-03-01", "open"),
        ("""authorization issue F --id N --at 2026-03-01 --seal S --signers 甲 '{"name": "乙"}' --signatures-required 2""", "issued"),
        ("authorization confirm F N --at 2026-03-01", "confirmed"),
        ("instruction submit F --id I --at 2026-03-02T09:00 --kind expense --purpose p --amount 5 --account custody"
         " --payee-name n --payee-account 007 --value-date 2026-03-02 --seal S --signers 甲 --signers 乙", "accepted"),
        ("instruction execute F I", "held"),
        ("cash credit F --account custody --amount 5", "posted"),
        ("instruction execute F I", "executed"),
        ("terms amend F --terms qdii-equity", "amended"),
        ("calendar correct F --calendar trading --date 2026-07-20 --no-working --reason r", "corrected"),
        ("statement cash F --id R --account custody --date 2026-03-02 --closing -1.00", "breaks"),
        ("break resolve F R/1 --resolution r", "resolved"),
    ]:  # fmt: skip
        assert custody(f"{line} --json").json["status"] == status, line
    refused = custody("instruction execute F I")
    assert (refused.status, "wrong_status: its subject's status" in refused.out) == (1, True)
    faulty = custody("cash credit F --account custody --amount 1,000")
    assert (faulty.status, "field amount" in faulty.err) == (2, True)


def test_the_database_is_the_flag_then_the_variable_then_the_default(custody, monkeypatch, tmp_path):
    opening = "fund open F --name n --terms money-market"
    custody(opening)
    monkeypatch.setenv("CUSTODY_DB", "variable.db")
    custody(opening)
    custody(f"--db 'flag 数据?#.db' {opening}")
    custody("cash credit F --account a --amount 1 --db typo.db")
    assert sorted(file.name for file in tmp_path.iterdir()) == ["custody.db", "flag 数据?#.db", "variable.db"]


def test_tables_line_up_with_chinese_text_and_keep_a_user_s_text_harmless(books, custody):
    books.credit("1234567.50", "10:00", ref="申购款甲乙", text="\x1b[2J[bold]a\nb")
    lines = custody("movements F custody").out.splitlines()
    ends = {cell_len(line[: match.end()]) for line in lines[2:] if (match := re.search(r"\d\.\d\d", line))}
    assert len(ends) == 1
    assert "1,234,567.50  1,235,567.50  \\x1b[2J[bold]a\\nb" in lines[3]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("csah F", "did you mean cash?"),
        ("instruction pay F I", "must be followed by one of: submit, execute"),
        ("cash F --as-of 2026-02-30", "'2026-02-30' is not a time"),
        ("cash F --seq 99", "ends at seq 5"),
        ("cash F --seq -1", "from 0 up"),
        ("movements F other", "no account other"),
        ("post missing.jsonl", "missing.jsonl: there is no such file"),
        ("inspect .", "directory"),
        ("cash F --db .", "must be a file"),
    ],
)
def test_a_mistake_gets_a_plain_message(books, custody, line, message):
    run = custody(line)
    assert (run.status, message in run.err) == (2, True), run.err


def test_a_lower_case_fund_is_not_taken_for_a_command(ledger, custody):
    Books(ledger, fund="alpha")
    assert custody("cash alpha --json").json[0]["balance"] == "1000.00"


def test_the_version_is_the_distribution_s():
    done = subprocess.run([sys.executable, "-m", "ledger.app.cli", "--version"], capture_output=True, text=True)
    assert re.fullmatch(r"custody \d+\.\d+\.\d+\n", done.stdout)


def test_long_work_shows_a_bar_on_a_terminal_only(books, custody, monkeypatch):
    monkeypatch.setattr("ledger.app.cli.output._QUIET_SECONDS", -1)
    assert custody("rebuild").err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    assert "Rebuilding" in custody("rebuild").err


def test_the_demo_tells_its_story_twice_and_its_next_steps_work(custody, monkeypatch, tmp_path):
    monkeypatch.setenv("CUSTODY_DB", "real.db")
    first = custody("demo")
    assert first == custody("demo")
    assert not (tmp_path / "real.db").exists()
    assert len(first.out.splitlines()) < 80
    for told in (
        "seal_mismatch",
        "-> held",
        "-> executed",
        "-> failing",
        "-> partial",
        "amount_differs",
        "605,000.00",
        "short_of_funds (manager)",
    ):
        assert told in first.out
    monkeypatch.setenv("CUSTODY_DB", "custody-demo.db")
    steps = re.findall(r"^  custody (.*)", first.out, re.MULTILINE)
    assert [custody(step).status for step in steps] == [0] * max(len(steps), 3)


def test_the_demo_will_not_write_into_a_real_ledger(books, custody):
    assert "holds other funds" in custody("demo --db custody.db").err
    assert len(books.ledger.verify()) == 1
