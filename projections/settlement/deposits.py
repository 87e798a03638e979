"""Term deposits."""

from datetime import date
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.settlement.deposit import Deposit
from ledger.domain.values.money import ZERO, as_written
from projections.selection import OneId, OnlyOpen, chosen
from projections.settlement.objected import objected
from projections.view import Ledger, Point, Reading, read

EXAMPLE = "F1 --open"
COLUMNS = (
    "id status bank value_date maturity_date rate_percent amount outstanding interest_received overdue"
    " reasons flags objections grounds"
)


class Row(TypedDict):
    id: str
    status: str
    reasons: list[str]
    flags: list[str]
    bank: str | None
    account: str | None
    value_date: date | None
    maturity_date: date | None
    rate_percent: Decimal | None
    amount: Decimal | None
    outstanding: Decimal | None
    interest_received: Decimal | None
    overdue: bool
    seq: int
    objections: list[str]
    grounds: list[str]
    rests_on: list[str]


def deposit_status(
    ledger: Ledger, fund: str, *, id: OneId = None, open: OnlyOpen = False, **point: Unpack[Point]
) -> list[Row]:
    """Each term deposit, and how much of it is still with its bank."""
    with read(ledger, fund, point) as reading:
        return [_row(reading, deposit) for deposit in chosen(reading, Deposit, id, open)]


def _row(reading: Reading, deposit: Deposit) -> Row:
    order, decimals = deposit.order, deposit.first.decimals
    return Row(
        id=deposit.id,
        status=deposit.status,
        reasons=list(deposit.last.reasons),
        flags=sorted({flag for step in deposit.steps for flag in step.flags}),
        bank=order.bank,
        account=order.account,
        value_date=order.value_date,
        maturity_date=order.maturity_date,
        rate_percent=order.rate_percent,
        amount=as_written(order.amount, decimals),
        outstanding=as_written(deposit.principal() if deposit.status == "placed" else ZERO, decimals),
        interest_received=as_written(sum((step.interest for step in deposit.repayments()), ZERO), decimals),
        overdue=deposit.is_overdue(reading.now.date()),
        seq=deposit.first.seq,
        **objected(reading, deposit),
    )
