"""The status of trades."""

from datetime import date, datetime
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.settlement.trade import Trade
from ledger.domain.settlement.waiting import Advised
from ledger.domain.values.money import as_written, trimmed
from projections.selection import OneId, OnlyOpen, chosen
from projections.settlement.objected import objected
from projections.view import Ledger, Point, Reading, read

EXAMPLE = "F1 --open"
COLUMNS = (
    "id status settle_date overdue side security quantity settled_quantity amount settled_amount advice"
    " reasons flags objections grounds"
)


class Row(TypedDict):
    id: str
    status: str
    reasons: list[str]
    flags: list[str]
    market: str | None
    side: str | None
    method: str
    security: str | None
    quantity: Decimal | None
    amount: Decimal | None
    currency: str | None
    account: str | None
    counterparty: str | None
    settle_date: date | None
    settled_quantity: Decimal
    settled_amount: Decimal | None
    overdue: bool
    exposure: Decimal | None
    trade_date: date
    note: str | None
    advice: str | None
    booked_at: datetime
    updated_at: datetime
    seq: int
    objections: list[str]
    grounds: list[str]
    rests_on: list[str]


def dvp_status(
    ledger: Ledger, fund: str, *, id: OneId = None, open: OnlyOpen = False, **point: Unpack[Point]
) -> list[Row]:
    """Each trade, how much of it has settled, and whether it is overdue."""
    with read(ledger, fund, point) as reading:
        return [row_of(reading, trade) for trade in chosen(reading, Trade, id, open)]


def row_of(reading: Reading, trade: Trade) -> Row:
    first, last, order = trade.first, trade.last, trade.order
    quantity, amount = trade.settled()
    return Row(
        id=trade.id,
        status=trade.status,
        reasons=list(last.reasons),
        flags=list(first.flags),
        market=order.market,
        side=order.side,
        method=order.method,
        security=order.security,
        quantity=None if order.quantity is None else trimmed(order.quantity),
        amount=as_written(order.amount, first.decimals),
        currency=first.currency,
        account=order.account,
        counterparty=order.counterparty,
        settle_date=order.settle_date,
        settled_quantity=trimmed(quantity),
        settled_amount=as_written(amount, first.decimals),
        overdue=trade.is_overdue(reading.now.date()),
        exposure=as_written(trade.exposure(), first.decimals),
        trade_date=first.trade_date(),
        note=last.narrative(),
        advice=next((each.words() for each in reversed(trade.remarks) if isinstance(each, Advised)), None),
        booked_at=first.at,
        updated_at=last.at,
        seq=first.seq,
        **objected(reading, trade),
    )
