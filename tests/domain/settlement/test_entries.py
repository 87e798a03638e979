from decimal import localcontext

import pytest

from tests.books import said


@pytest.mark.parametrize("amount", ["0", "-1", "0.001"])
def test_an_entry_must_be_above_zero_and_no_finer_than_its_currency(books, amount):
    assert said(books.credit(amount, "09:00")) == said(books.charge(amount, "09:00")) == "refused invalid_amount"


def test_a_charge_is_never_held_but_is_flagged_if_it_overdraws_then_or_later(books):
    assert said(books.charge("1000.00", "12:00")) == "posted"
    assert said(books.charge("0.01", "09:00")) == "posted +overdrawn"
    assert books.balance() == "-0.01"


def test_taking_out_securities_that_are_not_held_is_flagged(books):
    books.hold("019547", "10.50")
    assert said(books.do("securities.debit", "09:00", security="019547", quantity="11")) == "posted +oversold"
    assert books.pick("holdings", "security quantity") == [("019547", "-0.5")]


def test_money_dated_before_its_account_was_opened_is_flagged_and_shown(books):
    assert said(books.credit("5.00", "01-02T09:00")) == "posted +before_account_opened"
    assert books.balance(as_of="01-03") == "5.00"


def test_an_account_opens_once_and_has_its_currency_s_decimals(books):
    assert said(books.do("account.open", "09:00", account="custody", currency="USD")) == "refused already_exists"
    for currency in ("jpy", "KWD"):
        books.do("account.open", "09:00", account=currency, currency=currency)
        books.credit("1200", "09:00", account=currency)
    assert books.pick("cash", "currency balance") == [("KWD", "1200.000"), ("CNY", "1000.00"), ("JPY", "1200")]
    assert said(books.credit("1", "09:00", account="other")) == "refused unknown_account"


def test_trap_10_big_amounts_stay_exact_whatever_the_caller_s_decimal_context(books):
    big = "999999999999999999"
    with localcontext(prec=5):
        for _ in range(3):
            books.credit(f"{big}.99", "09:00")
            books.hold("X", f"{big}.{'0' * 29}1")
        books.matched("T", quantity="3", amount=f"{big}.98")
        books.settle("T", quantity="1")
        assert books.pick("dvp", "settled_amount") == [("333333333333333333.33",)]
        assert books.balance() == "2666666666666667666.64"
        assert books.pick("holdings", "quantity")[1] == (f"2999999999999999997.{'0' * 29}3",)


def test_a_reversal_takes_its_entry_s_time_and_can_be_made_once(books):
    wrong = books.credit("5000.00", "10:00", id="C")
    assert said(books.reverse("C", id="V")) == "reversed"
    assert books.balance(as_of="10:00") == "1000.00"
    assert books.balance(as_of="10:00", seq=wrong.seq) == "6000.00"
    assert books.pick("audit", "id at", id="C") == [(name, "2026-03-02T10:00:00+08:00") for name in ("C", "V")]
    assert [said(books.reverse(entry)) for entry in ("C", "V", "ACC", "nothing")] == [
        *["refused wrong_status"] * 3,
        "refused unknown_subject",
    ]


def test_a_reversal_needs_no_cover(books):
    books.submit("I", amount="600.00")
    books.execute("I")
    assert said(books.reverse("SEED")) == "reversed +overdrawn"


def test_a_reversed_entry_leaves_no_dip_for_the_test_of_cover(books):
    books.charge("1000.00", "12:00", id="D")
    books.reverse("D")
    books.submit("I", amount="1000.00")
    assert said(books.execute("I", "10:00")) == "executed"


def test_steps_are_undone_last_first_and_the_subject_stands_as_before(books):
    books.submit("I")
    books.execute("I", "11:00", id="X")
    books.do("instruction.return", "12:00", id="R", instruction="I", reason="Closed account")
    assert said(books.reverse("X")) == "refused wrong_status"
    assert said(books.reverse("R")) == "executed"
    assert said(books.reverse("X")) == "accepted"
    assert books.pick("cash", "balance due_out", as_of="11:30") == [("1000.00", "100.00")]
    assert said(books.execute("I", "10:00")) == "executed"
    assert books.pick("cash", "balance due_out", as_of="11:30") == [("900.00", "0.00")]
    assert len(books.view("audit", id="I")) == 7
