import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import pytest
from freezegun import freeze_time

from ledger import Ledger, MalformedInput, NotFound, StorageError
from ledger.api import database_of
from ledger.domain.kernel.fund import Fund
from ledger.journal import snapshots, spool
from ledger.journal.indexer import Indexer
from ledger.workflows.intake import parse_command
from ledger.workflows.posting import setting
from tests.books import PAYMENT, Books, said, view


def test_trap_2_an_id_is_a_retry_only_with_equal_content(books):
    first = books.credit("100.00", "10:00", id="C", by="clerk-1")
    again = books.credit(100, "2026-03-02T02:00Z", id="C", by="clerk-2", ref=" ")
    assert (again.outcome, again.seq, again.status) == ("duplicate", first.seq, "posted")
    for other in (books.credit("100.01", "10:00", id="C"), books.credit("100.00", "10:00", id="C", ref="B")):
        assert (other.outcome, other.seq, other.reasons) == ("refused", None, ("id_reused",))
    assert len(books.view("audit")) == first.seq


def test_trap_2_a_refusal_stands_on_retry(books):
    first = books.execute("I", id="X")
    books.submit("I")
    assert books.execute("I", id="X") == first
    assert (first.outcome, first.reasons, books.balance()) == ("refused", ("unknown_subject",), "1000.00")


def test_a_retry_within_one_batch_is_seen(books):
    command = books.command("cash.credit", "10:00", account="custody", amount="1")
    assert [result.outcome for result in books.ledger.post([command, command])] == ["recorded", "duplicate"]


def test_each_fund_has_its_own_numbers_and_ids(ledger):
    one, two = Books(ledger, fund="F1"), Books(ledger, fund="F2")
    credits = [b.command("cash.credit", "10:00", id=i, account="custody", amount="1") for i in "AB" for b in (one, two)]
    results = ledger.post([*credits, {**credits[0], "fund": "F3"}])
    assert [(r.fund, r.seq) for r in results] == [("F1", 6), ("F2", 6), ("F1", 7), ("F2", 7), ("F3", None)]
    assert results[-1].reasons == ("unknown_fund",)
    assert said(one.do("fund.open", "10:00", name="Again", terms="money-market")) == "refused already_exists"


def test_a_refused_opening_leaves_the_fund_unopened(ledger):
    opening = {"type": "fund.open", "fund": "F", "id": "EARLY", "name": "n", "terms": "money-market"}
    assert said(ledger.post([{**opening, "at": "2999-01-01"}])[0]) == "refused in_the_future"
    assert view(ledger, "funds") == []
    assert said(Books(ledger).credit("1", "10:00")) == "posted"


def test_recorded_at_is_the_clock_s_and_never_runs_backwards(ledger):
    with freeze_time("2026-03-02T02:00Z") as clock:
        books = Books(ledger)
        assert said(books.credit("1", "10:05")) == "posted"
        assert said(books.credit("1", "10:05:01")) == "refused in_the_future"
        clock.move_to("2026-03-04T01:00Z")
        books.credit("10", "09:00")
        clock.move_to("2026-03-03T01:00Z")
        books.credit("100", None)
    assert books.pick("audit", "at recorded_at")[-2:] == [
        ("2026-03-02T09:00:00+08:00", "2026-03-04T09:00:00+08:00"),
        ("2026-03-04T09:00:00+08:00", "2026-03-04T09:00:00+08:00"),
    ]
    assert books.balance(as_of="03-02", known_at="2026-03-03") == "1001.00"
    assert books.balance(as_of="03-02", known_at=datetime(2026, 3, 4, 1, tzinfo=UTC)) == "1011.00"
    assert books.view("cash", known_at="2026-03-01") == books.view("cash", seq=0) == []


def test_a_seq_past_the_end_and_an_unknown_fund_are_errors(books):
    with pytest.raises(NotFound, match="ends at seq 5"):
        books.view("cash", seq=6)
    with pytest.raises(NotFound, match=r"no fund G\. Its funds: F"):
        view(books.ledger, "cash", "G")


def test_one_malformed_command_stops_them_all_however_late_it_comes(books, monkeypatch):
    monkeypatch.setattr(spool, "BATCH", 2)
    commands = [books.command("cash.credit", "10:00", account="custody", amount=amount) for amount in "1234x"]
    with pytest.raises(MalformedInput, match="command 5, field amount"):
        books.ledger.post(iter(commands))
    assert books.balance() == "1000.00"


def test_trap_5_a_failed_commit_leaves_nothing_in_memory(books, monkeypatch):
    books.submit("I", amount="1000.00")
    flush = Indexer.flush

    def flush_and_fail(self):
        flush(self)
        self.session.send()
        if self.seq == 7:
            raise StorageError("the disk is full")

    with monkeypatch.context() as patch:
        patch.setattr(Indexer, "flush", flush_and_fail)
        with pytest.raises(StorageError):
            books.execute("I", id="X")
    assert books.balance() == "1000.00"
    retried = books.execute("I", id="X")
    assert (retried.outcome, retried.seq, retried.status) == ("recorded", 7, "executed")


def test_trap_5_a_fund_that_was_written_is_rolled_back_with_the_one_that_failed(ledger, monkeypatch):
    one, two = Books(ledger, fund="F1"), Books(ledger, fund="F2")
    commands = [books.command("cash.credit", "10:00", account="custody", amount="1") for books in (one, two)]
    evolve = Fund.evolve
    with monkeypatch.context() as patch:
        patch.setattr(Fund, "evolve", lambda fund, event: evolve(fund, event) if fund.id == "F1" else 1 / 0)
        with pytest.raises(ZeroDivisionError):
            ledger.post(commands)
    assert [(result.outcome, result.seq) for result in ledger.post(commands)] == [("recorded", 6)] * 2


def test_trap_11_a_failing_projection_fails_the_command_and_the_rebuild(books, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("ledger.journal.indexer.INTERVAL", 1)
        patch.setattr(snapshots.Book, "snapshot", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            books.credit("1", "10:00")
        with pytest.raises(ZeroDivisionError):
            books.ledger.rebuild()
    assert (len(books.view("audit")), books.balance()) == (5, "1000.00")


def test_a_writer_sees_what_another_has_done(books, location):
    for name in ("I1", "I2"):
        books.submit(name, amount="600.00")
    with Ledger.open(location) as other:
        other.post([books.command("instruction.execute", "10:00", instruction="I1")])
    assert said(books.execute("I1")) == "refused wrong_status"
    assert said(books.execute("I2")) == "held insufficient_funds"


def test_a_user_s_test_may_freeze_the_clock_before_anything_is_loaded(path):
    script = f"""
from freezegun import freeze_time
with freeze_time("2026-04-01"):
    from ledger import Ledger
    from tests.frozen.story import tell
    books = tell(Ledger.open({str(path)!r}))
print(books.view("audit")[-1]["recorded_at"], books.credit("1", None).status)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=Path(__file__).parents[2])
    assert done.stdout == "2026-04-01T08:00:00+08:00 posted\n", done.stderr


@pytest.mark.parametrize("code", [".", ".."])
def test_a_fund_that_no_url_could_reach_is_not_opened(books, code):
    opening = {"type": "fund.open", "fund": code, "id": "OPEN", "name": "Dots", "terms": "qdii-equity"}
    with pytest.raises(MalformedInput, match=r"field fund.*no URL"):
        books.ledger.post([opening])


@pytest.mark.parametrize("flushed_after", [None, 1, 3, 6])
def test_a_tag_s_events_come_newest_first_and_once_whatever_was_read_ahead(books, flushed_after):
    """Nine like orders are stored, and a tenth is decided in the same transaction."""
    for number in range(9):
        books.submit(f"I{number}")
    tenth = parse_command(books.command("instruction.submit", "09:00", id="I9", **PAYMENT), "")
    tag = tenth.consults()[0]

    def walked(journal):
        index = journal.index
        index.expect({"I0", "I1"}, set(), {"I0", "I1"})
        index.tagged(["I0"])
        journal.decide([tenth], setting())
        names = []
        for event in index.newest(tag):
            names.append(event.subject)
            if len(names) == flushed_after:
                index.flush()
        index.flush()
        return names, [event.subject for event in index.newest(tag)]

    newest_first = [f"I{number}" for number in range(9, -1, -1)]
    assert database_of(books.ledger).conduct("F", walked, commit=False) == (newest_first, newest_first)
