"""What differs on Windows, as far as it can be played here."""

import ast
import errno
import os
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from ledger.profiles import profile_text
from tests.waiting import until

ROOT = Path(__file__).parents[3]
POSIX_ONLY = {
    "os": "fork forkpty getuid geteuid getgid setuid killpg getpgid setsid nice uname chown fchmod fchown mkfifo statvfs"
    " fdatasync sync lockf pread pwrite wait3 getloadavg sched_getaffinity O_DIRECTORY O_NOFOLLOW O_NONBLOCK O_CLOEXEC",
    "signal": "SIGKILL SIGHUP SIGPIPE SIGQUIT SIGALRM SIGUSR1 SIGUSR2 SIGCHLD alarm setitimer pause pthread_sigmask",
    "socket": "AF_UNIX SO_REUSEPORT",
    "time": "tzset clock_gettime",
}
MODULES = {"fcntl", "grp", "pwd", "pty", "readline", "resource", "syslog", "termios", "tty"}
# The command line with those taken away, and with another signal for Ctrl-Break.
_AS_ON_WINDOWS = f"""
import signal, sys
for module, names in {POSIX_ONLY!r}.items():
    # Here asyncio needs its sockets.
    for name in names.split() * (module != "socket"):
        vars(__import__(module)).pop(name, None)
sys.modules.update(dict.fromkeys({MODULES!r}))
signal.SIGBREAK = signal.Signals["SIGUSR1"]
from ledger.app.cli import main
sys.exit(main())
"""


def unguarded(node, guarded=False):
    """The POSIX-only names under a node, but for those in code that allows for their absence."""
    if isinstance(node, ast.If | ast.IfExp):
        guarded |= any(word in ast.unparse(node.test) for word in ("hasattr", "os.name", "platform", "on_windows"))
    elif isinstance(node, ast.With | ast.Try):
        heads = node.items if isinstance(node, ast.With) else [each.type for each in node.handlers if each.type]
        guarded |= any(word in ast.unparse(head) for head in heads for word in ("ImportError", "AttributeError"))
    named = []
    if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
        named = [(node.value.id, node.attr)]
    elif isinstance(node, ast.Import | ast.ImportFrom):
        named = [(getattr(node, "module", each.name), each.name) for each in node.names]
    for module, name in () if guarded else named:
        if name in POSIX_ONLY.get(module, "").split() or (module in MODULES and not isinstance(node, ast.Attribute)):
            yield name
    for child in ast.iter_child_nodes(node):
        yield from unguarded(child, guarded)


def test_the_source_makes_no_posix_only_call_without_a_guard():
    assert list(unguarded(ast.parse("import fcntl\nos.getuid()\nif hasattr(os, 'fork'): os.fork()"))) == [
        "fcntl",
        "getuid",
    ]
    files = [file for top in ("ledger", "projections") for file in (ROOT / top).rglob("*.py")]
    assert [(file.name, name) for file in files for name in unguarded(ast.parse(file.read_bytes()))] == []


@pytest.fixture
def start(tmp_path):
    def started(line, code_page="cp1252"):
        environment = {"PYTHONIOENCODING": code_page, "PYTHONPATH": str(ROOT), "PYTHONUTF8": "0"}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        command = [sys.executable, "-c", _AS_ON_WINDOWS, *line.split()]
        return subprocess.Popen(command, cwd=tmp_path, env=environment, **pipes)

    return started


def test_a_day_s_commands_run_without_posix_and_in_any_code_page(start, books):
    def run(line, code_page="cp1252"):
        with start(line, code_page) as process:
            out, err = process.communicate()
        assert (process.returncode, err) == (0, b""), line
        return out

    for line in ("cash credit F --account custody --amount 1", "keygen k", "backup copy.db"):
        run(line)
    assert ("示例基金".encode("gbk") in run("funds", "gbk"), rb"\u793a\u4f8b" in run("funds")) == (True, True)
    assert "示例基金".encode() in run("funds --json")
    assert tomllib.loads(run("profiles money-market", "utf-16").decode()) == tomllib.loads(profile_text("money-market"))


def test_ctrl_break_stops_a_command_as_ctrl_c_does(start):
    with start("post -") as process:
        # More than a pipe holds, so that the command is surely reading.
        process.stdin.write(b"\n" * 200_000)
        process.stdin.flush()
        process.send_signal(signal.SIGUSR1)
        assert (b"interrupted" in process.communicate()[1], process.returncode) == (True, 130)


def test_ctrl_break_stops_the_server_cleanly(start):
    with start("serve --port 0 --json") as process:
        assert process.stdout.readline().startswith(b'{"url":')
        process.send_signal(signal.SIGUSR1)
        until(lambda: process.poll() is not None)
        assert (process.returncode, b'"stopped"' in process.stderr.read()) == (0, True)


@pytest.fixture
def windows(monkeypatch):
    for module in ("journal.files", "app.cli", "app.cli.demo", "app.cli.proofs"):
        monkeypatch.setattr(f"ledger.{module}.on_windows", lambda: True)


def failing(number):
    def fail(*arguments):
        raise OSError(number, os.strerror(number))

    return fail


def test_a_closed_pipe_is_known_by_windows_s_word_for_it(books, custody, monkeypatch, request):
    monkeypatch.setattr("ledger.app.cli.views.write_out", failing(errno.EINVAL))
    assert custody("cash F --json").status == 2
    request.getfixturevalue("windows")
    assert custody("cash F --json") == (141, "", "")


def test_a_file_that_is_open_in_excel_is_named_and_kept(books, custody, windows, monkeypatch, tmp_path):
    (tmp_path / "cash.xlsx").write_text("yesterday's")
    monkeypatch.setattr(Path, "replace", failing(errno.EACCES))
    run = custody("cash F -o cash.xlsx")
    assert run == (2, "", "custody: cash.xlsx: it is read-only, or open in another program: close it there\n")
    assert ((tmp_path / "cash.xlsx").read_text(), list(tmp_path.glob(".unfinished*"))) == ("yesterday's", [])


def test_a_file_is_written_though_its_folder_cannot_be_opened_to_sync(books, custody, monkeypatch, tmp_path):
    real, refused = os.open, failing(errno.EACCES)
    monkeypatch.setattr(os, "open", lambda name, *a, **k: (refused if name == tmp_path else real)(name, *a, **k))
    assert (custody("export F -o F.jsonl").status, custody("verify F.jsonl").status) == (0, 0)


def test_the_advice_fits_windows(custody, windows):
    assert "Keep k.key in a folder that only you can read" in custody("keygen k").out
    assert "$env:CUSTODY_DB = 'custody-demo.db'" in custody("demo").out
