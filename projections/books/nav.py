"""The review of the manager's NAV."""

import datetime
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.books.nav import error_percent, reports_between, verdicts
from ledger.domain.values.money import as_written
from projections.selection import FirstDay, LastDay, day_span
from projections.view import Ledger, Point, read

EXAMPLE = "F1 --from-date 2026-01-01"
COLUMNS = "date class manager custodian verdict error_percent"

Row = TypedDict(
    "Row",
    {
        "date": datetime.date,
        "class": str,
        "manager": Decimal | None,
        "custodian": Decimal | None,
        "verdict": str,
        "error_percent": Decimal | None,
        "manager_net_assets": Decimal | None,
        "custodian_net_assets": Decimal | None,
        "reports": list[str],
    },
)


def nav_review(
    ledger: Ledger, fund: str, *, from_date: FirstDay = None, to_date: LastDay = None, **point: Unpack[Point]
) -> list[Row]:
    """Each day's NAV per unit as the manager and the custodian recorded it, and the verdict."""
    span, rows = day_span(from_date, to_date), []
    with read(ledger, fund, point) as reading:
        for day, reports in reports_between(reading, *span).items():
            terms = reading.terms_at(max(report.at for report in reports.values())).valuation
            sides = [reports.get("manager"), reports.get("custodian")]
            theirs, ours = (report.per_unit() if report else {} for report in sides)
            for name, verdict in verdicts(theirs, ours, terms).items():
                net = [report.net_assets(name) if report and name in report.per_unit() else None for report in sides]
                row: Row = {
                    "date": day,
                    "class": name,
                    "manager": theirs.get(name),
                    "custodian": ours.get(name),
                    "verdict": verdict,
                    "error_percent": error_percent(theirs.get(name), ours.get(name)),
                    "manager_net_assets": as_written(net[0], terms.decimals),
                    "custodian_net_assets": as_written(net[1], terms.decimals),
                    "reports": [report.command.id for report in sides if report],
                }
                rows.append(row)
    return rows
