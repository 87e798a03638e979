"""Approved counterparties, banks and payees."""

from datetime import datetime
from typing import TypedDict, Unpack

from ledger.domain.standing.lists import list_in_force
from ledger.domain.standing.payees import payees_in_force
from projections.view import Ledger, Point, read

EXAMPLE = "F1"


class Row(TypedDict):
    of: str
    name: str
    methods: list[str] | None
    id: str
    since: datetime
    # For a payee.
    kind: str | None
    number: str | None


def approved_parties(ledger: Ledger, fund: str, **point: Unpack[Point]) -> list[Row]:
    """The interbank counterparties, deposit banks and payees on the lists in force."""
    with read(ledger, fund, point) as reading:
        found = (list_in_force(reading, of, reading.now) for of in ("counterparties", "banks"))
        parties = [
            Row(
                of=current.of,
                name=party.name,
                methods=None if party.methods is None else list(party.methods),
                id=current.id,
                since=current.bound_by.at,
                kind=None,
                number=None,
            )
            for current in found
            if current and current.bound_by
            for party in current.parties
        ]
        return parties + [
            Row(
                of="payees",
                name=payee.name,
                methods=None,
                id=letter.subject,
                since=letter.at,
                kind=kind,
                number=payee.number,
            )
            for kind, letter in payees_in_force(reading, reading.now).items()
            for payee in letter.command.accounts
        ]
