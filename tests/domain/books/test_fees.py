import pytest

from ledger import MalformedInput
from tests.books import SIGNED, Books, said

FEBRUARY = {"kind": "fee", "fee": "management", "period": "2026-02", "amount": "84000.00"}


def report(books, day, *classes, at=None, source="manager", **fields):
    lines = [dict(zip(("class", "net_assets", "units", "per_unit"), line.split(), strict=False)) for line in classes]
    return books.do("nav.report", at or f"{day}T19:00", date=f"2026-{day}", source=source, classes=lines, **fields)


@pytest.fixture
def books(ledger):
    books = Books(ledger, cash="1000000.00")
    report(books, "01-31", "A 292000000 292000000", "C 73000000 73000000")
    return books


def test_each_day_s_working_is_shown_and_the_month_accrues_only_up_to_the_day_asked(books):
    assert books.pick("accruals", "date fee class nav_date base year_days accrued", as_of="02-01") == [
        ("2026-02-01", "management", None, "2026-01-31", "365000000.00", 365, "3000.00"),
        ("2026-02-01", "custody", None, "2026-01-31", "365000000.00", 365, "500.00"),
        ("2026-02-01", "sales_service", "C", "2026-01-31", "73000000.00", 365, "800.00"),
    ]
    assert books.pick("fees", "accrued status", as_of="02-10")[0] == ("30000.00", "accruing")
    assert books.pick("fees", "accrued status", month="2026-01")[0] == ("0.00", "nil")


def test_the_custodian_s_nav_is_no_base_and_a_later_report_replaces_the_earlier(books):
    report(books, "02-10", "A 1 1", source="custodian")
    seq = report(books, "01-31", "A 730000000 292000000", at="02-20T09:00").seq
    assert books.pick("fees", "accrued", month="2026-02") == [("168000.00",), ("28000.00",), ("0.00",)]
    assert books.pick("fees", "accrued", month="2026-02", seq=seq - 1)[0] == ("84000.00",)


def test_a_change_of_rate_counts_from_its_day(books):
    books.do("terms.amend", "2026-02-15", terms={"fees": {"management_percent": "0.20"}})
    assert books.pick("fees", "fee accrued rate_percent", month="2026-02") == [
        ("management", "70000.00", ["0.30", "0.20"]), ("custody", "7000.00", ["0.05"]), ("sales_service", "11200.00", ["0.40"]),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("change", "answer"),
    [
        ({}, "accepted"),
        ({"amount": "83999.99"}, "rejected fee_mismatch"),
        ({"fee": "sales_service", "amount": "22400.00"}, "accepted"),
        ({"period": "2026-03", "amount": "6000.00"}, "rejected fee_mismatch"),
        ({"period": None}, "rejected missing_element"),
        ({"fee": None, "seal": "S2"}, "rejected missing_element seal_mismatch"),
    ],
)
def test_a_fee_instruction_must_equal_what_accrued_in_a_month_that_has_ended(books, change, answer):
    assert said(books.submit("I1", **FEBRUARY | change)) == answer


@pytest.mark.parametrize("change", [{"period": "2026-13"}, {"period": "2026-2"}, {"kind": "expense"}])
def test_a_wrong_month_or_a_fee_under_another_kind_is_malformed(books, change):
    with pytest.raises(MalformedInput):
        books.submit("I1", **FEBRUARY | change)


def test_a_fee_is_paid_once_and_again_only_if_the_first_payment_fell_through(books):
    def owed(at):
        return [row["id"] for row in books.view("valuation", as_of=at) if row["id"] == "management/2026-02"]

    books.submit("I1", **FEBRUARY)
    books.do("instruction.cancel", "09:10", instruction="I1", **SIGNED)
    assert said(books.submit("I2", "09:20", **FEBRUARY)) == "accepted"
    books.execute("I2")
    again = books.submit("I3", "10:30", **FEBRUARY | {"payee_account": "000999"})
    assert (said(again), again.details) == ("rejected fee_already_paid", ("I2 is for the same fee and period",))
    books.do("instruction.return", "11:00", instruction="I2", reason="No such account")
    assert said(books.submit("I4", "11:30", **FEBRUARY)) == "accepted"
    assert [len(owed(at)) for at in ("09:30", "10:30", "11:00")] == [1, 0, 1]


@pytest.mark.parametrize("agreed_first", [True, False])
def test_a_fee_that_is_agreed_and_also_instructed_as_an_expense_is_a_possible_duplicate(books, agreed_first):
    payee, payment = {"payee_name": "示例基金管理公司", "payee_account": "000555"}, {"amount": "84000.00"}
    books.do("fee.payee", "08:00", fee="management", **payee, **SIGNED)
    orders = [
        lambda: books.do("fee.agree", "09:00", fee="management", period="2026-02", account="custody", **payment),
        lambda: books.submit("I1", **payee, **payment),
    ]
    answers = [said(order()) for order in orders[:: 1 if agreed_first else -1]]
    assert answers == ["accepted", "accepted +possible_duplicate"]


def test_a_fee_on_agreed_figures_goes_only_to_the_named_payee_and_through_the_same_checks(books):
    def agree(amount="84000.00", **fields):
        return books.do("fee.agree", "09:00", fee="management", period="2026-02", amount=amount, account="custody", **fields)  # fmt: skip

    payee = {"fee": "management", "payee_name": "示例基金管理公司", "payee_account": "000555"}
    assert said(agree()) == "refused no_payee"
    assert said(books.do("fee.payee", "08:00", **payee, seal="S1", signers=["丁"])) == "refused unknown_signer"
    books.do("fee.payee", "08:00", **payee, **SIGNED)
    assert agree("84000.01").details == ("the ledger makes it 84,000.00",)
    assert said(agree(id="M2")) == "accepted"
    assert said(agree()) == "refused fee_already_paid"
    assert said(books.submit("I1", **FEBRUARY)) == "rejected fee_already_paid"
    assert books.run("10:00") == ["M2 executed"]
    assert books.pick("instructions", "payee_account amount status", id="M2") == [("000555", "84000.00", "executed")]
    assert books.balance() == "916000.00"
    books.do("terms.amend", "08:30", terms="qdii-equity")
    assert said(agree()) == "refused not_in_terms"


def test_today_has_the_fees_that_are_due_and_the_navs_that_are_not_agreed(books):
    def today(at):
        return [(r["id"], r["status"], r["deadline"][:10], r["overdue"]) for r in books.view("today", as_of=at)]

    books.do("authorization.original", "01-05T09:00", authorization="N1")
    assert (
        said(report(books, "01-31", "A 1 1", "C 1 1 1.0025", at="02-02T09:00", source="custodian", id="V")) == "error"
    )
    assert today("02-01") == [("c6", "unreviewed", "2026-02-02", False)]
    assert today("02-28") == [("V", "error", "2026-02-02", True)]
    assert said(report(books, "01-31", "A 1 1", "C 1 1", at="03-01T09:00", source="custodian")) == "agreed"
    books.submit("I1", **FEBRUARY)
    assert today("03-05") == [
        ("I1", "accepted", "2026-03-02", True),
        ("fee/custody/2026-02", "due", "2026-03-04", True),
        ("fee/sales_service/2026-02", "due", "2026-03-04", True),
    ]


def test_a_nav_corrected_after_its_fee_was_paid_shows_the_difference(books):
    books.submit("I1", **FEBRUARY)
    report(books, "02-27", "A 730000000 292000000", at="03-03T09:00")
    assert books.pick("fees", "status difference", month="2026-02")[0] == ("accepted", "3000.00")


@pytest.mark.parametrize("line", ["A -1 1", "A 1 -1", "A 1 0", "A 1 1 -1"])
def test_a_nav_that_cannot_be_is_refused(books, line):
    assert said(report(books, "02-02", line)) == "refused invalid_amount"


def test_the_seven_day_yield_needs_seven_days_running_and_follows_a_correction(ledger):
    books = Books(ledger, "money-market")

    def income(day, amount, units="1000000"):
        return books.do("income.report", "03-20T09:00", date=f"2026-03-{day:02}", net_income=amount, units=units, **{"class": "A"})  # fmt: skip

    for day in (1, 2, 3, 4, 5, 6, 7, 9):
        income(day, "100.00")
    assert books.pick("yields", "per_10k seven_day", from_date="2026-03-07") == [("1.0000", "3.717"), ("1.0000", None)]
    income(3, "-600.005")
    assert books.pick("yields", "per_10k", from_date="2026-03-03", to_date="2026-03-03") == [("-6.0001",)]
    assert books.pick("yields", "seven_day", from_date="2026-03-07")[0] == ("-0.001",)
    income(4, "0", units="0")
    assert books.pick("yields", "seven_day", from_date="2026-03-07")[0] == (None,)
    assert said(income(5, "1000000", units="100")) == "refused invalid_amount"


def test_a_fee_is_not_paid_again_when_its_return_turns_out_to_be_a_mistake(books):
    books.submit("I1", **FEBRUARY)
    books.execute("I1")
    books.do("instruction.return", "11:00", id="BACK", instruction="I1", reason="No such account")
    books.submit("I2", "11:30", **FEBRUARY)
    books.reverse("BACK")
    assert said(books.execute("I2", "14:00")) == "refused fee_already_paid"
    assert books.pick("fees", "difference", month="2026-02")[0] == ("-84000.00",)


def test_a_run_leaves_a_fee_that_a_corrected_nav_has_changed(books):
    books.submit("I1", **FEBRUARY)
    report(books, "01-31", "A 36500000 36500000", at="09:30")
    assert ("I1", "instruction.reject") in books.pick("today", "id action", as_of="09:45")
    assert books.run("10:00") == ["I1 accepted fee_mismatch over_obligation"]
    assert said(books.execute("I1")) == "executed +fee_mismatch +over_obligation"


@pytest.mark.parametrize(
    ("date", "name", "flags"),
    [("2025-03-02", "C", ("unlikely_date",)), ("2062-03-02", "A", ("unlikely_date",)), ("2026-03-02", "c类", ("unlikely_class",))],
)  # fmt: skip
def test_a_slip_in_a_nav_s_date_or_class_is_flagged(books, date, name, flags):
    classes = [{"class": name, "net_assets": 1, "units": 1}]
    assert books.do("nav.report", "19:00", date=date, source="manager", classes=classes).flags == flags
