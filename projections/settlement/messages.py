"""Views as ISO 20022 messages."""

import datetime
from typing import Unpack

from ledger.domain.settlement.trade import Trade
from ledger.domain.standing.account import account_named
from ledger.domain.values.money import ZERO
from ledger.domain.values.times import TICK, end_of, start_of
from ledger.errors import NotFound
from ledger.formats.out.iso20022 import camt053, sese024
from projections.selection import day_option, day_span
from projections.settlement import dvp, movements
from projections.view import Ledger, Point, read


def account_statement(
    ledger: Ledger,
    fund: str,
    account: str,
    *,
    date: str | datetime.date | None = None,
    from_date: str | datetime.date | None = None,
    **point: Unpack[Point],
) -> bytes:
    """An account's statement as camt.053.001.08. An entry that was reversed is left out, with its reversal."""
    with read(ledger, fund, point) as reading:
        last = day_option("date", date or reading.now.date())
        first, last = day_span(from_date or last, last)
        own, start, end = account_named(reading, account), start_of(first, reading.zone), end_of(last, reading.zone)
        rows = movements.rows_of(reading, account, start, end)
        return camt053(
            f"{fund}-{last:%Y%m%d}-{reading.history.seq}-{account}",
            reading.now,
            {"account": account, "number": own.number, "currency": own.currency},
            (start, end),
            own.money(reading.totals("cash", start - TICK).get(account, ZERO)),
            [row for row in rows if not row["reversed_by"] and row["type"] != "entry.reverse"],
        )


def trade_status_advice(ledger: Ledger, fund: str, trade: str, **point: Unpack[Point]) -> bytes:
    """A trade's status as sese.024.001.12."""
    with read(ledger, fund, point) as reading:
        found = reading.item(Trade, trade)
        if found is None:
            raise NotFound(f"fund {fund} has no trade {trade}")
        return sese024(dvp.row_of(reading, found))
