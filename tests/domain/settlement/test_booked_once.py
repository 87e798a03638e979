"""What another party owes is booked when it comes, and once (contract, section 13)."""

from decimal import Decimal

import pytest

from tests.books import DEPOSIT, REPO, SIGNED, said
from tests.domain.settlement.orders import LOAN, TODAY, fund

DUE = "03-09T"


def lent(books):
    books.do("repo.book", "09:00", id="O", **LOAN)
    books.do("repo.open", "10:00", repo="O")


def placed(books):
    # 900.00 for 7 days at 2% of 360 is 0.35.
    books.do("deposit.book", "09:00", id="O", **DEPOSIT | {"maturity_date": "2026-03-09"})
    books.do("deposit.place", "10:00", deposit="O")


def borrowed(books):
    books.hold("019547", "6")
    books.do("repo.book", "09:00", id="O", **REPO | {"start_date": "2026-03-09", "end_date": "2026-03-16"})


def sold(books, method):
    books.hold("260001", "300")
    books.matched("O", side="sell", method=method, settle_date="2026-03-09")


# How it comes to be owed, how much, the command that books it, and the balance then.
OWED = {
    "reverse repo": (lent, "600.21", ("repo.close", {"repo": "O"}), "5000.21"),
    "deposit": (placed, "900.35", ("deposit.mature", {"deposit": "O"}), "5000.35"),
    "borrowing": (borrowed, "500.00", ("repo.open", {"repo": "O"}), "5500.00"),
    "cash leg": (lambda books: sold(books, "deliver_after_payment"), "1000.00", ("trade.leg", {"trade": "O", "leg": "cash"}), "6000.00"),
    "DVP sale": (lambda books: sold(books, "dvp"), "1000.00", ("trade.settle", {"trade": "O"}), "6000.00"),
}  # fmt: skip


@pytest.fixture(params=OWED)
def owed(request, ledger):
    begin, *rest = OWED[request.param]
    begin(books := fund(ledger))
    return books, *rest


@pytest.mark.parametrize("ref", ["O", "BANK-77", None])
@pytest.mark.parametrize("credit_first", [True, False])
def test_it_is_booked_once_whether_the_credit_or_the_command_is_first(owed, ref, credit_first):
    books, amount, (command, fields), balance = owed
    steps = [lambda at: books.credit(amount, at, id="C", ref=ref), lambda at: books.do(command, at, id="X", **fields)]
    for step, at in zip(steps[:: 1 if credit_first else -1], ("10:00", "11:00"), strict=True):
        assert step(DUE + at).outcome == "recorded"
        assert books.balance() == balance == books.view("forecast", as_of=DUE + at, days=0)[0]["closing"]
        assert books.pick("cash", "due_in") == [("0.00",)]
    first, second = ("C", "X")[:: 1 if credit_first else -1]
    assert said(books.reverse(first)) == "refused wrong_status"
    assert (books.reverse(second).outcome, books.balance()) == ("recorded", balance)
    assert books.reverse(first).outcome == "recorded"
    assert books.pick("cash", "due_in") == [(amount,)]
    assert [verdict.whole for verdict in books.ledger.verify(deep=True)] == [True]


def test_a_run_waits_for_the_money_and_then_takes_the_step(owed):
    books, amount, (command, _), balance = owed
    if command == "trade.settle":
        assert (books.run(DUE + "09:00"), books.balance()) == (["O settled"], balance)
        return
    assert books.run(DUE + "09:00") == []
    books.credit("100.00", DUE + "09:30", ref="O")
    assert books.run(DUE + "09:40") == []
    books.credit(Decimal(amount) - 100, DUE + "10:00", ref="O")
    assert books.run(DUE + "10:30")
    assert books.balance() == balance


@pytest.mark.parametrize("begin", [lent, placed])
def test_the_fund_is_worth_the_same_before_the_credit_after_it_and_after_the_step(ledger, begin):
    begin(books := fund(ledger))
    worth = []
    for step in (lambda: None, lambda: books.credit(OWED["reverse repo" if begin is lent else "deposit"][1], DUE + "10:00"), lambda: books.run(DUE + "11:00")):  # fmt: skip
        step()
        worth.append(dict(books.pick("valuation", "id value", as_of="03-09"))["net_assets"])
    assert worth == ["5000.21" if begin is lent else "5000.35"] * 3


def test_a_credit_for_more_than_was_booked_posts_the_rest(ledger):
    lent(books := fund(ledger))
    books.do("repo.close", DUE + "10:00", repo="O")
    assert (said(books.credit("600.25", DUE + "11:00", ref="O")), books.balance()) == (
        "posted +already_booked",
        "5000.25",
    )
    assert said(books.credit("600.25", DUE + "12:00", ref="O")) == "posted +possible_duplicate"


def test_a_credit_that_is_said_to_be_unrelated_is_posted(ledger):
    lent(books := fund(ledger))
    books.do("repo.close", DUE + "10:00", repo="O")
    assert (said(books.credit("600.21", DUE + "11:00", unrelated=True)), books.balance()) == ("posted", "5600.42")


@pytest.mark.parametrize("credit_first", [True, False])
def test_a_payment_that_comes_back_comes_back_once(ledger, credit_first):
    books = fund(ledger)
    books.submit("I")
    books.execute("I")
    steps = [lambda: books.credit("100", "11:00", ref="I"), lambda: books.do("instruction.return", "11:00", instruction="I", reason="Closed")]  # fmt: skip
    for step in steps[:: 1 if credit_first else -1]:
        assert (step().outcome, books.balance()) == ("recorded", "5000.00")


def test_a_repo_that_the_other_side_fails_stays_open_and_overdue(ledger):
    lent(books := fund(ledger))
    assert said(books.do("repo.fail", "03-06T17:00", repo="O", reason="Early")) == "refused before_value_date"
    assert said(books.do("repo.fail", DUE + "17:00", repo="O", reason="No money came")) == "failing"
    assert books.pick("today", "what overdue", as_of="03-10") == [("Chase the other side: No money came", True)]
    books.credit("600.21", "03-11T09:00")
    assert (books.run("03-11T10:00"), books.balance()) == (["O closed"], "5000.21")


def test_a_run_books_no_securities_that_are_to_come_free_of_payment(ledger):
    books = fund(ledger)
    books.book("O", method="free", amount=None, **TODAY)
    books.do("trade.match", "10:00", trade="O", security="260001", quantity="300", amount="0", **TODAY)
    assert (books.run("11:00"), books.view("holdings")) == ([], [])


@pytest.mark.parametrize(("second_day", "flags", "received"), [("02", ("ambiguous_match",), ["0.00", "0.00"]), ("03", (), ["40.00", "0.00"])])  # fmt: skip
def test_a_credit_that_fits_two_is_tied_to_neither_unless_just_one_is_due(ledger, second_day, flags, received):
    books = fund(ledger)
    for name, day in (("E1", "02"), ("E2", second_day)):
        books.do(
            "receipt.expect", "08:00", id=name, kind="coupon", account="custody", amount="40", due_date=f"2026-03-{day}"
        )
    assert books.credit("40", "10:00", id="C").flags == flags
    assert [row["received"] for row in books.view("receipts")] == received
    assert (("C", "entry.match") in books.pick("today", "id action", as_of="10:00")) == bool(flags)
    books.do("entry.match", "11:00", entry="C", settles="E2")
    assert [row["received"] for row in books.view("receipts")] == ["0.00", "40.00"]
    assert ("C",) not in books.pick("today", "id", as_of="11:00")


def test_a_redemption_that_is_paid_before_it_is_confirmed_is_counted_once(ledger):
    books = fund(ledger)
    books.submit("I", kind="redemption", amount="300")
    books.execute("I")
    books.do("registrar.confirm", "11:00", trade_date="2026-02-27", account="custody", settle_date="2026-03-02", redemptions="300")  # fmt: skip
    assert books.pick("netting", "status outstanding settled_by", as_of="12:00") == [("settled", "0.00", ["I"])]
    assert books.view("today", as_of="12:00") == books.view("netting", open=True) == []
    assert dict(books.pick("valuation", "id value", as_of="12:00"))["net_assets"] == "4700.00"


@pytest.mark.parametrize(
    ("begin", "amount", "came", "command", "fields", "balance"),
    [
        (lent, "600.21", "03-06T15:00", "repo.close", {"repo": "O"}, "5000.21"),
        (placed, "900.30", DUE + "09:00", "deposit.mature", {"deposit": "O", "interest": "0.30"}, "5000.30"),
        (placed, "400.02", DUE + "09:00", "deposit.withdraw", {"deposit": "O", "principal": "400", "interest": "0.02", **SIGNED}, "4500.02"),
        (lambda books: (books.submit("O"), books.execute("O")), "100", DUE + "09:00", "instruction.return", {"instruction": "O", "reason": "Closed"}, "5000.00"),
    ],
)  # fmt: skip
def test_a_step_takes_a_credit_that_came_for_it_and_did_not_say_so(
    ledger, begin, amount, came, command, fields, balance
):
    begin(books := fund(ledger))
    books.credit(amount, came, id="C", ref="BANK-77")
    assert "already_booked" in books.do(command, DUE + "10:00", id="X", **fields).flags
    assert (books.balance(), said(books.reverse("C"))) == (balance, "refused wrong_status")
    assert (books.reverse("X").outcome, books.balance()) == ("recorded", balance)
    assert books.reverse("C").outcome == "recorded"


def test_one_credit_that_fits_two_loans_repays_only_one(ledger):
    lent(books := fund(ledger))
    books.do("repo.book", "09:00", id="Q", **LOAN | {"counterparty": "Bank B"})
    books.do("repo.open", "10:00", repo="Q")
    assert books.credit("600.21", DUE + "09:00", id="C").flags == ("ambiguous_match",)
    books.do("repo.close", DUE + "10:00", repo="O")
    assert (books.balance(), books.pick("today", "id", as_of=DUE + "10:00")) == ("4400.21", [("Q",)])
    books.do("repo.close", DUE + "11:00", repo="Q")
    assert books.balance() == "5000.42"


def test_an_old_withdrawal_does_not_swallow_what_comes_later(ledger):
    placed(books := fund(ledger))
    books.do("deposit.withdraw", "03-03T10:00", deposit="O", principal="180", **SIGNED)
    # 720.00 for 7 days at 2% of 360 is 0.28.
    assert [said(books.credit(amount, at, ref="O")) for amount, at in (("0.08", "03-04T10:00"), ("720.20", DUE + "10:00"))] == ["posted"] * 2  # fmt: skip
    assert (books.run(DUE + "11:00"), books.balance()) == (["O repaid"], "5000.28")


def test_what_was_booked_and_has_not_come_is_shown_and_not_spent(ledger):
    lent(books := fund(ledger))
    books.do("repo.close", DUE + "10:00", repo="O")
    assert books.credit("400.00", DUE + "11:00", id="C", ref="O").flags == ("already_booked", "amount_differs")
    assert books.pick("today", "id grounds", as_of=DUE + "11:00") == [("C", ["O booked 200.21 more than has come"])]
    books.submit("I", DUE + "11:00", amount="4900", value_date="2026-03-09")
    assert books.run(DUE + "11:30") == ["I accepted awaiting_review"]
    books.credit("200.21", DUE + "12:00", ref="O")
    assert (books.run(DUE + "12:30"), books.balance()) == (["I executed"], "100.21")


@pytest.mark.parametrize("begin", [borrowed, lambda books: sold(books, "deliver_after_payment")])
def test_an_order_is_not_called_off_while_the_fund_holds_the_other_side_s_money(ledger, begin):
    begin(books := fund(ledger))
    books.credit("500", DUE + "09:00", id="C", ref="O")
    assert said(books.do("order.reject", DUE + "10:00", order="O", reason="Forged")) == "refused wrong_status"
    books.reverse("C")
    assert said(books.do("order.reject", DUE + "10:00", order="O", reason="Forged")) == "rejected"


def test_a_credit_that_was_keyed_twice_can_be_reversed_after_the_step_that_needed_only_one(ledger):
    lent(books := fund(ledger))
    for name in ("C1", "C2"):
        books.credit("600.21", DUE + "10:00", id=name, ref="O")
    assert books.run(DUE + "11:00") == ["O closed"]
    assert (books.reverse("C2").outcome, books.balance()) == ("recorded", "5000.21")
    assert said(books.reverse("C1")) == "refused wrong_status"


def test_the_forecast_leaves_out_a_second_payment_of_a_net_that_is_paid_until_it_is_waived(ledger):
    books, net = fund(ledger), {"kind": "redemption", "netting_date": "2026-03-02"}
    figures = {"trade_date": "2026-02-27", "settle_date": "2026-03-02", "redemptions": "100.00"}
    books.do("registrar.confirm", "08:00", account="custody", **figures)
    books.submit("I1", **net)
    books.execute("I1")
    assert "over_obligation" in books.submit("I2", DUE + "09:00", value_date="2026-03-09", **net).flags
    assert books.pick("forecast", "closing doubtful", as_of=DUE + "09:00", days=0) == [("4900.00", "-100.00")]
    books.do("order.waive", DUE + "10:00", order="I2", objections=["over_obligation"], reason="A late redemption")
    assert books.pick("forecast", "closing doubtful", as_of=DUE + "10:00", days=0) == [("4800.00", "0.00")]
