"""Approved counterparties and banks."""

from datetime import datetime
from typing import TypedDict, Unpack

from ledger.domain.standing.lists import list_in_force
from projections.view import Ledger, Point, read

EXAMPLE = "F1"


class Row(TypedDict):
    of: str
    name: str
    methods: list[str] | None
    id: str
    since: datetime


def approved_parties(ledger: Ledger, fund: str, **point: Unpack[Point]) -> list[Row]:
    """The interbank counterparties and deposit banks on the lists in force."""
    with read(ledger, fund, point) as reading:
        found = (list_in_force(reading, of, reading.now) for of in ("counterparties", "banks"))
        return [
            Row(
                of=current.of,
                name=party.name,
                methods=None if party.methods is None else list(party.methods),
                id=current.id,
                since=current.bound_by.at,
            )
            for current in found
            if current and current.bound_by
            for party in current.parties
        ]
