"""Calendars as the installed `holidays` package knows them."""

from datetime import date
from functools import cache
from typing import TYPE_CHECKING

from ledger.domain.values.fields import Date, FieldError, Model

if TYPE_CHECKING:
    from holidays import HolidayBase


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
