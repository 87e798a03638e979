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


@pytest.mark.parametrize("second", ["100", "40"])
def test_a_line_that_names_one_movement_is_not_paired_with_another(books, second):
    books.credit("100", "10:00", ref="I-1")
    books.credit(second, "10:00", ref="I-2")
    assert state(books, "R", 2, str(1100 + int(second)), "100 I-1", f"{second} I-1") == "breaks"
    assert left(books) == [f"ledger {second}.00", f"statement {second}.00"]


@pytest.mark.parametrize("day", [3, 4])
@pytest.mark.parametrize(("ref", "breaks"), [("RENT", ["ledger 100.00", "statement 100.00"]), ("77001", [])])
def test_nor_is_one_that_repeats_a_movement_of_an_earlier_statement(books, day, ref, breaks):
    books.credit("100", "10:00", ref="RENT")
    state(books, "R1", 2, "1100", "100 RENT")
    books.credit("100", "03-03T10:00", ref="I-2")
    if day == 4:
        state(books, "R2", 3, "1100")
    state(books, "R3", day, "1200", f"100 {ref}")
    assert sorted(left(books)) == breaks


def test_statements_sent_again_unchanged_leave_a_break_on_its_day(books):
    books.credit("100", "10:00", ref="I-1")
    state(books, "A", 2, "1000")
    state(books, "B", 3, "1100", "100 I-1")
    state(books, "C", 4, "1200", "100 I-1")
    state(books, "A2", 2, "1000", at="03-05")
    assert state(books, "B2", 3, "1100", "100 I-1", at="03-05") == "agreed"
    assert books.pick("breaks", "id date", open=True) == [("C/1", "2026-03-04"), ("C/2", "2026-03-04")]
