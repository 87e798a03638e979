import pytest

from tests.domain.reconciliation.stating import left, state

BATCH = {"amount": "30", "ref": "BK"}
PARTS = BATCH | {"parts": [{"amount": "10", "ref": "A"}, {"amount": "20", "ref": "B"}]}


@pytest.mark.parametrize(
    ("ours", "theirs", "rules", "breaks"),
    [
        (["10 A", "20 A"], ["30 A"], ["sum"], []),
        (["30 A"], ["10 A", "20 A"], ["sum"], []),
        (["10 A", "20 A"], ["25 A", "5 A"], ["sum"], []),
        (["10 A", "20 B"], [PARTS], ["reference", "reference"], []),
        (["30 BK"], [PARTS], ["sum"], []),
        (["30 Z"], [PARTS], ["batch"], []),
        (["10 A", "20 B"], [BATCH | {"refs": ["A", "B"]}], ["batch"], []),
        (["30 A"], [BATCH | {"refs": ["A"]}], ["reference"], []),
        (["10 Y", "20 Z"], [BATCH | {"parts": [{"amount": "10"}, {"amount": "20"}]}], ["date_and_amount"] * 2, []),
        # One wrong part is one break.
        (["10 A", "21 B"], [PARTS], ["reference"], ["differs 21.00 20.00"]),
        (["10 A"], [PARTS], ["reference"], ["ledger 20.00"]),
        # It is the entry that the bank booked, whatever its parts say.
        (["10 A", "20 B"], [PARTS | {"amount": "29"}], [], ["ledger 29.00", "statement 10.00", "statement 20.00"]),
        # No subset is searched for.
        (["10 A", "20 B"], ["30 Z"], [], ["ledger 30.00", "statement 10.00", "statement 20.00"]),
        # Either pairing would leave other breaks, so neither is made.
        (["10 A", "20 A"], ["15 A"], [], ["ledger 15.00", "statement 10.00", "statement 20.00"]),
        (["10 A", "10 A"], ["15 A"], [], ["differs 10.00 15.00", "statement 10.00"]),
    ],
)
def test_the_rules(books, ours, theirs, rules, breaks):
    for amount, ref in map(str.split, ours):
        books.credit(amount, "10:00", ref=ref)
    state(books, "R", 2, "1030", *theirs)
    assert [row["rule"] for row in books.view("pairs", date="2026-03-02")] == rules
    assert left(books) == breaks


def test_a_pair_names_the_entries_of_both_sides(books):
    books.credit("10", "10:00", ref="A", id="C1")
    books.credit("20", "10:00", ref="B", id="C2")
    state(books, "R", 2, "1030", "0 MEMO", PARTS)
    assert books.pick("pairs", "amount ours statements theirs", date="2026-03-02") == [
        ("10.00", ["C1"], ["R"], ["2.1"]), ("20.00", ["C2"], ["R"], ["2.2"]),
    ]  # fmt: skip


def test_a_part_finer_than_the_currency_is_refused(books):
    finer = BATCH | {"parts": [{"amount": "29.999"}, {"amount": "0.001"}]}
    assert state(books, "R", 2, "1030", finer) == "refused invalid_amount"


@pytest.mark.parametrize(
    ("ours", "theirs", "day", "breaks"),
    [
        (["50 I-1"], ["50"], 3, []),
        (["50 I-1"], ["50 2026030300017"], 3, []),
        (["50 I-1", "50 I-2"], ["50", "50"], 3, []),
        (["50", "50"], ["50"], 3, ["statement 50.00"]),
        (["50 I-1"], ["50 I-1"], 30, []),
        # Another payment, one of two, or too long after.
        (["50 I-1"], ["50 I-27"], 3, ["statement 50.00", "ledger 50.00"]),
        (["50 I-1", "50 I-2"], ["50"], 3, ["statement 50.00", "statement 50.00", "ledger 50.00"]),
        (["50 I-1"], ["50"], 13, ["statement 50.00", "ledger 50.00"]),
        (["50 I-1"], ["49 I-1"], 3, ["differs 50.00 49.00"]),
    ],
)
def test_the_rules_across_statements(books, ours, theirs, day, breaks):
    for amount, *ref in map(str.split, ours):
        books.credit(amount, "10:00", ref="".join(ref))
    state(books, "R1", 2, "1000")
    state(books, "R2", day, "1050", *theirs)
    assert left(books) == breaks


def test_yesterday_s_reference_comes_before_today_s_date_and_amount(books):
    books.credit("50", "10:00", ref="A")
    state(books, "R1", 2, "1000")
    books.credit("50", "03-03T10:00", ref="B")
    state(books, "R2", 3, "1050", "50 A")
    assert books.pick("breaks", "id ref", open=True) == [("R2/1", "B"), ("R2/2", None)]
