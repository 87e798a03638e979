"""Each fund's day, on one line."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import accumulate
from typing import Annotated, TypedDict, Unpack

from ledger.api import database_of
from ledger.domain.reconciliation.breaks import Reconciled, Reconciliation
from ledger.domain.reconciliation.closing import Obstacle, obstacles
from ledger.domain.reconciliation.coverage import LONGEST_STATEMENT
from ledger.domain.reconciliation.statements import ReconcileCash
from ledger.domain.settlement.agenda import Flow, flows
from ledger.domain.settlement.gate import objections
from ledger.domain.settlement.obligation import Obligation
from ledger.domain.standing.account import Account, Accounts
from ledger.domain.standing.charter import Charter
from ledger.domain.values.money import ZERO
from ledger.journal.reading import readings
from ledger.workflows.signing_off import standing_review
from projections.selection import OneDay, day_option
from projections.view import Ledger, Point, Reading, standpoint

EXAMPLE = "--date 2026-03-02"
COLUMNS = "fund date due due_out held shortfall open_breaks missing_statements stale_statements reconciled closed"
_STUCK = ("held", "failing", "mismatched", "suspended")


class Row(TypedDict):
    fund: str
    name: str
    date: datetime.date
    due: int
    due_in: dict[str, Decimal]
    due_out: dict[str, Decimal]
    held: int
    shortfall: dict[str, Decimal]
    open_breaks: int
    missing_statements: list[str]
    stale_statements: list[str]
    reconciled: bool
    closed: bool
    status: str
    reasons: list[str]


def desk_overview(
    ledger: Ledger,
    fund: Annotated[str | None, "The fund. Default: all."] = None,
    *,
    date: OneDay = None,
    **point: Unpack[Point],
) -> list[Row]:
    """Each fund's day: what is due, held or short, which statements have not come, and whether it is closed.

    `due` counts what was to move by that day and has not, and `held` those of them that lack cover, are
    suspended or have an objection. Amounts are by currency. A stale statement has come, but no longer shows
    all that the ledger has. `reasons` are what would stop the day from closing.
    """
    asked = day_option("date", date) if date else None
    with database_of(ledger).session() as session:
        funds = readings(session, point) if fund is None else [Reading(session, fund, point)]
        days = ((reading, asked or reading.now.date()) for reading in funds if reading.is_open)
        return [_row(reading, day) for reading, day in days if reading.opening.at.date() <= day]


def _row(reading: Reading, day: datetime.date) -> Row:
    point, accounts, has_come = standpoint(reading), reading.register(Accounts).by_name, day <= reading.now.date()
    moving = [flow for flow in flows(point) if flow.day <= day and not flow.is_doubtful]
    found = obstacles(reading, reading.terms_at(reading.now), day, reading.zone)
    due = {each.subject for each in found if each.code == "unsettled_items"}
    waiting = (item for item in reading.open(Obligation) if item.id in due)
    # A claim that an open instruction will pay is counted as that instruction.
    due &= {item.id for item in reading.open(Obligation)} | {flow.subject for flow in moving}
    unreconciled = dict(_unreconciled(reading, day, found)) if has_come else {}
    open_breaks = sum(each.code == "open_breaks" for each in found)
    status, _ = standing_review(reading, day)
    return Row(
        fund=reading.id,
        name=reading.register(Charter).name,
        date=day,
        due=len(due),
        due_in=_by_currency((accounts[flow.account], flow.amount) for flow in moving),
        due_out=_by_currency((accounts[flow.account], -flow.amount) for flow in moving),
        held=sum(item.status in _STUCK or bool(objections(item, point)) for item in waiting),
        shortfall=_by_currency(_shortfalls(reading, moving)),
        open_breaks=open_breaks,
        missing_statements=[name for name, has_one in unreconciled.items() if not has_one],
        stale_statements=[name for name, has_one in unreconciled.items() if has_one],
        reconciled=has_come and not unreconciled and not open_breaks,
        closed=status == "closed",
        status=status,
        reasons=sorted({each.code for each in found}) if has_come and status != "closed" else [],
    )


def _by_currency(amounts: Iterable[tuple[Account, Decimal]]) -> dict[str, Decimal]:
    """The sums of those above zero."""
    totals: dict[str, Decimal] = {}
    for account, amount in amounts:
        if amount > 0:
            totals[account.currency] = account.money(totals.get(account.currency, ZERO) + amount)
    return dict(sorted(totals.items()))


def _shortfalls(reading: Reading, moving: list[Flow]) -> Iterator[tuple[Account, Decimal]]:
    """How far each account would close below its minimum, on its worst day. One account does not cover another."""
    balances, today = reading.totals("cash"), reading.now.date()
    for name, account in reading.register(Accounts).by_name.items():
        by_day = defaultdict(Decimal, {today: balances.get(name, ZERO)})
        for flow in moving:
            if flow.account == name:
                by_day[max(flow.day, today)] += flow.amount
        lowest = min(accumulate(by_day[day] for day in sorted(by_day)))
        yield account, (account.minimum_at(reading.now) if reading.sees(account.opening) else ZERO) - lowest


def _unreconciled(reading: Reading, day: datetime.date, found: list[Obstacle]) -> Iterator[tuple[str, bool]]:
    """Each cash account, `holdings` or `trades` that wants a statement, and whether one of the day has come."""
    wanting = [each for each in found if each.code.endswith("_not_reconciled")]
    came = set(_statements_of(reading, day)) if wanting else set()
    for each in wanting:
        what = each.code.partition("_")[0]
        yield each.subject or what, (what, each.subject) in came


def _statements_of(reading: Reading, day: datetime.date) -> Iterator[tuple[str, str | None]]:
    prefix = f"/{Reconciliation.kind}/"
    for event in reading.tagged_between(f"{prefix}{day}", f"{prefix}{day + LONGEST_STATEMENT}"):
        if isinstance(event, Reconciled) and event.command.date <= event.at.date() and not event.is_withdrawn(reading):
            if isinstance(stated := event.command, ReconcileCash) and stated.span()[0] <= day:
                yield "cash", stated.account
            elif stated.date == day:
                yield stated.type.partition(".")[2], None
