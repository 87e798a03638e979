"""Exchange clearing."""

from datetime import date, datetime
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.settlement.clearing import Clearing
from projections.selection import OneId, OnlyOpen, chosen
from projections.settlement.objected import objected
from projections.view import Ledger, Point, read

EXAMPLE = "F1 --open"
COLUMNS = "id status trade_date account net settle_date funding_deadline deferred usable_date flags objections grounds"


class Row(TypedDict):
    id: str
    status: str
    flags: list[str]
    trade_date: date
    account: str
    net: Decimal
    settle_date: date
    funding_deadline: datetime | None
    deferred: Decimal
    usable_date: date | None
    lines: int
    seq: int
    objections: list[str]
    grounds: list[str]
    rests_on: list[str]


def clearing_notices(
    ledger: Ledger, fund: str, *, id: OneId = None, open: OnlyOpen = False, **point: Unpack[Point]
) -> list[Row]:
    """The depository's notices. `deferred` is the part of the net that cannot be used yet."""
    with read(ledger, fund, point) as reading:
        return [
            Row(
                id=notice.id,
                status=notice.status,
                flags=sorted({flag for step in notice.steps for flag in step.flags}),
                trade_date=notice.first.command.trade_date,
                account=notice.first.command.account,
                net=notice.first.net,
                settle_date=notice.first.settle_date,
                funding_deadline=notice.first.funding_deadline,
                deferred=notice.first.deferred * notice.is_open,
                usable_date=notice.first.usable_date,
                lines=len(notice.first.command.lines),
                seq=notice.first.seq,
                **objected(reading, notice),
            )
            for notice in chosen(reading, Clearing, id, open)
        ]
