"""Past NAVs, worked out again by what is known now."""

import datetime
from decimal import Decimal
from typing import Annotated, TypedDict, Unpack

from ledger.domain.books.classes import classes_of
from ledger.domain.books.nav import error_percent, reports_between, verdict
from ledger.domain.books.valuation import Valuer
from ledger.domain.values.money import as_written
from projections.selection import LastDay, RecentDay, recent_span
from projections.view import Ledger, Point, read, standpoint

EXAMPLE = "F1 --from-date 2026-01-01 --wrong"
COLUMNS = "date class manager custodian revalued error error_percent error_amount verdict details"

Row = TypedDict(
    "Row",
    {
        "date": datetime.date,
        "class": str,
        "manager": Decimal | None,
        "custodian": Decimal | None,
        "revalued": Decimal | None,
        "error": Decimal | None,
        "error_percent": Decimal | None,
        "error_amount": Decimal | None,
        "verdict": str,
        "details": list[str],
    },
)


def revalued_navs(
    ledger: Ledger,
    fund: str,
    *,
    from_date: RecentDay = None,
    to_date: LastDay = None,
    wrong: Annotated[bool, "Leave out those that were right."] = False,
    **point: Unpack[Point],
) -> list[Row]:
    """Each NAV that the manager reported, beside a fresh valuation of its day: which were wrong, and by how much.

    An error is the manager's figure less the fresh one, for a unit and for the whole class.
    """
    rows = []
    with read(ledger, fund, point) as reading:
        for day, reports in reports_between(reading, *recent_span(reading, from_date, to_date)).items():
            if (published := reports.get("manager")) is None:
                continue
            valuer = Valuer(standpoint(reading), day)
            portfolio, terms = valuer.portfolio(), valuer.terms.valuation
            lines, missing = classes_of(valuer, portfolio)
            fresh = {line.share_class: line for line in lines}
            reviewed = reports["custodian"].per_unit() if "custodian" in reports else {}
            for name, theirs in sorted(published.per_unit().items()):
                ours = fresh[name].per_unit if name in fresh else None
                amount = published.net_assets(name) - fresh[name].net_assets if name in fresh else None
                row: Row = {
                    "date": day,
                    "class": name,
                    "manager": theirs,
                    "custodian": reviewed.get(name),
                    "revalued": ours,
                    "error": None if theirs is None or ours is None else theirs - ours,
                    "error_percent": error_percent(theirs, ours),
                    "error_amount": as_written(amount, terms.decimals),
                    "verdict": verdict(theirs, ours, terms),
                    "details": [*(f"missing: {w}" for w in missing), *(f"stale: {w}" for w in portfolio.stale)],
                }
                rows += [row] if theirs is not None and not (wrong and row["verdict"] == "agreed") else []
    return rows
