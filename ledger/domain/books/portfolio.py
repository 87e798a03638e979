"""A fund's holdings, each with its value, and the totals."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from ledger.domain.books.facts import SecurityFacts
from ledger.domain.values.money import ZERO


@dataclass(slots=True)
class Line:
    """One asset or, if its value is negative, one liability."""

    kind: str
    id: str
    currency: str
    # Both in the fund's currency, and None if something is missing. The value includes the interest.
    value: Decimal | None
    interest: Decimal = ZERO
    labels: frozenset[str] = frozenset()
    quantity: Decimal | None = None
    price: Decimal | None = None
    price_date: date | None = None
    rate: Decimal | None = None
    basis: str | None = None
    facts: SecurityFacts | None = None
    # The issuer, the bank or the counterparty.
    party: str | None = None
    start: date | None = None
    due: date | None = None
    collateral: tuple["Line", ...] = ()
    missing: tuple[str, ...] = ()
    stale: tuple[str, ...] = ()
    # The `seq` of the events that its figures come from.
    events: tuple[int, ...] = ()

    @property
    def principal(self) -> Decimal | None:
        return None if self.value is None else self.value - self.interest


def total(values: Iterable[Decimal | None]) -> Decimal | None:
    """None if any part is: what is missing is never taken as zero."""
    found = ZERO
    for value in values:
        if value is None:
            return None
        found += value
    return found


class Portfolio:
    def __init__(self, lines: list[Line]) -> None:
        self.lines = lines
        self.missing = sorted({words for line in lines for words in line.missing})
        self.stale = sorted({words for line in lines for words in line.stale})
        self.net_assets = total(line.value for line in lines)

    @cached_property
    def liabilities(self) -> Decimal:
        # An impairment, or securities sold short, are rare enough to be counted here too.
        return -sum((line.value for line in self.lines if line.value and line.value < 0), ZERO)

    @property
    def total_assets(self) -> Decimal | None:
        return None if self.net_assets is None else self.net_assets + self.liabilities

    def value_of(self, label: str) -> Decimal:
        return sum((line.value for line in self.lines if line.value and label in line.labels), ZERO)
