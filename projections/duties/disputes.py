"""Disputes."""

from datetime import datetime
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.duties.dispute import CloseDispute, Dispute
from projections.selection import OneId, OnlyOpen, chosen
from projections.view import Ledger, Point, read

EXAMPLE = "F1 --open"
COLUMNS = "id status about raised_by opened_at amount claim outcome borne_by"


class Row(TypedDict):
    id: str
    status: str
    about: str
    raised_by: str
    claim: str
    amount: Decimal | None
    opened_at: datetime
    notes: list[str]
    outcome: str | None
    borne_by: str | None
    closed_at: datetime | None


def dispute_status(
    ledger: Ledger, fund: str, *, id: OneId = None, open: OnlyOpen = False, **point: Unpack[Point]
) -> list[Row]:
    """Each dispute, its notes and its outcome."""
    with read(ledger, fund, point) as reading:
        return list(map(_row, chosen(reading, Dispute, id, open)))


def _row(dispute: Dispute) -> Row:
    claim, last = dispute.first.command, dispute.last.command
    closing = last if isinstance(last, CloseDispute) else None
    return Row(
        id=dispute.id,
        status=dispute.status,
        about=claim.about,
        raised_by=claim.raised_by,
        claim=claim.claim,
        amount=claim.amount,
        opened_at=dispute.first.at,
        notes=[note for step in dispute.steps if (note := getattr(step.command, "note", None))],
        outcome=closing.outcome if closing else None,
        borne_by=closing.borne_by if closing else None,
        closed_at=dispute.last.at if closing else None,
    )
