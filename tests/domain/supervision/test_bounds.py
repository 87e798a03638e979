"""Each limit of each profile, just inside and just outside its bound."""

import pytest

from ledger import Ledger
from ledger.profiles import PROFILES
from tests.domain.supervision.portfolios import DAY, evening, fund_of, price, statuses

PROFILE = {"P": "periodic-open-bond", "H": "holding-period-bond", "M": "money-market", "F": "fund-of-funds", "Q": "qdii-equity"}  # fmt: skip
OPEN = f"fund opens={DAY}"
# With the rest in cash, so much of 2026-09-18 paper gives a weighted maturity of twice as many days.
IN_200_DAYS = "government_bond {} maturity_date=2026-09-18"
FLOATER = "government_bond {} maturity_date=2027-04-06 reset_date=2026-03-03"
ILLIQUID = "corporate_bond {} maturity_date=2026-03-10 | corporate_bond 1 maturity_date=2026-03-09"

# The limits, a portfolio, and what goes in its {} just inside the bound and just outside.
TABLE = [
    ("P:scope M:scope-a", "{} 1", "corporate_bond", "convertible_bond"),
    ("H:scope", "{} 1", "convertible_bond", "stock"),
    ("F:scope", "{} 1", "reit", "qdii_fund"),
    ("Q:scope", "{} 1", "derivative", "commodity"),
    ("M:scope-b", "ncd 1 maturity_date={}", "2027-01-02", "2027-01-03"),
    ("M:scope-c", "corporate_bond 1 maturity_date={}", "2027-04-03", "2027-04-04"),
    ("M:scope-d", "corporate_bond 1 rating={}", "AA+", "AA"),
    ("M:scope-e", "policy_bank_bond 1 {}", "", "deposit_rate_floater"),
    ("P:1 H:1", "government_bond {} | ncd 5 | abs 5", "80", "79.9999"),
    ("P:2", "deposit 1 maturity_date={}", "2026-11-30", "2026-12-01"),
    ("P:3 H:2 F:2 Q:mix-b", f"{OPEN} | government_bond 2 maturity_date=2027-03-02 | government_bond {{}} maturity_date=2027-03-03", "95", "95.0001"),
    ("P:4 H:3 F:3 Q:2", "corporate_bond 4 issuer=A | ncd {} issuer=A | government_bond 50", "6", "6.0001"),
    ("P:5 H:4 M:2 F:4", "corporate_bond {} issued=100000", "1", "1.0001"),
    ("P:5", "corporate_bond 1 issued=200000 | elsewhere 5 H1 {}", "10000", "10001"),
    ("P:6 H:5 F:11", "abs 4 issuer=A | abs {} issuer=A", "6", "6.0001"),
    ("P:7 H:6 M:15 F:12", "abs 10 | abs {}", "10", "10.0001"),
    ("P:8 H:7 M:16 F:13", "abs {} issued=100000", "1", "1.0001"),
    ("P:9 H:8 M:17 F:14", "abs 0.5 issuer=A | abs {} issuer=A abs_issued=10000000", "0.5", "0.5001"),
    ("P:10 H:9 F:15", "abs 1 rating={}", "BBB", "BBB-"),
    ("M:18", "abs 1 rating={}", "AAA", "AA+"),
    ("P:11 H:10 F:17", "government_bond 50 | repo {} | repo 5 market=exchange", "40", "40.0001"),
    ("P:12a H:11 M:20 F:20", f"government_bond 50 | repo {{}} | {OPEN}", "40", "40.0001"),
    ("P:12b", "government_bond 50 | repo {}", "100", "100.0001"),
    ("P:13 H:13 F:18", f"abs 5 | reverse_repo 5 maturity_date=2026-03-16 | deposit 9 maturity_date=2026-03-13 | corporate_bond {{}} restricted | {OPEN}", "5", "5.0001"),
    ("M:13", "abs 5 | deposit {} | deposit 9 callable", "5", "5.0001"),
    ("P:14 M:14", "reverse_repo 1 private_product against={} | reverse_repo 1 against=stock", "corporate_bond", "convertible_bond"),
    ("H:14", "reverse_repo 1 private_product against={}", "convertible_bond", "stock"),
    ("F:19", "reverse_repo 1 private_product against={}", "stock", "derivative"),
    ("P:related H:related M:related F:related", "corporate_bond 1 issuer=Sister {}", "consented", ""),
    ("Q:related", "stock 1 consented issuer={}", "Stranger", "Sister"),
    ("H:12a F:5", "stock {} tradable_shares=100000", "1.5", "1.5001"),
    ("H:12b F:6", "stock {} tradable_shares=100000", "3", "3.0001"),
    ("M:1a", IN_200_DAYS, "60", "60.0001"),
    ("M:1b", FLOATER, "60", "60.0001"),
    ("M:3", "government_bond 50 | repo {}", "20", "20.0001"),
    ("M:3", "government_bond 50 | repo 21 | fund large_redemption_until={}", "2026-03-02", "2026-03-01"),
    ("M:4a", "deposit 15 | deposit {} | deposit 10 callable", "15", "15.0001"),
    ("M:4b", "deposit 10 issuer=B custodian_bank | ncd {} issuer=B custodian_bank", "10", "10.0001"),
    ("M:4c", "deposit 2 issuer=B | ncd {} issuer=B | ncd 9 custodian_bank", "3", "3.0001"),
    ("M:5", "policy_bank_bond 2 | ncd {}", "95", "95.0001"),
    ("M:6", ILLIQUID, "90", "90.0001"),
    ("M:7", "deposit 15 maturity_date=2026-03-16 | reverse_repo {} | deposit 9 maturity_date=2026-03-13", "15", "15.0001"),
    ("M:8", "abs 4 issuer=A | corporate_bond {} issuer=A | policy_bank_bond 50", "6", "6.0001"),
    ("M:9", "deposit 1 issuer=B | financial_bond {} issuer=B bank net_worth=20000000", "1", "1.0001"),
    ("M:10a", f"{IN_200_DAYS} | fund top_ten_percent=50.01", "30", "30.0001"),
    ("M:10a", f"{IN_200_DAYS.format(31)} | fund top_ten_percent={{}}", "50", "50.01"),
    ("M:10b", f"{FLOATER} | fund top_ten_percent=50.01", "30", "30.0001"),
    ("M:10c", f"{ILLIQUID} | fund top_ten_percent=50.01", "70", "70.0001"),
    ("M:11a", f"{IN_200_DAYS} | fund top_ten_percent=20.01", "45", "45.0001"),
    ("M:11b", f"{FLOATER} | fund top_ten_percent=20.01", "45", "45.0001"),
    ("M:11c", f"{ILLIQUID} | fund top_ten_percent=20.01", "80", "80.0001"),
    ("M:12a", "deposit 5 issuer_rating=AA+ | ncd {} issuer_rating=AA+ | ncd 9", "5", "5.0001"),
    ("M:12b", "ncd {} issuer_rating=AA+ | ncd 2 issuer_rating=AA", "2", "2.0001"),
    ("M:19", "reverse_repo 1 maturity_date={}", "2027-03-02", "2027-03-03"),
    ("M:shadow-a", "government_bond 50 price={}", "99.5001", "99.5"),
    ("M:shadow-b", "government_bond 50 price={}", "100.9999", "101"),
    ("M:shadow-c", "government_bond 50 price={}", "99.0001", "99"),
    ("M:shadow-d", "government_bond 50 price={}", "99", "98.9999"),
    ("F:1a", "bond_fund 40 | reit {}", "40", "39.9999"),
    ("F:1b", "stock 5 | mixed_fund 20 equity_heavy | mixed_fund 20 | equity_fund {}", "20", "19.9999"),
    ("F:1c", "depositary_receipt 5 | equity_fund {}", "90", "90.0001"),
    ("F:1d", "stock 5 | stock {} hk_connect", "5", "5.0001"),
    ("F:1e", "money_fund {}", "15", "15.0001"),
    ("F:1f", "bond_fund {} hk_recognised", "20", "20.0001"),
    ("F:7a", "bond_fund {} | bond_fund 20", "20", "20.0001"),
    ("F:7b", "{} 1", "mixed_fund", "fund_of_funds"),
    ("F:8", "bond_fund 10 size=100000000 | elsewhere 8 H1 {}", "10000000", "10000000.01"),
    ("F:9a", "bond_fund 1 start_date={}", "2025-03-02", "2025-03-03"),
    ("F:9b", "bond_fund 1 size={}", "100000000", "99999999.99"),
    ("F:10", "bond_fund {} restricted | stock 4 restricted", "10", "10.0001"),
    ("Q:mix-a", "stock 30 | equity_fund {}", "30", "29.9999"),
    ("Q:mix-c", "stock {} hk_small_mid_china | stock 2", "8", "7.9999"),
    ("Q:1a", "deposit {} eligible", "20", "20.0001"),
    ("Q:1b", "deposit 1 {}", "eligible", ""),
    ("Q:3a", "stock 5 outside_mou country=A | stock {} outside_mou country=B", "5", "5.0001"),
    ("Q:3b", "stock 1 outside_mou country=A | stock {} outside_mou country=A | stock 3 outside_mou country=B", "2", "2.0001"),
    ("Q:4", "stock {} voting_shares=100000", "0.9999", "1"),
    ("Q:5", "stock {} restricted", "10", "10.0001"),
    ("Q:6", "equity_fund {} market=overseas | money_fund 5 market=overseas", "10", "10.0001"),
    ("Q:7", "equity_fund {} market=overseas issued=100000", "2", "2.0001"),
    ("Q:8", "advance {}", "10", "10.0001"),
    ("Q:repo-a", "government_bond 50 | repo 1 {}", "eligible", ""),
    ("Q:repo-b", "government_bond 50 | repo {} collateral=10", "10.2", "10.1999"),
    ("Q:repo-c", "reverse_repo 10 collateral={}", "10.2", "10.1999"),
    ("Q:repo-d", "government_bond 60 | repo 52 collateral={}", "50", "50.0001"),
]  # fmt: skip
# Those that the ledger cannot measure, and a holding that brings each into play, if it is not always.
UNMEASURED = {
    "P:15": None, "H:15": None, "M:21": None, "F:16": None, "F:22": "stock 1", "F:23": None, "Q:lending": None,
    "Q:derivatives-a": "derivative 1", "Q:derivatives-b": "derivative 1", "Q:derivatives-c": "derivative 1 otc",
}  # fmt: skip
CASES = [(name, text, inside, outside) for names, text, inside, outside in TABLE for name in names.split()]


@pytest.fixture
def ledger(path):
    with Ledger.open(path) as opened:
        yield opened


def test_the_table_has_every_limit_of_every_profile():
    every = {f"{letter}:{limit.number}" for letter, name in PROFILE.items() for limit in PROFILES[name].supervision.limits}  # fmt: skip
    assert {case[0] for case in CASES} | UNMEASURED.keys() == every
    assert set(PROFILE.values()) == set(PROFILES)


@pytest.mark.parametrize(("name", "text", "inside", "outside"), CASES, ids=[case[0] for case in CASES])
def test_a_limit_holds_just_inside_its_bound_and_breaks_just_outside(ledger, name, text, inside, outside):
    profile, number = PROFILE[name[0]], name[2:]
    for fund, filling in (("IN", inside), ("OUT", outside)):
        books, day = fund_of(ledger, profile, text.format(filling), fund), DAY
        books.do("fund.describe", "11:00", manager=fund)
        if name == "M:shadow-d":
            assert statuses(books, number) <= {"ok", "not_checked"}
            price(books, "03-03", H1=filling)
            day = "2026-03-03"
        evening(books, day)
        found = statuses(books, number, day)
        assert "breach" in found if fund == "OUT" else found in ({"ok"}, {"not_in_force"}), (fund, found)
        assert (number in {row["limit"] for row in books.view("breaches")}) == (fund == "OUT")


@pytest.mark.parametrize("name", UNMEASURED)
def test_a_limit_that_cannot_be_measured_never_passes_silently(ledger, name):
    profile, number, held = PROFILE[name[0]], name[2:], UNMEASURED[name]
    (row,) = (row for row in fund_of(ledger, profile, held or "").view("limits", date=DAY) if row["limit"] == number)
    assert (row["status"], len(row["missing"])) == ("not_checked", 1)
    assert statuses(fund_of(ledger, profile, fund="EMPTY"), number) == {"ok" if held else "not_checked"}
