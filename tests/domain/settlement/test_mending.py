"""Every mistake has a way back, and under four eyes a second person sees what could leak."""

import pytest

from tests.books import DEAL, REPO, SIGNED, said
from tests.domain.settlement.orders import TODAY, fund, nav, place, waive

PRICE = {"date": "2026-03-02", "prices": [{"security": "A", "price": "3"}]}
CONFIRMATION = {"trade_date": "2026-02-27", "account": "custody", "settle_date": "2026-03-04", "subscriptions": "9"}


def test_an_account_is_corrected_and_the_mistake_stays_on_the_record(ledger):
    books = fund(ledger)
    seq = books.do("account.open", "08:00", account="usd", currency="USD", number="1", calendar="XNYS").seq
    books.do("account.amend", "09:00", account="usd", number="2", kind="overseas", reason="Mistyped")
    assert [books.pick("cash", "number kind", seq=point)[1] for point in (seq, None)] == [
        ("1", "custody"),
        ("2", "overseas"),
    ]
    good_friday = {"account": "usd", "value_date": "2026-04-03"}
    assert said(books.submit("I1", **good_friday)) == "rejected not_a_working_day"
    books.do("account.amend", "09:00", account="usd", calendar="banking", reason="It is at home")
    assert said(books.submit("I2", **good_friday)) == "accepted"


@pytest.mark.parametrize(
    "use",
    [
        lambda books: books.credit("1", "09:00", account="spare"),
        lambda books: books.submit("I", account="spare"),
        lambda books: books.submit("I", kind="transfer", to_account="spare", payee_name=None, payee_account=None),
        lambda books: books.do("receipt.expect", "09:00", kind="other", account="spare", amount="1", due_date="2026-04-01"),
        lambda books: books.do("registrar.confirm", "09:00", **CONFIRMATION | {"account": "spare"}),
    ],
)  # fmt: skip
@pytest.mark.parametrize("closed_first", [True, False])
def test_an_account_in_use_is_not_closed_and_a_closed_one_is_not_used(ledger, use, closed_first):
    books = fund(ledger)
    books.do("account.open", "08:00", account="spare", currency="CNY")
    steps = [lambda: books.do("account.close", "09:00", account="spare"), lambda: use(books)]
    answers = [step().reasons for step in steps[:: 1 if closed_first else -1]]
    assert answers == [(), ("account_closed" if closed_first else "account_in_use",)]


def test_an_account_is_opened_again_in_another_currency_only_if_it_was_never_used(ledger):
    books = fund(ledger)
    books.charge("5000", "08:00")
    books.do("account.open", "08:00", account="spare", currency="USD")
    for name, answer in (("spare", "open"), ("custody", "refused already_exists")):
        assert said(books.do("account.close", "09:00", account=name)) == "closed"
        assert said(books.do("account.open", "10:00", account=name, currency="HKD")) == answer
    books.do("account.open", "10:00", account="custody", currency="CNY")
    assert (said(books.credit("1", "11:00")), books.balance(as_of="07:00")) == ("posted", "5000.00")


def test_a_fund_is_renamed(ledger, custody):
    fund(ledger).do("fund.rename", "09:00", name="示例债券基金", reason="Mistyped")
    assert custody("funds --json").json[0]["name"] == "示例债券基金"


def test_holds_fails_and_a_lifted_suspension_do_not_bar_a_reversal(ledger):
    books = fund(ledger)
    books.matched("T", amount="9000", **TODAY)
    books.settle("T", "10:00", id="PART", quantity="100")
    assert said(books.settle("T", "10:10")) == "failing lack_of_cash"
    books.do("trade.fail", "10:20", trade="T", reason="They lack the bonds")
    books.do("order.suspend", "10:30", order="T", reason="Asking")
    assert said(books.reverse("PART")) == "refused wrong_status"
    books.do("order.release", "10:40", order="T")
    assert said(books.reverse("PART")) == "matched"
    assert books.pick("dvp", "status settled_quantity") == [("matched", "0")]
    assert books.pick("cash", "balance due_out") == [("5000.00", "9000.00")]


def test_a_wrong_match_and_a_wrong_extension_are_undone(ledger):
    books = fund(ledger)
    books.book("T")
    books.do("trade.match", "10:00", id="M", trade="T", **DEAL)
    assert said(books.reverse("M")) == "unmatched"
    books.hold("019547", "6")
    books.do("repo.book", "09:00", id="P", **REPO)
    books.do("repo.open", "10:00", repo="P")
    books.do("repo.extend", "11:00", id="E", repo="P", end_date="2026-03-16", closing_amount="540.00", **SIGNED)
    assert said(books.reverse("E")) == "open"
    assert books.pick("repos", "end_date closing_amount") == [("2026-03-09", "500.20")]


def test_a_price_a_nav_or_a_list_for_the_wrong_thing_is_withdrawn(ledger):
    books = fund(ledger)
    books.hold("A", "10")
    books.do("securities.describe", "08:00", securities=[{"security": "A", "type": "stock"}])
    books.do("prices.record", "08:00", **PRICE | {"date": "2026-02-27"})
    wrong = [
        books.do("prices.record", "09:00", **PRICE | {"prices": [{"security": "A", "price": "300"}]}),
        nav(books, "7821428.57"),
        books.do("banks.set", "09:00", banks=["Bank Z"]),
    ]
    for result in wrong:
        assert said(books.reverse(result.id)) == "reversed"
    assert dict(books.pick("valuation", "id value", as_of="12:00"))["net_assets"] == "5030.00"
    assert books.view("nav") == books.view("lists") == books.view("today", as_of="12:00") == []
    assert books.view("nav", seq=wrong[-1].seq)


@pytest.mark.parametrize(
    ("change", "restates"),
    [
        (lambda books: books.book("T", "03-03T09:00", trade_date="2026-03-02"), True),
        (lambda books: books.book("T", "03-03T09:00"), False),
        (lambda books: books.book("T", "03-03T09:00", trade_date="2026-03-02", seal="S9"), False),
        (lambda books: books.do("prices.record", "03-03T09:00", **PRICE), True),
        (lambda books: books.do("prices.record", "03-03T09:00", **PRICE | {"date": "2026-03-03"}), False),
        (lambda books: books.do("rates.record", "03-03T09:00", date="2026-03-02", rates=[{"currency": "USD", "rate": "7"}]), True),
        (lambda books: books.do("registrar.confirm", "12:00", **CONFIRMATION), True),
        (lambda books: books.do("registrar.confirm", "03-03T09:00", **CONFIRMATION), False),
        (lambda books: books.do("valuation.adjust", "12:00", name="Audit", amount="-1", reason="Accrued"), True),
        (lambda books: nav(books, "7821428.57", "03-03T09:00"), True),
        (lambda books: books.submit("I", "19:00", value_date="2026-03-03"), False),
    ],
)  # fmt: skip
def test_what_changes_a_closed_day_restates_it_and_nothing_else_does(ledger, change, restates):
    books = fund(ledger, reconciliation={"needed_to_close": []})
    assert said(books.do("day.close", "18:00", date="2026-03-02")) == "closed"
    assert ("restatement" in change(books).flags) == restates
    assert books.pick("days", "status") == [("restated" if restates else "closed",)]


def reviewed(ledger, **terms):
    books = fund(ledger, four_eyes=True, **terms)
    for name in ("ACC", "SEED"):
        books.do("entry.review", "01-05T10:00", entry=name, by="checker")
    return books


@pytest.mark.parametrize(
    ("type", "fields"),
    [
        ("cash.credit", {"account": "custody", "amount": "1"}),
        ("cash.debit", {"account": "custody", "amount": "1", "category": "tax"}),
        ("securities.debit", {"security": "A", "quantity": "1"}),
        ("entry.reverse", {"entry": "SEED", "reason": "Wrong"}),
        ("account.amend", {"account": "custody", "number": "9", "reason": "Wrong"}),
        ("account.minimum", {"account": "custody", "minimum": "0"}),
        ("banks.set", {"banks": ["Bank Z"]}),
        ("counterparties.set", {"counterparties": [{"name": "Bank Z"}]}),
        ("payees.set", {"kind": "fee", "accounts": [{"name": "Z", "number": "9"}], **SIGNED}),
        ("terms.amend", {"terms": {"name": "no four eyes"}}),
    ],
)
def test_under_four_eyes_an_entry_stands_and_awaits_a_second_person(ledger, type, fields):
    books = reviewed(ledger)
    assert "unreviewed" in books.do(type, "09:00", id="E", **fields).flags
    assert ("E", "entry.review") in books.pick("today", "id action", as_of="09:00")
    assert said(books.do("entry.review", "09:00", entry="E")) == "refused same_person"
    assert said(books.do("entry.review", "09:30", entry="E", by="checker")) == "reviewed"
    assert ("E", "entry.review") not in books.pick("today", "id action", as_of="10:00")


def test_an_advance_s_charges_are_reviewed_and_its_plain_repayment_is_not(ledger):
    books = reviewed(ledger, overseas={"advances": True})
    assert (
        "unreviewed" in books.do("advance.draw", "09:00", id="V", account="custody", amount="2", lender="Bank A").flags
    )
    assert books.do("advance.repay", "10:00", advance="V", amount="1").flags == ()
    assert books.do("advance.repay", "10:00", advance="V", charges="3000").flags == ("unreviewed",)


@pytest.mark.parametrize("strict", [True, False])
def test_an_unreviewed_credit_is_spent_and_closed_over_only_if_the_terms_allow(ledger, strict):
    books = reviewed(ledger, review_before_use=strict)
    books.credit("1000", "09:00", id="C")
    books.submit("SMALL", amount="10", by="maker")
    books.submit("LARGE", amount="5500", by="maker")
    assert books.run("10:00") == ["SMALL executed", "LARGE accepted awaiting_review" if strict else "LARGE executed"]
    assert books.do("day.close", "10:10", date="2026-03-02", despite="No statement").status == ("blocked" if strict else "closed")  # fmt: skip
    books.do("entry.review", "10:30", entry="C", by="checker")
    assert books.run("11:00") == ["LARGE executed"] * strict


def test_nobody_waives_an_objection_to_their_own_order(ledger):
    books = reviewed(ledger)
    for name in ("O1", "O2"):
        place(books, "instruction", name)
    assert said(waive(books, "O2", "possible_duplicate")) == "refused same_person"
    assert said(waive(books, "O2", "possible_duplicate", by="checker")) == "accepted"


@pytest.mark.parametrize("keyed_by", ["clerk", "checker"])
def test_nor_do_they_lift_it_by_keying_another_price(ledger, keyed_by):
    books = reviewed(ledger)
    for at, price, by in (("08:00", "1", "checker"), ("10:00", "2", keyed_by)):
        books.do("prices.record", at, date="2026-03-02", prices=[{"security": "260001", "price": price}], by=by)
        place(books, "trade") if price == "1" else None
    assert books.pick("dvp", "objections", as_of="11:00") == [(["off_market"] * (keyed_by == "clerk"),)]


def test_one_person_s_word_that_a_loan_was_repaid_is_reviewed(ledger):
    books = reviewed(ledger)
    place(books, "repo")
    assert books.do("repo.open", "10:00", repo="O", by="checker").flags == ()
    assert books.do("repo.close", "03-09T10:00", repo="O", by="checker").flags == ("unreviewed",)


def test_under_strict_terms_a_run_waits_for_the_review_of_a_release(ledger):
    books = reviewed(ledger, review_before_use=True)
    books.submit("I", by="maker")
    books.do("instruction.suspend", "09:10", instruction="I", reason="Asking")
    books.do("instruction.release", "09:20", id="R", instruction="I", by="maker")
    assert books.run("10:00") == ["I accepted awaiting_review"]
    books.do("entry.review", "10:30", entry="R")
    assert books.run("11:00") == ["I executed"]
