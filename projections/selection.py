"""The options that several views have, and picking rows by them."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Annotated

from ledger.domain.kernel.fund import AnyItem, Fund
from ledger.domain.values.fields import FIRST_YEAR, LAST_YEAR, parse_day, parse_month
from ledger.errors import malformed
from projections.view import Reading

RECENT_DAYS = 31
MOST_VALUED_DAYS = 400
MOST_DAYS_AHEAD = 400

OneId = Annotated[str | None, "Only the one with this id."]
OnlyOpen = Annotated[bool, "Only those that are still open."]
OneDay = Annotated[str | date | None, "The day. Default: that of --as-of, else today."]
OneMonth = Annotated[str | None, "The month, such as 2026-02. Default: that of --as-of, else this one."]
FirstDay = Annotated[str | date | None, "The first day."]
RecentDay = Annotated[str | date | None, f"The first day. Default: so that it shows {RECENT_DAYS} days."]
LastDay = Annotated[str | date | None, "The last day."]


def chosen(fund: Fund, kind: type[AnyItem], subject: str | None, only_open: bool) -> Iterable[AnyItem]:
    if subject is not None:
        return (item for item in fund.items(kind, [subject]) if item.is_open or not only_open)
    return fund.open(kind) if only_open else fund.every(kind)


def day_span(first: str | date | None, last: str | date | None) -> tuple[date, date]:
    span = (
        day_option("from_date", first or date(FIRST_YEAR, 1, 1)),
        day_option("to_date", last or date(LAST_YEAR, 12, 31)),
    )
    if span[0] > span[1]:
        raise malformed("", f"{span[0]} is after the last day, {span[1]}", "from_date")
    return span


def recent_span(reading: Reading, first: str | date | None, last: str | date | None) -> tuple[date, date]:
    """For a view that values the fund on each day."""
    since, until = day_span(first, last)
    until = min(until, reading.now.date())
    since = since if first else until - timedelta(RECENT_DAYS - 1)
    if (until - since).days >= MOST_VALUED_DAYS:
        raise malformed("", f"at most {MOST_VALUED_DAYS} days are valued at a time: give the last day too", "from_date")
    return since, until


def one_day(reading: Reading, day: str | date | None) -> date:
    chosen = day_option("date", day or reading.now.date())
    if chosen > reading.now.date():
        raise malformed("", f"{chosen} had not come at this point", "date")
    return chosen


def check_days_ahead(days: int) -> None:
    if not 0 <= days <= MOST_DAYS_AHEAD:
        raise malformed("", f"must be from 0 to {MOST_DAYS_AHEAD}", "days")


def banking_day_ahead(reading: Reading, days: int) -> date:
    return reading.almanac().add_days(reading.terms_at(reading.now).calendars.banking, reading.now.date(), days)


def month_option(reading: Reading, month: str | None) -> str:
    try:
        return parse_month(f"{reading.now:%Y-%m}" if month is None else month)
    except ValueError as error:
        raise malformed("", str(error), "month") from None


def day_option(name: str, value: str | date) -> date:
    try:
        return parse_day(value)
    except ValueError as error:
        raise malformed("", str(error), name) from None
