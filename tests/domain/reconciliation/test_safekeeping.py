import pytest

from tests.books import said
from tests.domain.reconciliation.stating import statuses, step


@pytest.fixture
def kept(books):
    books.hold("US", "1000")
    books.hold("HK", "500")
    return books


def hold(books, id, day, safekeeping, at=None, basis="settled", **positions):
    lines = [{"security": security, "quantity": quantity} for security, quantity in positions.items()]
    fields = {"date": f"2026-03-{day:02}", "safekeeping": safekeeping, "basis": basis, "positions": lines}
    return said(books.do("statement.holdings", at or f"03-{day:02}T18:00", id=id, **fields))


def still_open(books):
    return books.pick("breaks", "safekeeping security ledger external", open=True)


def is_reconciled(books, day):
    return "holdings_not_reconciled" not in books.do("day.close", "03-09", date=f"2026-03-{day:02}").reasons


def test_one_depository_s_statement_leaves_another_s_break_open(kept):
    hold(kept, "A", 2, "NY", US=900)
    assert hold(kept, "B", 2, "HK/1", HK=500) == "agreed"
    assert still_open(kept) == [("NY", "US", "1000", "900")]
    assert hold(kept, "C", 2, "NY", US=1000) == "agreed"
    assert not still_open(kept)


def test_a_holding_that_no_account_shows_is_a_break_and_a_day_needs_every_account_in_use(kept):
    hold(kept, "A", 2, "NY", US=1000)
    assert still_open(kept) == [("NY", "HK", "500", None)]
    hold(kept, "B", 2, "HK", HK=499)
    assert still_open(kept) == [("HK", "HK", "500", "499")]
    assert hold(kept, "C", 3, "NY", US=1000) == "agreed"
    assert not is_reconciled(kept, 3)
    assert hold(kept, "D", 3, "HK", HK=500) == "agreed"
    assert is_reconciled(kept, 3) and not still_open(kept)


def test_a_security_in_two_accounts_is_compared_by_their_sum_and_can_move_between_them(kept):
    hold(kept, "A", 2, "NY", US=600, HK=500)
    hold(kept, "B", 2, "HK", US=400)
    assert not still_open(kept)
    hold(kept, "C", 3, "HK", US=1000)
    hold(kept, "D", 3, "NY", HK=500)
    assert not still_open(kept) and is_reconciled(kept, 3)
    for id, day in (("E", 4), ("F", 5)):
        assert hold(kept, id, day, "NY") == "breaks"
    assert still_open(kept) == [("NY", "HK", "500", None)] * 2


def test_a_break_clears_by_a_later_statement_in_either_order_and_opens_if_that_is_corrected(kept):
    hold(kept, "TUE", 3, None, US=1000, HK=500)
    hold(kept, "MON", 2, None, "03-03T19:00", US=900, HK=500)
    hold(kept, "SUN", 1, None, "03-03T19:00", US=1000, HK=500)
    assert statuses(kept) == {"MON/1": "cleared"}
    hold(kept, "WED", 4, None, US=1000, HK=499)
    hold(kept, "THU", 5, None, US=1000, HK=500)
    assert statuses(kept)["WED/1"] == "cleared"
    hold(kept, "THU2", 5, None, US=1000, HK=499)
    assert statuses(kept, open=True) == {"WED/1": "open", "THU2/1": "open"}
    kept.do("statement.withdraw", "03-06", statement="THU2", reason="Another fund's")
    assert not still_open(kept) and is_reconciled(kept, 5)


def test_a_resolved_holding_stays_resolved(kept):
    hold(kept, "A", 2, None, US=900, HK=500)
    step(kept, "resolve", "A/1", resolution="Lent")
    hold(kept, "B", 2, None, "03-11", US=900, HK=400)
    assert statuses(kept) == {"A/1": "resolved", "B/1": "open", "B/2": "resolved"}


def test_trades_under_way_are_the_likely_cause_or_are_counted(kept):
    kept.matched("T", security="US")
    kept.clearing("K", "03-02", "sell HK 40 400.00")
    kept.book("LATE", "03-03T08:00", security="NEW", quantity="7", trade_date="2026-03-02")
    assert hold(kept, "TRADED", 2, None, "03-03T09:00", basis="traded", US=1300, HK=460, NEW=7) == "agreed"
    hold(kept, "A", 2, None, "03-03T09:00", US=1300, HK=461)
    assert kept.pick("breaks", "security under_way cause") == [("HK", [], None), ("US", ["T"], "trade_under_way")]
    kept.settle("T")
    hold(kept, "B", 3, None, US=1000, HK=460)
    assert kept.pick("suggestions", "id kind twins", id="B") == [
        ("B/1", "trade_under_way", ["K"]), ("B/2", "trade_under_way", ["T"]),
    ]  # fmt: skip
