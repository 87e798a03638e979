"""What has been sent to banks and depositories, and what is still to send."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any, TypedDict, Unpack, cast

from ledger.domain.sending.debits import Debits
from ledger.domain.sending.files import SentFile
from ledger.domain.sending.outgoing import Hindrance, message_for, prepared, unsent
from ledger.domain.settlement.order import Order
from ledger.domain.values.money import as_written
from ledger.domain.values.times import by_time
from projections.selection import FirstDay, LastDay, day_span
from projections.task import Task
from projections.view import Ledger, Point, Reading, read, standpoint

EXAMPLE = "F1"
COLUMNS = "id status message account currency amount party file sent_at sent_as reasons flags details"


class Row(TypedDict):
    id: str
    status: str
    kind: str
    message: str
    account: str | None
    currency: str | None
    amount: Decimal | None
    party: str | None
    order_status: str
    file: str | None
    sent_at: datetime | None
    by: str | None
    message_id: str | None
    # The reference that the bank knows it by.
    sent_as: str | None
    uetr: str | None
    sha256: str | None
    reasons: list[str]
    flags: list[str]
    details: list[str]


def outgoing_orders(
    ledger: Ledger,
    fund: str,
    *,
    open: Annotated[bool, "Only those that are still to send."] = False,
    from_date: FirstDay = None,
    to_date: LastDay = None,
    **point: Unpack[Point],
) -> list[Row]:
    """Each order in each file, `sent` or `withdrawn`, and then those that are `ready` to send or `left_out`."""
    first, last = day_span(from_date, to_date)
    with read(ledger, fund, point) as reading:
        names = [] if open else [event.subject for event in reading.tagged_between(f"/file/{first}", f"/file/{last}")]
        rows = [row for file in reading.items(SentFile, names) for row in _sent(reading, file)]
        for order, message, held in _waiting(reading):
            why = {"reasons": list(held.reasons), "details": list(held.details)} if held else {}
            rows.append(_row(order, "left_out" if held else "ready", message, **why))
        return rows


def _sent(reading: Reading, file: SentFile) -> Iterator[Row]:
    sent = file.first
    common = {"file": file.id, "sent_at": sent.at, "by": sent.by, "message_id": sent.message_id, "sha256": sent.sha256}
    lines = {line.order: line for line in sent.lines}
    for order in reading.items(Order, lines):
        line = lines[order.id]
        own = {"sent_as": line.reference, "uetr": line.uetr, "flags": list(sent.flags_of(line))}
        yield _row(order, file.status, sent.command.message, **common, **own, details=list(line.notes))


def _waiting(reading: Reading) -> Iterator[tuple[Order, str, Hindrance | None]]:
    point = standpoint(reading)
    debits = Debits(point)
    for order in unsent(point):
        message = message_for(point, order)
        found = prepared(point, order, message, debits)
        yield order, message, found if isinstance(found, Hindrance) else None


def _row(order: Order, status: str, message: str, **more: Any) -> Row:
    stake = order.order.stake()
    row: Any = dict.fromkeys(Row.__annotations__) | {
        "id": order.id,
        "status": status,
        "kind": order.kind,
        "message": message,
        "account": stake.account,
        "currency": order.first.currency,
        "amount": as_written(stake.amount, order.first.decimals),
        "party": getattr(order.order, "payee_name", None) or stake.party,
        "order_status": order.status,
        **{name: [] for name in ("reasons", "flags", "details")},
        **more,
    }
    return cast(Row, row)


def to_send(reading: Reading, through: date) -> Iterator[Task]:
    """For `today`, which already lists an open trade's objections and each entry that awaits review."""
    for order, message, held in _waiting(reading):
        is_listed = held and order.is_open and (held.objections or order.status == "suspended")
        if is_listed or (held and "awaiting_review" in held.reasons):
            continue
        stake, action, what, fields = order.order.stake(), "sending.file", "Send it", {"message": message}
        if held and held.objections:
            action, what = "order.waive", "Look into the objections: waive them, or stop it"
            fields = {"objections": "\n".join(held.reasons)}
        elif held and "already_sent" in held.reasons:
            action, what, fields = "sending.skip", held.words(), {}
        elif held:
            action, what, fields = "sending.skip", f"Mend it, or send it some other way: {held.words()}", {}
        assert stake.day
        yield Task(
            by_time(stake.day, getattr(order.order, "due_time", None), reading.zone),
            "outgoing",
            order.id,
            "left_out" if held else "unsent",
            what,
            action,
            as_written(stake.amount, order.first.decimals),
            order.first.currency,
            reasons=held.reasons if held and not held.objections else (),
            fields=fields | ({} if held else {"orders": order.id}),
            objections=held.objections if held else (),
        )
