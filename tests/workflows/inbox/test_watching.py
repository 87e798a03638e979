"""A watched folder: nothing half-written, lost or recorded twice."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from functools import partial
from itertools import count

import pytest

from ledger import Ledger, LedgerError, inspect_file
from ledger.api import database_of
from ledger.app.cli import main
from ledger.formats.options import hints_from
from ledger.journal.writer import Journal
from ledger.workflows.inbox import watching
from ledger.workflows.inbox.delivery import Delivery
from tests.desks import AT, amounts, mt940, open_funds, payment, sheet, write, zipped


@pytest.fixture
def funds(ledger):
    return open_funds(ledger, 2)


@pytest.fixture
def inbox(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


@pytest.fixture
def after(ledger, inbox, monkeypatch):
    """Lets so many seconds pass, and has a watcher look. Gives how many commands that recorded."""
    now = [0.0]
    monkeypatch.setattr(watching, "monotonic", lambda: now[0])
    watcher = watching.Watcher(inbox, partial(Delivery, database_of(ledger), hints_from(AT)), 3)

    def looked(seconds):
        now[0] += seconds
        return sum(report.recorded for report in watcher.step())

    with watcher.alone():
        yield looked


def lying(inbox):
    """Each file, without the folder of its batch."""
    paths = (path.relative_to(inbox).parts for path in inbox.rglob("*") if path.is_file() and path.name != "lock")
    return sorted("/".join(parts[:1] + parts[2:] if parts[0] in ("done", "failed") else parts) for parts in paths)


def test_each_file_is_moved_aside_with_its_own_result_and_a_name_can_come_again(funds, inbox, after):
    long = "长" * 83 + ".csv"
    files = {"a.csv": sheet(payment("F1", "A")), "bank/b.sta": mt940("99990000"), long: sheet(payment("F2", "B"))}
    write(inbox, files | {"~$a.xlsx": b"x", "c.csv.part": sheet(payment("F1", "C"))})
    assert (after(0), after(2), after(2)) == (0, 0, 2)
    write(inbox, {"a.csv": files["a.csv"]})
    assert (after(0), after(4)) == (0, 0)
    assert [name for name in lying(inbox) if "长" not in name] == [
        *("c.csv.part", "done/a.csv", "done/a.csv", "done/a.csv.result.json", "done/a.csv.result.json"),
        *("failed/bank/b.sta", "failed/bank/b.sta.result.json", "~$a.xlsx"),
    ]
    results = [json.loads(path.read_bytes()) for path in sorted(inbox.rglob("[ab]*.result.json"))]
    assert [(each["recorded"], each["duplicate"], len(each["unplaced"])) for each in results] == [
        (1, 0, 0), (0, 1, 0), (0, 0, 1),
    ]  # fmt: skip


def test_a_file_that_grows_or_stops_in_the_middle_of_a_line_is_waited_for(funds, inbox, after):
    whole = b"fund,id,value_date,payee_name,payee_account,purpose,amount\nF1,A,2026-03-02,Payee,1,audit,1500.00\n"
    for size in (0, 10, len(whole) - 6):
        write(inbox, {"a.csv": whole[:size]})
        assert (after(0), after(14), lying(inbox)) == (0, 0, ["a.csv"])
    write(inbox, {"a.csv": whole[:-1]})
    assert (after(0), after(16), amounts(funds)[0]) == (0, 1, {"A": "1500.00"})


@pytest.mark.skipif(sys.platform != "linux", reason="It takes a lease.")
def test_a_file_that_its_writer_has_open_is_not_taken_and_holds_the_others_up_only_a_while(funds, inbox, after):
    write(inbox, {"b.csv": sheet(payment("F2", "B"))})
    with open(inbox / "a.csv", "wb", buffering=0) as writer:
        writer.write(sheet(payment("F1", "A")))
        assert (after(0), after(4), after(4), after(600)) == (0, 0, 1, 0)
        writer.write(payment("F1", "C", amount="5").encode() + b"\n")
    assert (after(0), after(4)) == (0, 2)


def test_a_file_that_windows_will_not_let_go_of_is_tried_again(funds, inbox, after, monkeypatch):
    def in_use(*_):
        raise PermissionError(13, "The file is being used by another process")

    write(inbox, {"a.csv": sheet(payment("F1", "A"))})
    with monkeypatch.context() as patch:
        patch.setattr("os.replace", in_use)
        assert (after(0), after(4), lying(inbox)) == (0, 0, ["a.csv"])
    assert after(1) == 1


def test_a_folder_has_one_watcher(inbox, after):
    with pytest.raises(LedgerError, match="another import is watching"), watching.Watcher(inbox, None, 1).alone():
        pass


def test_what_cannot_be_watched_is_refused_at_once(funds, inbox, custody):
    for line, words in (
        ("--watch .", "custody.db lies in the folder"),
        ("--watch nowhere", "no folder nowhere"),
        ("F9 --watch in", "no fund F9"),
        ("--watch in --dry-run", "no --dry-run"),
        ("--watch in --quiet-for nan", "above 0"),
        ("F1 a.csv --watch in", "name none"),
    ):
        run = custody(f"import {line}")
        assert (run.status, words in run.err) == (2, True), line


def watch_until_killed(steps, inbox, path):
    """The command, killed just before its Nth change to the folder or the ledger. It ends when nothing is left."""
    left, post, sleep = count(steps, -1), Journal.post, time.sleep

    def step():
        if not next(left):
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(lambda event, _: step() if event in ("os.rename", "os.rmdir") else None)
    Journal.post = lambda *given: (post(*given), step())[0]
    time.sleep = lambda pause: sleep(pause) if set(os.listdir(inbox)) - {".taking", "done", "failed"} else sys.exit(0)
    sys.exit(main(list(map(str, command(inbox, path)))))


FILES = {
    "a.csv": sheet(payment("F1", amount="1"), payment("F1", amount="1")),
    "b.zip": zipped({"b.csv": sheet(payment("F2", "B")), "b.sta": mt940("11110001") + mt940("11110002", "999.00")}),
    "c.sta": mt940("99990000"),
}


def command(inbox, path):
    return ["import", "--watch", inbox, "--quiet-for", "0.01", "--at", "2026-03-02T09:00", "--json", "--db", path]


def assert_taken_once(funds, inbox):
    homes = ("done/a.csv", "done/b.zip", "failed/c.sta")
    assert lying(inbox) == [name + suffix for name in homes for suffix in ("", ".result.json")]
    assert {name: next(inbox.rglob(name)).read_bytes() for name in FILES} == FILES
    imported = [[kind for (kind,) in books.pick("audit", "type")[6:]] for books in funds]
    assert sorted(imported[0]) == ["instruction.submit"] * 2 + ["statement.cash"]
    assert sorted(imported[1]) == ["instruction.submit", "statement.cash"]
    results = [json.loads(path.read_bytes()) for path in sorted(inbox.rglob("*.result.json"), key=lambda p: p.name)]
    assert [each["recorded"] + each["duplicate"] for each in results] == [2, 3, 0]


def test_it_is_killed_before_each_of_its_steps_in_turn_and_the_next_watcher_finishes(tmp_path):
    # So that no child has to load the readers.
    for name in ("a.csv", "c.sta"):
        inspect_file(write(tmp_path, FILES) / name)
    for steps in count():
        inbox, path = write(tmp_path / f"in-{steps}", FILES), tmp_path / f"{steps}.db"
        with Ledger.open(path) as ledger:
            funds = open_funds(ledger, 2)
        watching_one = multiprocessing.get_context("fork").Process(target=watch_until_killed, args=(steps, inbox, path))
        watching_one.start()
        watching_one.join(60)
        watching_one.kill()
        assert watching_one.exitcode in (0, -signal.SIGKILL)
        with Ledger.open(path) as ledger:
            watcher = watching.Watcher(inbox, partial(Delivery, database_of(ledger), hints_from(AT)), 1e-9)
            with watcher.alone():
                for _ in range(3):
                    list(watcher.step())
            for books in funds:
                books.ledger = ledger
            assert_taken_once(funds, inbox)
        if not watching_one.exitcode:
            break
    assert steps >= 13


def test_the_command_prints_a_line_of_json_for_what_lands_and_stops_when_it_is_told(funds, inbox, path):
    arguments = [sys.executable, "-m", "ledger.app.cli", *command(inbox, path)]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert b"Watching" in process.stderr.readline()
            write(inbox, {"a.csv": FILES["a.csv"]})
            assert json.loads(process.stdout.readline())["recorded"] == 2
            process.send_signal(signal.SIGINT)
            assert process.wait(20) == 130
        finally:
            process.kill()
