from datetime import date, timedelta
from decimal import Decimal, localcontext
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledger.domain.books.amortised import amortised_cost
from ledger.domain.books.bonds import Bond, daily_discount
from ledger.domain.books.classes import shared
from ledger.domain.books.deals import Lot
from ledger.domain.values.money import EXACT, rounded
from tests.books import DEPOSIT, REPO, Books, said
from tests.domain.books.test_fees import report
from tests.domain.supervision.portfolios import evening, price

BOND = {"type": "government_bond", "coupon_percent": "3.54", "coupons_a_year": 2, "start_date": "2018-08-16", "maturity_date": "2028-08-16"}  # fmt: skip


def describe(books, security, at="01-05T09:00", **facts):
    return books.do("securities.describe", at, securities=[{"security": security, **facts}])


def values(books, day, **options):
    return {row["id"]: row["value"] for row in books.view("valuation", date=f"2026-{day}", **options)}


@pytest.fixture
def books(ledger):
    return Books(ledger, {}, cash="1000000.00")


@pytest.mark.parametrize(("market", "accrued"), [("interbank", "606033.00"), ("exchange", "620712.00")])
def test_bond_180019_had_accrued_the_published_interest_on_18_october_2022(ledger, market, accrued):
    books = Books(ledger, {}, opened="2022-10-01T09:00")
    books.hold("180019", "1000000", "2022-10-01T09:00")
    describe(books, "180019", "2022-10-01T09:00", market=market, **BOND)
    books.do("prices.record", "2022-10-18T18:00", date="2022-10-18", prices=[{"security": "180019", "price": "100"}])
    (row,) = (row for row in books.view("valuation", date="2022-10-18") if row["id"] == "180019")
    assert round(Decimal(row["interest"])) == Decimal(accrued)


@pytest.mark.parametrize(
    ("frequency", "count", "start", "day", "accrued"),
    [
        (1, "actual_actual", None, "2027-08-16", "0"),
        (1, "actual_actual", None, "2028-02-15", "1.825000"),
        (1, "both_ends_365", None, "2027-08-16", "0.010000"),
        (1, "both_ends_365", None, "2028-08-15", "3.650000"),
        (2, "30_360", None, "2028-05-31", "1.064583"),
        (4, "actual_360", None, "2028-06-21", "0.365000"),
        (1, "actual_actual", "2028-02-15", "2028-02-14", "0"),
        (1, "actual_actual", "2028-02-15", "2028-08-16", "1.825000"),
        (0, "actual_actual", "2026-08-16", "2028-02-15", "5.475000"),
        (2, "actual_actual", None, "2028-09-01", "1.825000"),
    ],
)
def test_accrued_interest_by_each_convention(frequency, count, start, day, accrued):
    bond = Bond(Decimal("3.65"), frequency, count, start and date.fromisoformat(start), date(2028, 8, 16))
    assert rounded(bond.accrued(date.fromisoformat(day)), 6) == Decimal(accrued)


START = date(2026, 1, 5)
BONDS = st.builds(
    Bond,
    st.decimals(0, 12, places=2),
    st.sampled_from([0, 1, 2, 4, 12]),
    st.sampled_from(["actual_actual", "both_ends_365", "actual_365", "actual_360", "30_360"]),
    st.dates(date(2020, 1, 1), START),
    st.dates(date(2026, 6, 1), date(2056, 1, 1)),
)


@settings(max_examples=60)
@given(BONDS, st.decimals(50, 150, places=4))
def test_cost_grown_at_the_effective_rate_less_each_coupon_reaches_par_at_maturity(bond, cost):
    with localcontext(EXACT):
        growth, carried, since = 1 / daily_discount(bond, cost, START), cost, START
        lots = [Lot("B", Decimal(1), cost, None, START, 1)]
        for day, payment in reversed(bond.payments(START)):
            eve = carried * growth ** (day - since - timedelta(1)).days
            assert abs(amortised_cost(bond, Decimal(100), lots, day - timedelta(1)) - eve) < Decimal("1e-15")
            carried, since = eve * growth - payment, day
        # The last payment held the 100 of principal.
        assert abs(carried) < Decimal("1e-15")
        assert amortised_cost(bond, Decimal(100), lots, since) - bond.accrued(since) == 100


@settings(max_examples=40)
@given(BONDS, st.lists(st.tuples(st.integers(0, 100), st.integers(-5, 9), st.decimals(90, 110, places=2)), max_size=5))
def test_however_a_holding_was_bought_and_sold_it_ends_within_a_day_s_interest_of_par(bond, deals):
    lots = [Lot("B", Decimal(30), Decimal(3000), None, START, 0)]
    lots += [
        Lot("B", Decimal(n), abs(n) * cost, None, START + timedelta(days), 0) for days, n, cost in sorted(deals) if n
    ]
    with localcontext(EXACT):
        last = [amortised_cost(bond, Decimal(100), lots, bond.maturity - timedelta(back)) for back in (2, 1, 0)]
        (first, second) = (later / earlier for earlier, later in pairwise(last))
        assert abs(first - second) < Decimal("1e-20")
        assert last[-1] - bond.accrued(bond.maturity) == 100


MONEY = st.decimals(0, 10**12, places=2)


@given(MONEY, st.lists(st.tuples(st.decimals("0.01", 10**12, places=2), st.decimals(0, 10**5, places=2)), min_size=1, max_size=6))  # fmt: skip
def test_the_classes_net_assets_add_up_to_the_fund_s(total, classes):
    weights, own = ({str(n): line[part] for n, line in enumerate(classes)} for part in (0, 1))
    with localcontext(EXACT):
        shares = shared(total, weights, own, 2)
        assert sum(shares.values()) == total
        for name, share in shares.items():
            fair = (total + sum(own.values())) * weights[name] / sum(weights.values()) - own[name]
            assert share == rounded(share, 2)
            assert abs(share - fair) <= Decimal("0.005") * len(classes)


def test_a_discount_bill_is_amortised_by_its_effective_rate_and_takes_no_notice_of_its_price(books):
    books.do("terms.amend", "01-05T09:00", terms={"valuation": {"basis": "amortised_cost"}})
    describe(books, "260001", type="ncd", coupon_percent=0, maturity_date="2026-09-19")
    books.matched("T1", quantity="1000", amount="98010.00")
    price(books, "03-02", **{"260001": "50"})
    assert values(books, "03-02") | {"custody": None} == {
        "custody": None, "260001": "98010.00", "T1": "-98010.00", "assets": "1098010.00", "liabilities": "-98010.00", "net_assets": "1000000.00",
    }  # fmt: skip
    books.settle("T1")
    # Half way through its 200 days it has grown by the square root, not by half the discount.
    assert [values(books, day)["260001"] for day in ("06-11", "09-19")] == ["99000.00", "100000.00"]


def test_everything_that_the_ledger_knows_is_in_the_valuation(books):
    books.do("terms.amend", "01-05T09:00", terms={"fees": {"custody_percent": "3.65"}, "overseas": {"advances": True}})
    report(books, "02-27", "A 1000000 1000000")
    books.do("account.open", "08:00", account="dollars", currency="USD")
    books.credit("100.00", "08:00", account="dollars")
    books.do("rates.record", "09:15", date="2026-03-02", rates=[{"currency": "USD", "rate": "710.12", "per": 100}])
    books.hold("019547", "10")
    describe(books, "019547", type="stock")
    price(books, "03-02", **{"019547": "12.5"})
    books.do("deposit.book", "09:00", id="D1", **DEPOSIT | {"amount": "180000.00"})
    books.do("deposit.place", "10:00", deposit="D1")
    books.do("repo.book", "09:00", id="P1", **REPO | {"closing_amount": "507.00"})
    books.do("repo.open", "10:00", repo="P1")
    books.do("advance.draw", "10:00", id="V1", account="custody", amount="50", lender="Sub-custodian A")
    books.do("registrar.confirm", "11:00", trade_date="2026-02-27", account="custody", redemptions="300", settle_date="2026-03-04")  # fmt: skip
    for name, due in (("E1", "2026-03-02"), ("E2", "2026-03-03")):
        books.do("receipt.expect", "09:00", id=name, kind="dividend", account="custody", amount="4", due_date=due)
    books.do("valuation.adjust", "17:00", name="Audit", amount="-20", reason="Accrued")
    # The notice comes the next morning, and its trades were done on the day.
    lines = [{"side": "sell", "security": "019547", "quantity": "2", "amount": "24.90"}]
    books.do("clearing.notice", "03-03T08:00", id="K1", trade_date="2026-03-02", account="custody", lines=lines)
    assert values(books, "03-02") == {
        "custody": "820550.00", "dollars": "710.12", "019547": "100.00", "D1": "180010.00", "P1": "-501.00",
        "V1": "-50.00", "netting/2026-03-04/custody": "-300.00", "E1": "4.00", "K1": "24.90",
        "custody/2026-02": "-100.00", "custody/2026-03": "-200.00", "Audit": "-20.00",
        "assets": "1001399.02", "liabilities": "-1171.00", "net_assets": "1000228.02", "A": "1000228.02",
    }  # fmt: skip


def test_a_missing_price_is_named_and_never_zero_and_a_stale_one_is_used_and_named(books):
    report(books, "03-03", "A 1000000 1000000")
    books.hold("600000", "100")
    assert books.do("nav.compute", "03-03T20:00", date="2026-03-03").details == ("missing: type of 600000",)
    describe(books, "600000", type="stock", currency="HKD")
    assert books.pick("valuation", "id value details", date="2026-03-03")[1:] == [
        ("600000", None, ["missing: price of 600000", "missing: rate of HKD"]),
        ("assets", None, []), ("liabilities", None, []),
        ("net_assets", None, ["missing: price of 600000", "missing: rate of HKD"]),
    ]  # fmt: skip
    price(books, "03-02", **{"600000": "10"})
    books.do("rates.record", "03-03T09:15", date="2026-03-03", rates=[{"currency": "HKD", "rate": "0.9"}])
    computed = books.do("nav.compute", "03-03T20:00", date="2026-03-03")
    assert (said(computed), computed.details) == ("error +stale_price", ("price of 600000 from 2026-03-02",))
    assert books.pick("nav", "manager custodian") == [("1.0000", "1.0009")]


def test_a_holding_with_no_cost_cannot_be_amortised(books):
    books.do("terms.amend", "01-05T09:00", terms={"valuation": {"basis": "amortised_cost"}})
    describe(books, "180019", **BOND)
    books.do("securities.credit", "01-05T09:00", id="S1", security="180019", quantity="100")
    assert ("180019", ["missing: cost of 180019"]) in books.pick("valuation", "id details", date="2026-03-02")
    books.reverse("S1")
    books.do("securities.credit", "02-16T09:00", security="180019", quantity="100", cost="10000")
    assert values(books, "02-16")["180019"] == "10000.00"


def test_a_class_bears_its_own_fee_and_new_units_come_in_at_the_last_nav(ledger):
    books = Books(ledger, {"fees": {"sales_service_percent": {"C": "3.65"}}}, cash="3000000.00")
    report(books, "03-02", "A 2000000 1000000", "C 1000000 1000000")
    books.credit("1000000.00", "03-03T10:00")
    books.credit("4000.00", "03-03T11:00")
    report(books, "03-03", "A 2002000 1000000", "C 2001900 2000000")
    assert said(books.do("nav.compute", "03-03T20:00", date="2026-03-03")) == "agreed"
    assert books.pick("nav", "custodian_net_assets", from_date="2026-03-03") == [("2002000.00",), ("2001900.00",)]


def test_the_dollar_class_is_priced_from_the_others_at_the_day_s_rate(ledger):
    books = Books(ledger, "qdii-equity", cash="2130000.00")
    report(books, "03-02", "CNY 1420000 1000000", "USD 710000 500000 0.200")
    assert books.do("nav.compute", "20:00", date="2026-03-02").details == ("missing: rate of USD",)
    books.do("rates.record", "20:00", date="2026-03-02", rates=[{"currency": "USD", "rate": "7.1"}])
    books.do("nav.compute", "20:10", date="2026-03-02")
    assert books.pick("nav", "custodian verdict") == [("1.420", "agreed"), ("0.200", "agreed")]


def test_a_corrected_price_shows_which_navs_were_wrong_and_by_how_much(books):
    books.hold("600000", "100000")
    describe(books, "600000", type="stock")
    for day in ("03-02", "03-03"):
        price(books, day, **{"600000": "10"})
        report(books, day, "A 2000000 2000000")
        before = books.do("nav.compute", f"{day}T20:00", date=f"2026-{day}").seq
    books.do("prices.record", "03-05T09:00", date="2026-03-02", prices=[{"security": "600000", "price": "9.9"}])
    wrong = books.pick("revalued", "date manager revalued error error_amount verdict", wrong=True, as_of="03-06")
    assert wrong == [("2026-03-02", "1.0000", "0.9950", "0.0050", "10000.00", "announce")]
    assert books.view("revalued", wrong=True, as_of="03-06", seq=before) == []
    assert books.view("revalued", wrong=True, as_of="03-04") == []


def test_a_bond_held_past_maturity_is_not_counted_twice_with_its_expected_receipt(books):
    books.hold("B", "100")
    describe(books, "B", **BOND | {"maturity_date": "2026-02-16"})
    receipt = {"kind": "maturity", "account": "custody", "amount": "10177", "due_date": "2026-02-16", "security": "B"}
    books.do("receipt.expect", "02-01T09:00", **receipt)
    assert values(books, "02-17")["net_assets"] == "1010177.00"
    books.credit("10177", "02-18T09:00")
    assert values(books, "02-18")["net_assets"] == "1010177.00"
    books.do("securities.debit", "02-19T09:00", security="B", quantity="100")
    assert values(books, "02-19")["net_assets"] == "1010177.00"


def test_a_part_that_is_redeemed_is_owed_while_the_rest_is_held(books):
    books.hold("B", "100")
    describe(books, "B", **BOND)
    price(books, "02-16", B="100")
    books.do("securities.debit", "02-16T09:00", security="B", quantity="50")
    books.do("receipt.expect", "02-01T09:00", kind="maturity", account="custody", amount="5000", due_date="2026-02-16", security="B")  # fmt: skip
    assert values(books, "02-16")["net_assets"] == "1010000.00"


def test_a_repayment_of_principal_changes_the_value_from_its_day_and_not_before(books):
    books.do("terms.amend", "01-05T09:00", terms={"valuation": {"basis": "amortised_cost"}})
    describe(books, "A", type="abs", coupon_percent=0, maturity_date="2027-01-01")
    books.do("securities.credit", "01-05T09:00", security="A", quantity="100", cost="10000")
    describe(books, "A", "03-10T09:00", face="50")
    assert [values(books, day)["A"] for day in ("03-09", "03-10")] == ["10000.00", "5000.00"]


@pytest.mark.parametrize("side", ["buy", "sell"])
def test_a_coupon_that_falls_before_a_trade_settles_stays_with_the_seller(books, side):
    describe(books, "260001", type="government_bond", coupon_percent="3.65", maturity_date="2030-03-03")
    books.hold("260001", "1000")
    price(books, "03-02", **{"260001": "100"})
    before = Decimal(values(books, "03-02")["net_assets"])
    books.book("T1", side=side, quantity="1000", amount="100000.00")
    # The day's interest between the trade and its settlement is all that changes hands.
    assert Decimal(values(books, "03-02")["net_assets"]) - before == (10 if side == "sell" else -10)


def test_a_coupon_on_a_day_off_and_a_dividend_that_has_gone_ex_are_owed_before_they_are_due(books):
    describe(books, "B", type="government_bond", coupon_percent="3.65", maturity_date="2030-03-07")
    expected = {"account": "custody", "amount": "365", "due_date": "2026-03-09"}
    books.do("receipt.expect", "09:00", id="COUPON", kind="coupon", security="B", **expected)
    books.do("receipt.expect", "09:00", id="DIVIDEND", kind="dividend", ex_date="2026-03-06", **expected)
    owed = [{"COUPON", "DIVIDEND"} & values(books, day).keys() for day in ("03-05", "03-06", "03-07")]
    assert owed == [set(), {"DIVIDEND"}, {"COUPON", "DIVIDEND"}]


def test_an_overseas_security_needs_its_currency(books):
    books.hold("00700", "1")
    describe(books, "00700", type="stock", market="overseas")
    assert ("00700", ["missing: currency of 00700"]) in books.pick("valuation", "id details", date="2026-03-02")


def test_the_manager_s_wrong_split_does_not_become_the_custodian_s(ledger):
    books = Books(ledger, {}, cash="2000000.00")
    for day, (first, second) in {"03-02": (100, 100), "03-03": (105, 95), "03-04": (105, 95)}.items():
        report(books, day, f"A {first}0000 1000000", f"B {second}0000 1000000")
        if day != "03-03":
            books.do("nav.compute", f"{day}T20:00", date=f"2026-{day}")
    assert books.pick("nav", "custodian", from_date="2026-03-04") == [("1.0000",), ("1.0000",)]


def test_supervising_leaves_the_custodian_s_own_report_and_goes_back_to_an_earlier_day_quietly(books):
    for source in ("manager", "custodian"):
        report(books, "03-02", "A 5 5", source=source)
    evening(books, "2026-03-03")
    assert evening(books) == []
    assert books.pick("nav", "verdict") == [("agreed",)]
