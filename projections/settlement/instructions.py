"""The status of payment instructions."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.kernel.movements import balances
from ledger.domain.settlement.instruction import OPEN, Instruction
from ledger.domain.standing.account import account_named
from ledger.domain.values.money import as_written
from projections.selection import OneId, OnlyOpen, chosen
from projections.settlement.objected import objected
from projections.view import Ledger, Point, Reading, read

EXAMPLE = "F1 --open"
COLUMNS = (
    "id status value_date due_time account currency amount payee_name to_account"
    " reasons flags objections grounds details"
)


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
    details: list[str]
    fee: str | None
    period: str | None
    submitted_at: datetime
    received_at: datetime | None
    updated_at: datetime
    seq: int
    objections: list[str]
    grounds: list[str]
    rests_on: list[str]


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
        details=list(first.notes),
        fee=order.fee,
        period=order.period,
        submitted_at=first.at,
        received_at=received_at(reading, instruction),
        updated_at=last.at,
        seq=first.seq,
        **objected(reading, instruction),
    )


def received_at(reading: Reading, instruction: Instruction) -> datetime | None:
    """When it counts as received. Under some terms that waits, once it is held, until the cash is there."""
    order, submitted = instruction.order, instruction.first.at
    held = next((step for step in reversed(instruction.steps) if step.status == "held"), None)
    if held is None or not reading.terms_at(submitted).instructions.received_when_funded:
        return submitted
    assert order.account and order.amount
    account = account_named(reading, order.account)
    ended = next((step for step in instruction.steps if step.status not in OPEN), None)
    # From the hold on, for the hold shows that the cash was not there before.
    course = balances(reading, account.name, held.at, ended.at if ended else None)
    funded = next((at for at, balance in course if balance - order.amount >= account.minimum_at(at)), None)
    return funded or (ended.at if ended and ended.status == "executed" else None)
