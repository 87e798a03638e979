"""Where the file lies: behind rights that let us only read, on a network share, or at a Windows path."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from ledger import Ledger, StorageError
from ledger.api import database_of
from ledger.journal.sqlite import store
from ledger.journal.sqlite.file import is_on_a_share, log_size, uri_of
from ledger.journal.store import length
from tests.books import Books, view

# In a namespace with no user of its own, even root is held to a file's permissions.
UNPRIVILEGED = ("unshare", "--user")
_READER = """
import os, sys
from ledger import Ledger
from projections import cash_positions
if sys.argv[2] == "blind":
    os.access = lambda *arguments: True
with Ledger.open(sys.argv[1], read_only=True) as ledger:
    for _ in sys.stdin:
        print(cash_positions(ledger, "F")[0]["balance"], ledger.verify()[0].whole, flush=True)
"""


@pytest.fixture
def at_rest(path):
    with Ledger.open(path) as ledger:
        Books(ledger)
    return path


def credit(ledger, name):
    ledger.post([{"type": "cash.credit", "fund": "F", "id": name, "account": "custody", "amount": "1"}])


def credit_and_leave(path, name):
    with Ledger.open(path) as writer:
        credit(writer, name)


@pytest.mark.parametrize("rights", ["known", "blind"], ids=["as on POSIX", "os.access sees no rights, as on Windows"])
def test_one_who_may_only_read_sees_each_commit_of_writers_who_come_stay_and_go(at_rest, rights):
    if not shutil.which("unshare") or subprocess.run([*UNPRIVILEGED, "true"]).returncode:
        pytest.skip("the reader gives up its rights in a Linux namespace, and none can be made here")

    @contextmanager
    def shut_out():
        files = {each: each.stat().st_mode for each in (at_rest.parent, *at_rest.parent.iterdir())}
        for each, mode in files.items():
            if rights == "known" or each != at_rest:
                each.chmod(mode & 0o555)
        try:
            yield
        finally:
            for each, mode in files.items():
                each.chmod(mode)

    def answer():
        with shut_out():
            print(file=reader.stdin, flush=True)
            return reader.stdout.readline()

    command = [*UNPRIVILEGED, sys.executable, "-c", _READER, at_rest, rights]
    with shut_out():
        reader = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    with reader:
        assert answer() == "1000.00 True\n"
        credit_and_leave(at_rest, "A")
        assert answer() == "1001.00 True\n"
        with Ledger.open(at_rest) as writer:
            for name, balance in (("B", "1002.00"), ("C", "1003.00")):
                credit(writer, name)
                assert (log_size(at_rest) > 0, answer()) == (True, f"{balance} True\n")
        assert answer() == "1003.00 True\n"
    assert [each.name for each in at_rest.parent.iterdir()] == [at_rest.name]


@pytest.fixture
def sealed(at_rest):
    at_rest.chmod(0o444)
    with Ledger.open(at_rest, read_only=True) as reader:
        at_rest.chmod(0o644)
        yield reader


def test_what_was_read_with_no_lock_while_a_writer_changed_the_file_is_never_given_as_an_answer(sealed, path):
    seen = []

    def overtaken_once(session):
        seen.append(length(session, "F"))
        if len(seen) == 1:
            credit_and_leave(path, "A")
        return seen[-1]

    assert (database_of(sealed).look(overtaken_once), seen) == (6, [5, 6])
    with pytest.raises(StorageError, match="written to while it was being read"), database_of(sealed).session():
        credit_and_leave(path, "B")
    assert view(sealed, "cash", "F")[0]["balance"] == "1002.00"
    assert [each.id for each in sealed.notification_log("F").select(6, 10)] == [6, 7]


def test_no_connection_checkpoints_by_itself_and_ours_shuts_writers_out(path, monkeypatch):
    """The WAL-reset bug needs a commit on one connection while a checkpoint starts on another."""
    monkeypatch.setattr(store, "LOG_BYTES", 200_000)
    connect, met, sizes = store._connect, [], []

    def rival(statement):
        if "wal_checkpoint" in statement:
            with closing(sqlite3.connect(path, timeout=0, isolation_level=None)) as other:
                try:
                    met.append(other.execute("BEGIN IMMEDIATE"))
                except sqlite3.OperationalError as error:
                    met.append(error.sqlite_errorname)

    def watched(*arguments):
        connection = connect(*arguments)
        assert connection.execute("PRAGMA wal_autocheckpoint").fetchall() == [(0,)]
        connection.set_trace_callback(rival)
        return connection

    monkeypatch.setattr(store, "_connect", watched)
    with Ledger.open(path) as ledger:
        books = Books(ledger)
        for _ in range(60):
            books.credit("1", "10:00")
            sizes.append(log_size(path))
        assert (len(met) > 2, set(met), max(sizes) < 300_000) == (True, {"SQLITE_BUSY"}, True)
        assert (books.balance(), ledger.verify(deep=True)[0].whole) == ("1060.00", True)


@pytest.mark.parametrize("version", [(3, 31, 1), (3, 45, 1), (3, 51, 2), (3, 51, 3)])
def test_no_build_of_sqlite_is_refused_or_warned_of(custody, caplog, monkeypatch, version):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", version)
    monkeypatch.setattr(sqlite3, "sqlite_version", ".".join(map(str, version)))
    run = custody("fund open F --name n --terms money-market")
    assert (run.status, run.err, caplog.text) == (0, "", "")


@pytest.fixture
def mount(tmp_path, monkeypatch):
    """Makes up the system's table of mounts."""
    monkeypatch.setattr("ledger.journal.sqlite.file.MOUNTS", table := tmp_path / "mounts")
    return lambda *lines: table.write_text("".join(f"device {line} rw 0 0\n" for line in ("/ ext4", *lines)))


@pytest.mark.parametrize(
    ("file", "shared"),
    [
        (PureWindowsPath(r"C:\Funds\custody.db"), False),
        (PureWindowsPath(r"\\?\C:\Funds\custody.db"), False),
        (PureWindowsPath(r"\\?\Volume{26a21bda-a627-11d7-9931-806e6f6e6963}\custody.db"), False),
        (PureWindowsPath(r"\\files\托管\custody.db"), True),
        (PureWindowsPath(r"\\?\UNC\files\funds\custody.db"), True),
        (PurePosixPath("/mnt/funds/2026/custody.db"), True),
        (PurePosixPath("/mnt/back office/custody.db"), True),
        (PurePosixPath("/mnt/funds/local/custody.db"), False),
        (PurePosixPath("/mnt/funds-2/custody.db"), False),
    ],
    ids=str,
)
def test_a_share_is_told_from_a_local_disk(mount, file, shared):
    mount("/mnt/funds autofs", "/mnt/funds nfs4", "/mnt/funds/local xfs", r"/mnt/back\040office cifs")
    assert is_on_a_share(file) == shared


def test_a_system_with_no_table_of_mounts_raises_no_alarm(mount):
    assert not is_on_a_share(PurePosixPath("/mnt/funds/custody.db"))


def test_a_ledger_on_a_share_works_with_one_warning_and_a_backup_to_one_has_none(books, custody, mount, caplog, path):
    (share := path.parent / "share").mkdir()
    mount(f"{share} cifs")
    assert (custody("backup share/copy.db").status, caplog.messages) == (0, [])
    os.symlink(share / "copy.db", "link.db")
    assert custody("cash credit F --account custody --amount 1 --db link.db --json").json["outcome"] == "recorded"
    assert [said.startswith("custody: link.db is on a network share") for said in caplog.messages] == [True]


@pytest.mark.parametrize(
    "name", [r"C:\Funds\custody.db", r"\\files\托管 部\a#1.db", r"\\?\UNC\files\x\100%25.db", "C:a?mode=ro&b.db"]
)
def test_sqlite_is_handed_a_windows_path_as_it_is(tmp_path, monkeypatch, name):
    """Here the whole of it is one file's name, which shows what SQLite made of the URI."""
    monkeypatch.chdir(tmp_path)
    with closing(sqlite3.connect(uri_of(PureWindowsPath(name), "mode=rwc"), uri=True)) as connection:
        connection.execute("CREATE TABLE t (x)")
    assert os.listdir() == [name]
