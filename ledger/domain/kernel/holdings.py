"""What a fund holds."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal

from pydantic import Field

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.history import Totals
from ledger.domain.kernel.postings import PLEDGED, Postings, pledge
from ledger.domain.values.fields import Amount, Code, Model


class Position(Model):
    security: Code = Field(description="The security's code.")
    quantity: Amount = Field(description="How much. Lines of one security are added up.")


def summed(lines: Iterable[tuple[str, Decimal]]) -> dict[str, Decimal]:
    """The total of each security, none at zero."""
    totals: defaultdict[str, Decimal] = defaultdict(Decimal)
    for security, quantity in lines:
        totals[security] += quantity
    return {security: quantity for security, quantity in totals.items() if quantity}


def held(totals: Totals) -> dict[str, Decimal]:
    """From the securities book: the quantity of each security, free and pledged together."""
    return summed((key.removeprefix(f"/{PLEDGED}/"), quantity) for key, quantity in totals.items())


def holdings(fund: Fund, at: datetime | None = None) -> dict[str, Decimal]:
    return held(fund.totals("securities", at))


def pledging(positions: Iterable[Position]) -> Postings:
    lines = summed((position.security, position.quantity) for position in positions)
    return tuple(posting for line in lines.items() for posting in pledge(*line))


def are_free(fund: Fund, positions: Iterable[Position], at: datetime) -> bool:
    """Whether the free holdings cover these, at this moment and every later one known."""
    lines = summed((position.security, position.quantity) for position in positions)
    return all(fund.lowest("securities", security, at) >= quantity for security, quantity in lines.items())
