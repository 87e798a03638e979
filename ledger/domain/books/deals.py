"""What the manager's deals do to the fund, whichever way each is settled."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.postings import security_tag
from ledger.domain.settlement.clearing import Clearing
from ledger.domain.settlement.entry import SecuritiesEntry
from ledger.domain.settlement.trade import Trade
from ledger.domain.values.money import ZERO


class Lot(NamedTuple):
    """One purchase or, with a negative quantity, one sale."""

    security: str
    quantity: Decimal
    # With any interest that was bought. None if it is not known.
    cost: Decimal | None
    account: str | None
    # The day up to which that interest had accrued.
    day: date
    seq: int


def lots_of(item: Item) -> Iterator[Lot]:
    """A deal's securities, settled or not."""
    if isinstance(item, Trade) and item.first.status != "rejected":
        order = item.order
        assert order.security and order.quantity and order.settle_date
        quantity, cost = item.settled() if not item.is_open else (order.quantity, order.amount)
        if quantity:
            signed = quantity if order.side == "buy" else -quantity
            yield Lot(order.security, signed, cost or None, order.account, order.settle_date, item.first.seq)
    elif isinstance(item, Clearing) and item.status != "cancelled":
        notice = item.first.command
        for line in notice.lines:
            quantity = line.sign * line.quantity
            yield Lot(line.security, quantity, line.amount, notice.account, notice.trade_date, item.first.seq)


def lots_by_security(fund: Fund, securities: Iterable[str], also: Iterable[Item]) -> dict[str, list[Lot]]:
    """All that has come and gone of each, in order. `also` are deals that the fund does not see."""
    lots: dict[str, list[Lot]] = {security: [] for security in securities}
    tagged = fund.history.tagged(map(security_tag, lots)).values()
    events = {event.command.id: event for found in tagged for event in found if fund.sees(event)}
    entries = {name: event for name, event in events.items() if isinstance(event.command, SecuritiesEntry)}
    undone = {event.undoes() for found in fund.history.tagged(entries).values() for event in found}
    every = [lot for item in (*fund.items(Item, events.keys() - entries), *also) for lot in lots_of(item)]
    for event in entries.values():
        if event.seq not in undone:
            _, _, security, quantity = event.postings[0]
            every.append(
                Lot(security, quantity, getattr(event.command, "cost", None), None, event.at.date(), event.seq)
            )
    for lot in sorted(every, key=lambda lot: (lot.day, lot.quantity < ZERO, lot.seq)):
        if lot.security in lots:
            lots[lot.security].append(lot)
    return lots
