"""The status of payment instructions."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.instruction import Instruction
from ledger.domain.money import as_written
from projections.selection import OneId, OnlyOpen, chosen
from projections.view import Ledger, Point, Reading, read

EXAMPLE = "F1 --open"
COLUMNS = "id status value_date due_time account currency amount payee_name to_account reasons flags"


class Row(TypedDict):
    id: str
    status: str
    reasons: list[str]
    flags: list[str]
    kind: str | None
    purpose: str | None
    amount: Decimal | None
    currency: str | None
    account: str | None
    value_date: date | None
    due_time: time | None
    payee_name: str | None
    payee_account: str | None
    to_account: str | None
    signers: list[str]
    authorization: str | None
    note: str | None
    submitted_at: datetime
    updated_at: datetime
    seq: int


def instruction_status(
    ledger: Ledger, fund: str, *, id: OneId = None, open: OnlyOpen = False, **point: Unpack[Point]
) -> list[Row]:
    """Each instruction, where it stands, and why."""
    with read(ledger, fund, point) as reading:
        return [_row(reading, instruction) for instruction in chosen(reading, Instruction, id, open)]


def _row(reading: Reading, instruction: Instruction) -> Row:
    first, last, order = instruction.first, instruction.last, instruction.order
    return Row(
        id=instruction.id,
        status=instruction.status,
        reasons=list(last.reasons),
        flags=list(first.flags),
        kind=order.kind,
        purpose=order.purpose,
        amount=as_written(order.amount, first.decimals),
        currency=first.currency,
        account=order.account,
        value_date=order.value_date,
        due_time=order.due_time,
        payee_name=order.payee_name,
        payee_account=order.payee_account,
        to_account=order.to_account,
        signers=list(order.signers),
        authorization=first.authorization,
        note=None if last is first else last.narrative(),
        submitted_at=first.at,
        updated_at=last.at,
        seq=first.seq,
    )
