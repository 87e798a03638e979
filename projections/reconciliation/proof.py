"""The proof of a balance: from the bank's figure to ours, item by item."""

import datetime
from collections.abc import Iterator
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.kernel.movements import standing_movements
from ledger.domain.reconciliation.comparison import unsettled_lines
from ledger.domain.reconciliation.coverage import LONGEST_STATEMENT, Coverage
from ledger.domain.reconciliation.lines import Line, moved
from ledger.domain.values.money import ZERO
from ledger.domain.values.times import DAY, end_of, start_of
from projections.reconciliation.pairs import OneAccount, coverages
from projections.selection import OneDay, one_day
from projections.view import Ledger, Point, read

EXAMPLE = "F1 --date 2026-03-02"
COLUMNS = "account kind id status date ref entry amount balance text"


class Row(TypedDict):
    account: str
    currency: str
    kind: str
    id: str | None
    status: str | None
    date: datetime.date
    ref: str | None
    text: str | None
    entry: str | None
    amount: Decimal | None
    balance: Decimal | None


def balance_proof(
    ledger: Ledger, fund: str, *, account: OneAccount = None, date: OneDay = None, **point: Unpack[Point]
) -> list[Row]:
    """For each account, the bank's closing balance of a day, plus and minus each open item, and then ours.

    An item that cleared on a later day was still open on this one. What no item accounts for is `unexplained`.
    """
    with read(ledger, fund, point) as reading:
        day = one_day(reading, date)
        return [row for coverage in coverages(reading, account) for row in _rows(coverage, day)]


def _rows(coverage: Coverage, day: datetime.date) -> Iterator[Row]:
    account, ours = coverage.account, coverage.balance(day)
    blank = Row(
        account=account.name,
        currency=account.currency,
        kind="no_statement",
        id=None,
        status=None,
        date=day,
        ref=None,
        text=None,
        entry=None,
        amount=None,
        balance=None,
    )
    recent = coverage.stated((day, day)) or coverage.stated((day - LONGEST_STATEMENT, day))
    stated = max(recent, key=lambda each: min(each.date, day), default=None)
    if stated is None:
        yield blank
    else:
        last = min(stated.date, day)
        later = sum((line.amount for line in stated.lines(account) if line.listed_on > last), ZERO)
        balance = account.money(stated.closing - later)
        yield blank | {"kind": "bank_closing", "id": stated.id, "date": last, "balance": balance}
        for kind, line in _items(coverage, last, day):
            balance -= line.difference
            life = line.life if line.life and line.life.is_shown else None
            yield blank | {
                "kind": kind,
                "id": life.id if life else None,
                "status": line.life.status if line.life else None,
                "date": line.day,
                "ref": line.ref,
                "text": line.text,
                "entry": line.entry,
                "amount": account.money(-line.difference),
                "balance": balance,
            }
        if balance != ours:
            yield blank | {"kind": "unexplained", "amount": ours - balance, "balance": ours}
    yield blank | {"kind": "ledger_balance", "balance": ours}


def _items(coverage: Coverage, stated_to: datetime.date, day: datetime.date) -> Iterator[tuple[str, Line]]:
    for line in unsettled_lines(coverage, stated_to):
        missing = "missing_in_statement" if line.entry else "missing_in_ledger"
        yield line.life.found.kind if line.life else missing, line
    start, end = start_of(stated_to + DAY, coverage.zone), end_of(day, coverage.zone)
    for movement in standing_movements(coverage.fund, coverage.account.name, start, end):
        yield "not_yet_stated", moved(movement, "")
