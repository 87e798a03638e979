"""The audit trail."""

from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, Any, TypedDict, Unpack

from ledger.domain.kernel.messages import Event
from ledger.domain.reconciliation.breaks import break_named
from projections.view import Ledger, Point, Reading, read

EXAMPLE = "F1 --id I-7"
COLUMNS = "seq id event at recorded_at by status reasons flags"


class Row(TypedDict):
    seq: int
    id: str
    type: str
    event: str
    subject: str
    at: datetime
    recorded_at: datetime
    by: str
    status: str | None
    reasons: list[str]
    flags: list[str]
    hash: str
    command: dict[str, Any]
    postings: list[dict[str, Any]]


def audit_trail(
    ledger: Ledger,
    fund: str,
    *,
    id: Annotated[str | None, "Only the events about this subject, refusals too."] = None,
    **point: Unpack[Point],
) -> list[Row]:
    """Every event, with both of its times, who entered it, and its hash."""
    with read(ledger, fund, point) as reading:
        if id is None:
            events: Iterable[Event] = filter(reading.sees, reading.history.events(range(1, reading.history.seq + 1)))
        else:
            events = about(reading, id)
        return list(map(row_of, events))


def about(reading: Reading, subject: str) -> list[Event]:
    statement_id, is_break, _ = subject.partition("/")
    if not statement_id:
        return []
    events = reading.tagged(subject)
    if subject.startswith("breach/"):
        events = list({event.seq: event for event in (*events, *reading.tagged(f"/{subject}"))}.values())
    if is_break and (found := break_named(reading, subject)):
        events = list({event.seq: event for event in (*events, found[0].first, *found[1].steps)}.values())
    return sorted(events, key=lambda event: event.seq)


def row_of(event: Event) -> Row:
    return Row(
        seq=event.seq,
        id=event.command.id,
        type=event.command.type,
        event=event.event,
        subject=event.subject,
        at=event.at,
        recorded_at=event.recorded_at,
        by=event.by,
        status=event.status,
        reasons=list(event.reasons),
        flags=list(event.flags),
        hash=event.hash,
        command=event.command.model_dump(exclude_unset=True),
        postings=[posting._asdict() for posting in event.postings],
    )
