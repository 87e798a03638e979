"""Each day's working of the fees."""

import datetime
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.books.fees import accruals, month_span
from ledger.domain.values.money import as_written
from projections.selection import OneMonth, month_option
from projections.view import Ledger, Point, read, standpoint

EXAMPLE = "F1 --month 2026-02"
COLUMNS = "date fee class nav_date net_assets excluded base rate_percent year_days accrued"

Row = TypedDict(
    "Row",
    {
        "date": datetime.date,
        "fee": str,
        "class": str | None,
        "nav_date": datetime.date | None,
        "report": str | None,
        "net_assets": Decimal | None,
        "excluded": Decimal | None,
        "base": Decimal | None,
        "rate_percent": Decimal,
        "year_days": int,
        "accrued": Decimal,
    },
)


def fee_accruals(ledger: Ledger, fund: str, *, month: OneMonth = None, **point: Unpack[Point]) -> list[Row]:
    """Each day's fees in a month: the base, times the rate, over the days of the year."""
    with read(ledger, fund, point) as reading:
        first, last = month_span(month_option(reading, month))
        decimals = reading.terms_at(reading.now).valuation.decimals
        return [
            {
                "date": accrual.day,
                "fee": accrual.fee,
                "class": accrual.share_class,
                "nav_date": accrual.report.day if accrual.report else None,
                "report": accrual.report.command.id if accrual.report else None,
                "net_assets": as_written(accrual.net_assets, decimals),
                "excluded": as_written(accrual.excluded or None, decimals),
                "base": as_written(accrual.base, decimals),
                "rate_percent": accrual.rate,
                "year_days": accrual.year_days,
                "accrued": accrual.amount,
            }
            for accrual in accruals(standpoint(reading), first, min(last, reading.now.date()))
            if reading.is_open
        ]
