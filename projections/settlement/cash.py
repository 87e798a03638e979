"""Cash positions."""

from datetime import datetime
from decimal import Decimal
from typing import TypedDict, Unpack

from ledger.domain.kernel.fund import due_key
from ledger.domain.standing.account import Accounts
from ledger.domain.values.money import ZERO
from projections.view import Ledger, Point, read

EXAMPLE = "F1 --as-of 2026-03-02T14:55"
COLUMNS = "account currency balance due_in due_out projected"


class Row(TypedDict):
    account: str
    currency: str
    balance: Decimal
    due_in: Decimal
    due_out: Decimal
    projected: Decimal
    minimum: Decimal
    kind: str
    number: str | None
    closed_at: datetime | None


def cash_positions(ledger: Ledger, fund: str, **point: Unpack[Point]) -> list[Row]:
    """Each account's balance, what is yet to move, and the balance once it has."""
    with read(ledger, fund, point) as reading:
        totals = reading.totals("cash")
        rows = []
        for name, account in sorted(reading.register(Accounts).by_name.items()):
            balance, due_in, due_out = (
                account.money(totals.get(key, ZERO)) for key in (name, due_key(name, True), due_key(name, False))
            )
            # Money dated before the account's opening is still money.
            if reading.sees(account.opening) or balance or due_in or due_out:
                rows.append(
                    Row(
                        account=name,
                        currency=account.currency,
                        balance=balance,
                        due_in=due_in,
                        due_out=-due_out,
                        projected=balance + due_in + due_out,
                        minimum=account.money(account.minimum_at(reading.now)),
                        kind=account.kind,
                        number=account.number,
                        closed_at=account.closing.at if account.closing and reading.sees(account.closing) else None,
                    )
                )
        return rows
