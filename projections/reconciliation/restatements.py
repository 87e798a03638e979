"""Entries into days that had been closed."""

import datetime
from collections.abc import Sequence
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.kernel.fund import flag_tag
from ledger.domain.kernel.messages import Event
from ledger.domain.kernel.postings import OUTSIDE, Posting
from projections.view import Ledger, Point, read

EXAMPLE = "F1"


class Row(TypedDict):
    date: datetime.date
    seq: int
    id: str
    type: str
    recorded_at: datetime.datetime
    by: str
    account: str | None
    asset: str | None
    amount: Decimal | None
    text: str | None


def restated_entries(ledger: Ledger, fund: str, **point: Unpack[Point]) -> list[Row]:
    """Each entry made into a day that had been closed, with a row for each balance that it changed."""
    with read(ledger, fund, point) as reading:
        return [
            Row(
                date=event.restates or event.at.date(),
                seq=event.seq,
                id=event.command.id,
                type=event.command.type,
                recorded_at=event.recorded_at,
                by=event.by,
                account=posting.account if posting else None,
                asset=posting.asset if posting else None,
                amount=posting.amount if posting else None,
                text=event.narrative(),
            )
            for event in reading.tagged(flag_tag("restatement"))
            for posting in _changed(event)
        ]


def _changed(event: Event) -> Sequence[Posting | None]:
    own = [posting for posting in event.postings if posting.account != OUTSIDE]
    return own if own else [None]
