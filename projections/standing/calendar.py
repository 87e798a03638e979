"""A fund's calendars."""

import datetime
from typing import Annotated, TypedDict, Unpack

from ledger.domain.standing.account import Accounts
from ledger.domain.values.fields import FIRST_YEAR, LAST_YEAR
from ledger.domain.values.times import DAY
from ledger.errors import malformed
from projections.view import Ledger, Point, read

EXAMPLE = "F1 --year 2026"


class Row(TypedDict):
    date: datetime.date
    calendar: str
    working: bool
    provisional: bool
    correction: str | None


def calendar_exceptions(
    ledger: Ledger, fund: str, *, year: Annotated[int | None, "Default: this year."] = None, **point: Unpack[Point]
) -> list[Row]:
    """The days of a year that depart from Monday to Friday, or that the fund has corrected."""
    if year is not None and not FIRST_YEAR <= year <= LAST_YEAR:
        raise malformed("", f"{year} is not a year from {FIRST_YEAR} to {LAST_YEAR}", "year")
    with read(ledger, fund, point) as reading:
        year = year or reading.now.year
        almanac, terms = reading.almanac(), reading.terms_at(reading.now).calendars
        accounts = reading.register(Accounts).by_name.values()
        own = (name for a in accounts for name in (a.calendar(terms.banking), a.market_calendar(terms.banking)))
        names = dict.fromkeys([terms.banking, terms.trading, *own])
        rows = []
        day = datetime.date(year, 1, 1)
        while day.year == year:
            for name in names:
                working, correction = almanac.is_working(name, day), almanac.correction(name, day)
                if correction or working != (day.weekday() < 5):
                    rows.append(
                        Row(
                            date=day,
                            calendar=name,
                            working=working,
                            provisional=almanac.year(name, year).provisional and not correction,
                            correction=correction.narrative() if correction else None,
                        )
                    )
            day += DAY
        return rows
