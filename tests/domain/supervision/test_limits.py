import pytest

from ledger import MalformedInput
from tests.books import DEPOSIT, REPO, Books, said
from tests.domain.supervision.portfolios import DAY, evening, fund_of, price, statuses

BONDS = "government_bond 75 | corporate_bond 9 issuer=A"


def buy(books, id, security, percent, at="14:00", **fields):
    deal = {"security": security, "quantity": f"{percent * 10_000:.0f}", "amount": f"{percent * 1_000_000:.0f}"}
    return books.book(id, at, **deal | fields)


@pytest.fixture
def books(ledger):
    books = fund_of(ledger, "holding-period-bond", BONDS)
    evening(books, at="12:00")
    return books


def test_a_trade_up_to_the_bound_is_booked_and_one_past_it_is_rejected_with_the_figures(books):
    assert said(buy(books, "T1", "H2", 0.6)) == "unmatched"
    past = buy(books, "T2", "H2", 0.4001)
    assert said(past) == "rejected limit_breached"
    assert past.details == ("limit 3: One company's securities (A) would be 10.0001%, and may be at most 10%",)
    assert said(buy(books, "T3", "H2", 0.4)) == "unmatched"


def test_where_the_terms_only_flag_the_trade_is_booked(ledger):
    books = fund_of(ledger, "qdii-equity", "stock 9 hk_small_mid_china | stock 60 hk_small_mid_china public_body")
    assert "limit_breached" in buy(books, "T1", "H1", 2).flags
    assert books.pick("dvp", "status") == [("unmatched",)]


def test_a_trade_that_lessens_a_breach_or_leaves_it_alone_passes_and_one_that_deepens_it_does_not(ledger):
    books = fund_of(ledger, "holding-period-bond", "government_bond 75 | corporate_bond 12")
    evening(books, at="12:00")
    assert said(buy(books, "T1", "H2", 1, side="sell")) == "unmatched"
    # It is bought over its price, which takes a little off the net assets.
    assert said(buy(books, "T2", "H1", 1, amount="1003000")) == "unmatched"
    assert said(buy(books, "T3", "H2", 0.0001)) == "rejected limit_breached"


def test_a_purchase_that_would_spend_the_cash_floor_is_rejected_before_it_settles(books):
    books.do("securities.describe", "13:00", securities=[{"security": "H1", "maturity_date": "2036-06-30"}])
    assert said(buy(books, "T1", "H1", 11)) == "unmatched"
    assert buy(books, "T2", "H1", 0.0001).details[0].startswith("limit 2: Cash")


def test_a_new_security_counts_at_its_cost_and_an_unknown_one_is_flagged(books):
    facts = {"security": "NEW", "type": "corporate_bond", "issuer": "A", "coupon_percent": 3, "maturity_date": "2029-01-01"}  # fmt: skip
    books.do("securities.describe", "13:00", securities=[facts])
    assert buy(books, "T1", "NEW", 1.0001).reasons == ("limit_breached",)
    unknown = buy(books, "T2", "WHAT", 1)
    assert said(unknown) == "unmatched +limits_not_checked"
    assert any("type of WHAT" in detail for detail in unknown.details)


def test_deposits_repos_and_plain_instructions_are_no_way_round(books):
    big = {"amount": "15000100.00"}
    assert said(books.do("deposit.book", "14:00", **DEPOSIT | big)) == "rejected limit_breached"
    borrow = {"amount": "40000100", "closing_amount": "40000200", "collateral": [{"security": "H1", "quantity": 1}]}
    assert said(books.do("repo.book", "14:00", **REPO | borrow)) == "rejected limit_breached"
    assert said(books.submit("I1", "14:00", kind="investment")) == "accepted +limits_not_checked"


def test_an_exchange_trade_settles_and_is_reported_as_an_active_breach(books):
    assert said(books.clearing("K1", "03-02", "buy H2 20000 2000000.00")) == "pending +limit_breached"
    assert said(buy(books, "T1", "H2", 1, "19:10", market="exchange_gross")) == "unmatched +limit_breached"
    evening(books)
    assert books.do("clearing.settle", "03-03T16:00", notice="K1").status == "settled"
    assert books.pick("breaches", "limit group cause value cure_by") == [("3", "A", "active", "12.0000", DAY)]


def test_a_passive_breach_has_ten_trading_days_a_notice_a_reply_and_a_cure(books):
    def task(at):
        return [(r["action"], r["deadline"][:10]) for r in books.view("today", as_of=at) if r["kind"] == "breach"]

    price(books, "03-27", H1=100, H2=115)
    evening(books, "2026-03-27")
    name = "breach/limits-20260327-1/1"
    # Qingming, on 6 April, does not count.
    assert books.pick("breaches", "id status cause cure_by") == [(name, "open", "passive", "2026-04-13")]
    assert task("03-27T21:00") == [("breach.notify", "2026-03-27")]
    assert said(books.do("breach.reply", "03-27T21:00", breach=name, note="Early")) == "refused wrong_status"
    books.do("breach.notify", "03-27T21:00", breach=name, note="Letter 1")
    assert task("03-30T09:00") == [("breach.reply", "2026-03-30")]
    books.do("breach.reply", "03-30T10:00", breach=name, note="We will sell")
    assert task("04-13T23:00") == [(None, "2026-04-13")]
    assert task("04-14T09:00") == [("breach.report", "2026-04-13")]
    books.do("breach.report", "04-14T10:00", breach=name, note="Report 1")
    price(books, "04-15", H1=100, H2=100)
    evening(books, "2026-04-15")
    assert books.pick("breaches", "status reply cured_on overdue") == [("cured", "We will sell", "2026-04-15", False)]
    assert books.pick("breaches", "status overdue", as_of="04-14T12:00") == [("reported", True)]
    assert task("04-16T09:00") == []
    assert [row["type"] for row in books.view("audit", id=name)] == [
        "limits.check", "breach.reply", "breach.notify", "breach.reply", "breach.report", "limits.check",
    ]  # fmt: skip


def test_a_passive_breach_that_is_added_to_becomes_active(books):
    price(books, "03-03", H1=100, H2=115)
    evening(books, "2026-03-03")
    evening(books, "2026-03-04")
    assert books.pick("breaches", "cause cure_by") == [("passive", "2026-03-17")]
    books.clearing("K1", "03-05", "buy H2 10 1150.00")
    evening(books, "2026-03-05")
    assert books.pick("breaches", "cause cure_by found_on") == [("active", "2026-03-05", "2026-03-03")]


def test_a_downgrade_gives_three_months_from_the_rating_and_restricted_assets_may_stand(ledger):
    books = fund_of(ledger, "holding-period-bond", "government_bond 80 | abs 8 | abs 8 rating=BB rated_on=2026-02-26")
    evening(books)
    assert books.pick("breaches", "limit cure_by") == [("9", "2026-05-26"), ("13", None)]


def test_what_can_no_longer_be_checked_is_not_cured(books):
    price(books, "03-03", H1=100, H2=115)
    evening(books, "2026-03-03")
    books.hold("WHAT", "1", "03-04T09:00")
    assert said(evening(books, "2026-03-04")[-1]) == "breached +limits_not_checked"
    assert books.pick("breaches", "status") == [("open",)]
    assert said(books.do("limits.check", "03-05T09:00", date="2026-03-03")) == "refused out_of_order"


def test_a_fund_with_no_data_passes_no_limit_silently(ledger):
    books = Books(ledger, "holding-period-bond")
    books.hold("019547", "10")
    rows = books.view("limits", date=DAY)
    assert {row["limit"] for row in rows if row["status"] != "not_checked"} == {"14"}
    assert all(row["missing"] for row in rows if row["status"] == "not_checked")


def test_a_limit_across_funds_adds_up_the_same_manager_s_and_no_other_s(ledger):
    own, sister, stranger = (
        fund_of(ledger, "holding-period-bond", "corporate_bond 6 issued=1000000", name) for name in "ABC"
    )
    stranger.do("fund.describe", "11:00", manager="Another")
    assert statuses(own, "4") == {"not_checked"}
    evening(own)
    assert [(r["status"], r["value"]) for r in own.view("limits", date=DAY) if r["limit"] == "4"] == [("breach", "12.0000")]  # fmt: skip
    assert evening(own, at="20:30") == []
    sister.hold("WHAT", "1", "20:40")
    sister.do("securities.debit", "20:40", security="H1", quantity="60000")
    evening(own, at="21:00")
    assert statuses(own, "4") == {"ok"}


@pytest.mark.parametrize(
    ("opens", "floor"),
    [("2026-06-03", "breach"), ("2026-06-02", "not_in_force"), ("2025-12-02", "not_in_force"), ("2025-12-01", "breach")],
)  # fmt: skip
def test_the_bond_floor_lapses_three_months_either_side_of_an_open_period(ledger, opens, floor):
    assert statuses(fund_of(ledger, "periodic-open-bond", f"fund opens={opens}"), "1") == {floor}


def test_a_new_fund_has_six_months_to_build_up(ledger):
    assert statuses(fund_of(ledger, "fund-of-funds", "fund start_date=2025-09-03"), "1a") == {"building_up"}
    assert statuses(fund_of(ledger, "fund-of-funds", "fund start_date=2025-09-02", "G"), "1a") == {"breach"}


def test_the_shadow_view_gives_the_gap_its_triggers_and_the_averages(ledger):
    books = fund_of(ledger, "money-market", "government_bond 50 maturity_date=2026-09-18 reset_date=2026-04-11 price=98.9")  # fmt: skip
    price(books, "03-03", H1="98.9")
    price(books, "03-04", H1="100")
    assert books.pick("shadow", "deviation_percent triggers maturity_days life_days", from_date=DAY, as_of="03-04") == [
        ("-0.5500", ["shadow-a", "shadow-c"], "20.00", "100.00"),
        ("-0.5500", ["shadow-a", "shadow-c", "shadow-d"], "19.50", "99.50"),
        ("0.0000", [], "19.00", "99.00"),
    ]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"holdings": [{"any_of": ["bnod"]}]}, "label 'bnod'"),
        ({"least": "1"}, "one of most and least"),
        ({"of": None}, "needs a base"),
        ({"of": "issued"}, "`per` must match"),
        ({"across": {}}, "across funds"),
        ({"holdings": []}, "which `holdings`"),
    ],
)
def test_a_limit_that_could_never_bite_is_malformed(books, change, words):
    limit = {"number": "1", "text": "Bonds", "holdings": [{"any_of": ["bond"]}], "of": "net_assets", "most": "5"}
    with pytest.raises(MalformedInput, match=words):
        books.do("terms.amend", "15:00", terms={"supervision": {"limits": [limit | change]}})


def test_a_misspelt_trait_is_refused_and_one_of_the_terms_own_is_a_pool(books):
    def describe():
        return books.do("securities.describe", "15:00", securities=[{"security": "H1", "traits": ["pool"]}])

    assert said(describe()) == "refused not_in_terms"
    outside = {"holdings": [{"any_of": ["security"], "none_of": ["pool"]}], "per": "holding", "measure": "count"}
    limits = [{"number": "1", "text": "Outside the pool", "most": 0, **outside}]
    books.do("terms.amend", "15:00", terms={"supervision": {"traits": ["pool"], "limits": limits}})
    describe()
    assert books.pick("limits", "group status", date=DAY) == [("H2", "breach")]


def test_what_matures_or_is_paid_out_by_the_time_a_deal_settles_makes_room_for_it(ledger):
    books = fund_of(ledger, "holding-period-bond", "government_bond 115 | repo 25 maturity_date=2026-03-03")
    rolled = {"amount": "25000000", "closing_amount": "25000100", "collateral": [{"security": "H1", "quantity": 1}]}
    assert books.do("repo.book", "14:00", **REPO | rolled).reasons == ("limit_breached",)
    assert said(books.do("repo.book", "14:00", **REPO | rolled | {"start_date": "2026-03-03"})) == "booked"
    selling = fund_of(ledger, "holding-period-bond", "government_bond 95", "G")
    assert buy(selling, "T1", "H1", 30, side="sell").reasons == ("limit_breached",)
    selling.do("registrar.confirm", "14:00", trade_date="2026-02-27", account="custody", redemptions="30000000")
    assert said(buy(selling, "T2", "H1", 30, side="sell")) == "unmatched"


def test_borrowing_is_not_passed_in_silence_for_want_of_a_price(books):
    books.hold("WHAT", "1", "13:00")
    borrowed = {"amount": "80000000", "closing_amount": "80000100", "collateral": [{"security": "H1", "quantity": 1}]}
    booked = books.do("repo.book", "14:00", **REPO | borrowed | {"market": "exchange"})
    assert (said(booked), "limit 11 not checked" in booked.details[0]) == ("booked +limits_not_checked", True)


def test_a_breach_that_shows_only_once_a_purchase_settles_is_active(ledger):
    books = fund_of(ledger, "holding-period-bond", "government_bond 90 maturity_date=2036-06-30")
    books.clearing("K1", "03-02", "buy H1 60000 6000000.00")
    evening(books)
    books.do("clearing.settle", "03-03T16:00", notice="K1")
    evening(books, "2026-03-03")
    assert books.pick("breaches", "limit cause found_on") == [("2", "active", "2026-03-03")]


def test_a_breach_is_active_though_its_security_is_described_or_its_trade_is_told_late(books):
    books.clearing("K1", "03-02", "buy SHARE 100 1000.00")
    evening(books)
    books.do("securities.describe", "03-03T09:00", securities=[{"security": "SHARE", "type": "stock", "issuer": "S"}])
    price(books, "03-03", SHARE=10)
    evening(books, "2026-03-03")
    books.clearing("K2", "03-02", "buy H2 20000 2000000.00")
    evening(books, "2026-03-04")
    assert books.pick("breaches", "limit cause") == [("scope", "active"), ("3", "active")]


def test_a_trait_or_a_run_that_is_told_later_does_not_rewrite_the_past(ledger):
    books = fund_of(ledger, "money-market", "government_bond 50 | repo 21")
    books.do("fund.describe", "06-01T09:00", large_redemption_until="2026-06-05")
    books.do("securities.describe", "06-01T09:00", securities=[{"security": "H1", "traits": ["restricted"]}])
    assert (statuses(books, "3"), statuses(books, "13")) == ({"breach"}, {"ok"})
