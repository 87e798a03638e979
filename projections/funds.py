"""The funds in a database."""

from collections.abc import Iterator
from datetime import datetime
from typing import TypedDict, Unpack

from ledger.api import database_of
from ledger.errors import NotFound
from ledger.journal.store import Session, funds_in
from projections.view import Ledger, Point, Reading

EXAMPLE = ""


class Row(TypedDict):
    fund: str
    name: str
    terms: str | None
    time_zone: str
    opened_at: datetime
    seq: int


def fund_list(ledger: Ledger, **point: Unpack[Point]) -> list[Row]:
    """Each fund, its terms, and the last `seq` of its journal."""
    with database_of(ledger).session() as session:
        return [
            Row(
                fund=reading.id,
                name=reading.opening.command.name,
                terms=reading.terms_at(reading.now).name,
                time_zone=reading.opening.terms.time_zone,
                opened_at=reading.opening.at,
                seq=reading.history.seq,
            )
            for reading in readings(session, point)
        ]


def readings(session: Session, point: Point) -> Iterator[Reading]:
    """Each fund that is open at this point. A `seq` past one journal's end means all of that one."""
    for fund in funds_in(session):
        try:
            reading = Reading(session, fund, point, lenient=True)
        except NotFound:
            # Its journal holds only a refused opening.
            continue
        if reading.is_open:
            yield reading
