"""Which orders are still to be sent, and what holds one back."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Event, Objection, Refusal, review_id
from ledger.domain.sending.contents import Delivery, Message, Payment, delivery_of, payment_of
from ledger.domain.sending.debits import Debits
from ledger.domain.settlement.gate import against_sending
from ledger.domain.settlement.instruction import Instruction
from ledger.domain.settlement.order import Dispatch, Order, outgoing_id
from ledger.domain.settlement.review import Review
from ledger.domain.settlement.trade import Trade
from ledger.domain.settlement.waiting import Advised
from ledger.domain.standing.account import Accounts, AmendAccount, OpenAccount
from ledger.domain.standing.routes import has_routes, route_of
from ledger.domain.standing.standpoint import Standpoint

_WORKED_OUT_AGAIN = (
    *("authority_lapsed", "revocation_unconfirmed", "disputed_basis"),
    *("payee_not_designated", "unlisted_bank", "cancel_pending"),
)
# The statuses of ISO 20022 for a payment that a bank has received and not refused.
_IN_HAND = ("RCVD", "PDNG", "PATC", "ACTC", "ACCP", "ACFC", "ACSP", "ACSC", "ACCC", "ACWC", "ACWP", "ACIS", "ACPD")


class Outgoing(Item):
    """That a payment has yet to leave. Once executed it is no longer open itself, so this keeps it in sight."""

    kind = "outgoing"

    @property
    def status(self) -> str:
        return super().status if self.steps else "reversed"

    @property
    def is_open(self) -> bool:
        marks = [step for step in self.steps if isinstance(step, Dispatch)]
        return not marks[-1].sends if marks else bool(self.steps)

    def apply(self, event: Event) -> None:
        undone = event.undoes()
        self.steps = [step for step in self.steps if step.seq != undone] if undone else [*self.steps, event]


class Hindrance(NamedTuple):
    reasons: tuple[str, ...]
    details: tuple[str, ...]
    objections: tuple[Objection, ...] = ()

    def words(self) -> str:
        return (*self.details, *self.reasons)[0]


def overridden(order: Order, point: Standpoint) -> Iterator[Objection]:
    """What a person executed a payment in spite of, and that cannot be worked out again once it is paid."""
    for found in order.last.objections:
        twins = point.fund.items(Order, found.rests_on)
        is_gone = found.code == "possible_duplicate" and not any(twin.is_live for twin in twins)
        if found.code not in _WORKED_OUT_AGAIN and not is_gone:
            yield found


def known_to_bank(order: Order, point: Standpoint) -> Iterator[Objection]:
    for remark in order.remarks:
        if isinstance(remark, Advised) and remark.command.advice in _IN_HAND:
            name = remark.command.id
            text = f"the bank seems to have it already: {name} says {remark.words()}"
            yield Objection(code="possible_duplicate", text=text, rests_on=(name,), grounds=name)


def can_go(order: Order) -> bool:
    """A payment is sent once it is executed, and a trade before any of it has settled."""
    if isinstance(order, Trade):
        return order.is_open and not any(order.settled())
    return isinstance(order, Instruction) and order.status == "executed"


def is_awaited(point: Standpoint, trade: Order) -> bool:
    """Whether a trade is one to send: booked while its account sent trades, or in a file that was withdrawn."""
    if not (isinstance(trade, Trade) and has_routes(point.fund) and can_go(trade)) or trade.sent():
        return False
    then = route_of(point.fund, trade.order.account, trade.first.at, trade.first.seq)
    return bool(then and then.safekeeping) or bool(trade.dispatches())


def unsent(point: Standpoint) -> Iterator[Order]:
    fund = point.fund
    names = [item.id.removeprefix(outgoing_id("")) for item in fund.open(Outgoing)]
    yield from (paid for paid in fund.items(Instruction, names) if can_go(paid) and not paid.sent())
    yield from (trade for trade in (fund.open(Trade) if has_routes(fund) else ()) if is_awaited(point, trade))


def message_for(point: Standpoint, order: Order, asked: Message | None = None) -> Message:
    if isinstance(order, Trade):
        return "sese.023"
    route = route_of(point.fund, order.order.stake().account, point.now)
    return asked or (route.payments if route else None) or "pain.001"


def prepared(point: Standpoint, order: Order, message: Message, debits: Debits) -> Payment | Delivery | Hindrance:
    """What a message would say of an order now, or why it must stay."""
    try:
        _require_unsent(point, order)
        if statement := debits.statement_of(order):
            cure = "if it went another way, record that with sending.skip"
            raise Refusal("already_sent", detail=f"statement {statement} shows that {order.id} is debited: {cure}")
        if found := against_sending(order, point):
            codes = tuple(sorted({each.code for each in found}))
            return Hindrance(codes, tuple(each.text for each in found if each.text), tuple(found))
        if isinstance(order, Trade) and message == "sese.023":
            return delivery_of(point, order)
        if isinstance(order, Instruction) and message != "sese.023":
            return payment_of(point, order, message)
        raise Refusal("does_not_fit", detail=f"it is of a kind that {message} does not carry")
    except Refusal as refusal:
        return Hindrance(refusal.reasons, (refusal.detail,) if refusal.detail else ())


def _require_unsent(point: Standpoint, order: Order) -> None:
    if not isinstance(order, Instruction | Trade):
        raise Refusal("does_not_fit", detail="only payments and trades are sent")
    if sent := order.sent():
        raise Refusal("already_sent", detail=f"{order.id} has gone out: see {sent.command.id}")
    if not can_go(order) or order.status == "suspended":
        raise Refusal("wrong_status", detail=f"{order.id} is {order.status}")
    if (last := max(step.at for step in (order.last, *order.dispatches()))) > point.now:
        raise Refusal("out_of_order", detail=f"the last step was at {last.isoformat()}")
    if name := unreviewed(point, order):
        raise Refusal("awaiting_review", detail=f"a second person has yet to review {name}")


def unreviewed(point: Standpoint, order: Order) -> str | None:
    """A withdrawal, by which one person could have it paid twice, or an own account's number, and so elsewhere."""
    names = [remark.command.id for remark in order.dispatches() if not remark.sends]
    if isinstance(order, Instruction) and order.order.to_account:
        told = (event.command for event in point.fund.tagged(Accounts.tag) if event.doubts)
        numbered = (each for each in told if isinstance(each, OpenAccount | AmendAccount) and each.number)
        names += [each.id for each in numbered if each.account == order.order.to_account]
    reviews = point.fund.items(Review, map(review_id, names))
    return next((review.first.command.id for review in reviews if review.is_open), None)
