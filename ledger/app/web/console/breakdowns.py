"""What stands behind a total: the lists that the console's figures link to, where no view gives one."""

from collections.abc import Callable
from decimal import Decimal
from typing import Annotated, Any, Unpack

from ledger.domain.kernel.holdings import held
from ledger.domain.kernel.items import Item
from ledger.domain.settlement.agenda import flows
from ledger.domain.standing.account import account_named
from ledger.domain.values.money import ZERO, trimmed
from ledger.domain.values.times import ticks
from ledger.errors import malformed
from projections.kernel.audit import COLUMNS, row_of
from projections.view import Ledger, Point, View, read, standpoint

Rows = list[dict[str, Any]]


class Breakdown(View):
    def __init__(self, rows: Callable[..., Rows], columns: str) -> None:
        self.name, self.rows = rows.__name__, rows
        self.columns = self.fields = tuple(columns.split())


def dues(
    ledger: Ledger, fund: str, account: str, *, expected: Annotated[bool, ""] = False, **point: Unpack[Point]
) -> Rows:
    """What the cash view counts as due, or with `expected`, what the forecast counts."""
    with read(ledger, fund, point) as reading:
        money, items = account_named(reading, account).money, reading.open(Item)
        by_name = {item.id.removeprefix("/"): item for item in items}
        committed = ((name, *due) for name, item in by_name.items() for due in item.dues())
        return [
            {
                "date": day,
                "kind": by_name[name].kind,
                "id": name,
                "status": by_name[name].status,
                "money_in": money(amount) if amount > 0 else None,
                "money_out": money(-amount) if amount < 0 else None,
            }
            for name, home, amount, day in sorted(
                (flow[:4] for flow in flows(standpoint(reading)) if not flow.is_doubtful) if expected else committed,
                key=lambda due: due[3],
            )
            if home == account
        ]


def deliveries(ledger: Ledger, fund: str, security: str, **point: Unpack[Point]) -> Rows:
    """Each change of one holding, and of the part of it that is free."""
    with read(ledger, fund, point) as reading:
        changes = reading.history.changes("securities", None, ticks(reading.as_of) if reading.as_of else None)
        moved = {c.seq: (held(c.amounts).get(security, ZERO), c.amounts.get(security, ZERO)) for c in changes}
        moved = {seq: amounts for seq, amounts in moved.items() if any(amounts)}
        rows, quantity, free = [], ZERO, ZERO
        for event in sorted(reading.history.events(sorted(moved)), key=lambda event: event.at):
            change, freed = moved[event.seq]
            quantity, free = quantity + change, free + freed
            figures: dict[str, Decimal] = {"change": change, "quantity": quantity, "free": free}
            rows.append({**row_of(event), **{name: trimmed(figure) for name, figure in figures.items()}})
        return rows


def sources(ledger: Ledger, fund: str, events: str, **point: Unpack[Point]) -> Rows:
    """The events that a row names by their `seq`."""
    numbers = events.split()
    if not all(number.isascii() and number.isdigit() and len(number) < 19 for number in numbers):
        raise malformed("query", "must be whole numbers", "events")
    with read(ledger, fund, point) as reading:
        seqs = sorted(seq for seq in set(map(int, numbers)) if 0 < seq <= reading.history.seq)
        return [{**row_of(event)} for event in reading.history.events(seqs) if reading.sees(event)]


BREAKDOWNS = {
    view.name: view
    for view in (
        Breakdown(dues, "date kind id status money_in money_out"),
        Breakdown(deliveries, "at seq subject type change quantity free"),
        Breakdown(sources, COLUMNS),
    )
}
