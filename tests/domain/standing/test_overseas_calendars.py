"""The days are those that the Federal Reserve, the NYSE, the ECB, HKEX, gov.uk and the Bank of Japan publish."""

import pytest

from ledger import MalformedInput
from ledger.domain.standing import account
from ledger.domain.values import calendars
from tests.books import REPO, said

GOOD_FRIDAY, COLUMBUS_DAY = "2026-04-03", "2026-10-12"
# A calendar, its currency, a day, and whether a payment and a trade can be due on it.
DAYS = [
    ("US", "USD", GOOD_FRIDAY, True, False),
    ("US", "USD", COLUMBUS_DAY, False, False),
    ("US", "USD", "2026-07-03", True, False),  # The Fed does not move a Saturday's holiday.
    ("XNYS", "USD", COLUMBUS_DAY, True, True),
    ("FEDWIRE", "USD", GOOD_FRIDAY, True, True),
    *(("TARGET", "EUR", f"2026-{day}", False, False) for day in ("04-03", "04-06", "05-01", "12-25")),
    ("DE", "EUR", "2026-05-14", True, True),  # Ascension
    ("DE", "USD", "2026-05-14", False, False),
    ("FR", "EUR", "2026-07-14", True, True),
    ("FR", "EUR", GOOD_FRIDAY, False, False),
    ("HK", "HKD", GOOD_FRIDAY, False, False),
    ("HK", "HKD", "2026-03-07", False, False),  # a Saturday
    ("country:HK", "HKD", GOOD_FRIDAY, True, True),
    ("GB", "GBP", "2026-04-06", False, False),
    ("GB", "GBP", "2026-08-31", False, False),
    ("JP", "JPY", "2026-12-31", False, False),
    ("JP", "JPY", "2026-12-30", True, True),
    ("CN", "CNY", "2026-05-09", True, True),  # a Saturday that is worked
]


def _open(books, name="abroad", currency="USD", **fields):
    return books.do("account.open", "08:00", account=name, currency=currency, kind="overseas", **fields)


def _due(books, day, name="abroad", **fields):
    """Whether a payment, and a trade, may be due on this day."""
    common = {"account": name, "amount": "100"}
    paid = books.submit(books.command("", None)["id"], value_date=day, **common)
    dealt = books.book(books.command("", None)["id"], market="overseas", settle_date=day, **common | fields)
    assert {*paid.reasons, *dealt.reasons} <= {"not_a_working_day"}
    return not paid.reasons, not dealt.reasons


def test_payments_follow_the_payment_system_and_trades_the_market(books):
    for number, (calendar, currency, day, *expected) in enumerate(DAYS):
        _open(books, f"a{number}", currency, calendar=calendar)
        assert _due(books, day, f"a{number}") == tuple(expected), (calendar, day)


def test_a_free_delivery_needs_only_its_market(books):
    _open(books, calendar="XFED", market_calendar="XNYS")
    assert _due(books, COLUMBUS_DAY, method="free", amount=None) == (False, True)
    assert _due(books, GOOD_FRIDAY, method="free", amount=None) == (True, False)
    repo = REPO | {"account": "abroad", "market": "overseas", "start_date": GOOD_FRIDAY, "end_date": "2026-04-07"}
    assert said(books.do("repo.book", "09:00", **repo)) == "rejected not_a_working_day"
    assert {"XFED", "XNYS"} <= {name for (name,) in books.pick("calendar", "calendar", year=2026)}


def test_an_amendment_changes_only_the_calendar_that_it_names(books):
    _open(books, calendar="XFED")
    books.do("account.amend", "08:30", account="abroad", market_calendar="US", reason="r")
    assert _due(books, GOOD_FRIDAY) == (True, False)
    books.do("account.amend", "08:35", account="abroad", calendar="CN", reason="r")
    assert _due(books, GOOD_FRIDAY) == (True, False)
    books.do("account.amend", "08:40", account="abroad", calendar="banking", market_calendar="banking", reason="r")
    assert (_due(books, GOOD_FRIDAY), _due(books, "2026-10-01")) == ((True, True), (False, False))
    with pytest.raises(MalformedInput, match=r"market_calendar.*is not a calendar"):
        books.do("account.amend", "08:50", account="abroad", market_calendar="MOON", reason="r")


def test_a_correction_that_names_the_country_reaches_its_accounts(books):
    _open(books, currency="HKD", calendar="HK")
    books.matched("T-1", account="abroad", market="overseas")
    books.do("calendar.correct", "10:30", calendar="HK", date="2026-03-03", working=False, reason="Typhoon")
    assert _due(books, "2026-03-03") == (False, False)
    assert books.run("03-03T10:00") == ["T-1 matched market_closed"]


def test_an_account_that_an_earlier_release_opened_keeps_its_country(books, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(account, "_following", lambda *_: {})
        _open(books, currency="HKD", calendar="HK")
    assert _due(books, GOOD_FRIDAY) == (True, True)
    assert {name for (name,) in books.pick("calendar", "calendar", year=2026)} == {"CN", "XSHG", "HK"}
    assert books.ledger.what_if("F") == []


def test_every_calendar_that_a_country_stands_for_is_in_the_package():
    for country, market in calendars._MARKETS.items():
        calendars.check_calendar("country", country)
        assert calendars.published_year(market, 2026).closed, market
