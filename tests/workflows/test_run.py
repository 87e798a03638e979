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
    books.matched("THEIR_LEG", security="260003", method="pay_after_delivery", **TODAY)
    books.matched("FAILED", security="260004", **TODAY)
    books.do("trade.fail", "10:00", trade="FAILED", reason="They lack the bonds")
    books.matched("OUR_LEG", security="260002", method="deliver_after_payment", **TODAY)
    assert books.run("11:00") == ["OUR_LEG half_settled"]
    assert books.pick("today", "id what", as_of="11:00")[1:] == [
        ("SUSPENDED", "Release or reject it"),
        ("UNMATCHED", "Match it with the other side"),
        ("THEIR_LEG", "Get the securities leg"),
        ("FAILED", "Chase the other side: They lack the bonds"),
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
    assert [(row["fund"], row["id"]) for row in view(ledger, "today", as_of="2026-03-02T10:00") if row["deadline"]] == [
        ("F2", "SOONER"),
        ("F1", "LATER"),
    ]
    assert "2 executed. This was a dry run" in custody("run --dry-run").out
    assert [row["status"] for row in custody("run --json").json] == ["executed"] * 2
    assert custody("run").out == "Nothing is due.\n"


@pytest.mark.parametrize(("terms", "traded"), [("fund-of-funds", "02-27"), ("money-market", "03-02")])
def test_the_cash_that_clearing_needs_is_kept_from_other_payments(ledger, terms, traded):
    books = Books(ledger, terms)
    books.submit("BIG", amount="100.01", due_time="12:00")
    books.submit("SMALL", amount="100.00")
    books.clearing("K", traded, "buy A 1 900.00")
    steps = books.run("20:00")
    assert "SMALL executed" in steps
    assert books.pick("instructions", "status", id="BIG") != [("executed",)]
    assert "overdrawn" not in " ".join(books.run("03-03T17:00"))
    assert books.balance() == "0.00"


def test_a_redemption_takes_the_registrar_s_deadline(books):
    books.do("registrar.confirm", "08:00", trade_date="2026-02-27", account="custody", redemptions="800", **TODAY)
    books.submit("EXPENSE", amount="500")
    books.submit("REDEMPTION", kind="redemption", amount="800")
    assert ("REDEMPTION", True) in books.pick("today", "id overdue", as_of="12:01")
    assert books.run("09:00") == ["REDEMPTION executed", "EXPENSE held insufficient_funds"]


def test_an_advance_is_not_repaid_ahead_of_the_trade_it_was_drawn_for(ledger):
    books = Books(ledger, "qdii-equity")
    books.do("advance.draw", "09:00", id="V", account="custody", amount="500", lender="L", due_date="2026-03-02")
    books.do("advance.draw", "09:00", id="ON_DEMAND", account="custody", amount="1", lender="L")
    books.matched("T", amount="1400", **TODAY)
    assert books.run("11:00") == ["T settled", "V held insufficient_funds"]


def test_a_run_waits_out_a_recorded_closure_and_shows_what_it_should_warn_of(books):
    books.submit("I1")
    books.submit("I2")
    books.do("calendar.correct", "09:30", calendar="banking", date="2026-03-02", working=False, reason="Typhoon")
    assert books.run("10:00") == ["I1 accepted market_closed", "I2 accepted possible_duplicate"]
    assert books.run("03-08T10:00")[0] == "I1 executed not_a_working_day"
