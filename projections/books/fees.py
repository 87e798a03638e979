"""A month's fees."""

import datetime
from collections import defaultdict
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.books.fees import accruals, due_date, fee_key, month_span, rates
from ledger.domain.kernel.terms import FEES
from ledger.domain.settlement.order import orders_for
from ledger.domain.values.money import ZERO, rounded
from projections.selection import OneMonth, month_option
from projections.view import Ledger, Point, read, standpoint

EXAMPLE = "F1 --month 2026-02"
COLUMNS = "fee class rate_percent accrued due status instruction difference"

Row = TypedDict(
    "Row",
    {
        "fee": str,
        "class": str | None,
        "accrued": Decimal,
        "due": datetime.date | None,
        "month": str,
        "rate_percent": list[Decimal],
        "status": str,
        "instruction": str | None,
        "difference": Decimal | None,
    },
)


def monthly_fees(ledger: Ledger, fund: str, *, month: OneMonth = None, **point: Unpack[Point]) -> list[Row]:
    """What each rate has accrued in a month, up to today, and when it is due.

    `status` is accruing, due, overdue, nil, or that of its instruction. `difference` is what has accrued
    for all classes less what was instructed: it is not zero if a NAV was corrected afterwards.
    """
    with read(ledger, fund, point) as reading:
        period, today, here = month_option(reading, month), reading.now.date(), standpoint(reading)
        first, last = month_span(period)
        terms, due = here.terms_on(last), due_date(here, period)
        amounts: defaultdict[tuple[str, str | None], Decimal] = defaultdict(Decimal)
        charged: defaultdict[tuple[str, str | None], dict[Decimal, None]] = defaultdict(dict)
        for accrual in accruals(here, first, min(last, today)):
            amounts[accrual.fee, accrual.share_class] += accrual.amount
            charged[accrual.fee, accrual.share_class][accrual.rate] = None
        for fee, name, rate in rates(terms.fees):
            charged[fee, name][rate] = None
        rows = []
        for fee, name in sorted(charged if reading.is_open else (), key=lambda key: (FEES.index(key[0]), key[1])):
            whole = sum((amount for (each, _), amount in amounts.items() if each == fee), ZERO)
            orders = dict(orders_for(reading, fee_key(fee, period)))
            order, instructed = next(iter(orders), None), sum(orders.values())
            unpaid = "nil" if not whole else "overdue" if due and today > due else "due"
            row: Row = {
                "fee": fee,
                "class": name,
                "accrued": rounded(amounts.get((fee, name), ZERO), terms.valuation.decimals),
                "due": due,
                "month": period,
                "rate_percent": list(charged[fee, name]),
                "status": order.status if order else "accruing" if today <= last else unpaid,
                "instruction": order.id if order else None,
                "difference": rounded(whole - instructed, terms.valuation.decimals) if order else None,
            }
            rows.append(row)
        return rows
