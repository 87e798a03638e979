import pytest

from ledger.errors import MalformedInput
from projections import explanation
from tests.books import Books, said
from tests.domain.reconciliation.stating import left, state, statuses, step

FEE = {"amount": "-5", "ref": "B1", "text": "手续费"}


def pair(books, subject, *others, **fields):
    return step(books, "pair", subject, **{"with": others}, **fields)


def test_a_break_keeps_its_age_owner_cause_and_notes_when_its_statement_comes_again(books):
    state(books, "R1", 2, "995", FEE)
    assert dict(books.pick("today", "id deadline", as_of="03-02"))["R1/1"] == "2026-03-03T23:59:59.999999+08:00"
    step(books, "note", "R1/1", "03-03T09:00", owner="陈", cause="timing", note="Asked the bank")
    step(books, "note", "R1/1", "03-03T10:00", cause="bank_error", clear_by="2026-03-09")
    state(books, "R2", 2, "995", FEE, at="03-05T09:00")
    assert books.pick("breaks", "was age clear_by owner cause", id="R2/1", as_of="03-05") == [
        ("R1/1", 3, "2026-03-09", "陈", "bank_error")
    ]
    tasks = {row["id"]: (row["overdue"], row["what"]) for row in books.view("today", as_of="03-05")}
    assert (tasks["R2/1"], tasks["R2/2"]) == ((False, "Resolve it (3 days old), with 陈"), (True, "Resolve it (3 days old)"))  # fmt: skip
    told = explanation(books.ledger, "F", "R2/1")["timeline"]
    assert [entry["event"] for entry in told] == ["CashReconciled", "BreakNoted", "BreakNoted", "CashReconciled"]
    assert "Asked the bank" in told[1]["text"]
    assert "It superseded R1/1. It found R2/1." in told[3]["text"]
    with pytest.raises(MalformedInput, match="at least one"):
        step(books, "note", "R2/1")


def test_resolved_stays_resolved_until_it_changes_or_is_reopened(books):
    def again(id, *lines):
        state(books, id, 2, "1000", *lines, at="03-10T10:00")
        return list(statuses(books, id=id).values())

    again("R1", "-5 A")
    step(books, "resolve", "R1/1", resolution="To be refunded")
    assert again("R2", "-5 A", "-5 A") == ["resolved", "open"]
    assert again("R3", "-6 A") == ["open"]
    assert again("R4", "-5 A", "-5 A") == ["resolved", "open"]
    assert step(books, "reopen", "R1/1", reason="A slip") == "refused wrong_status"
    assert step(books, "reopen", "R4/1", reason="A slip") == "open"
    assert again("R5", "-5 A", "-5 A") == ["open", "open"]


def test_a_resolved_line_still_meets_its_twin(books):
    state(books, "R1", 2, "995", FEE)
    step(books, "resolve", "R1/1", "03-02T19:00", resolution="Keyed tomorrow")
    books.charge("5", "03-03T09:00")
    assert state(books, "R2", 3, "995") == "agreed"
    assert statuses(books) == {"R1/1": "resolved", "R1/2": "cleared"}


def test_lines_paired_by_hand_stay_so_until_that_is_undone(books):
    books.credit("10", "10:00", ref="A")
    books.credit("20", "10:00", ref="B")
    state(books, "R1", 2, "1000")
    state(books, "R2", 3, "1029", "30 Z", "-1 Y")
    assert pair(books, "R2/1", "R1/1") == "refused amount_differs"
    assert pair(books, "R2/1", "R1/3") == "refused wrong_status"
    assert pair(books, "R2/1", "R1/9") == "refused unknown_subject"
    assert pair(books, "R2/1", "R1/1", "R1/2") == "cleared"
    assert [rule for (rule,) in books.pick("breaks", "rule", id="R1")] == ["by_hand", "by_hand", "timing"]
    state(books, "R3", 3, "1029", "30 Z", "-1 Y", at="03-10T10:00")
    assert (left(books), books.pick("pairs", "rule amount", date="2026-03-02")) == (["ledger -1.00"], [("by_hand", "30.00")])  # fmt: skip
    assert step(books, "reopen", "R1/1", reason="Another payer") == "open"
    assert left(books) == ["statement 10.00", "statement 20.00", "ledger -1.00", "ledger 30.00"]


def test_lines_of_two_accounts_cannot_be_paired(books):
    books.do("account.open", "01-06", account="other", currency="CNY")
    books.credit("10", "10:00")
    state(books, "R1", 2, "1000")
    state(books, "R2", 2, "10", "10", account="other")
    assert pair(books, "R1/1", "R2/1") == "refused accounts_differ"


def test_the_rules_do_not_make_again_a_pair_that_a_person_undid(books):
    books.credit("50", "10:00", ref="A")
    state(books, "R1", 2, "1000")
    state(books, "R2", 3, "1050", "50")
    step(books, "reopen", "R1/1", "03-03T19:00", reason="Another payer")
    state(books, "R2B", 3, "1050", "50", at="03-03T20:00")
    state(books, "R3", 4, "1050")
    assert left(books) == ["statement 50.00", "ledger 50.00"]
    state(books, "R4", 5, "1100", "50 A")
    assert left(books) == ["ledger 50.00"]


def test_one_step_books_a_charge_on_the_bank_s_day_and_a_reversal_opens_the_break_again(books):
    state(books, "R", 2, "995", FEE, at="03-03T09:00")
    assert step(books, "book", "R/1", category="interest") == "refused invalid_amount"
    assert step(books, "book", "R/2", category="tax") == "refused wrong_status"
    assert [step(books, "book", "R/1", id=id, category="bank_charge") for id in "BC"] == ["resolved", "refused wrong_status"]  # fmt: skip
    assert (books.balance(as_of="03-02"), statuses(books)) == ("995.00", {"R/1": "resolved", "R/2": "cleared"})
    assert said(books.do("day.close", "03-10T11:00", date="2026-03-02")) == "closed"
    assert step(books, "reopen", "R/1", reason="A slip") == "refused wrong_status"
    assert state(books, "NEXT", 3, "995") == "agreed"
    assert said(books.reverse("B")) == "reversed +restatement"
    assert (books.balance(), statuses(books, open=True)) == ("1000.00", {"R/1": "open", "R/2": "open"})
    assert books.pick("proof", "kind id", date="2026-03-03")[1:-1] == [("missing_in_ledger", "R/1")]


def test_a_charge_taken_off_a_receipt_and_interest_are_booked_too(books):
    books.credit("100", "10:00", ref="A")
    lines = "98 A", {"amount": "0.37", "ref": "INT1", "text": "结息"}
    state(books, "R", 2, "1098.37", *lines)
    step(books, "book", "R/1", category="bank_charge")
    step(books, "book", "R/2", category="interest")
    assert (books.balance(), statuses(books, open=True)) == ("1098.37", {})
    assert state(books, "AGAIN", 2, "1098.37", *lines, at="03-11") == "agreed"
    assert said(books.credit("0.37", "03-11", ref="INT1")) == "posted +possible_duplicate"


def test_a_charge_that_was_keyed_meanwhile_is_not_booked_twice(books):
    state(books, "R", 2, "995", FEE)
    books.charge("5", "03-03T09:00")
    assert (step(books, "book", "R/1", category="bank_charge"), books.balance()) == ("refused already_entered", "995.00")  # fmt: skip


def test_under_four_eyes_each_step_that_settles_a_break_awaits_a_second_person(ledger):
    books = Books(ledger, {"name": "plain", "four_eyes": True}, checker="checker")
    state(books, "R", 2, "1000", FEE, "7 X", "-7 Y", "5 Z")
    assert step(books, "book", "R/1", category="tax", id="B") == "resolved +unreviewed"
    assert pair(books, "R/2", "R/3") == "cleared +unreviewed"
    assert step(books, "resolve", "R/4", resolution="A refund") == "resolved +unreviewed"
    assert said(books.do("entry.review", "03-11", entry="B", by="checker")) == "reviewed"


def test_a_booking_reversed_after_its_statement_came_again_was_open_in_between(books):
    state(books, "R1", 2, "995", FEE)
    step(books, "book", "R1/1", "03-03", category="tax", id="B")
    state(books, "R2", 2, "995", FEE, at="03-04T09:00")
    books.reverse("B")
    assert statuses(books, open=True, as_of="03-03") == {"R1/1": "open", "R1/2": "open"}
    assert statuses(books) == {"R1/1": "superseded", "R1/2": "superseded"}


def book(books, subject):
    return books.do("break.book", "03-25", category="bank_charge", **{"break": subject})


@pytest.mark.parametrize("stated", ["that day", "a later day", "resolved"])
def test_a_charge_that_was_keyed_two_weeks_later_is_not_booked_twice(books, stated):
    state(books, "R", 2, "995", FEE)
    books.charge("5", "03-16T09:00", id="KEYED")
    state(books, "LATER", 17 if stated == "a later day" else 16, "995")
    if stated == "resolved":
        assert step(books, "resolve", "LATER/1", "03-17", resolution="Taken on the 2nd") == "resolved"
    refused = book(books, "R/1")
    assert (said(refused), books.balance()) == ("refused already_entered", "995.00")
    assert "KEYED has the same amount" in str(refused)
    books.reverse("KEYED", at="03-20")
    assert (said(book(books, "R/1")), books.balance()) == ("resolved", "995.00")


def test_nor_is_one_that_was_keyed_in_pieces(books):
    state(books, "R", 2, "995", FEE)
    for amount in "213":
        books.charge(amount, "17:00", id=f"K{amount}")
    refused = book(books, "R/1")
    assert said(refused) == "refused already_entered"
    assert "K2, K3 add up to the same amount" in str(refused)


def test_other_charges_of_the_same_amount_do_not_stop_a_booking(books):
    state(books, "R1", 2, "995", FEE)
    books.charge("5", "03-03T09:00")
    state(books, "R2", 3, "985", "-5", "-5 B2")
    books.charge("5", "03-04T09:00", ref="B3")
    assert [said(book(books, name)) for name in ("R1/1", "R2/1")] == ["resolved", "resolved"]


def test_a_resolved_difference_in_the_balance_stays_resolved_until_it_changes(books):
    state(books, "R1", 2, "995", FEE)
    for name in ("R1/1", "R1/2"):
        step(books, "resolve", name, "03-02T19:00", resolution="To be refunded")
    books.credit("10", "03-03T10:00")
    state(books, "R2", 3, "1005", "10")
    state(books, "R3", 4, "1005")
    assert books.pick("breaks", "status was resolution", id="R3/1") == [("resolved", "R2/1", "To be refunded")]
    assert said(books.do("day.close", "03-04T19:00", date="2026-03-04")) == "closed"
    step(books, "reopen", "R3/1", "03-04T20:00", reason="No refund has come")
    state(books, "R3B", 4, "1005", at="03-04T21:00")
    state(books, "R4", 5, "1005")
    assert statuses(books, open=True) == {"R3B/1": "open", "R4/1": "open"}
    step(books, "resolve", "R4/1", "03-05T19:00", resolution="It comes next week")
    state(books, "R5", 6, "1004")
    assert statuses(books, id="R5") == {"R5/1": "open"}


def test_an_old_id_of_a_pair_that_was_stated_again_names_the_one_to_reopen(books):
    books.credit("60", "10:00", ref="A")
    books.credit("40", "10:00", ref="B")
    state(books, "R1", 2, "1100", "100 Q")
    pair(books, "R1/1", "R1/2", "R1/3", at="03-03")
    for name in ("R2", "R3"):
        state(books, name, 2, "1100", "100 Q", at="03-04")
    refused = books.do("break.reopen", "03-05", reason="Another payer", **{"break": "R1/2"})
    assert said(refused) == "refused wrong_status"
    assert "reopen R3/2 instead" in str(refused)
    assert step(books, "reopen", "R3/2", reason="Another payer") == "open"
    assert sorted(left(books)) == ["ledger 100.00", "statement 40.00", "statement 60.00"]
