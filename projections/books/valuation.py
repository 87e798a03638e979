"""The custodian's own valuation."""

import datetime
from collections.abc import Iterator
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.books.classes import classes_of
from ledger.domain.books.portfolio import Line
from ledger.domain.books.valuation import Valuer
from ledger.domain.values.money import as_written, rounded
from projections.selection import OneDay, one_day
from projections.view import Ledger, Point, read, standpoint

EXAMPLE = "F1 --date 2026-03-02"
COLUMNS = "kind id name quantity currency price price_date rate interest value percent details"


class Row(TypedDict):
    kind: str
    id: str
    name: str | None
    quantity: Decimal | None
    currency: str
    basis: str | None
    price: Decimal | None
    price_date: datetime.date | None
    rate: Decimal | None
    interest: Decimal | None
    value: Decimal | None
    percent: Decimal | None
    details: list[str]
    events: list[int]


def fund_valuation(ledger: Ledger, fund: str, *, date: OneDay = None, **point: Unpack[Point]) -> list[Row]:
    """Each asset and liability at the end of a day, then the totals, then each class.

    `value` and `interest` are in the fund's currency, and the value includes the interest. A class's
    `quantity` is its units and its `price` its NAV per unit. What lacks a price has no value, and nor have the totals.
    """
    with read(ledger, fund, point) as reading:
        return list(_rows(Valuer(standpoint(reading), one_day(reading, date)))) if reading.is_open else []


def _rows(valuer: Valuer) -> Iterator[Row]:
    portfolio, terms = valuer.portfolio(), valuer.terms.valuation
    net_assets = portfolio.net_assets
    classes, missing = classes_of(valuer, portfolio)
    liabilities = None if net_assets is None else -portfolio.liabilities
    summary = [
        Line("total", "assets", terms.currency, portfolio.total_assets),
        Line("total", "liabilities", terms.currency, liabilities),
        Line("total", "net_assets", terms.currency, net_assets, missing=tuple(missing)),
    ]
    for part in classes:
        currency = terms.class_currencies.get(part.share_class, terms.currency)
        summary.append(
            Line("class", part.share_class, currency, part.net_assets, quantity=part.units, price=part.per_unit)
        )
    for line in (*portfolio.lines, *summary):
        yield Row(
            kind=line.kind,
            id=line.id,
            name=(line.facts and line.facts.name) or line.party,
            quantity=line.quantity,
            currency=line.currency,
            basis=line.basis,
            price=line.price,
            price_date=line.price_date,
            rate=line.rate,
            interest=line.interest or None,
            value=as_written(line.value, terms.decimals),
            percent=rounded(line.value * 100 / net_assets, 2) if net_assets and line.value is not None else None,
            details=[*(f"missing: {words}" for words in line.missing), *(f"stale: {words}" for words in line.stale)],
            events=list(line.events),
        )
