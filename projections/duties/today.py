"""Everything that needs a person."""

from datetime import datetime
from decimal import Decimal
from typing import Annotated, TypedDict, Unpack

from ledger.api import database_of
from ledger.domain.duties.chase import PartyChased
from ledger.journal.reading import readings
from projections.duties import oversight_tasks, tasks
from projections.selection import banking_day_ahead, check_days_ahead
from projections.settlement.objected import columns
from projections.view import Ledger, Point, Reading

EXAMPLE = "--as-of 2026-03-02T14:55"
COLUMNS = "deadline overdue fund kind id status amount currency what chased_at reasons flags objections grounds"


class Row(TypedDict):
    deadline: datetime | None
    overdue: bool
    fund: str
    kind: str
    id: str
    status: str
    what: str
    action: str | None
    fields: dict[str, str]
    amount: Decimal | None
    currency: str | None
    reasons: list[str]
    flags: list[str]
    chased_at: datetime | None
    objections: list[str]
    grounds: list[str]
    rests_on: list[str]


def todays_work(
    ledger: Ledger,
    fund: Annotated[str | None, "The fund. Default: all."] = None,
    *,
    days: Annotated[int, "Also what falls due in so many banking days after today."] = 0,
    **point: Unpack[Point],
) -> list[Row]:
    """Everything that needs a person, by deadline. `action` is the command that would deal with it."""
    check_days_ahead(days)
    with database_of(ledger).session() as session:
        funds = readings(session, point) if fund is None else [Reading(session, fund, point)]
        return by_deadline([row for reading in funds for row in _rows(reading, days)])


def by_deadline(rows: list[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: (row["deadline"] is None, row["deadline"]))


def _rows(reading: Reading, days: int) -> list[Row]:
    through = banking_day_ahead(reading, days)
    found = [task for source in (*tasks.SOURCES, *oversight_tasks.SOURCES) for task in source(reading, through)]
    chases = reading.history.tagged({PartyChased.tag_of(task.id) for task in found})
    return [
        Row(
            deadline=task.deadline,
            overdue=task.deadline is not None and reading.now > task.deadline,
            fund=reading.id,
            kind=task.kind,
            id=task.id,
            status=task.status,
            what=task.what,
            action=task.action,
            fields=dict(task.fields),
            amount=task.amount,
            currency=task.currency,
            reasons=list(task.reasons),
            flags=list(task.flags),
            chased_at=max((e.at for e in chases.get(PartyChased.tag_of(task.id), ()) if reading.sees(e)), default=None),
            **columns(task.objections),
        )
        for task in found
    ]
