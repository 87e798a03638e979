"""Amortised cost, by the effective-interest method on a moving average."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from ledger.domain.books.bonds import PAR, Bond, daily_discount
from ledger.domain.books.deals import Lot
from ledger.domain.values.money import ZERO


def amortised_cost(bond: Bond, face: Decimal, lots: Sequence[Lot], day: date) -> Decimal | None:
    """For 100 of face, with accrued interest. None if part of what is held has no known cost.

    Each purchase is pooled with what the holding then stands at, and the rate is found anew. A sale
    leaves the rate as it is. A purchase that has yet to settle stays at its cost.
    """
    if day >= bond.maturity:
        return PAR + bond.accrued(day)
    held, since = ZERO, day
    cost: Decimal | None = None
    for lot in lots:
        if lot.quantity > 0:
            bought_on = min(lot.day, day)
            paid = lot.cost * PAR / (lot.quantity * face) if lot.cost else None
            if held <= 0 or paid is None:
                cost = paid
            elif cost is not None:
                cost = (held * _carried(bond, cost, since, bought_on) + lot.quantity * paid) / (held + lot.quantity)
            since = bought_on
        held += lot.quantity
    return cost and _carried(bond, cost, since, day)


def _carried(bond: Bond, cost: Decimal, since: date, day: date) -> Decimal:
    return cost if day == since else bond.worth(daily_discount(bond, cost, since), day)
