import pytest

from tests.books import DEPOSIT, REPO, SIGNED, Books, said


@pytest.mark.parametrize(
    ("method", "side", "first", "exposure"),
    [
        ("pay_after_delivery", "buy", "securities", "0.00"),
        ("pay_after_delivery", "sell", "securities", "1000.00"),
        ("deliver_after_payment", "buy", "cash", "1000.00"),
        ("deliver_after_payment", "sell", "cash", "0.00"),
    ],
)
def test_legs_move_in_order_and_the_fund_is_exposed_when_it_gives_first(books, method, side, first, exposure):
    def leg(name):
        return said(books.do("trade.leg", "03-03T10:00", trade="T", leg=name))

    second = "cash" if first == "securities" else "securities"
    books.hold("260001", "300")
    books.matched("T", method=method, side=side)
    assert [said(books.settle("T")), leg(second), leg(first), leg(first)] == [
        "refused wrong_method", "refused wrong_leg", "half_settled", "refused wrong_leg",
    ]  # fmt: skip
    assert books.pick("dvp", "exposure") == [(exposure,)]
    books.do("trade.fail", "03-03T10:00", trade="T", reason="No word")
    assert said(books.do("trade.cancel", "03-03T10:00", trade="T", **SIGNED)) == "refused wrong_status"
    assert leg(second) == "settled"
    assert (books.pick("dvp", "exposure"), books.balance()) == ([("0.00",)], "0.00" if side == "buy" else "2000.00")


@pytest.mark.parametrize(
    ("terms", "fields", "answer"),
    [
        ("periodic-open-bond", {}, "unmatched"),
        ("periodic-open-bond", {"method": "pay_after_delivery"}, "unmatched +unlisted_counterparty"),
        ("fund-of-funds", {}, "unmatched +unlisted_counterparty"),
        ("money-market", {}, "rejected unlisted_counterparty"),
        ("money-market", {"counterparty": "Bank B"}, "unmatched"),
        ("money-market", {"counterparty": "Bank B", "method": "pay_after_delivery"}, "rejected unlisted_counterparty"),
        ("money-market", {"market": "exchange_gross"}, "unmatched"),
        ("holding-period-bond", {}, "unmatched"),
    ],
)
def test_a_counterparty_off_the_list_is_treated_as_the_terms_say(ledger, terms, fields, answer):
    books = Books(ledger, terms)
    books.do("counterparties.set", "09:00", counterparties=[{"name": "Bank B", "methods": ["dvp"]}])
    assert said(books.book("BEFORE", "08:59", amount="999", **fields)) == "unmatched"
    assert said(books.book("T", **fields)) == answer


def test_a_proposed_list_waits_for_confirmation_where_the_terms_say_so(ledger):
    books = Books(ledger, "fund-of-funds")
    books.do("counterparties.propose", "09:00", id="L", counterparties=[{"name": "Bank B"}])
    assert books.pick("today", "id status deadline", as_of="09:30") == [
        ("L", "unconfirmed", "2026-03-04T23:59:59.999999+08:00")
    ]
    books.do("counterparties.confirm", "11:00", list="L")
    assert [books.book(f"T{at}", at, security=at).flags for at in ("10:59", "11:00")] == [
        ("no_list",),
        ("unlisted_counterparty",),
    ]
    assert books.pick("lists", "name") == [("Bank B",)]


def test_a_gross_exchange_trade_has_the_earlier_cut_off(ledger):
    books = Books(ledger, "holding-period-bond")
    today = {"settle_date": "2026-03-02"}
    assert [said(books.book(at, at, market="exchange_gross", security=at, **today)) for at in ("14:00", "14:01")] == [
        "unmatched",
        "unmatched +late",
    ]
    assert said(books.book("T", "14:01", **today)) == "unmatched"


def test_an_overdraft_and_an_oversale_are_recorded_and_then_chased_until_made_good(books):
    books.clearing("K", "03-02", "buy A 40 1500.00", "sell B 30 400.00")
    assert books.pick("today", "id status what", as_of="20:00")[-1] == ("K", "unfunded", "Get 100.00 into custody")
    assert said(books.do("clearing.settle", "03-03T16:00", notice="K")) == "settled +overdrawn +oversold"
    books.do("chase.record", "03-03T16:10", about="K", note="Told the manager")
    assert books.pick("today", "kind id amount chased_at", as_of="03-03T17:00")[1:] == [
        ("overdraft", "K", "100.00", "2026-03-03T16:10:00+08:00"),
        ("oversale", "K", None, "2026-03-03T16:10:00+08:00"),
    ]
    books.credit("100.00", "03-04T09:00")
    books.hold("B", "30", "03-04T09:00")
    assert books.pick("today", "id") == [("N1",)]


def test_an_unknown_account_is_named_before_a_wrong_minimum(books):
    assert said(books.do("account.minimum", "09:00", account="nowhere", minimum="-1")) == "refused unknown_account"


def test_cover_is_tested_against_the_minimum_of_each_later_moment(books):
    books.do("account.minimum", "03-03T09:00", account="custody", minimum="950")
    books.do("account.minimum", "03-04T09:00", account="custody", minimum="0")
    books.submit("I")
    assert [books.execute("I", at).status for at in ("10:00", "03-03T10:00", "03-04T09:00")] == [
        "held",
        "held",
        "executed",
    ]
    assert books.pick("cash", "minimum", as_of="03-03") == [("950.00",)]


def test_a_sweep_is_no_way_round_an_instruction(books):
    for kind in ("reserve", "dvp", "overseas"):
        books.do("account.open", "08:00", account=kind, kind=kind, currency="CNY")

    def sweep(source, target, category):
        return said(books.do("cash.sweep", "09:00", account=source, to_account=target, amount="5", category=category))

    assert (
        sweep("custody", "reserve", "reserve_adjustment")
        == sweep("reserve", "custody", "reserve_adjustment")
        == "posted"
    )
    assert sweep("dvp", "custody", "dvp_return") == "posted +overdrawn"
    assert (
        sweep("custody", "overseas", "reserve_adjustment")
        == sweep("custody", "dvp", "dvp_return")
        == "refused wrong_account_kind"
    )


def test_pledged_bonds_cannot_be_delivered_or_pledged_again(books):
    books.hold("019547", "10")
    for name in ("P1", "P2"):
        books.do("repo.book", "09:00", id=name, **REPO)
    assert [said(books.do("repo.open", "10:00", repo=name)) for name in ("P1", "P2")] == [
        "open",
        "failing lack_of_securities",
    ]
    assert books.pick("holdings", "quantity pledged free") == [("10", "6", "4")]
    books.matched("T", side="sell", security="019547", quantity="5")
    assert said(books.settle("T")) == "failing lack_of_securities"
    assert said(books.do("repo.close", "03-06T10:00", repo="P1")) == "refused before_value_date"
    assert said(books.do("repo.close", "03-09T10:00", repo="P2")) == "refused wrong_status"
    assert said(books.do("repo.close", "03-09T10:00", repo="P1")) == "closed"
    assert said(books.settle("T", "03-09T10:00")) == "settled"
    assert books.balance() == "1999.80"


@pytest.mark.parametrize(
    ("fields", "answer"),
    [
        ({"end_date": "2027-03-02"}, "booked"),
        ({"end_date": "2027-03-03"}, "rejected term_too_long"),
        ({"end_date": "2026-03-02"}, "rejected invalid_term"),
        ({"end_date": "2026-03-07"}, "rejected not_a_working_day"),
        ({"collateral": []}, "rejected missing_element"),
        ({"collateral": [], "side": "reverse_repo"}, "booked"),
        ({"amount": "-1"}, "rejected invalid_amount"),
        ({"seal": "S9"}, "rejected seal_mismatch"),
    ],
)
def test_a_repo_is_screened(books, fields, answer):
    assert said(books.do("repo.book", "09:00", id="P", **REPO | fields)) == answer


@pytest.mark.parametrize(("terms", "answer"), [("money-market", "refused no_rollover"), ("qdii-equity", "open")])
def test_a_repo_is_rolled_over_only_where_the_terms_allow(ledger, terms, answer):
    books = Books(ledger, terms)
    books.do("repo.book", "09:00", id="P", **REPO | {"side": "reverse_repo"})
    books.do("repo.open", "10:00", repo="P")
    extended = books.do(
        "repo.extend", "03-09T09:00", repo="P", end_date="2026-03-16", closing_amount="500.40", **SIGNED
    )
    assert said(extended) == answer
    assert books.pick("cash", "due_in") == [("500.40" if answer == "open" else "500.20",)]


def test_a_deposit_goes_only_to_a_listed_bank_by_either_path(ledger):
    books = Books(ledger, "money-market")
    books.do("banks.set", "08:00", banks=["Bank B"])
    assert said(books.do("deposit.book", "09:00", **DEPOSIT)) == "rejected unlisted_bank"
    assert said(books.submit("I1", kind="deposit", payee_bank="Bank A")) == "rejected unlisted_bank"
    assert said(books.submit("I2", kind="deposit", payee_bank="Bank B")) == "accepted"


def test_a_deposit_s_proceeds_go_only_to_the_custody_account(books):
    books.do("account.open", "08:00", account="dvp", kind="dvp", currency="CNY")
    books.do("deposit.book", "09:00", id="D", **DEPOSIT)
    books.do("deposit.place", "10:00", deposit="D")

    def withdraw(**fields):
        return said(
            books.do("deposit.withdraw", "04-01T10:00", deposit="D", **{"principal": "180", **SIGNED, **fields})
        )

    assert withdraw(account="dvp") == "refused wrong_account_kind"
    assert withdraw(principal="900.01") == "refused invalid_amount"
    assert withdraw(seal="S9") == "refused seal_mismatch"
    assert withdraw(interest="0.05") == "placed +not_callable"
    assert said(books.do("deposit.mature", "06-01T10:00", deposit="D")) == "refused before_value_date"
    assert said(books.do("deposit.mature", "06-02T10:00", deposit="D")) == "repaid"
    # 720 × 2% × 92 days ÷ 360 = 3.68
    assert books.balance() == "1003.73"


def test_an_advance_needs_the_terms_and_its_lien_lasts_until_it_is_repaid(ledger):
    advance = {
        "account": "custody",
        "amount": "500",
        "lender": "Sub-custodian",
        "lien": [{"security": "A", "quantity": 6}],
    }
    assert said(Books(ledger, fund="G").do("advance.draw", "09:00", **advance)) == "refused not_in_terms"
    books = Books(ledger, "qdii-equity")
    assert said(books.do("advance.draw", "09:00", **advance)) == "refused lack_of_securities"
    books.hold("A", "10")
    books.do("advance.draw", "09:00", id="WRONG", **advance)
    assert said(books.reverse("WRONG")) == "reversed"
    books.do("advance.draw", "09:00", id="V", **advance)
    books.do("advance.repay", "10:00", advance="V", amount="200")
    assert (books.pick("holdings", "free"), books.pick("cash", "balance due_out")) == (
        [("4",)],
        [("1300.00", "300.00")],
    )
    assert said(books.do("advance.repay", "11:00", advance="V", charges="0.25")) == "repaid"
    assert (books.pick("holdings", "free"), books.pick("cash", "balance due_out")) == ([("10",)], [("999.75", "0.00")])


@pytest.mark.parametrize(
    ("terms", "first", "change", "flags"),
    [
        ("periodic-open-bond", "2026-01-05T09:00:00", "2026-04-13T23:59:59", ()),
        ("qdii-equity", "2026-01-08T23:59:59", "2026-04-06T23:59:59", ()),
        ("holding-period-bond", "2026-01-08T23:59:59", "2026-04-09T23:59:59", ()),
        ("fund-of-funds", None, "2026-04-08T23:59:59", ()),
    ],
)
def test_a_notice_s_paper_original_falls_due_as_the_terms_say(ledger, terms, first, change, flags):
    books = Books(ledger, terms)
    books.do("authorization.issue", "04-01T09:00", id="N2", seal="S2", signers=[{"name": "丙"}])
    assert books.do("authorization.confirm", "04-03T09:00", authorization="N2").flags == flags
    assert [due and due[:19] for (due,) in books.pick("authorizations", "original_due")] == [first, change]
    assert said(books.do("authorization.original", "04-20T09:00", authorization="N2")) == "confirmed +original_late"
    assert ("N2",) not in books.pick("today", "id")


def test_a_change_of_notice_without_the_agreed_warning_is_flagged(ledger):
    books = Books(ledger, "holding-period-bond")
    books.do("authorization.issue", "09:00", id="N2", seal="S2", signers=[{"name": "丙"}])
    assert said(books.do("authorization.confirm", "10:00", authorization="N2")) == "confirmed +short_warning"


def test_a_deposit_placed_late_earns_from_the_day_it_was_placed(books):
    books.do("deposit.book", "09:00", id="D", **DEPOSIT)
    books.do("deposit.place", "05-13T10:00", deposit="D")
    # 900 × 2% × 20 days ÷ 360 = 1.00
    assert books.pick("cash", "due_in") == [("901.00",)]


def test_the_same_clearing_notice_under_another_id_is_flagged(books):
    assert [books.clearing(name, "03-02", "buy A 1 5.00").flags for name in "KL"] == [(), ("possible_duplicate",)]


def test_no_date_is_so_far_off_that_counting_from_it_fails(books):
    far = books.do("clearing.notice", "09:00", trade_date="9900-12-31", account="custody", lines=[])
    assert said(far) == "pending +calendar_provisional"
    assert books.view("forecast", as_of="9900-12-31", days=400)


def test_a_free_delivery_moves_no_cash_and_takes_a_signer_with_no_limit(books):
    free = {"method": "free", "side": "sell", "amount": None, "account": None}
    books.hold("260001", "300")
    books.book("T", **free)
    books.do("trade.match", "11:00", trade="T", security="260001", quantity="300", amount="0", settle_date="2026-03-03")
    assert books.run("03-03T10:00") == ["T settled"]
    assert (books.balance(), books.view("holdings")) == ("1000.00", [])
    books.do("authorization.issue", "12:00", id="N2", seal="S1", signers=[{"name": "甲", "limits": {"CNY": "9" * 18}}])
    books.do("authorization.confirm", "12:00", authorization="N2")
    assert said(books.book("T2", "13:00", **free)) == "rejected over_limit"
