import pytest

from tests.books import SIGNED, Books, said
from tests.domain.books.test_fees import report

PROFIT = {"class": "A", "per_unit": "0.05", "undistributed_profit": "200000", "realised_profit": "150000"}
DAYS = {"base_date": "2026-02-27", "ex_date": "2026-03-02", "pay_date": "2026-03-03"}


def propose(books, id=None, days=(), **figures):
    named = {"id": id} if id else {}
    return books.do("distribution.propose", "08:00", classes=[PROFIT | figures], **DAYS | dict(days), **named)


def dividend(books, id, amount, **fields):
    return said(books.submit(id, kind="dividend", amount=amount, **fields))


@pytest.fixture
def books(ledger):
    books = Books(ledger, "qdii-equity", cash="1200000.00")
    report(books, "02-27", "A 1200000 1000000")
    return books


@pytest.mark.parametrize(
    ("change", "answer"),
    [
        ({"per_unit": "0.15"}, "proposed"),
        ({"per_unit": "0.1501"}, "rejected over_distributable"),
        ({"per_unit": "0.20", "realised_profit": "300000"}, "proposed"),
        ({"per_unit": "0.2001", "realised_profit": "300000"}, "rejected below_par over_distributable"),
        ({"per_unit": "0.03"}, "proposed"),
        ({"per_unit": "0.0299"}, "rejected below_least_share"),
        ({"days": {"pay_date": "2026-03-20"}}, "proposed"),
        ({"days": {"pay_date": "2026-03-23"}}, "rejected paid_too_late"),
        ({"days": {"base_date": "2026-02-26"}}, "rejected no_nav"),
    ],
)
def test_a_plan_is_checked_against_each_term(books, change, answer):
    assert said(propose(books, **change)) == answer


def test_two_plans_cannot_give_the_same_profit_twice(books):
    assert said(propose(books, per_unit="0.10")) == "proposed"
    assert said(propose(books, per_unit="0.10")) == "rejected over_distributable +possible_duplicate"


def test_the_thirteenth_plan_of_a_year_is_one_too_many(books):
    books.do("terms.amend", "07:00", terms={"distributions": {"most_a_year": 12}})
    assert [propose(books, per_unit="0.001").reasons for _ in range(13)][11:] == [(), ("too_many_distributions",)]


def test_a_plan_is_checked_again_when_it_is_approved(books):
    propose(books, "B1")
    report(books, "02-27", "A 1040000 1000000", at="08:30", source="custodian")
    assert said(books.do("distribution.approve", "08:40", distribution="B1")) == "refused below_par"


def test_a_dividend_is_held_to_what_its_approved_plan_has_left(books):
    propose(books, "B1")
    assert dividend(books, "I0", "50000.00") == "rejected no_approved_plan"
    books.do("distribution.approve", "08:10", distribution="B1")
    books.do("distribution.reinvest", "08:20", distribution="B1", amount="10000.00")
    assert [(r["status"], r["amount"]) for r in books.view("today", as_of="08:30") if r["id"] == "B1"] == [("due", "-40000.00")]  # fmt: skip
    assert dividend(books, "I1", "40000.01") == "rejected distribution_mismatch"
    assert dividend(books, "I2", "30000.00") == "accepted"
    assert dividend(books, "I3", "10000.00", value_date="2026-03-04") == "accepted +after_pay_date"
    assert dividend(books, "I4", "0.01") == "rejected distribution_mismatch"
    assert said(books.do("distribution.cancel", "09:00", distribution="B1", reason="x")) == "refused wrong_status"
    books.execute("I2")
    books.do("instruction.cancel", "10:00", instruction="I3", **SIGNED)
    assert books.pick("distributions", "amount reinvested paid unpaid") == [("50000.00", "10000.00", "30000.00", "10000.00")]  # fmt: skip
    assert ("distribution", "-10000.00") in books.pick("valuation", "kind value", date="2026-03-02")
    assert dividend(books, "I5", "10000.00") == "accepted"


def test_a_cash_only_fund_reinvests_nothing(books):
    books.do("terms.amend", "07:00", terms="periodic-open-bond")
    propose(books, "B1")
    books.do("distribution.approve", "08:10", distribution="B1")
    assert said(books.do("distribution.reinvest", "08:20", distribution="B1", amount="1")) == "refused not_in_terms"


def test_the_units_that_a_plan_names_are_no_way_round_its_checks(books):
    assert said(propose(books, units="3000000")) == "proposed"
    assert propose(books, days={"ex_date": "2026-03-03"}, units="1000000000").reasons == (
        "below_par",
        "over_distributable",
    )


def test_a_plan_sent_twice_is_flagged(books):
    assert [propose(books).flags for _ in range(2)] == [(), ("possible_duplicate",)]


def test_a_dividend_that_came_before_its_plan_is_not_paid_again(books):
    assert dividend(books, "EARLY", "50000.00") == "accepted"
    propose(books, "B1")
    approval = books.do("distribution.approve", "09:10", distribution="B1")
    assert (said(approval), approval.details) == ("approved +instructed_ahead", ("EARLY counts against it",))
    books.execute("EARLY")
    assert dividend(books, "AGAIN", "50000.00", at="10:30") == "rejected distribution_mismatch"
    assert books.pick("distributions", "paid unpaid") == [("50000.00", "0.00")]


@pytest.mark.parametrize(("approved", "reinvested"), [("08:10", 0), ("08:10", 200_000), ("03-03T09:00", 0)])
def test_a_distribution_comes_out_of_its_own_class_alone(ledger, approved, reinvested):
    books = Books(ledger, {}, cash="2400000.00")
    report(books, "02-27", "A 1200000 1000000", "B 1200000 1000000")
    propose(books, "B1", per_unit="0.20", realised_profit="200000")
    books.do("distribution.approve", approved, distribution="B1")
    if reinvested:
        books.do("distribution.reinvest", "09:00", distribution="B1", amount=reinvested)
    for day in ("03-02", "03-03"):
        report(books, day, f"A 1 {1_000_000 + reinvested}", "B 1 1000000")
        books.do("nav.compute", f"{day}T20:00", date=f"2026-{day}")
    assert books.pick("nav", "custodian", from_date="2026-03-03") == [("1.0000",), ("1.2000",)]
