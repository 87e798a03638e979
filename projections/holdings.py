"""Securities held."""

from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.holdings import holdings
from ledger.domain.money import trimmed
from projections.view import Ledger, Point, read

EXAMPLE = "F1 --as-of 2026-03-02"


class Row(TypedDict):
    security: str
    quantity: Decimal


def holding_positions(ledger: Ledger, fund: str, **point: Unpack[Point]) -> list[Row]:
    """The quantity of each security held."""
    with read(ledger, fund, point) as reading:
        return [Row(security=name, quantity=trimmed(quantity)) for name, quantity in sorted(holdings(reading).items())]
