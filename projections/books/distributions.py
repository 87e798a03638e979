"""Plans to distribute profit."""

from datetime import date
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.books.distribution import Distribution
from ledger.domain.kernel.fund import PAID
from ledger.domain.values.money import ZERO, rounded
from projections.selection import OneId, chosen
from projections.view import Ledger, Point, read

EXAMPLE = "F1"
COLUMNS = "id status base_date ex_date pay_date amount reinvested paid unpaid reasons"


class Row(TypedDict):
    id: str
    status: str
    reasons: list[str]
    base_date: date
    ex_date: date
    pay_date: date
    per_unit: dict[str, Decimal]
    amount: Decimal
    reinvested: Decimal
    paid: Decimal
    unpaid: Decimal
    seq: int


def distribution_plans(ledger: Ledger, fund: str, *, id: OneId = None, **point: Unpack[Point]) -> list[Row]:
    """Each plan to distribute, the terms that it breaks, and what is left to pay."""
    with read(ledger, fund, point) as reading:
        paid, decimals = reading.totals(PAID), reading.terms_at(reading.now).valuation.decimals
        return [
            Row(
                id=plan.id,
                status=plan.status,
                reasons=list(plan.first.reasons),
                base_date=plan.first.command.base_date,
                ex_date=plan.ex_date,
                pay_date=plan.first.command.pay_date,
                per_unit={line.share_class: line.per_unit for line in plan.first.command.classes},
                amount=rounded(plan.total(), decimals),
                reinvested=rounded(plan.total() - plan.cash(), decimals),
                paid=rounded(plan.paid(paid), decimals),
                unpaid=rounded(plan.cash() - plan.paid(paid) if plan.status == "approved" else ZERO, decimals),
                seq=plan.first.seq,
            )
            for plan in chosen(reading, Distribution, id, False)
        ]
