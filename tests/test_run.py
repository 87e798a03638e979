import pytest

from ledger import MalformedInput
from tests.books import Books, view

TODAY = {"settle_date": "2026-03-02"}


def test_a_run_goes_by_deadline_and_tries_held_items_again_as_cash_arrives(books):
    books.hold("260001", "300")
    books.matched("SALE", side="sell", **TODAY)
    books.submit("SMALL", amount="900")
    books.submit("NOON", amount="1500", due_time="12:00")
    books.submit("EARLY", amount="400", due_time="11:30")
    books.submit("TOMORROW", value_date="2026-03-03")
    plan = books.run("11:00", dry_run=True)
    events = len(books.view("audit"))
    assert (
        books.run("11:00")
        == plan
        == ["EARLY executed", "SALE settled", "NOON executed", "SMALL held insufficient_funds"]
    )
    assert [row["type"] for row in books.view("audit")[events:]] == [
        "instruction.execute", "trade.settle", "instruction.execute", "instruction.execute",
    ]  # fmt: skip
    assert books.run("11:30") == ["SMALL held insufficient_funds"]
    assert len(books.view("audit")) == events + 4
    books.credit("800", "12:00")
    assert books.run("12:00") == ["SMALL executed"]


def test_a_run_leaves_to_a_person_what_needs_judgement_or_another_s_word(books):
    books.submit("SUSPENDED")
    books.do("instruction.suspend", "09:30", instruction="SUSPENDED", reason="No contract")
    books.book("UNMATCHED", **TODAY)
    books.matched("THEIR_LEG", method="pay_after_delivery", **TODAY)
    books.matched("FAILED", **TODAY)
    books.do("trade.fail", "10:00", trade="FAILED", reason="They lack the bonds")
    books.matched("OUR_LEG", method="deliver_after_payment", **TODAY)
    assert books.run("11:00") == ["OUR_LEG half_settled"]
    assert books.pick("today", "id what", as_of="11:00")[1:] == [
        ("SUSPENDED", "Release or reject it"),
        ("UNMATCHED", "Match it with the other side"),
        ("THEIR_LEG", "Get the securities leg"),
        ("FAILED", "Settle it"),
        ("OUR_LEG", "Get the securities leg"),
    ]


def test_nothing_is_paid_ahead_of_unfunded_clearing_which_settles_at_its_deadline(books):
    books.clearing("K", "02-27", "buy A 1 1000.01")
    books.submit("I")
    assert books.run("09:59") == ["K pending awaiting_funding", "I accepted awaiting_funding"]
    assert books.run("10:00") == ["K settled overdrawn", "I held insufficient_funds"]


def test_only_a_dry_run_may_look_ahead(books):
    books.submit("I", value_date="2060-03-10")
    assert books.run("2060-03-10T10:00", dry_run=True) == ["I executed"]
    with pytest.raises(MalformedInput, match="future"):
        books.run("2060-03-10T10:00")
    assert books.balance() == "1000.00"


@pytest.mark.parametrize(("terms", "received"), [("money-market", "14:00"), ("holding-period-bond", "09:00")])
def test_a_held_instruction_shows_when_it_counts_as_received(ledger, terms, received):
    books = Books(ledger, terms)
    books.submit("I", amount="1500")
    books.execute("I", "10:00")
    books.credit("499.99", "12:00")
    books.credit("0.01", "14:00")
    books.execute("I", "16:00")
    assert books.pick("instructions", "received_at") == [(f"2026-03-02T{received}:00+08:00",)]
    assert (books.view("instructions", as_of="13:00")[0]["received_at"] is None) == (received == "14:00")


def test_today_and_run_span_all_funds_by_deadline(ledger, custody):
    Books(ledger, "money-market", fund="F1").submit("LATER")
    Books(ledger, "money-market", fund="F2").submit("SOONER", due_time="13:00")
    assert [(row["fund"], row["id"]) for row in view(ledger, "today", as_of="2026-03-02T10:00")] == [
        ("F2", "SOONER"),
        ("F1", "LATER"),
    ]
    assert "2 executed. This was a dry run" in custody("run --dry-run").out
    assert [row["status"] for row in custody("run --json").json] == ["executed"] * 2
    assert custody("run").out == "Nothing is due.\n"
