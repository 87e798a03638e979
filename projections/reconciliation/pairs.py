"""What was paired with what, and by which rule."""

import datetime
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, TypedDict, Unpack

from ledger.domain.reconciliation.coverage import CashCompared, Coverage, within
from ledger.domain.reconciliation.lines import lines_of
from ledger.domain.standing.account import Accounts, account_named
from ledger.domain.values.money import ZERO
from projections.selection import OneDay, one_day
from projections.view import Ledger, Point, Reading, read

EXAMPLE = "F1 --date 2026-03-02"
COLUMNS = "account date bank_date rule amount ours statements theirs break_ids"

OneAccount = Annotated[str | None, "Only this cash account."]


class Row(TypedDict):
    account: str
    date: datetime.date | None
    bank_date: datetime.date | None
    rule: str
    amount: Decimal
    ours: list[str]
    statements: list[str]
    theirs: list[str]
    break_ids: list[str]


def paired_lines(
    ledger: Ledger, fund: str, *, account: OneAccount = None, date: OneDay = None, **point: Unpack[Point]
) -> list[Row]:
    """The pairs that have a line on a day, each with the rule that made it.

    `ours` are ids, and `theirs` the numbers of the statement's entries. A pair across days has `break_ids` for those.
    """
    with read(ledger, fund, point) as reading:
        day = one_day(reading, date)
        return [row for coverage in coverages(reading, account) for row in _rows(coverage, day)]


def coverages(reading: Reading, name: str | None) -> list[Coverage]:
    accounts = [account_named(reading, name)] if name else reading.register(Accounts).by_name.values()
    ordered = sorted(accounts, key=lambda account: account.name)
    return [Coverage(reading, account, reading.zone) for account in ordered if reading.sees(account.opening)]


def _rows(coverage: Coverage, day: datetime.date) -> Iterator[Row]:
    account = coverage.account
    compared = [e for e in coverage.events((day, day)) if isinstance(e, CashCompared) and within(day, e.days())]
    for pair in compared[-1].pairs if compared else ():
        if pair.day == day:
            yield Row(
                account=account.name,
                date=day,
                bank_date=day,
                rule=pair.rule,
                amount=pair.amount,
                ours=list(pair.entries),
                statements=[pair.statement],
                theirs=list(pair.lines),
                break_ids=[],
            )
    for members in coverage.links(day):
        lines = [line for life in members for line in lines_of(life)]
        ours, theirs = [line for line in lines if line.entry], [line for line in lines if not line.entry]
        if any(line.listed_on == day for line in lines):
            yield Row(
                account=account.name,
                date=max((line.day for line in ours), default=None),
                bank_date=max((line.day for line in theirs), default=None),
                rule=members[0].rule or "",
                amount=account.money(sum((line.amount for line in theirs), ZERO)),
                ours=[line.entry for line in ours if line.entry],
                statements=list(dict.fromkeys(line.statement for line in theirs)),
                theirs=[],
                break_ids=[life.id for life in members],
            )
