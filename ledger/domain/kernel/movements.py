"""The movements on one cash account."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Event
from ledger.domain.values.money import ZERO
from ledger.domain.values.times import TICK, ticks


class Movement(NamedTuple):
    event: Event
    amount: Decimal


def movements(fund: Fund, account: str, start: datetime | None, end: datetime | None) -> Iterator[Movement]:
    """In the journal's order, what moved from `start` to `end`, reversals and their entries too."""
    until = min(filter(None, (end, fund.as_of)), default=None)
    changes = fund.history.changes("cash", ticks(start) - 1 if start else None, ticks(until) if until else None)
    amounts = {change.seq: change.amounts[account] for change in changes if change.amounts.get(account)}
    return (Movement(event, amounts[event.seq]) for event in fund.history.events(sorted(amounts)))


def standing_movements(fund: Fund, account: str, start: datetime, end: datetime) -> list[Movement]:
    """The same without what was reversed. A reversal has its entry's time, so both are in the range."""
    standing: dict[int, Movement] = {}
    for movement in movements(fund, account, start, end):
        if undone := movement.event.undoes():
            del standing[undone]
        else:
            standing[movement.event.seq] = movement
    return list(standing.values())


def balances(fund: Fund, account: str, start: datetime, end: datetime | None) -> Iterator[tuple[datetime, Decimal]]:
    """The balance at `start`, and at each later moment up to `end` when it changed."""
    until = min(filter(None, (end, fund.as_of)), default=None)
    balance = fund.totals("cash", start).get(account, ZERO)
    yield start, balance
    changes = fund.history.changes("cash", ticks(start), ticks(until) if until else None)
    for at, together in groupby(changes, key=lambda change: change.at):
        if net := sum(change.amounts.get(account, ZERO) for change in together):
            balance += net
            yield start + (at - ticks(start)) * TICK, balance
