"""Each fund's day on one line."""

import pytest

from ledger import MalformedInput
from tests.books import OPENED, Books, view
from tests.desks import open_funds


def desk(ledger, columns, **options):
    rows = view(ledger, "desk", **{"date": "2026-03-02", "as_of": "2026-03-02T20:00"} | options)
    return {row["fund"]: tuple(row[name] for name in columns.split()) for row in rows}


def state(books, closing="1000.00", at="18:00", **more):
    return books.do("statement.cash", at, **{"account": "custody", "date": "2026-03-02", "closing": closing} | more)


def test_amounts_stay_in_their_own_currency_and_one_account_does_not_cover_another(ledger):
    (books,) = open_funds(ledger, 1)
    books.do("account.open", OPENED, account="dollars", currency="USD", minimum="10")
    books.do("account.open", OPENED, account="yen", currency="JPY")
    books.do("account.open", OPENED, account="spare", currency="CNY")
    books.credit("9000", OPENED, account="spare")
    books.submit("A", amount="1500.00")
    books.submit("B", amount="70.00", account="dollars")
    books.submit("C", amount="300", account="yen")
    books.submit("LATER", amount="5.00", value_date="2026-03-03")
    books.execute("A")
    out = {"CNY": "1500.00", "JPY": "300", "USD": "70.00"}
    short = {"CNY": "500.00", "JPY": "300", "USD": "80.00"}
    assert desk(ledger, "due held due_out shortfall") == {"F1": (3, 1, out, short)}
    assert desk(ledger, "due due_out", date="2026-03-03") == {"F1": (4, out | {"CNY": "1505.00"})}


def test_money_that_comes_on_a_later_day_does_not_hide_a_shortfall(ledger):
    (books,) = open_funds(ledger, 1)
    books.submit("A", amount="1200.00")
    books.do("receipt.expect", "09:00", kind="other", account="custody", amount="5000.00", due_date="2026-03-04")
    assert desk(ledger, "due due_in shortfall", date="2026-03-04") == {"F1": (2, {"CNY": "5000.00"}, {"CNY": "200.00"})}


def test_an_order_that_is_suspended_or_objected_to_is_held(ledger):
    (books,) = open_funds(ledger, 1)
    for name, amount in (("A", "1.00"), ("B", "2.00"), ("TWIN", "2.00")):
        books.submit(name, amount=amount)
    books.do("instruction.suspend", "09:30", instruction="A", reason="Asked")
    assert desk(ledger, "due held due_out") == {"F1": (3, 2, {"CNY": "3.00"})}


def test_a_statement_that_has_not_come_is_told_from_one_that_is_stale_or_has_breaks(ledger):
    agreed, broken, stale, silent, weekly = open_funds(ledger, 5)
    for books in (agreed, stale):
        state(books)
    state(broken, "995.00", entries=[{"date": "2026-03-02", "amount": "-5.00"}])
    stale.credit("7.00", "11:00")
    silent.hold("019547", "10")
    state(silent, date="2026-02-27")
    silent.do("statement.withdraw", "18:30", statement=state(silent).id, reason="Not ours")
    state(weekly, at="03-06T18:00", from_date="2026-03-02", date="2026-03-06")
    assert desk(ledger, "missing_statements stale_statements open_breaks reconciled", as_of="2026-03-07") == {
        "F1": ([], [], 0, True),
        "F2": ([], [], 2, False),
        "F3": ([], ["custody"], 0, False),
        "F4": (["custody", "holdings"], [], 0, False),
        "F5": ([], [], 0, True),
    }
    assert desk(ledger, "missing_statements")["F5"] == (["custody"],)
    assert desk(ledger, "missing_statements reconciled", date="2026-03-03")["F1"] == ([], False)


def test_a_day_that_was_changed_after_it_closed_is_not_closed(ledger):
    closed, restated, blocked, _ = funds = open_funds(ledger, 4)
    for books in funds[:3]:
        if books is not blocked:
            state(books)
        books.do("day.close", "19:00", date="2026-03-02")
    restated.credit("7.00", "11:00")
    assert desk(ledger, "closed status reasons") == {
        "F1": (True, "closed", []),
        "F2": (False, "restated", ["cash_not_reconciled"]),
        "F3": (False, "blocked", ["cash_not_reconciled"]),
        "F4": (False, "open", ["cash_not_reconciled"]),
    }
    assert desk(ledger, "closed", as_of="2026-03-02T18:30")[closed.fund] == (False,)


def test_a_fund_that_was_not_yet_open_has_no_row_and_a_bad_date_is_named(ledger):
    open_funds(ledger, 1)
    Books(ledger, fund="NEW", opened="2026-03-04T09:00")
    assert list(desk(ledger, "date", as_of="2026-03-05")) == ["F1"]
    assert desk(ledger, "date", date=None, as_of="2026-03-05") == dict.fromkeys(("F1", "NEW"), ("2026-03-05",))
    with pytest.raises(MalformedInput, match="field date"):
        desk(ledger, "date", date="2/3")


def test_the_table_shows_each_currency_and_has_its_own_chinese_headings(ledger, custody):
    (books,) = open_funds(ledger, 1)
    books.do("account.open", OPENED, account="dollars", currency="USD")
    books.submit("A", amount="1500.00")
    books.submit("B", amount="70.00", account="dollars")
    assert "CNY 1,500.00; USD 70.00" in custody("desk --date 2026-03-02").out
    assert {"待交收", "受阻", "未到对账单", "已日结"} <= set(custody("desk --language zh").out.split())
