import pytest

from tests.books import DEAL, SIGNED, said


@pytest.mark.parametrize(
    ("fields", "reasons"),
    [
        ({"counterparty": None}, "missing_element"),
        ({"amount": "0.001"}, "invalid_amount"),
        ({"quantity": "0"}, "invalid_quantity"),
        ({"account": "other"}, "unknown_account"),
        ({"settle_date": "2026-02-27"}, "value_date_passed"),
        ({"settle_date": "2026-03-07"}, "not_a_working_day"),
        ({"settle_date": "2026-05-09", "market": "exchange_gross"}, "not_a_working_day"),
        ({"signers": ["戊"]}, "unknown_signer"),
    ],
)
def test_a_trade_is_screened_like_an_instruction(books, fields, reasons):
    assert said(books.book("T", **fields)) == f"rejected {reasons}"
    assert books.pick("dvp", "status overdue") == [("rejected", False)]


def test_an_interbank_trade_may_settle_on_a_make_up_saturday(books):
    assert said(books.book("T", settle_date="2026-05-09")) == "unmatched"


def test_matching_names_each_difference(books):
    books.book("T")
    other = {"security": "260002", "quantity": "301", "amount": "1000.01", "settle_date": "2026-03-04"}
    assert said(books.do("trade.match", "11:00", trade="T", **other)) == (
        "mismatched amount_differs quantity_differs security_differs settle_date_differs"
    )
    assert said(books.settle("T")) == "refused wrong_status"
    assert (
        said(books.do("trade.match", "11:00", trade="T", **DEAL | {"amount": 1000, "quantity": "300.0"})) == "matched"
    )
    assert said(books.settle("T", "23:59")) == "refused before_value_date"


def test_trap_4_both_legs_move_and_are_undone_together_or_not_at_all(books):
    def position():
        return books.balance(), books.pick("holdings", "quantity")

    books.matched("BUY", amount="1000.01")
    assert said(books.settle("BUY")) == "failing lack_of_cash"
    books.matched("SELL", side="sell")
    assert said(books.settle("SELL")) == "failing lack_of_securities"
    assert position() == ("1000.00", [])
    assert said(books.settle("BUY", id="S", quantity="150")) == "partial"
    assert position() == ("499.99", [("150",)])
    assert said(books.reverse("S")) == "failing"
    assert position() == ("1000.00", [])


def test_parts_round_half_up_and_the_last_pays_what_is_left(books):
    books.matched("T", quantity="8", amount="1.00")
    paid = []
    for quantity in ("1", "1", "3", None):
        books.settle("T", quantity=quantity)
        paid += books.pick("dvp", "settled_amount")[0]
    assert paid == ["0.13", "0.26", "0.64", "1.00"]


def test_rounded_parts_never_come_to_more_than_the_whole(books):
    books.matched("T", quantity="10", amount="0.05")
    for _ in range(10):
        books.settle("T", quantity="1")
    assert books.pick("dvp", "status settled_quantity settled_amount") == [("settled", "10", "0.05")]
    assert books.balance() == "999.95"


@pytest.mark.parametrize("quantity", ["0", "-1", "300.1"])
def test_a_part_must_be_within_what_is_left(books, quantity):
    books.matched("T")
    assert said(books.settle("T", quantity=quantity)) == "refused invalid_quantity"


def test_a_backdated_sale_may_not_take_what_a_later_one_delivered(books):
    books.hold("260001", "300")
    books.matched("T1", side="sell")
    books.matched("T2", side="sell", counterparty="Bank B")
    books.settle("T1", "03-03T14:00")
    books.hold("260001", "300", "03-03T15:00")
    assert said(books.settle("T2", "03-03T10:00")) == "failing lack_of_securities"
    assert said(books.settle("T2", "03-03T15:00")) == "settled"


def test_cancelling_keeps_what_has_settled_and_ends_what_is_due(books):
    books.matched("T")
    books.settle("T", quantity="30")
    assert books.pick("dvp", "overdue", as_of="03-03") == [(False,)]
    assert books.pick("dvp", "overdue", as_of="03-04T00:00") == [(True,)]
    assert said(books.do("trade.cancel", "03-04T09:00", trade="T", seal="S1")) == "refused too_few_signatures"
    assert said(books.do("trade.cancel", "03-04T09:00", trade="T", **SIGNED)) == "cancelled"
    assert books.pick("cash", "balance due_out") == [("900.00", "0.00")]
    assert books.pick("dvp", "settled_quantity overdue") == [("30", False)]
