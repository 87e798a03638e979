import pytest

from ledger import Ledger
from tests.books import said, view
from tests.domain.reconciliation.stating import left, state, statuses, step
from tests.frozen.freeze import thaw


@pytest.fixture
def late(books):
    """We book 50 on Monday, and the bank on Tuesday."""
    books.credit("50", "10:00", ref="A", id="C")
    assert state(books, "MON", 2, "1000") == "breaks"
    assert state(books, "TUE", 3, "1050", "50 A") == "agreed"
    return books


def close(books, day, at="03-05T09:00", **fields):
    return said(books.do("day.close", at, date=f"2026-03-{day:02}", **fields))


def withdraw(books, statement, at="03-04T10:00", **fields):
    return said(books.do("statement.withdraw", at, statement=statement, reason="The wrong file", **fields))


def test_a_timing_difference_clears_on_both_clocks_and_its_days_close(late):
    assert late.pick("breaks", "id status rule") == [("MON/1", "cleared", "reference"), ("MON/2", "cleared", "later_balance")]  # fmt: skip
    assert statuses(late, as_of="03-03T17:59") == statuses(late, seq=7) == {"MON/1": "open", "MON/2": "open"}
    assert late.pick("pairs", "date bank_date ours", date="2026-03-03") == [("2026-03-02", "2026-03-03", ["C"])]
    assert [close(late, 2), close(late, 3)] == ["closed", "closed"]


def test_the_proof_of_a_day_lists_what_was_open_on_it(late):
    late.charge("7", "03-04T10:00")
    assert late.pick("proof", "kind id status amount balance", date="2026-03-02") == [
        ("bank_closing", "MON", None, None, "1000.00"),
        ("missing_in_statement", "MON/1", "cleared", "50.00", "1050.00"),
        ("ledger_balance", None, None, None, "1050.00"),
    ]
    assert late.pick("proof", "kind balance", date="2026-03-04") == [
        ("bank_closing", "1050.00"), ("not_yet_stated", "1043.00"), ("ledger_balance", "1043.00"),
    ]  # fmt: skip
    assert late.pick("proof", "kind", date="2026-03-01") == [("no_statement",), ("ledger_balance",)]


def test_what_no_item_accounts_for_is_shown_as_unexplained(books):
    state(books, "R", 2, "900", "-5 FEE")
    step(books, "resolve", "R/1", resolution="To be refunded")
    assert books.pick("proof", "kind status amount", date="2026-03-02")[1:3] == [
        ("missing_in_ledger", "resolved", "5.00"), ("unexplained", None, "95.00"),
    ]  # fmt: skip


def test_a_corrected_statement_that_lacks_the_twin_opens_the_break_again(late):
    close(late, 2)
    assert state(late, "TUE2", 3, "1000", at="03-05T10:00") == "breaks +restatement"
    assert statuses(late) == {"MON/1": "open", "MON/2": "open", "TUE2/1": "open"}
    assert late.pick("days", "status") == [("restated",)]
    assert statuses(late, as_of="03-05T09:59") == {"MON/1": "cleared", "MON/2": "cleared"}


def test_a_statement_that_comes_again_raises_nothing_that_has_cleared(late):
    close(late, 2)
    assert "restatement" not in state(late, "MON2", 2, "1000", at="03-05T10:00")
    assert state(late, "TUE2", 3, "1050", "50 A", at="03-05T11:00") == "agreed"
    assert not late.view("breaks", open=True)


def test_a_line_that_the_bank_then_shows_on_both_days_is_a_break(late):
    assert state(late, "MON2", 2, "1050", "50 A", at="03-04T09:00") == "agreed"
    assert late.pick("breaks", "id kind date", open=True) == [("TUE/1", "missing_in_ledger", "2026-03-03")]


def test_statements_out_of_order_clear_each_other(books):
    books.credit("50", "10:00", ref="A")
    assert state(books, "TUE", 3, "1050", "50 A") == "breaks"
    state(books, "MON", 2, "1000", at="03-04T09:00")
    assert statuses(books) == {"TUE/1": "cleared", "MON/1": "cleared"}


def test_a_split_over_three_days_clears_with_its_last_part(books):
    books.credit("90", "10:00", ref="A")
    state(books, "R1", 2, "1020", "20 A")
    state(books, "R2", 3, "1050", "30 A")
    assert left(books) == ["differs 90.00 20.00", "ledger 30.00"]
    state(books, "R3", 4, "1090", "40 A")
    assert set(statuses(books).values()) == {"cleared"}


def test_the_next_statement_takes_in_what_was_reversed_or_backdated(books):
    books.credit("50", "10:00", ref="A", id="PAIRED")
    books.credit("8", "10:00", id="TWICE")
    state(books, "MON", 2, "1045", "50 A", "-5 FEE")
    books.reverse("TWICE")
    books.reverse("PAIRED")
    books.charge("5", "17:00")
    books.charge("3", "17:00")
    assert close(books, 2) == "blocked cash_not_reconciled open_breaks"
    state(books, "TUE", 3, "1045")
    assert books.pick("breaks", "id status rule", id="MON")[:2] == [
        ("MON/1", "cleared", "date_and_amount"), ("MON/2", "cleared", "corrected"),
    ]  # fmt: skip
    assert left(books) == ["ledger 50.00", "statement -3.00"]


def test_an_entry_that_is_reversed_and_keyed_again_leaves_its_statement_standing(books):
    books.credit("50", "10:00", ref="A", id="C")
    state(books, "MON", 2, "1050", "50 A")
    books.reverse("C")
    books.credit("50", "10:00", ref="A")
    assert close(books, 2) == "closed"


def test_a_longer_statement_takes_over_a_break_unless_it_lacks_its_line(books):
    state(books, "MON", 2, "988", "-5 A", "-7 B")
    step(books, "note", "MON/1", "03-02T19:00", owner="陈")
    state(books, "WEEK", 6, "995", "-5 A@2", from_date="2026-03-02")
    assert books.pick("breaks", "id external owner age", open=True, as_of="03-06") == [
        ("MON/2", "-7.00", None, 4), ("MON/3", "988.00", None, 4), ("WEEK/1", "-5.00", "陈", 4), ("WEEK/2", "995.00", None, 0),
    ]  # fmt: skip
    assert "unexplained" not in dict(books.pick("proof", "kind amount", date="2026-03-06"))


def test_a_statement_for_the_wrong_day_is_withdrawn_and_the_right_one_stands_again(books):
    books.credit("50", "10:00", ref="A")
    state(books, "MON", 2, "995", "-5 FEE")
    step(books, "resolve", "MON/1", "03-02T19:00", resolution="To be refunded")
    before = statuses(books)
    state(books, "WRONG", 2, "1051", "50 A", "1 B", at="03-03T18:00")
    assert withdraw(books, "MON") == "refused wrong_status"
    assert withdraw(books, "WRONG", "03-03T17:00") == "refused out_of_order"
    assert [withdraw(books, "WRONG") for _ in range(2)] == ["withdrawn", "refused wrong_status"]
    assert statuses(books) == before | {"WRONG/1": "superseded", "WRONG/2": "superseded"}
    assert statuses(books, as_of="03-03")["MON/2"] == "superseded"
    assert close(books, 2) == "blocked open_breaks"


def test_withdrawing_a_statement_opens_what_it_cleared_and_leaves_its_day_unreconciled(late):
    withdraw(late, "TUE")
    assert statuses(late) == {"MON/1": "open", "MON/2": "open"}
    assert close(late, 3) == "blocked cash_not_reconciled open_breaks"


def test_withdrawing_the_first_of_two_leaves_the_second_s_line_as_a_break(late):
    withdraw(late, "MON")
    assert late.pick("breaks", "id kind", open=True) == [("TUE/1", "missing_in_ledger")]


def test_a_break_that_a_withdrawal_brings_back_is_not_left_cleared_by_what_was_corrected_meanwhile(late):
    state(late, "WRONG", 2, "7", at="03-04T08:00")
    state(late, "TUE2", 3, "1000", at="03-04T09:00")
    withdraw(late, "WRONG")
    assert statuses(late, id="MON") == {"MON/1": "open", "MON/2": "open"}


def test_the_open_breaks_of_the_first_format_clear(tmp_path):
    with Ledger.open(thaw(tmp_path / "old.db", 1)) as ledger:
        stated = {"type": "statement.cash", "fund": "F", "id": "NEXT", "account": "custody", "date": "2026-03-03"}
        closing = {row["account"]: row["balance"] for row in view(ledger, "cash", "F", as_of="2026-03-03")}["custody"]
        entries = [{"date": "2026-03-03", "amount": "-100.00", "ref": "I1"}]
        ledger.post([stated | {"closing": closing, "entries": entries}])
        rows = view(ledger, "breaks", "F", id="R1")
        assert [row["status"] for row in rows] == ["resolved", "open", "cleared", "open", "cleared"]
        assert {verdict.whole for verdict in ledger.verify(deep=True)} == {True}
