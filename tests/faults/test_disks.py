"""A disk that is full or read-only, and a file that is damaged."""

import random
import shutil
import subprocess

import pytest

from ledger import Ledger, LedgerError
from tests.books import view
from tests.journal.sqlite.test_sqlite import sql, tamper

APART = ("unshare", "--user", "--map-root-user", "--mount")


@pytest.fixture(scope="module")
def mounts():
    if not shutil.which("unshare") or subprocess.run([*APART, "mount", "-t", "tmpfs", "none", "/tmp"]).returncode:
        pytest.skip("these disks are mounted in a Linux namespace of the test's own, and none can be made here")


def small(folder, spare_kilobytes):
    """Runs a command with the folder on a disk that has just so much room. What it leaves there is kept."""
    script = (
        'disk=$1 spare=$2; shift 2; size=$(($(du -sk "$disk" | cut -f1) + spare));'
        'mv "$disk" "$disk.real" && mkdir "$disk" && mount -t tmpfs -o size=${size}k none "$disk" || exit 99;'
        'cp -a "$disk.real/." "$disk"; "$@"; status=$?;'
        'rm -r "$disk.real"; cp -a "$disk" "$disk.real"; umount -l "$disk"; rmdir "$disk"; mv "$disk.real" "$disk"; exit $status'
    )
    return (*APART, "sh", "-c", script, "sh", str(folder), str(spare_kilobytes))


def read_only(folder):
    return (*APART, "sh", "-c", 'mount --bind -o ro "$1" "$1" && shift && exec "$@"', "sh", str(folder))


@pytest.mark.parametrize(("spare", "some"), [(8, False), (2000, True)])
def test_a_post_that_fills_the_disk_says_so_and_finishes_once_there_is_room(office, mounts, spare, some):
    run = office.run("post", office.file, "--json", through=small(office.path.parent, spare))
    assert (run.status, "full" in run.err, bool(run.acknowledged())) == (2, True, some), run.err
    office.finishes(run.acknowledged())


def test_a_rebuild_that_fills_the_disk_keeps_the_old_indexes(office, mounts):
    office.post()
    run = office.run("rebuild", through=small(office.path.parent, 100))
    assert (run.status, "the disk is full" in run.err) == (2, True), run.err
    office.is_whole()


@pytest.mark.parametrize("arguments", [("export", "F0", "-o", "out/copy"), ("backup", "out/copy")])
def test_a_copy_that_does_not_fit_is_named_and_none_of_it_is_left(office, mounts, arguments):
    office.post()
    (office.folder / "out").mkdir()
    run = office.run(*arguments, through=small(office.folder / "out", 100))
    assert (run.status, "out/copy" in run.err, "the disk is full" in run.err) == (2, True, True), run.err
    assert list((office.folder / "out").iterdir()) == []


def test_a_full_folder_for_temporary_files_is_named_and_nothing_is_recorded(office, mounts):
    run = office.run("post", office.file, through=small(office.temporary, 8))
    assert (run.status, "TMPDIR" in run.err, office.path.exists()) == (2, True, False), run.err


def test_a_rebuild_with_a_full_folder_for_temporary_files_does_without_it_or_names_it(office, mounts):
    office.post()
    run = office.run("rebuild", through=small(office.temporary, 8))
    assert run.status == 0 or "TMPDIR" in run.err, run.err
    office.is_whole()


def test_results_that_cannot_be_written_stop_the_post(office, mounts):
    with open("/dev/full", "w") as full:
        run = office.run("post", office.file, "--json", stdout=full)
    assert (run.status, "stopped after 500 of 3,000" in run.err, "the disk is full" in run.err) == (2, True, True), (
        run.err
    )
    office.finishes()


@pytest.mark.parametrize("what", ["disk", "file"])
def test_a_read_only_ledger_answers_and_says_why_it_cannot_record(office, mounts, what):
    office.post(office.commands[:1000])
    office.path.chmod(0o444 if what == "file" else 0o644)
    # In a namespace with no user of its own, even root is held to a file's permissions.
    through = read_only(office.path.parent) if what == "disk" else ("unshare", "--user")
    for arguments in (("post", office.file), ("rebuild",)):
        run = office.run(*arguments, through=through)
        assert (run.status, "read-only" in run.err) == (2, True), run.err
    assert [office.run(*words, through=through).status for words in (("cash", "F0"), ("verify",))] == [0, 0]
    office.path.chmod(0o644)
    assert office.run("post", office.file, through=("unshare", "--user")).status == 0
    office.finishes()


def test_a_file_that_is_cut_short_is_called_damaged_by_every_command(office):
    office.post()
    with open(office.path, "r+b") as file:
        file.truncate(office.path.stat().st_size // 2)
    before = office.path.read_bytes()
    for arguments, status in ((("verify",), 1), (("cash", "F0"), 2), (("post", office.file), 2), (("rebuild",), 2)):
        run = office.run(*arguments)
        assert (run.status, "damaged" in run.err) == (status, True), run.err
    assert office.path.read_bytes() == before


@pytest.mark.parametrize("seed", range(2))
def test_damage_anywhere_gives_no_crash_and_no_wrong_answer_that_verify_passes(office, seed):
    def answers(ledger):
        names = ("cash", "holdings", "dvp", "instructions", "audit")
        return [view(ledger, name, "F0", as_of=at) for name in names for at in ("2025-01-20", "2025-12-31")]

    def attempt(work):
        try:
            with Ledger.open(office.path, create=False) as ledger:
                return work(ledger)
        except LedgerError:
            return None

    office.post(office.commands[:300])
    whole, right, rng, caught = office.path.read_bytes(), attempt(answers), random.Random(seed), 0
    for _ in range(25):
        start, size = rng.randrange(len(whole) - 512), rng.choice((1, 1, 16, 512))
        office.path.write_bytes(whole[:start] + rng.randbytes(size) + whole[start + size :])
        verdicts = attempt(lambda ledger: ledger.verify(deep=True))
        passes = bool(verdicts) and all(verdict.whole for verdict in verdicts)
        assert attempt(answers) == right or not passes, (start, size)
        attempt(lambda ledger: ledger.post(office.commands[290:320]))
        attempt(Ledger.rebuild)
        caught += not passes
    assert caught


def test_a_damaged_date_in_sqlite_s_own_index_is_found_by_a_deep_verify_and_mended_by_a_rebuild(books, path, custody):
    books.ledger.close()
    ((at,),) = sql(path, "SELECT at FROM changes WHERE book = 'cash'")
    ((page, size),) = sql(
        path, "SELECT rootpage, page_size FROM sqlite_master, pragma_page_size WHERE name = 'changes_by_date'"
    )
    data = bytearray(path.read_bytes())
    data[data.index(at.to_bytes(8), (page - 1) * size) + 2] ^= 1
    path.write_bytes(data)
    run = custody("verify --deep")
    assert (run.status, "changes_by_date" in run.err) == (1, True)
    assert [custody(line).status for line in ("rebuild", "verify --deep")] == [0, 0]


def test_no_payment_rests_on_a_line_that_has_changed(books, path):
    books.submit("I", amount="100.00")
    tamper(path, "UPDATE events SET state = replace(state, '\"100.00', '\"900.00')")
    with Ledger.open(path) as books.ledger, pytest.raises(LedgerError, match="event 6 of fund F is missing or damaged"):
        books.do("instruction.execute", "11:00", instruction="I")


@pytest.mark.parametrize("amounts", ['{"custody":"1O00"}', "{", "7"])
def test_an_index_row_that_cannot_be_read_is_called_damaged(books, path, custody, amounts):
    sql(path, f"UPDATE changes SET amounts = '{amounts}'")
    assert [("custody rebuild" in custody(line).err) for line in ("cash F", "rebuild", "cash F")] == [
        True,
        False,
        False,
    ]
