import pytest
from freezegun import freeze_time

from ledger import LedgerError
from tests.books import Books, plain, said
from tests.frozen.story import tell

CHANGE = "what id before after events"


@pytest.fixture
def books(ledger):
    """Monday as it was keyed, and the corrections of Wednesday."""
    with freeze_time("2026-03-02T10:00Z") as clock:
        books = Books(ledger)
        books.submit("I", amount="1200")
        books.execute("I", id="X1")
        books.credit("5000", "14:00", id="C1")
        books.submit("FORGED", seal="S9")
        books.submit("LATE", "16:00", amount="7")
        clock.move_to("2026-03-04T02:00Z")
        books.reverse("C1", None, id="V")
        books.credit("500", "14:00", id="C2")
        books.execute("I", "03-04T09:00", id="X2")
        books.do("statement.cash", "03-04T09:30", id="R", account="custody", date="2026-03-03", closing="1499")
    return books


def test_diff_of_one_day_as_known_then_and_now(books):
    assert books.pick("diff", CHANGE, as_of="03-02", from_known_at="2026-03-02") == [
        ("balance", "custody", "6000.00", "1500.00", ["V", "C2"])
    ]


def test_diff_between_two_days(books):
    assert books.pick("diff", CHANGE, from_as_of="2026-03-02T15:00") == [
        ("balance", "custody", "1500.00", "300.00", ["X2"]),
        ("due_out", "custody", "1200.00", "7.00", ["LATE", "X2"]),
        ("instruction", "LATE", None, "accepted", ["LATE"]),
        ("instruction", "I", "held", "executed", ["X2"]),
        ("break", "R/1", None, "open", ["R"]),
    ]
    assert books.view("diff", from_seq=14) == []
    with pytest.raises(LedgerError, match="give the point"):
        books.view("diff")


def test_the_period_report(books):
    assert books.pick("report", "section id amount balance", from_date="2026-03-02", to_date="2026-03-04") == [
        ("opening", None, None, "1000.00"),
        ("movement", "C1", "5000.00", "6000.00"),
        ("movement", "V", "-5000.00", "1000.00"),
        ("movement", "C2", "500.00", "1500.00"),
        ("movement", "X2", "-1200.00", "300.00"),
        ("closing", None, None, "300.00"),
        ("rejection", "FORGED", "100.00", None),
        ("late_payment", "I", "1200.00", None),
        ("late_payment", "LATE", "7.00", None),
        ("reversal", "V", "-5000.00", None),
        ("backdated", "C2", "500.00", None),
        ("break", "R/1", "-1.00", None),
    ]
    assert books.pick("report", "section", from_date="2026-03-03", to_date="2026-03-03") == [("opening",), ("closing",)]


@pytest.mark.parametrize(
    ("change", "differences"),
    [
        ({}, []),
        ({"drop": ["C2"]}, [("C2", "posted", None), ("X2", "executed", "held insufficient_funds"), ("custody", "300.00", "1000.00")]),
        ({"move": {"C2": "2026-03-02T09:30"}}, [("X1", "held insufficient_funds", "executed"), ("X2", "executed", "refused wrong_status")]),
        ({"add": [{"type": "instruction.execute", "id": "X3", "at": "2026-03-02T17:00", "instruction": "LATE"}]}, [("X3", None, "executed"), ("custody", "300.00", "293.00")]),
        ({"terms": "qdii-equity"}, [("LATE", "accepted +late +original_missing", "accepted +original_missing")]),
    ],
)  # fmt: skip
def test_what_if_shows_what_would_differ_and_writes_nothing(books, change, differences):
    before = list(books.ledger.export("F"))
    assert [tuple(row.values())[1:] for row in plain(books.ledger.what_if("F", **change))] == differences
    assert list(books.ledger.export("F")) == before


def test_what_if_with_no_change_finds_none_in_a_journal_of_everything(ledger, custody):
    books = tell(ledger)
    books.credit("1", None)
    books.credit("1", "2999-01-01")
    assert custody("what-if F").out == "No difference.\n"
    assert "has no command NOTHING" in custody("what-if F --drop NOTHING").err


def test_a_dispute_is_opened_on_a_subject_noted_and_closed(books):
    def opening(about, id):
        return said(books.do("dispute.open", "03-05T09:00", id=id, about=about, raised_by="manager", claim="Late"))

    assert [opening("NOTHING", "Q0"), opening("R/2", "Q1"), opening("I", "Q")] == [
        *["refused unknown_subject"] * 2,
        "open",
    ]
    books.do("dispute.note", "03-05T10:00", dispute="Q", note="Evidence sent")
    assert ("dispute", "Q") in books.pick("today", "kind id")
    for answer in ("closed", "refused wrong_status"):
        assert (
            said(books.do("dispute.close", "03-06T10:00", dispute="Q", outcome="upheld", borne_by="custodian"))
            == answer
        )
    assert books.pick("disputes", "about status notes outcome") == [("I", "closed", ["Evidence sent"], "upheld")]
    assert books.pick("disputes", "status", as_of="03-05") == [("open",)]
