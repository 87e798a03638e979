"""The sign-off of each day."""

import datetime
from typing import TypedDict, Unpack

from ledger.domain.reconciliation.closing import DAYS_TAG, DayClosed, DayReviewed, restatements_since
from projections.view import Ledger, Point, read

EXAMPLE = "F1"
COLUMNS = "date status at by despite restated_by details"


class Row(TypedDict):
    date: datetime.date
    status: str
    at: datetime.datetime
    by: str
    despite: str | None
    details: list[str]
    restated_by: list[str]
    id: str
    seq: int


def day_closes(ledger: Ledger, fund: str, **point: Unpack[Point]) -> list[Row]:
    """Each day that someone tried to close: `blocked`, `closed` or `restated`, and what stood in its way.

    The books as they were signed off are those at the row's `seq`.
    """
    with read(ledger, fund, point) as reading:
        standing: dict[datetime.date, DayReviewed] = {}
        for event in reading.tagged_between(DAYS_TAG, DAYS_TAG):
            assert isinstance(event, DayReviewed)
            # A blocked attempt does not undo a sign-off.
            if isinstance(event, DayClosed) or not isinstance(standing.get(event.command.date), DayClosed):
                standing[event.command.date] = event
        rows = []
        for day, review in sorted(standing.items()):
            changes = restatements_since(reading, review) if isinstance(review, DayClosed) else []
            rows.append(
                Row(
                    date=day,
                    status="restated" if changes else review.status or "",
                    at=review.at,
                    by=review.by,
                    despite=review.command.despite,
                    details=list(map(str, review.obstacles)),
                    restated_by=[change.command.id for change in changes],
                    id=review.command.id,
                    seq=review.seq,
                )
            )
        return rows
