"""Authorization notices."""

from datetime import datetime
from typing import TypedDict, Unpack

from ledger.domain.standing.authorization import Notice, in_force
from projections.view import Ledger, Point, read

EXAMPLE = "F1 --as-of 2026-03-02T09:30"
COLUMNS = "id status in_force takes_effect ends seal signatures_required signers reasons"


class Row(TypedDict):
    id: str
    status: str
    in_force: bool
    reasons: list[str]
    seal: str | None
    signers: list[str]
    signatures_required: int
    issued_at: datetime
    confirmed_at: datetime | None
    takes_effect: datetime | None
    ends: datetime | None
    original_due: datetime | None
    original_received_at: datetime | None
    seq: int


def authorization_notices(ledger: Ledger, fund: str, **point: Unpack[Point]) -> list[Row]:
    """The manager's notices of who may sign, and which one is in force."""
    with read(ledger, fund, point) as reading:
        notices = list(reading.every(Notice))
        current = in_force(notices, reading.now)
        return [
            Row(
                id=notice.id,
                status=notice.status,
                in_force=notice is current,
                reasons=list(notice.last.reasons),
                seal=notice.first.command.seal,
                signers=list(notice.signers),
                signatures_required=notice.first.command.signatures_required,
                issued_at=notice.first.at,
                confirmed_at=notice.confirmation.at if notice.confirmation else None,
                takes_effect=notice.takes_effect,
                ends=notice.ends,
                original_due=notice.confirmation.original_due if notice.confirmation else None,
                original_received_at=notice.original.at if notice.original else None,
                seq=notice.first.seq,
            )
            for notice in notices
        ]
