"""Finding that an order may be the same as another, whatever their ids, channels and kinds."""

from collections.abc import Iterator
from datetime import date, timedelta

from ledger.domain.kernel.messages import Objection
from ledger.domain.settlement.obligation import Moved, Obligation
from ledger.domain.settlement.order import Order
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.fields import folded

_BANKING_DAYS = 2
# Longer than any run of days off.
_SURELY_APART = timedelta(35)


def possible_duplicate(order: Obligation, point: Standpoint) -> Iterator[Objection]:
    if isinstance(order, Order) and order.is_waiting:
        twin = next((other for other in _like(order, point) if _is_twin(order, other, point)), None)
        if twin:
            text = f"it is like {twin.id}, which is {twin.status}"
            yield Objection(code="possible_duplicate", text=text, rests_on=(twin.id,))


def _like(order: Order, point: Standpoint) -> Iterator[Order]:
    """Newest first, and only as far back as a twin can lie."""
    fund = point.fund
    for tag in order.order.twin_tags()[1]:
        for event in fund.history.newest(tag):
            other = fund.item(Order, event.subject) if event.subject != order.id and fund.sees(event) else None
            if other and other.is_live and _is_like(order, other):
                yield other
                # It had no twin, so all like it that came earlier were done by the time that it came.
                is_old = max(event.at.date(), _day(other)) < _day(order) - _SURELY_APART
                if is_old and event.seq < order.first.seq and "possible_duplicate" not in event.flags:
                    break


def _is_like(order: Order, other: Order) -> bool:
    ours, theirs = order.order.stake(), other.order.stake()
    if (order.order.principal(), order.first.currency) != (other.order.principal(), other.first.currency):
        return False
    if order.kind == other.kind:
        parties = {folded(stake.party or "").lstrip("0") for stake in (ours, theirs)}
        return len(parties) == 1 and order.order.likeness() == other.order.likeness()
    # A deal, and a plain instruction to pay for it.
    return ours.kind == theirs.kind and "instruction" in (order.kind, other.kind)


def _day(order: Order) -> date:
    return order.order.stake().day or order.first.at.date()


def _is_twin(order: Order, other: Order, point: Standpoint) -> bool:
    moved = next((step for step in other.steps if isinstance(step, Moved)), None)
    if order.follows_on(other) or other.follows_on(order):
        return False
    if other.first.seq > order.first.seq:
        # A later one counts only if somebody has paid it as this one's twin, without saying that it is another.
        return moved is not None and any(order.id in found.rests_on for found in moved.objections)
    if other.is_waiting:
        return True
    # One that waited was still open when it was sent again, however long ago it was due.
    first, last = _day(other), max(_day(other), moved.at.date() if moved else date.min)
    if not first - _SURELY_APART <= _day(order) <= last + _SURELY_APART:
        return False
    if order.repeats(other, point.fund):
        return True
    add_days, calendar = point.almanac.add_days, point.terms.calendars.banking
    return first <= _day(order) <= last or (
        add_days(calendar, first, -_BANKING_DAYS) <= _day(order) <= add_days(calendar, last, _BANKING_DAYS)
    )
