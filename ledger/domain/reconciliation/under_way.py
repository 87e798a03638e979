"""The trades that are done but not settled, by which a depository's figure can differ from ours."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, tzinfo
from decimal import Decimal

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.holdings import summed
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import told_late_tag
from ledger.domain.kernel.postings import OUTSIDE
from ledger.domain.settlement.clearing import Clearing
from ledger.domain.settlement.trade import Trade
from ledger.domain.values.money import ZERO
from ledger.domain.values.times import DAY, end_of, start_of, ticks

# By security, the quantity of each trade or clearing notice. A sale is negative.
Quantities = Mapping[str, Mapping[str, Decimal]]

_LONGEST_DELAY = 35 * DAY


def under_way(fund: Fund, day: date, zone: tzinfo) -> Quantities:
    """What had been traded by the end of a day, and was still to move."""
    end = end_of(day, zone)
    late = [
        e.subject for e in fund.tagged_between(told_late_tag(day - _LONGEST_DELAY), told_late_tag(day)) if e.at > end
    ]
    told_late = (item for item in fund.items(Item, late) if item.status not in ("rejected", "cancelled"))
    found: defaultdict[str, dict[str, Decimal]] = defaultdict(dict)
    then = fund.until(end)
    for item in (*then.open(Trade), *then.open(Clearing)):
        for security, quantity in summed(_traded(item, day, is_whole=False)).items():
            found[security][item.id] = quantity
    for late_item in told_late:
        for security, quantity in summed(_traded(late_item, day, is_whole=True)).items():
            found[security][late_item.id] = quantity
    return found


def _traded(item: Item, day: date, *, is_whole: bool) -> Iterator[tuple[str, Decimal]]:
    if isinstance(item, Trade) and item.order.security and item.first.trade_date() <= day:
        quantity = item.order.quantity or ZERO if is_whole else item.remaining()[0]
        yield item.order.security, quantity if item.order.side == "buy" else -quantity
    elif isinstance(item, Clearing) and item.first.command.trade_date <= day and (is_whole or item.status == "pending"):
        yield from ((line.security, line.sign * line.quantity) for line in item.first.command.lines)


def just_settled(fund: Fund, day: date, zone: tzinfo) -> Quantities:
    """What trades moved on a day."""
    changes = fund.history.changes("securities", ticks(start_of(day, zone)) - 1, ticks(end_of(day, zone)))
    found: defaultdict[str, defaultdict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for event in fund.history.events(sorted(change.seq for change in changes)):
        for posting in event.postings if event.subject != event.command.id else ():
            if posting[:2] == ("securities", OUTSIDE):
                found[posting.asset][event.subject] -= posting.amount
    return found


def accounting_for(difference: Decimal, quantities: Mapping[str, Decimal]) -> tuple[str, ...]:
    """Those that are each just the difference, or else all of them if together they are."""
    alone = tuple(name for name, quantity in quantities.items() if quantity == difference)
    return alone or (tuple(quantities) if sum(quantities.values()) == difference else ())
