import pytest

from projections.reconciliation.likeness import is_near
from tests.books import Books
from tests.domain.reconciliation.stating import state, statuses


@pytest.mark.parametrize(
    ("ours", "theirs", "expected"),
    [
        (["250 A"], ["205 A"], [("digits_swapped", [], None)]),
        (["250 A"], ["-250 A"], [("sign_turned", [], None)]),
        (["105 A"], ["15 Z"], [("digits_swapped", ["R1/1"], None)]),
        (["250 A"], ["-250 Z"], [("sign_turned", ["R1/1"], None)]),
        (["250 I-1023"], ["250 I-1032"], [("near_reference", ["R1/1"], "break.pair")]),
        (["250 I-1023"], ["250 I-77"], [("same_amount", ["R1/1"], "break.pair")]),
        (["10 A", "20 B"], ["30 Z"], [("adds_up", ["R1/1", "R1/2"], "break.pair")]),
        (["10 A", "7 C", "20 B"], ["30 Z"], [("adds_up", ["R1/1", "R1/3"], "break.pair")]),
        (["10 A", "7 C", "20 B", "1 D"], ["31 Z"], [("adds_up", ["R1/1", "R1/3", "R1/4"], "break.pair")]),
        ([], ["9 Y", "-9 Z"], [("cancels_out", ["R2/2"], "break.pair")]),
        ([], [{"amount": "-5", "text": "跨行手续费"}], [("bank_charge", [], "break.book")]),
        ([], [{"amount": "5", "text": "Credit interest"}], [("interest", [], "break.book")]),
        ([], [{"amount": "5", "text": "Fee refund"}], []),
        (["250 A"], ["251 Z"], []),
    ],
)
def test_what_is_suggested(books, ours, theirs, expected):
    for amount, ref in map(str.split, ours):
        books.credit(amount, "10:00", ref=ref)
    state(books, "R1", 2, "1000")
    state(books, "R2", 3, "1000", *theirs)
    assert books.pick("suggestions", "kind twins action", id="R2/1") == expected
    assert statuses(books)["R2/1"] == "open"


def test_the_twin_in_another_account_or_in_a_fund_that_the_caller_may_see(books, ledger):
    other = Books(ledger, fund="G")
    other.credit("77", "10:00")
    state(other, "S", 2, "1000")
    books.do("account.open", "01-06", account="reserve", currency="CNY")
    books.credit("88", "10:00", account="reserve", id="C")
    books.credit("99", "03-01T10:00", id="SUNDAY")
    state(books, "R", 2, "1264", "77", "88", "99")
    found = [
        ("R/1", "other_fund", "G", "custody", ["S/1"]),
        ("R/2", "other_account", "F", "reserve", ["C"]),
        ("R/3", "not_yet_stated", "F", "custody", ["SUNDAY"]),
    ]
    columns = "id kind twin_fund twin_account twins"
    assert books.pick("suggestions", columns) == books.pick("suggestions", columns, within=["F", "G"]) == found
    assert books.pick("suggestions", columns, within=["F"]) == found[1:]
    # Such an answer must never change, and a `seq` does not fix another fund's journal.
    assert books.pick("suggestions", columns, as_of="03-03", seq=9) == found[1:]


def test_near_references():
    near = ["inv 2026/17", "INV-2026-71", "INV-2026-7", "INV-2026-18", "XX INV202617 YY"]
    assert [is_near("INV-2026-17", ref) for ref in (*near, "INV-2025-18", "17", "", None)] == [True] * 5 + [False] * 4
