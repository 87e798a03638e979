"""A money-market fund's published yields."""

import datetime
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.books.income import WEEK, income_between, seven_day_yield
from ledger.domain.values.times import DAY, days_from
from projections.selection import FirstDay, LastDay, day_span
from projections.view import Ledger, Point, read

EXAMPLE = "F1 --from-date 2026-03-01"
COLUMNS = "date class per_10k seven_day net_income units"

Row = TypedDict(
    "Row",
    {
        "date": datetime.date,
        "class": str,
        "per_10k": Decimal | None,
        "seven_day": Decimal | None,
        "net_income": Decimal,
        "units": Decimal,
        "seq": int,
    },
)


def money_market_yields(
    ledger: Ledger, fund: str, *, from_date: FirstDay = None, to_date: LastDay = None, **point: Unpack[Point]
) -> list[Row]:
    """Each day's income per 10,000 units, and the 7-day yield in per cent once there are seven days running."""
    (first, last), rows = day_span(from_date, to_date), []
    with read(ledger, fund, point) as reading:
        daily: dict[tuple[datetime.date, str], Decimal | None] = {}
        for (day, name), report in income_between(reading, first - WEEK * DAY, last).items():
            terms = reading.terms_at(report.at).valuation
            daily[day, name] = report.per_10k(terms.per_10k_decimals)
            if day < first:
                continue
            week = [f for each in days_from(day - (WEEK - 1) * DAY, day) if (f := daily.get((each, name))) is not None]
            row: Row = {
                "date": day,
                "class": name,
                "per_10k": daily[day, name],
                "seven_day": seven_day_yield(week, terms.seven_day_decimals) if len(week) == WEEK else None,
                "net_income": report.command.net_income,
                "units": report.command.units,
                "seq": report.seq,
            }
            rows.append(row)
    return rows
