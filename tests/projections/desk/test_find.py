"""Searching every fund."""

import pytest

from ledger import MalformedInput
from tests.books import DEPOSIT, OPENED, view
from tests.desks import open_funds


@pytest.fixture
def find(ledger):
    first, second = open_funds(ledger, 2, cash=None)
    first.credit("5000.00", OPENED, id="SEED")
    first.submit("PAY", amount="1200.50", payee_name="Example Payee", payee_account="6222 0011 2233")
    first.execute("PAY", "03-04T10:00", id="LATE-STEP")
    first.charge("25.00", "11:00", id="FEE", ref="100%_sure", text="O'Neil")
    second.credit("1200.50", "12:00", id="IN", ref="BANK-77")
    second.submit("BAD", amount="7.005", purpose="律师费（二月）", value_date="2026-03-09")
    second.book("DEAL", counterparty="Bank B")
    second.do("deposit.book", "10:00", id="DEP", **DEPOSIT)
    second.do("securities.credit", "13:00", id="BONDS", security="019547", quantity="10", ref="CSD-1")

    def found(text=None, columns="id", **options):
        rows = view(ledger, "find", text, **options)
        return [" ".join(str(row[name]) for name in columns.split()) for row in rows]

    found.first = first
    return found


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("example  PAYEE", ["PAY"]),
        ("622200112233", ["PAY"]),
        ("6222-0011", ["PAY"]),
        ("ｂａｎｋ－７７", ["IN"]),
        ("律师费(二月)", ["BAD"]),
        ("late-step", ["PAY"]),
        ("bank b", ["DEAL"]),
        ("Bank A", ["DEP"]),
        ("CSD-1", ["BONDS"]),
        ("11110001", ["SEED", "PAY", "FEE"]),
        ("%", ["FEE"]),
        ("_", ["FEE"]),
        ("'", ["FEE"]),
        (".*", []),
        ("B_NK", []),
        ("' OR 1=1 --", []),
        ("\0", []),
    ],
)
def test_text_is_found_as_text(find, text, ids):
    assert find(text) == ids


def test_an_amount_is_found_by_value_whichever_way_it_went(find):
    for amount in ("1200.5", "1,200.50", "-1200.500"):
        assert find(columns="fund id amount status", amount=amount) == [
            "F1 PAY 1200.50 executed",
            "F2 IN 1200.50 posted",
        ]
    assert find(columns="id amount currency", amount="25") == ["FEE -25.00 CNY"]
    assert find(columns="id amount status", amount="7.005") == ["BAD 7.005 rejected"]
    assert find(amount="0") == []
    for wrong in ("1.200,50", "12,00", "NaN"):
        with pytest.raises(MalformedInput, match="field amount"):
            find(amount=wrong)


def test_an_order_is_found_on_its_value_date_and_on_the_day_that_it_was_paid(find):
    for day, ids in (("2026-03-02", ["PAY"]), ("2026-03-03", []), ("2026-03-04", ["PAY"])):
        assert find("Example Payee", from_date=day, to_date=day) == ids
    assert find(from_date="2026-03-05") == ["BAD"]
    assert find(to_date="2026-03-01") == ["SEED"]
    assert find(amount="1200.50", fund="F2") == ["IN"]


def test_it_answers_at_a_point_and_shows_what_was_reversed(find):
    assert find("Example", "status", as_of="2026-03-03") == ["accepted"]
    assert find("BANK-77", as_of="2026-03-02T11:59") == []
    find.first.reverse("FEE")
    find.first.reverse("LATE-STEP")
    assert (find(columns="id status", amount="25"), find("Example", "status")) == (["FEE reversed"], ["accepted"])
