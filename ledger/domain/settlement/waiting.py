"""What can be done to an order of any kind while it waits."""

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.messages import Event, EventType, Refusal
from ledger.domain.settlement.order import Order
from ledger.domain.standing.authorization import Signed, require_authority

# For use inside a command's class, where `type` is a field.
OrderKind = type[Order]


def waiting(case: Case, kind: OrderKind) -> Order:
    """The command's subject, if it can still be called off."""
    order = case.subject(kind)
    if order.is_open and not order.is_waiting:
        raise Refusal("wrong_status", detail=f"{order.id} is {order.status}")
    return case.step(kind, order.open_statuses)


class CancelOrder(Signed):
    def cancel(self, case: Case, kind: OrderKind, event: EventType) -> Event:
        """It needs authority, limits aside."""
        notice = require_authority(case, self, waiting(case, kind).order.stake().kind)
        return case.record(event, "cancelled", authorization=notice)


class OrderCancelled(Event, abstract=True):
    authorization: str
