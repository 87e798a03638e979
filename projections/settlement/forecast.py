"""The cash forecast."""

import datetime
from collections import defaultdict
from decimal import Decimal
from typing import Annotated, TypedDict, Unpack

from ledger.domain.settlement.agenda import Flow, flows
from ledger.domain.standing.account import Account, Accounts
from ledger.domain.values.money import ZERO
from projections.selection import banking_day_ahead, check_days_ahead
from projections.view import Ledger, Point, Reading, read, standpoint

EXAMPLE = "F1 --days 10"
COLUMNS = "account currency date opening money_in money_out closing shortfall first_shortfall doubtful items"


class Row(TypedDict):
    account: str
    currency: str
    date: datetime.date
    opening: Decimal
    money_in: Decimal
    money_out: Decimal
    closing: Decimal
    minimum: Decimal
    shortfall: Decimal
    first_shortfall: bool
    overdue_in: Decimal
    items: list[str]
    doubtful: Decimal


def cash_forecast(
    ledger: Ledger,
    fund: str,
    *,
    days: Annotated[int, "How many banking days after today. Default: 5."] = 5,
    **point: Unpack[Point],
) -> list[Row]:
    """Each account's cash for today and the coming working days, if all that is due moves on its day.

    Each obligation is counted once. What is overdue falls on today, and `overdue_in` is the part of
    the money in that is already late. `shortfall` is how far the closing balance is below the minimum.
    What may be a duplicate is left out, and `doubtful` is what it would add.
    """
    check_days_ahead(days)
    with read(ledger, fund, point) as reading:
        return rows_of(reading, banking_day_ahead(reading, days))


def rows_of(reading: Reading, last: datetime.date) -> list[Row]:
    today, balances = reading.now.date(), reading.totals("cash")
    by_account: defaultdict[str, defaultdict[datetime.date, list[Flow]]] = defaultdict(lambda: defaultdict(list))
    for flow in flows(standpoint(reading)):
        by_account[flow.account][max(flow.day, today)].append(flow)
    return [
        row
        for name, account in sorted(reading.register(Accounts).by_name.items())
        if reading.sees(account.opening) or name in balances or name in by_account
        for row in _account_rows(reading, account, balances.get(name, ZERO), by_account[name], last)
    ]


def _account_rows(
    reading: Reading, account: Account, balance: Decimal, by_day: dict[datetime.date, list[Flow]], last: datetime.date
) -> list[Row]:
    today, almanac, money = reading.now.date(), reading.almanac(), account.money
    calendar = account.calendar(reading.terms_at(reading.now).calendars.banking)
    minimum = money(account.minimum_at(reading.now))
    rows: list[Row] = []
    was_short = False
    for day in map(datetime.date.fromordinal, range(today.toordinal(), last.toordinal() + 1)):
        if day != today and day not in by_day and not almanac.is_working(calendar, day):
            continue
        moving = [flow for flow in by_day.get(day, ()) if not flow.is_doubtful]
        money_in = money(sum((flow.amount for flow in moving if flow.amount > 0), ZERO))
        money_out = money(sum((-flow.amount for flow in moving if flow.amount < 0), ZERO))
        opening, balance = money(balance), money(balance + money_in - money_out)
        rows.append(
            Row(
                account=account.name,
                currency=account.currency,
                date=day,
                opening=opening,
                money_in=money_in,
                money_out=money_out,
                closing=balance,
                minimum=minimum,
                shortfall=money(max(minimum - balance, ZERO)),
                first_shortfall=balance < minimum and not was_short,
                overdue_in=money(sum((flow.amount for flow in moving if flow.amount > 0 and flow.day < today), ZERO)),
                items=list(dict.fromkeys(flow.subject for flow in moving)),
                doubtful=money(sum((flow.amount for flow in by_day.get(day, ()) if flow.is_doubtful), ZERO)),
            )
        )
        was_short |= balance < minimum
    return rows
