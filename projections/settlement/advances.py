"""Sub-custodians' advances."""

from datetime import date, datetime
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.settlement.advance import Advance
from ledger.domain.standing.account import account_named
from projections.selection import OneId, OnlyOpen, chosen
from projections.view import Ledger, Point, read

EXAMPLE = "F1 --open"


class Row(TypedDict):
    id: str
    status: str
    lender: str
    account: str
    drawn_at: datetime
    due_date: date | None
    amount: Decimal
    outstanding: Decimal
    lien: list[str]


def advance_status(
    ledger: Ledger, fund: str, *, id: OneId = None, open: OnlyOpen = False, **point: Unpack[Point]
) -> list[Row]:
    """Each advance from a sub-custodian, and how much of it is still owed."""
    with read(ledger, fund, point) as reading:
        return [
            Row(
                id=advance.id,
                status=advance.status,
                lender=advance.order.lender,
                account=advance.order.account,
                drawn_at=advance.first.at,
                due_date=advance.order.due_date,
                amount=account_named(reading, advance.order.account).money(advance.order.amount),
                outstanding=account_named(reading, advance.order.account).money(advance.outstanding()),
                lien=[position.security for position in advance.order.lien],
            )
            for advance in chosen(reading, Advance, id, open)
        ]
