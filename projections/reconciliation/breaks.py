"""Reconciliation breaks."""

import datetime
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, TypedDict, Unpack

from ledger.domain.reconciliation.breaks import Reconciliation
from projections.selection import OnlyOpen, chosen
from projections.view import Ledger, Point, read

EXAMPLE = "F1 --open"
COLUMNS = "id kind status date account security ref ledger external resolution"


class Row(TypedDict):
    id: str
    kind: str
    status: str
    ledger: Decimal | None
    external: Decimal | None
    date: datetime.date | None
    account: str | None
    security: str | None
    ref: str | None
    text: str | None
    entry: str | None
    statement: str
    found_at: datetime.datetime
    resolution: str | None
    seq: int


def reconciliation_breaks(
    ledger: Ledger,
    fund: str,
    *,
    id: Annotated[str | None, "Only this break, or the breaks of this statement."] = None,
    open: OnlyOpen = False,
    **point: Unpack[Point],
) -> list[Row]:
    """The differences that statements have shown, with both sides' figures."""
    with read(ledger, fund, point) as reading:
        return [
            row
            for statement in chosen(reading, Reconciliation, id and id.partition("/")[0], open)
            for row in rows_of(statement)
            if id in (None, statement.id, row["id"]) and (row["status"] == "open" or not open)
        ]


def rows_of(statement: Reconciliation) -> Iterator[Row]:
    for break_id, found in statement.numbered():
        resolution = statement.resolutions.get(break_id)
        yield Row(
            id=break_id,
            kind=found.kind,
            status=statement.status_of(break_id),
            ledger=found.ledger,
            external=found.external,
            date=found.day,
            account=getattr(statement.first.command, "account", None),
            security=found.security,
            ref=found.ref,
            text=found.text,
            entry=found.entry,
            statement=statement.id,
            found_at=statement.first.at,
            resolution=resolution.narrative() if resolution else None,
            seq=statement.first.seq,
        )
