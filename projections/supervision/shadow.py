"""A money-market fund's shadow price, and how long its holdings have to run."""

import datetime
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.books.valuation import Valuer
from ledger.domain.supervision.limits import DEVIATIONS, Supervisor
from ledger.domain.values.money import rounded
from ledger.domain.values.times import days_from
from projections.selection import LastDay, RecentDay, recent_span
from projections.view import Ledger, Point, read, standpoint

EXAMPLE = "F1 --from-date 2026-03-02 --to-date 2026-03-06"
COLUMNS = "date amortised market deviation_percent maturity_days life_days triggers details"


class Row(TypedDict):
    date: datetime.date
    amortised: Decimal | None
    market: Decimal | None
    deviation_percent: Decimal | None
    maturity_days: Decimal | None
    life_days: Decimal | None
    triggers: list[str]
    details: list[str]


def shadow_prices(
    ledger: Ledger, fund: str, *, from_date: RecentDay = None, to_date: LastDay = None, **point: Unpack[Point]
) -> list[Row]:
    """Each trading day's net assets at amortised cost and at market prices, and the triggers that the gap sets off.

    The weighted average maturity and life are given where the terms have a limit on them.
    """
    with read(ledger, fund, point) as reading:
        here, (first, last) = standpoint(reading), recent_span(reading, from_date, to_date)
        days = days_from(max(first, reading.opening.at.date()), last) if reading.is_open else ()
        return [_row(Valuer(here, day)) for day in days if here.last_trading_day(day) == day]


def _row(valuer: Valuer) -> Row:
    supervisor, portfolio = Supervisor(valuer), valuer.portfolio()
    shadow, limits = supervisor.shadow, [limit for limit in supervisor.terms.limits if not limit.per]
    wanted = [limit for limit in limits if limit.measure in (*DEVIATIONS, "maturity", "life")]
    measures = [measured for limit in wanted for measured in supervisor.measure_one(limit, portfolio)]
    averages = {m.limit.measure: m.value for m in reversed(measures) if m.value is not None and not m.missing}
    fired = [m.limit for m in measures if m.limit.measure in DEVIATIONS and m.status == "breach"]
    missing = sorted(
        {*shadow.missing, *(words for m in measures if m.limit.top_ten_over is None for words in m.missing)}
    )
    return Row(
        date=valuer.day,
        amortised=shadow.amortised,
        market=shadow.market,
        deviation_percent=None if shadow.deviation is None else rounded(shadow.deviation, 4),
        maturity_days=rounded(averages["maturity"], 2) if "maturity" in averages else None,
        life_days=rounded(averages["life"], 2) if "life" in averages else None,
        triggers=[limit.number for limit in fired],
        details=[
            *(limit.text for limit in fired),
            *(f"missing: {words}" for words in missing),
            *(f"stale: {words}" for words in shadow.stale),
        ],
    )
