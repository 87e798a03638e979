"""The investment limits on one day."""

from decimal import Decimal
from typing import Annotated, TypedDict, Unpack

from ledger.domain.books.valuation import Valuer
from ledger.domain.kernel.limit_terms import RATIOS
from ledger.domain.supervision.breach import VALUE_DECIMALS, Breach
from ledger.domain.supervision.limits import Measured, Supervisor
from ledger.domain.values.money import rounded, trimmed
from projections.selection import OneDay, one_day
from projections.view import Ledger, Point, read, standpoint

EXAMPLE = "F1 --date 2026-03-02"
COLUMNS = "limit status value side bound headroom unit group breach text details"
_UNITS = {"count": "holdings", "maturity": "days", "life": "days"}


class Row(TypedDict):
    limit: str
    text: str
    group: str | None
    status: str
    value: Decimal | None
    side: str | None
    bound: Decimal | None
    headroom: Decimal | None
    unit: str | None
    amount: Decimal | None
    base: Decimal | None
    headroom_amount: Decimal | None
    breach: str | None
    holdings: list[str]
    missing: list[str]
    details: list[str]


def investment_limits(
    ledger: Ledger,
    fund: str,
    *,
    date: OneDay = None,
    groups: Annotated[bool, "Every group. Otherwise, of those that are `ok`, only the nearest its bound."] = False,
    **point: Unpack[Point],
) -> list[Row]:
    """Each limit's value, bound and headroom. `status` is ok, breach, building_up, not_checked or not_in_force.

    What is `not_checked` says what is missing. `breach` is the id that `limits.check` gave it.
    """
    with read(ledger, fund, point) as reading:
        if not reading.is_open:
            return []
        valuer = Valuer(standpoint(reading), one_day(reading, date))
        supervisor, portfolio = Supervisor(valuer), valuer.portfolio()
        breaches = {(breach.found.limit, breach.found.group): breach.name for breach in reading.open(Breach)}
        rows = []
        for limit in supervisor.terms.limits:
            measures = list(supervisor.measure_one(limit, portfolio))
            if not groups:
                met = [measured for measured in measures if measured.status == "ok"]
                nearest = sorted(met, key=lambda measured: measured.headroom or 0)[:1]
                measures = [measured for measured in measures if measured.status != "ok"] + nearest
            rows += [_row(measured, breaches.get(measured.key)) for measured in measures]
        return rows


def _figure(figure: Decimal | None, limit_measure: str) -> Decimal | None:
    if figure is None:
        return None
    return trimmed(figure) if limit_measure == "count" else rounded(figure, VALUE_DECIMALS)


def _row(measured: Measured, breach: str | None) -> Row:
    limit, room = measured.limit, measured.headroom
    is_ratio = limit.measure in RATIOS
    return Row(
        limit=limit.number,
        text=limit.text,
        group=measured.group,
        status=measured.status,
        value=_figure(measured.value, limit.measure),
        side=None if limit.bound is None else "least" if limit.most is None else "most",
        bound=limit.bound,
        headroom=_figure(room, limit.measure),
        unit=None if limit.bound is None else _UNITS.get(limit.measure, "%"),
        amount=measured.amount if is_ratio and not limit.needs else None,
        base=measured.base if is_ratio else None,
        headroom_amount=rounded(room * measured.base / 100, 2)
        if is_ratio and room is not None and measured.base
        else None,
        breach=breach if measured.status != "ok" else None,
        holdings=[line.id for line in measured.lines],
        missing=list(measured.missing),
        details=[f"missing: {words}" for words in measured.missing[:3]]
        + [f"and {len(measured.missing) - 3} more"] * (len(measured.missing) > 3),
    )
