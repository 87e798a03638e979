"""Securities held."""

from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.kernel.holdings import held
from ledger.domain.values.money import ZERO, trimmed
from projections.view import Ledger, Point, read

EXAMPLE = "F1 --as-of 2026-03-02"


class Row(TypedDict):
    security: str
    quantity: Decimal
    pledged: Decimal
    free: Decimal


def holding_positions(ledger: Ledger, fund: str, **point: Unpack[Point]) -> list[Row]:
    """The quantity of each security held, and how much of it is pledged."""
    with read(ledger, fund, point) as reading:
        totals = reading.totals("securities")
        return [
            Row(
                security=name,
                quantity=trimmed(quantity),
                pledged=trimmed(quantity - totals.get(name, ZERO)),
                free=trimmed(totals.get(name, ZERO)),
            )
            for name, quantity in sorted(held(totals).items())
        ]
