"""Calendars as the installed `holidays` package knows them, and which of them an account abroad follows."""

from datetime import date
from functools import cache
from typing import TYPE_CHECKING

from ledger.domain.values.fields import Date, FieldError, Model

if TYPE_CHECKING:
    from holidays import HolidayBase


# Before a country's code, it asks for the public holidays themselves.
COUNTRY = "country:"
_NAMES = {"TARGET": "XECB", "T2": "XECB", "FEDWIRE": "XFED"}
# Euro payments settle in T2 and securities in T2S, on TARGET's days, whatever is a holiday at home.
_EURO_AREA = frozenset("AT BE BG CY DE EE ES FI FR GR HR IE IT LT LU LV MT NL PT SI SK".split())  # noqa: SIM905
# The exchanges of Hong Kong, London and Tokyo close on their banks' holidays, which the countries' lists lack.
_PAYMENT_SYSTEMS = {"US": "XFED", "HK": "XHKG", "GB": "XLON", "UK": "XLON", "JP": "XJPX"}
# Taiwan's is left out, since it settles on some days when it does not trade.
_MARKETS = _PAYMENT_SYSTEMS | {
    "US": "XNYS", "AE": "XDFM", "AR": "XBUE", "AU": "XASX", "BR": "BVMF", "CA": "XTSE", "CH": "XSWX", "CO": "XBOG",
    "CZ": "XPRA", "DK": "XCSE", "HU": "XBUD", "ID": "XIDX", "IN": "XNSE", "IS": "XICE", "KR": "XKRX", "MX": "XMEX",
    "MY": "XKLS", "NO": "XOSL", "NZ": "XNZE", "OM": "XMUS", "PH": "XPHS", "PK": "XKAR", "PL": "XWAR", "QA": "DSMD",
    "SA": "XSAU", "SE": "XSTO", "SG": "XSES", "TH": "XBKK", "TR": "XIST", "VN": "XSTC", "ZA": "XJSE",
}  # fmt: skip


class Followed(Model):
    """The calendars of an account's payments and of its deals. None is the fund's own."""

    payments: str | None = None
    deals: str | None = None
    # Whether that of its deals was named apart, and so stays when the other is amended.
    is_split: bool = False


class CalendarYear(Model):
    """How one year of a calendar departs from Monday to Friday."""

    calendar: str
    year: int
    closed: tuple[Date, ...]
    open: tuple[Date, ...]
    provisional: bool


def _holidays(calendar: str, years: range) -> "HolidayBase":
    import holidays

    if len(calendar) == 2:
        return holidays.country_holidays(calendar, years=years)
    return holidays.financial_holidays(calendar, years=years)


@cache
def _is_known(calendar: str) -> bool:
    from holidays.registry import EntityLoader

    countries = {code for code in EntityLoader.get_country_codes() if len(code) == 2}
    return calendar in countries or calendar in set(EntityLoader.get_financial_codes())


def check_calendar(field: str, calendar: str) -> None:
    if not _is_known(calendar):
        raise FieldError(field, f"{calendar!r} is not a calendar: give a country such as CN or a market such as XNYS")


def code_of(name: str) -> str:
    """The package's own code for a calendar that a user names."""
    return _NAMES.get(name, name.removeprefix(COUNTRY))


def followed(name: str, currency: str) -> Followed:
    """What naming a calendar means. A country stands for its payment system and its market, where those have one."""
    if name in _EURO_AREA and currency == "EUR":
        return Followed(payments="XECB", deals="XECB")
    return Followed(payments=_PAYMENT_SYSTEMS.get(name, code_of(name)), deals=_MARKETS.get(name, code_of(name)))


@cache
def published_year(calendar: str, year: int) -> CalendarYear:
    from holidays.countries.china import China, ChinaStaticHolidays

    # A day off can be moved across New Year, so the years on both sides are loaded too.
    known = _holidays(calendar, range(year - 1, year + 2))
    days = list(map(date.fromordinal, range(date(year, 1, 1).toordinal(), date(year + 1, 1, 1).toordinal())))
    # China's days off are decreed year by year. Past the last decree the package only guesses.
    last_year = max(ChinaStaticHolidays.special_public_holidays) if isinstance(known, China) else known.end_year
    return CalendarYear(
        calendar=calendar,
        year=year,
        closed=tuple(day for day in days if day.weekday() < 5 and not known.is_working_day(day)),
        open=tuple(day for day in days if day.weekday() >= 5 and known.is_working_day(day)),
        provisional=not known.start_year <= year <= last_year,
    )
