"""Breaches of the investment limits."""

import datetime
from collections.abc import Iterable
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.supervision.breach import Breach, BreachAnswered, BreachNotified, BreachReported, LimitsChecked
from projections.selection import OneId, OnlyOpen
from projections.view import Ledger, Point, Reading, read

EXAMPLE = "F1 --open"
COLUMNS = "id status cause limit group value bound found_on cure_by overdue cured_on text"


class Row(TypedDict):
    id: str
    status: str
    cause: str
    limit: str
    text: str
    group: str | None
    value: Decimal | None
    bound: Decimal | None
    found_on: datetime.date
    cure_by: datetime.date | None
    overdue: bool
    notified_at: datetime.datetime | None
    reply_by: datetime.date | None
    answered_at: datetime.datetime | None
    reply: str | None
    reported_at: datetime.datetime | None
    cured_on: datetime.date | None
    seq: int


def limit_breaches(
    ledger: Ledger, fund: str, *, id: OneId = None, open: OnlyOpen = False, **point: Unpack[Point]
) -> list[Row]:
    """Each breach that a check found: active or passive, its cure date, the notice, the reply, and how it ended."""
    with read(ledger, fund, point) as reading:
        found = reading.items(Breach, [f"/{id}"]) if id else reading.open(Breach) if open else _every(reading)
        return [_row(breach, reading.now.date()) for breach in found if breach.is_open or not open]


def _every(reading: Reading) -> Iterable[Breach]:
    checks = (event for event in reading.tagged(f"/{Breach.kind}/") if isinstance(event, LimitsChecked))
    return reading.items(Breach, [f"/{found.breach}" for check in checks for found in check.found])


def _row(breach: Breach, today: datetime.date) -> Row:
    found, cure = breach.found, breach.cure
    notice, reply, report = breach.step(BreachNotified), breach.step(BreachAnswered), breach.step(BreachReported)
    return Row(
        id=breach.name,
        status=breach.status,
        cause=found.cause,
        limit=found.limit,
        text=found.text,
        group=found.group,
        value=found.value,
        bound=found.bound,
        found_on=breach.first.command.date,
        cure_by=found.cure_by,
        overdue=breach.is_overdue(today),
        notified_at=notice.at if notice else None,
        reply_by=notice.reply_by if notice else None,
        answered_at=reply.at if reply else None,
        reply=reply.narrative() if reply else None,
        reported_at=report.at if report else None,
        cured_on=cure.command.date if cure else None,
        seq=breach.first.seq,
    )
