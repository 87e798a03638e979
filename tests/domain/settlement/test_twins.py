"""Once only (contract, section 13)."""

import pytest

from tests.books import DEPOSIT, said
from tests.domain.settlement.orders import LOAN, TODAY, fund, move, place, standing, waive

DAY = {"trade_date": "2026-02-27", "account": "custody", "settle_date": "2026-03-02"}


@pytest.mark.parametrize("kind", ["instruction", "trade", "repo", "deposit"])
def test_a_run_takes_only_the_first_of_two_twins(ledger, kind):
    books = fund(ledger)
    assert [place(books, kind, name).flags for name in ("O1", "O2")] == [(), ("possible_duplicate",)]
    assert books.pick("forecast", "money_out doubtful", as_of="09:30", days=0) == [("600.00", "-600.00")]
    books.run("10:00")
    assert (books.balance(), standing(books, kind, "O2", column="rests_on")) == ("4400.00", ["O1"])


@pytest.mark.parametrize("kind", ["instruction", "trade", "repo", "deposit"])
def test_a_twin_is_free_once_the_first_is_stopped(ledger, kind):
    books = fund(ledger)
    for name in ("O1", "O2"):
        place(books, kind, name)
    books.do("order.reject", "09:30", order="O1", reason="Sent again")
    assert [step.split()[0] for step in books.run("10:00")] == ["O2"]
    assert books.balance() == "4400.00"


@pytest.mark.parametrize(("waived", "balance"), [(False, "4400.00"), (True, "3800.00")])
def test_when_a_person_pays_the_later_twin_the_earlier_waits_unless_they_said_it_is_another(ledger, waived, balance):
    books = fund(ledger)
    for name in ("O1", "O2"):
        place(books, "instruction", name)
    if waived:
        waive(books, "O2", "possible_duplicate")
    move(books, "instruction", "O2")
    books.run("12:00")
    assert books.balance() == balance


@pytest.mark.parametrize(
    ("fields", "is_twin"),
    [
        ({"value_date": "2026-03-10"}, True),  # Friday's is two banking days before Tuesday's.
        ({"value_date": "2026-03-11"}, False),
        ({"payee_account": "0001 23", "payee_name": "ANOTHER NAME", "kind": "investment"}, True),
        ({"payee_account": "123"}, True),
        ({"amount": "100.0"}, True),
        ({"amount": "100.01"}, False),
        ({"payee_account": "000124"}, False),
    ],
)
def test_a_twin_has_the_amount_and_the_account_within_two_banking_days(ledger, fields, is_twin):
    books = fund(ledger)
    books.submit("I1", value_date="2026-03-06")
    books.execute("I1", "03-06T09:00")
    assert ("possible_duplicate" in books.submit("I2", "03-06T10:00", **{"value_date": "2026-03-06"} | fields).flags) == is_twin  # fmt: skip


def test_one_that_is_sent_again_while_the_first_waits_stays_a_twin_when_the_first_is_paid(ledger):
    books = fund(ledger)
    books.submit("I1", amount="6000")
    books.submit("I2", "03-09T09:00", amount="6000", value_date="2026-03-09")
    books.credit("10000", "03-20T09:00")
    assert books.run("03-20T10:00") == ["I1 executed", "I2 accepted possible_duplicate"]


def test_a_payment_that_came_back_may_be_sent_again(ledger):
    books = fund(ledger)
    books.submit("I1")
    books.execute("I1")
    books.do("instruction.return", "11:00", instruction="I1", reason="The bank was down")
    assert said(books.submit("I2", "12:00")) == "accepted"


@pytest.mark.parametrize(("kind", "payment"), [("deposit", {"kind": "deposit", "payee_bank": "Bank A"}), ("trade", {"kind": "investment", "payee_name": "BANK A"})])  # fmt: skip
@pytest.mark.parametrize("deal_first", [True, False])
def test_a_deal_and_a_plain_instruction_to_pay_for_it_are_twins(ledger, kind, payment, deal_first):
    books = fund(ledger)
    orders = [lambda: place(books, kind), lambda: books.submit("I", amount="600.00", **payment)]
    assert [order().flags for order in orders[:: 1 if deal_first else -1]] == [(), ("possible_duplicate",)]


def test_other_deals_with_one_counterparty_and_a_loan_rolled_over_are_no_twins(ledger):
    books = fund(ledger)
    overnight = LOAN | {"end_date": "2026-03-03"}
    results = [
        books.book("T1", amount="600.00", **TODAY),
        books.book("T2", amount="600.00", security="260002", **TODAY),
        books.book("T3", amount="600.00", side="sell", **TODAY),
        books.do("deposit.book", "10:00", **DEPOSIT | {"amount": "600.00"}),
        books.do("repo.book", "10:00", **overnight),
        books.do("repo.book", "10:00", **overnight | {"start_date": "2026-03-03", "end_date": "2026-03-04"}),
    ]
    assert [result.flags for result in results] == [()] * 6


@pytest.mark.parametrize("answer", ["waive", "review", "reverse"])
def test_a_credit_that_comes_twice_is_not_spent_until_a_person_answers(ledger, answer):
    books = fund(ledger)
    assert [said(books.credit("500", "09:00", id=name, ref="B1")) for name in ("C1", "C2")] == ["posted", "posted +possible_duplicate"]  # fmt: skip
    books.submit("I", amount="5800")
    assert books.run("10:00") == ["I accepted awaiting_review"]
    assert ("C2", ["C1"]) in books.pick("today", "id rests_on", as_of="10:00")
    if answer == "waive":
        waive(books, "C2", "possible_duplicate")
    else:
        books.do("entry.review", "10:30", entry="C2") if answer == "review" else books.reverse("C1")
    assert books.run("11:00") == ["I held insufficient_funds" if answer == "reverse" else "I executed"]
    assert ("C2",) not in books.pick("today", "id", as_of="11:00")


def test_parts_of_one_receipt_and_credits_with_no_real_reference_are_no_twins(ledger):
    books = fund(ledger)
    books.do("receipt.expect", "08:00", kind="coupon", account="custody", amount="90", due_date="2026-03-02", ref="R")
    given = [("50", "R"), ("40", "R"), ("7", "NONREF"), ("7", "NONREF")]
    assert [books.credit(amount, "09:00", ref=ref).flags for amount, ref in given] == [()] * 4


def test_a_clearing_line_that_comes_again_settles_once(ledger):
    books = fund(ledger)
    books.clearing("K1", "03-02", "buy A 10 100.00")
    assert books.clearing("K2", "03-02", "buy B 10 100.00").flags == ()
    assert books.clearing("K3", "03-02", "buy C 5 50.00", "buy A 10 101.00").flags == ("possible_duplicate",)
    assert books.run("03-03T16:00") == ["K1 settled", "K2 settled", "K3 pending possible_duplicate"]


def test_only_a_pending_notice_can_be_replaced(ledger):
    books = fund(ledger)
    books.clearing("K1", "03-02", "buy A 10 100.00")
    line = {"side": "buy", "security": "A", "quantity": "10", "amount": "101.00"}
    notice = {"trade_date": "2026-03-02", "account": "custody", "lines": [line]}
    assert said(books.do("clearing.notice", "20:00", id="K2", replaces="K1", **notice)) == "pending"
    assert books.pick("clearing", "id status") == [("K1", "cancelled"), ("K2", "pending")]
    assert (books.run("03-03T16:00"), books.balance()) == (["K2 settled"], "4899.00")
    assert said(books.do("clearing.notice", "03-03T17:00", replaces="K2", **notice)) == "refused wrong_status"


def test_no_redemption_draws_on_a_confirmation_that_came_twice(ledger):
    books = fund(ledger)
    assert books.do("registrar.confirm", "08:00", subscriptions="1", **DAY | {"settle_date": "2026-03-03"}).flags == ()
    flags = [books.do("registrar.confirm", "08:00", id=name, redemptions="300", **DAY).flags for name in ("G1", "G2")]
    assert flags == [(), ("possible_duplicate",)]
    assert books.pick("forecast", "money_out doubtful", as_of="08:30", days=0) == [("300.00", "-300.00")]
    books.submit("I", kind="redemption", amount="600")
    assert books.run("10:00") == ["I accepted over_obligation"]
    waive(books, "G2", "possible_duplicate")
    assert books.run("11:00") == ["I executed"]


def test_a_correction_can_be_corrected_and_cancelled(ledger):
    books = fund(ledger)
    for name, amount, replaces in (("G1", "300", None), ("G2", "310", "G1"), ("G3", "320", "G2")):
        assert said(books.do("registrar.confirm", "08:00", id=name, redemptions=amount, replaces=replaces, **DAY)) == "confirmed"  # fmt: skip
    assert books.pick("netting", "payable") == [("320.00",)]
    books.do("registrar.cancel", "09:00", confirmation="G3", reason="For another fund")
    assert books.view("netting") == []


@pytest.mark.parametrize("is_confirmed", [True, False])
def test_a_redemption_that_is_sent_again_days_after_it_was_paid_needs_a_net_of_its_own(ledger, is_confirmed):
    books = fund(ledger)
    books.do("registrar.confirm", "08:00", redemptions="100", **DAY)
    books.submit("I1", kind="redemption")
    books.execute("I1")
    books.submit("I2", "03-09T09:00", kind="redemption", value_date="2026-03-09")
    if is_confirmed:
        books.do("registrar.confirm", "03-09T09:30", redemptions="100", **DAY | {"trade_date": "2026-03-05", "settle_date": "2026-03-09"})  # fmt: skip
    assert books.run("03-09T10:00") == [
        "I2 executed possible_duplicate" if is_confirmed else "I2 accepted possible_duplicate"
    ]
