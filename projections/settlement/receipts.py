"""Expected receipts."""

from datetime import date
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.settlement.claim import Claim
from ledger.domain.settlement.receipt import Receipt
from ledger.domain.standing.account import account_named
from projections.selection import OneId, OnlyOpen, chosen
from projections.view import Ledger, Point, Reading, read

EXAMPLE = "F1 --open"


class Row(TypedDict):
    id: str
    status: str
    kind: str
    security: str | None
    account: str
    due_date: date
    amount: Decimal
    received: Decimal
    overdue: bool
    settled_by: list[str]


def expected_receipts(
    ledger: Ledger, fund: str, *, id: OneId = None, open: OnlyOpen = False, **point: Unpack[Point]
) -> list[Row]:
    """Money that should come, and the credits that brought it. The statuses are netting's, or `cancelled`."""
    with read(ledger, fund, point) as reading:
        return [_row(reading, receipt.claim(reading)) for receipt in chosen(reading, Receipt, id, open)]


def _row(reading: Reading, receipt: Claim) -> Row:
    money = account_named(reading, receipt.account).money
    status = receipt.standing_at(reading.now, reading.zone)
    return Row(
        id=receipt.id,
        status=status,
        kind=receipt.kind,
        security=receipt.security,
        account=receipt.account,
        due_date=receipt.day,
        amount=money(receipt.expected),
        received=money(receipt.moved),
        overdue=status in ("short", "unpaid"),
        settled_by=[step.subject for step, _ in receipt.payments],
    )
