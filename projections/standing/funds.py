"""The funds in a database."""

from datetime import datetime
from typing import TypedDict, Unpack

from ledger.api import database_of
from ledger.domain.standing.charter import Charter
from ledger.journal.reading import readings
from projections.view import Ledger, Point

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
                name=reading.register(Charter).name,
                terms=reading.terms_at(reading.now).name,
                time_zone=reading.opening.terms.time_zone,
                opened_at=reading.opening.at,
                seq=reading.history.seq,
            )
            for reading in readings(session, point)
        ]
