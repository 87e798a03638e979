"""Registrar netting."""

from datetime import date, datetime
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.settlement.netting import NettingDay, RegistrarConfirmed
from ledger.domain.standing.account import account_named
from projections.selection import OnlyOpen
from projections.view import Ledger, Point, Reading, read

EXAMPLE = "F1"
COLUMNS = "settle_date account receivable payable net deadline moved outstanding status settled_by"


class Row(TypedDict):
    settle_date: date
    account: str
    receivable: Decimal
    payable: Decimal
    net: Decimal
    deadline: datetime | None
    moved: Decimal
    outstanding: Decimal
    status: str
    confirmations: list[str]
    settled_by: list[str]


def registrar_netting(ledger: Ledger, fund: str, *, open: OnlyOpen = False, **point: Unpack[Point]) -> list[Row]:
    """What settles with the registrar each day, and the receipt or instruction that settled it.

    The status is `pending`, `settled`, `late` or `over`; past the deadline, `short` or `unpaid`.
    """
    with read(ledger, fund, point) as reading:
        prefix = f"/{NettingDay.kind}/"
        events = () if open else reading.tagged_between(prefix, prefix)
        names = {name for event in events for name in event.advances() if name.startswith(prefix)}
        days = reading.open(NettingDay) if open else reading.items(NettingDay, names)
        rows = [_row(reading, day) for day in sorted(days, key=lambda day: day.id)]
        return [
            row
            for row in rows
            if row["outstanding"] or (not open and (row["receivable"] or row["payable"] or row["moved"]))
        ]


def _row(reading: Reading, day: NettingDay) -> Row:
    money = account_named(reading, day.account).money
    (receivable, payable), claim = day.gross(), day.claim(reading)
    return Row(
        settle_date=day.day,
        account=day.account,
        receivable=money(receivable),
        payable=money(payable),
        net=money(receivable - payable),
        deadline=claim.deadline(reading.zone) if claim.due_time else None,
        moved=money(claim.moved),
        outstanding=money(claim.left),
        status=claim.standing_at(reading.now, reading.zone),
        confirmations=[step.subject for step in day.steps if isinstance(step, RegistrarConfirmed)],
        settled_by=list(dict.fromkeys(step.subject for step, _ in claim.payments)),
    )
