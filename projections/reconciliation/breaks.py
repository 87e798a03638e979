"""Reconciliation breaks."""

import datetime
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Annotated, TypedDict, Unpack

from ledger.domain.reconciliation.breaks import Reconciliation
from ledger.domain.reconciliation.life import Life
from projections.selection import OnlyOpen, chosen
from projections.view import Ledger, Point, Reading, read

EXAMPLE = "F1 --open"
COLUMNS = "id kind status date account security ref ledger external age owner cause resolution"

MOST_TWINS = 20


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
    safekeeping: str | None
    under_way: list[str]
    age: int | None
    clear_by: datetime.date | None
    owner: str | None
    cause: str | None
    rule: str | None
    twins: list[str]
    was: str | None


def reconciliation_breaks(
    ledger: Ledger,
    fund: str,
    *,
    id: Annotated[str | None, "Only this break, or the breaks of this statement."] = None,
    open: OnlyOpen = False,
    **point: Unpack[Point],
) -> list[Row]:
    """The differences that statements have shown, with both sides' figures.

    An open break has its `age` in days and the day to `clear_by`. A cleared one has the `rule` that cleared it.
    """
    with read(ledger, fund, point) as reading:
        return [
            row
            for statement in chosen(reading, Reconciliation, id and id.partition("/")[0], open)
            for row in rows_of(reading, statement, statement.open_lives() if open else statement.shown())
            if id in (None, statement.id, row["id"])
        ]


def due_date(reading: Reading, life: Life) -> datetime.date:
    terms = reading.terms_at(reading.now)
    days = terms.reconciliation.break_days
    return life.due or reading.almanac().add_days(terms.calendars.trading, life.since.date(), days)


def age_of(reading: Reading, life: Life) -> int:
    return max((reading.now.date() - life.since.date()).days, 0)


def rows_of(reading: Reading, statement: Reconciliation, lives: Iterable[Life]) -> Iterator[Row]:
    for life in lives:
        found, is_open = life.found, life.status == "open"
        yield Row(
            id=life.id,
            kind=found.kind,
            status=life.status,
            ledger=found.ledger,
            external=found.external,
            date=found.day,
            account=statement.account,
            security=found.security,
            ref=found.ref,
            text=found.text,
            entry=found.entry,
            statement=statement.id,
            found_at=statement.first.at,
            resolution=life.resolution,
            seq=statement.first.seq,
            safekeeping=getattr(statement.first.command, "safekeeping", None),
            under_way=list(found.under_way),
            age=age_of(reading, life) if is_open else None,
            clear_by=due_date(reading, life) if is_open else None,
            owner=life.owner,
            cause=life.cause or ("trade_under_way" if found.under_way else None),
            rule=life.rule,
            twins=[name for name in life.link.breaks[:MOST_TWINS] if name != life.id] if life.link else [],
            was=life.was,
        )
