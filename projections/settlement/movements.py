"""One account's movements."""

from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, TypedDict, Unpack

from ledger.domain.kernel.movements import movements
from ledger.domain.standing.account import account_named
from ledger.domain.values.money import ZERO
from ledger.domain.values.times import TICK, start_of
from projections.selection import day_option
from projections.view import Ledger, Point, Reading, read

EXAMPLE = "F1 custody --from-date 2026-03-02"
COLUMNS = "at seq id type ref amount balance reversed_by text"


class Row(TypedDict):
    seq: int
    id: str
    type: str
    subject: str
    at: datetime
    recorded_at: datetime
    ref: str
    text: str | None
    amount: Decimal
    balance: Decimal
    reversed_by: str | None


def account_movements(
    ledger: Ledger,
    fund: str,
    account: str,
    *,
    from_date: Annotated[str | date | None, "Start on this day, from the balance before it."] = None,
    **point: Unpack[Point],
) -> list[Row]:
    """An account's movements in the order that they happened, with a running balance."""
    with read(ledger, fund, point) as reading:
        start = None if from_date is None else start_of(day_option("from_date", from_date), reading.zone)
        return rows_of(reading, account, start, None)


def rows_of(reading: Reading, name: str, start: datetime | None, end: datetime | None) -> list[Row]:
    account = account_named(reading, name)
    balance = reading.totals("cash", start - TICK).get(name, ZERO) if start else ZERO
    # A reversal stands straight after its entry, so that the wrong balance shows on one line only.
    found = sorted(movements(reading, name, start, end), key=lambda m: (m.event.at, m.event.undoes() or m.event.seq))
    reversals = {event.undoes(): event.command.id for event, _ in found}
    rows = []
    for event, amount in found:
        balance += amount
        rows.append(
            Row(
                seq=event.seq,
                id=event.command.id,
                type=event.command.type,
                subject=event.subject,
                at=event.at,
                recorded_at=event.recorded_at,
                ref=event.reference(),
                text=event.narrative(),
                amount=account.money(amount),
                balance=account.money(balance),
                reversed_by=reversals.get(event.seq),
            )
        )
    return rows
