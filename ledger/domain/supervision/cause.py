"""Telling a breach that the manager dealt into from one that the market brought about."""

from datetime import date, timedelta
from itertools import takewhile

from ledger.domain.books.valuation import Valuer
from ledger.domain.kernel.fund import flag_tag
from ledger.domain.kernel.items import Item
from ledger.domain.settlement.clearing import Clearing
from ledger.domain.settlement.trade import Trade
from ledger.domain.supervision.limits import Supervisor, moved_by_deals
from ledger.domain.values.times import DAY, end_of, ticks

_LONGEST_UNCHECKED = timedelta(30)


def dealt_into(valuer: Valuer, since: date, seq: int, with_unchecked: bool) -> set[tuple[str, str | None]]:
    """The limits that would stand better without what was dealt and settled after a day and a `seq`.

    `with_unchecked` adds the recent deals that could not be checked when they were booked.
    """
    day, fund = valuer.day, valuer.point.fund
    cash = fund.history.changes("cash", ticks(end_of(since, valuer.point.zone)), ticks(end_of(day, valuer.point.zone)))
    events = list(fund.history.events(sorted(change.seq for change in cash)))
    events += fund.history.events(range(seq + 1, fund.history.seq + 1))
    for kind in (Trade.kind, Clearing.kind):
        events += fund.tagged_between(f"/{kind}/{since + DAY}", f"/{kind}/{day}")
    if with_unchecked:
        flagged = fund.history.newest(flag_tag("limits_not_checked"))
        events += takewhile(lambda event: event.at.date() >= day - _LONGEST_UNCHECKED, flagged)
    events = list({event.seq: event for event in events}.values())
    subjects = {item.id: item for item in fund.items(Item, dict.fromkeys(event.subject for event in events))}
    seen = {event.seq for event in events}
    dealer = Valuer(valuer.point, day, estimating=True)
    inventory = dealer.inventory()
    deals = {
        name: item
        for name, item in subjects.items()
        if (isinstance(item, Trade | Clearing) and item.first.seq in seen and _trade_date(item) <= day)
        or (name in inventory.contracts and any(step.seq in seen for step in item.steps[:2]))
    }
    settlements = [
        event
        for event in filter(dealer.then.sees, events)
        if event.subject not in deals and isinstance(subjects.get(event.subject), Trade | Clearing)
    ]
    without, done = dealer.portfolio(inventory.changed(deals.values(), -1, settlements)), dealer.portfolio(inventory)
    return {measured.key for measured in moved_by_deals(Supervisor(dealer), without, done)}


def _trade_date(deal: Trade | Clearing) -> date:
    return deal.first.trade_date() if isinstance(deal, Trade) else deal.first.command.trade_date
