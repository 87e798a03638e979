"""No order moves on a stale yes (contract, section 13)."""

import pytest

from tests.books import DEPOSIT, SIGNED, said
from tests.domain.settlement.orders import KINDS, LOAN, TODAY, fund, move, nav, place, standing, waive

every_kind = pytest.mark.parametrize("kind", KINDS)


def lose_the_seal(books):
    books.do("authorization.revoke", "08:00", authorization="N1", reason="The seal was lost")


@every_kind
def test_a_run_leaves_an_order_whose_notice_proves_to_have_been_revoked(ledger, kind):
    books = fund(ledger)
    seq = place(books, kind).seq
    lose_the_seal(books)
    (step,) = ledger.run("F", at="2026-03-02T10:00")
    assert (step.reasons, step.seq, books.balance()) == (("authority_lapsed",), None, "5000.00")
    assert "no_authorization" in step.details[0]
    assert "N1" in standing(books, kind, column="rests_on")
    assert ("O", "order.waive", ["authority_lapsed"]) in books.pick("today", "id action objections", as_of="10:00")
    assert books.view(KINDS[kind][1], seq=seq, as_of="12:00")[0]["objections"] == []


@every_kind
def test_a_person_s_own_command_goes_ahead_and_is_flagged(ledger, kind):
    books = fund(ledger)
    place(books, kind)
    lose_the_seal(books)
    assert move(books, kind).flags == ("authority_lapsed",)
    assert books.balance() in ("4400.00", "4399.96")


@every_kind
def test_a_waiver_lifts_what_it_names_and_can_be_taken_back(ledger, kind):
    books = fund(ledger)
    place(books, kind)
    assert said(waive(books, "O", "authority_lapsed")) == "refused no_such_objection"
    lose_the_seal(books)
    books.do("order.advise", "09:30", order="O", advice="Please stop it", meaning="cancel_requested")
    waive(books, "O", "authority_lapsed", id="W")
    assert standing(books, kind) == ["cancel_pending"]
    books.reverse("W")
    assert standing(books, kind) == ["authority_lapsed", "cancel_pending"]
    waive(books, "O", "authority_lapsed", "cancel_pending")
    assert standing(books, kind, at="10:00") == ["authority_lapsed", "cancel_pending"]
    assert [step.flags for step in ledger.run("F", at="2026-03-02T11:00") if step.seq] == [()]


@every_kind
def test_the_brake_holds_an_order_of_any_kind_and_needs_no_notice(ledger, kind):
    books = fund(ledger)
    place(books, kind)
    before = standing(books, kind, column="status")
    assert said(books.do("order.suspend", "09:30", order="O", reason="Asking")) == "suspended"
    assert (books.run("10:00"), said(move(books, kind, at="10:00"))) == ([], "refused wrong_status")
    assert books.pick("cash", "due_out")[0][0] in ("600.00", "600.04")
    assert said(books.do("order.release", "10:30", order="O")) == before
    books.do("authorization.revoke", "10:40", authorization="N1", reason="Ended")
    assert said(books.do("order.reject", "10:50", order="O", reason="Forged")) == "rejected"
    assert (books.run("11:00"), books.pick("cash", "balance due_in due_out")) == ([], [("5000.00", "0.00", "0.00")])


def test_what_has_been_lent_cannot_be_rejected_or_suspended(ledger):
    books = fund(ledger)
    place(books, "repo")
    move(books, "repo")
    for step in ("order.reject", "order.suspend"):
        assert said(books.do(step, "12:00", order="O", reason="Too late")) == "refused wrong_status"


def test_a_waiver_lapses_when_its_grounds_change(ledger):
    books = fund(ledger)
    day = {"trade_date": "2026-02-27", "account": "custody", "settle_date": "2026-03-02"}
    books.do("registrar.confirm", "08:00", id="G1", redemptions="500", **day)
    assert "over_obligation" in books.submit("O", kind="redemption", amount="501").flags
    waive(books, "O", "over_obligation", at="09:30")
    assert standing(books, "instruction") == []
    books.do("registrar.confirm", "09:40", redemptions="50", replaces="G1", **day)
    assert books.run("10:00") == ["O accepted over_obligation netting_differs"]


@pytest.mark.parametrize(("first_is_paid", "second_day"), [(False, "02"), (True, "02"), (False, "03")])
def test_two_redemptions_may_not_together_pay_more_than_the_net(ledger, first_is_paid, second_day):
    books = fund(ledger)
    books.do("registrar.confirm", "08:00", trade_date="2026-02-27", account="custody", settle_date="2026-03-02", redemptions="500")  # fmt: skip
    assert "over_obligation" not in books.submit("I1", kind="redemption", amount="500").flags
    if first_is_paid:
        books.execute("I1", "09:00")
    assert "over_obligation" in books.submit("I2", kind="redemption", amount="0.01", value_date=f"2026-03-{second_day}").flags  # fmt: skip


def test_a_fee_waits_while_its_nav_is_disputed_and_goes_once_that_is_agreed(ledger):
    books = fund(ledger)
    place(books, "fee")
    assert nav(books, "7700000.00", "09:30", "custodian").status == "announce"
    assert books.run("10:00") == ["O accepted disputed_basis"]
    nav(books, "7821428.57", "10:30", "custodian")
    assert books.run("11:00") == ["O executed"]


def test_an_agreed_fee_is_not_paid_to_an_account_that_the_manager_has_since_replaced(ledger):
    books = fund(ledger)
    place(books, "fee")
    books.do("fee.payee", "09:30", fee="management", payee_name="示例基金管理公司", payee_account="000556", **SIGNED)
    assert books.run("10:00") == ["O accepted payee_not_designated"]


def test_payees_bind_their_own_kind_by_number_and_only_on_a_good_letter(ledger):
    books = fund(ledger)
    named = {"kind": "expense", "accounts": [{"name": "另一写法", "number": "000-123"}]}
    assert said(books.do("payees.set", "08:00", **named, seal="S9", signers=["甲"])) == "refused seal_mismatch"
    books.do("payees.set", "08:00", id="L", **named, **SIGNED)
    assert said(books.submit("I1")) == "accepted"
    assert said(books.submit("I2", payee_account="000124")) == "accepted +payee_not_designated"
    assert said(books.submit("I3", payee_account="000125", kind="investment")) == "accepted"
    assert books.pick("lists", "of kind number") == [("payees", "expense", "000-123")]
    books.reverse("L")
    assert standing(books, "instruction", "I2") == []


@pytest.mark.parametrize("kind", ["deposit", "instruction"])
def test_a_bank_that_has_left_the_list_gets_no_deposit(ledger, kind):
    books = fund(ledger, deposits={"bank_list": True})
    books.do("banks.set", "08:00", banks=["Bank A"])
    books.do("deposit.book", "09:00", id="O", **DEPOSIT) if kind == "deposit" else books.submit("O", kind="deposit", payee_bank="Bank A")  # fmt: skip
    books.do("banks.set", "09:30", id="L2", banks=["Bank B"])
    assert books.run("10:00") == ["O accepted unlisted_bank"]
    assert standing(books, kind, column="rests_on") == ["L2"]


# 10 of face 100 at 98.00, with 73 days of 10% accrued, are worth 1,000.00.
@pytest.mark.parametrize(
    ("amount", "is_off"), [("900.00", False), ("899.99", True), ("1100.00", False), ("1100.01", True)]
)
def test_a_price_is_held_against_the_latest_on_record_with_its_interest(ledger, amount, is_off):
    books = fund(ledger)
    bond = {"type": "government_bond", "coupon_percent": "10", "day_count": "actual_365", "maturity_date": "2026-12-19"}
    books.do("securities.describe", "08:00", securities=[{"security": "260001", **bond}])
    books.matched("O", "09:00", quantity="10", amount=amount, **TODAY)
    books.do("prices.record", "09:30", id="Q", date="2026-03-02", prices=[{"security": "260001", "price": "98"}])
    assert (standing(books, "trade"), standing(books, "trade", column="rests_on")) == ((["off_market"], ["Q"]) if is_off else ([], []))  # fmt: skip


@pytest.mark.parametrize(
    ("closing", "flags"), [("600.00", ()), ("599.99", ("off_market",)), ("6002.10", ("off_market",))]
)
def test_a_loan_repays_what_it_lent_and_not_ten_times_that(ledger, closing, flags):
    assert fund(ledger).do("repo.book", "09:00", **LOAN | {"closing_amount": closing}).flags == flags


@pytest.mark.parametrize(("confirmed", "answer", "balance"), [("602.00", "settled +amount_differs", "4398.00"), ("602.01", "refused amount_differs", "5000.00")])  # fmt: skip
def test_a_confirmed_amount_is_booked_within_the_tolerance_and_stops_a_run_beyond_it(
    ledger, confirmed, answer, balance
):
    books = fund(ledger, settlement={"tolerance": {"CNY": "2"}})
    place(books, "trade")
    assert said(move(books, "trade", at="10:00", amount=confirmed)) == answer
    assert books.run("11:00") == ([] if balance != "5000.00" else ["O matched confirmation_differs"])
    assert books.balance() == balance


def test_the_last_word_on_a_cancellation_counts(ledger):
    books = fund(ledger)
    place(books, "trade")
    books.do("trade.advise", "09:30", trade="O", advice="IPRC//CAND")
    books.do("trade.advise", "09:40", trade="O", advice="MTCH//MACH")
    assert books.run("10:00") == ["O matched cancel_pending"]
    books.do("trade.advise", "10:30", trade="O", advice="CPRC//DEND", meaning="stands")
    assert books.run("11:00") == ["O settled"]


@pytest.mark.parametrize(
    ("bearer", "steps"), [("custodian", ["O accepted revocation_unconfirmed"]), ("manager", ["O executed"])]
)
def test_a_run_does_not_pay_at_the_custodian_s_risk_while_a_new_notice_is_unconfirmed(ledger, bearer, steps):
    books = fund(ledger, authorization={"unconfirmed_change_borne_by": bearer})
    books.do("authorization.issue", "08:00", seal="S2", signers=[{"name": "丙"}])
    place(books, "instruction")
    assert books.run("10:00") == steps


def test_a_deal_is_measured_again_with_those_before_it_and_not_those_after(ledger):
    limit = {"number": "1", "text": "Shares", "holdings": [{"any_of": ["share"]}], "of": "net_assets", "most": "20"}
    books = fund(ledger, supervision={"limits": [limit]})
    for name in "AB":
        books.matched(name, "09:00", security=name, amount="600.00", **TODAY)
    books.do("securities.describe", "09:30", securities=[{"security": name, "type": "stock"} for name in "AB"])
    assert books.run("10:00") == ["A settled", "B matched limit_breached"]


def test_no_other_name_for_a_payment_gets_round_its_designated_account(ledger):
    books = fund(ledger)
    books.do(
        "payees.set", "08:00", kind="redemption", accounts=[{"name": "示例登记机构", "number": "000888"}], **SIGNED
    )
    assert "payee_not_designated" in books.submit("I1", kind="expense", netting_date="2026-03-02").flags
    nav(books, "7821428.57")
    books.do("fee.payee", "08:00", fee="management", payee_name="示例基金管理公司", payee_account="000555", **SIGNED)
    fee = {"kind": "fee", "fee": "management", "period": "2026-02", "amount": "600.04"}
    assert said(books.submit("I2", **fee)) == "accepted +payee_not_designated"
