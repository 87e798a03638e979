"""Repos and reverse repos."""

from datetime import date
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.settlement.repo import Repo
from ledger.domain.values.money import as_written, trimmed
from projections.selection import OneId, OnlyOpen, chosen
from projections.settlement.objected import objected
from projections.view import Ledger, Point, Reading, read

EXAMPLE = "F1 --open"
COLUMNS = (
    "id status side counterparty start_date amount end_date closing_amount overdue reasons flags objections grounds"
)


class Row(TypedDict):
    id: str
    status: str
    reasons: list[str]
    flags: list[str]
    side: str | None
    market: str
    counterparty: str | None
    account: str | None
    start_date: date | None
    amount: Decimal | None
    end_date: date | None
    closing_amount: Decimal | None
    collateral: list[dict[str, object]]
    overdue: bool
    seq: int
    objections: list[str]
    grounds: list[str]
    rests_on: list[str]


def repo_status(
    ledger: Ledger, fund: str, *, id: OneId = None, open: OnlyOpen = False, **point: Unpack[Point]
) -> list[Row]:
    """Each repo and reverse repo, its two legs, and its collateral."""
    with read(ledger, fund, point) as reading:
        return [_row(reading, repo) for repo in chosen(reading, Repo, id, open)]


def _row(reading: Reading, repo: Repo) -> Row:
    order, decimals = repo.order, repo.first.decimals
    end_date, closing_amount = (
        (order.end_date, order.closing_amount) if repo.first.status == "rejected" else repo.closing()
    )
    return Row(
        id=repo.id,
        status=repo.status,
        reasons=list(repo.last.reasons),
        flags=list(repo.first.flags),
        side=order.side,
        market=order.market,
        counterparty=order.counterparty,
        account=order.account,
        start_date=order.start_date,
        amount=as_written(order.amount, decimals),
        end_date=end_date,
        closing_amount=as_written(closing_amount, decimals),
        collateral=[{"security": line.security, "quantity": trimmed(line.quantity)} for line in order.collateral],
        overdue=repo.is_overdue(reading.now.date()),
        seq=repo.first.seq,
        **objected(reading, repo),
    )
