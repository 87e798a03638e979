"""kill -9, Ctrl-C, and a reader who goes away."""

import signal

import pytest

from tests.waiting import until

SAFE = "interrupted. What was acknowledged is recorded; it is safe to run this again."


def ended_by(run, which):
    if which == "SIGINT":
        assert (run.status, SAFE in run.err) == (130, True), run.err
    else:
        assert run.status == -signal.SIGKILL, run.err


@pytest.mark.parametrize("which", ["SIGKILL", "SIGINT"])
@pytest.mark.parametrize(
    ("moment", "answered"),
    [
        pytest.param("ledger.journal.sqlite.session.SQLiteSession:_write:1", 0, id="between two tables"),
        pytest.param("ledger.journal.indexer.Indexer:append:1400", 1000, id="within a later batch"),
        pytest.param("ledger.journal.database.Database:commit:3", 1000, id="committed and not answered"),
    ],
)
def test_a_post_that_is_stopped_loses_nothing_and_finishes_when_run_again(office, which, moment, answered):
    run = office.run("post", office.file, "--json", strike=f"{moment}:{which}")
    ended_by(run, which)
    assert len(run.acknowledged()) == answered
    office.finishes(run.acknowledged())


@pytest.mark.parametrize("which", ["SIGKILL", "SIGINT"])
@pytest.mark.parametrize(
    "moment",
    [
        pytest.param("ledger.app.cli.output.time:monotonic:3", id="while workers replay"),
        pytest.param("ledger.journal.sqlite.store.SQLiteStore:recreate_indexes:1", id="the old tables dropped"),
        pytest.param("ledger.journal.replay:copy_indexes:1", id="half of the new rows in place"),
    ],
)
def test_a_rebuild_that_is_stopped_leaves_the_old_indexes_and_no_worker_s_files(office, which, moment):
    office.post()
    ended_by(office.run("rebuild", strike=f"{moment}:{which}"), which)
    office.is_whole()
    until(lambda: not any(office.temporary.iterdir()))
    assert office.run("rebuild")[:2] == (0, "Replayed 3,000 events of 2 funds.\n")
    office.is_whole()


@pytest.mark.parametrize("which", ["SIGKILL", "SIGINT"])
def test_an_export_that_is_stopped_leaves_no_file_that_passes_for_the_whole_journal(office, which):
    office.post()
    (office.folder / "F0.jsonl").write_text("last week's")
    ended_by(
        office.run("export", "F0", "-o", "F0.jsonl", strike=f"ledger.workflows.auditing:stored_lines:2:{which}"), which
    )
    assert (office.folder / "F0.jsonl").read_text() == "last week's"


def test_a_post_stops_and_says_how_far_it_got_when_its_reader_goes_away(office):
    with office.start("post", office.file, "--json") as process:
        first = process.stdout.readline()
        process.stdout.close()
        said = process.stderr.read()
    assert (process.returncode, '"seq":1,' in first) == (141, True)
    assert said.startswith("custody: stopped after ") and said.endswith(" of 3,000 commands.\n"), said
    office.finishes()


@pytest.mark.parametrize("arguments", [("export", "F0"), ("audit", "F0"), ("audit", "F0", "--json")])
def test_a_reader_may_take_the_first_of_a_long_answer_and_leave(office, arguments):
    office.post()
    with office.start(*arguments) as process:
        assert process.stdout.read(10)
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 141)
