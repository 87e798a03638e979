"""What a status, a return or a request to cancel does to a payment, given how that stands."""

from collections.abc import Iterator
from typing import Any

from ledger.domain.settlement.ties import paid_by
from ledger.domain.standing.authorization import Notice, Signed, in_force
from ledger.errors import malformed
from ledger.formats.content import Draft
from ledger.workflows.binding.arrival import Arrival, Order, require_same
from ledger.workflows.binding.sent import require_its_file

Commands = Iterator[dict[str, Any]]


def _payment(arrival: Arrival, draft: Draft) -> Order | None:
    order = arrival.order_of(draft, draft.stated.get("original"))
    if order and order.item:
        require_its_file(draft, order.item)
    if order:
        require_same(draft, order, currency=draft.stated.get("currency"), amount=draft.stated.get("original"))
    elif "whole_message" in draft.stated:
        message = "it is about a whole message, and does not name the payments in that: deal with each by hand"
        raise malformed(draft.place, message)
    return order


def _has_left(order: Order) -> bool:
    return order.kind == "instruction" and order.status == "executed"


def status(arrival: Arrival, draft: Draft) -> Commands:
    order, fields = _payment(arrival, draft), draft.fields
    if order and _has_left(order) and fields.get("meaning") in ("rejected", "cancelled"):
        reason = " ".join(filter(None, (fields["advice"], fields.get("reason"))))
        yield returned(arrival, draft, order, reason, None)
    else:
        yield fields | ({"order": order.id} if order else {})


def coming_back(arrival: Arrival, draft: Draft) -> Commands:
    order, fields = _payment(arrival, draft), draft.fields
    if order is None:
        yield arrival.step(draft, "instruction.return", instruction=fields["instruction"], reason=fields["reason"])
    elif _has_left(order):
        yield returned(arrival, draft, order, fields["reason"], fields.get("amount"))
    else:
        if order.status == "returned" and order.item and order.item.status == "returned":
            back = order.item.last.command.amount or order.fields["amount"]
            require_same(
                draft, Order(order.id, order.kind, order.status, {"amount": back}), amount=fields.get("amount")
            )
        # Nothing is out on the books, so nothing comes back. But it must not be paid now.
        said = {"advice": "returned", "reason": fields["reason"], "meaning": "rejected"}
        yield arrival.step(draft, "order.advise", order=order.id, **said)


def returned(arrival: Arrival, draft: Draft, order: Order, reason: str, amount: Any) -> dict[str, Any]:
    day = draft.stated.get("day")
    at = arrival.not_before(order, arrival.dated(day))
    back = order.fields["amount"] if amount is None else amount
    account = order.fields["account"]
    for booked in arrival.cashbook.on(account, day or arrival.at.date(), back):
        if booked.is_entry and not booked.is_tied:
            raise malformed(
                draft.place,
                f"{booked.id} has credited just this amount on that day:"
                " if that is this money, reverse it first, and otherwise key the return",
            )
    tied = paid_by(order.item.ties, order.id, account) if order.item else []
    credits = {tie.subject: came for tie, came in tied if came} | order.credits
    if credits and (came := sum(credits.values())) != back:
        raise malformed(
            draft.place,
            f"{', '.join(credits)} has brought {came} back for {order.id}:"
            " if that is this money less charges, key the return with that amount",
        )
    order.status = "returned"
    less = {"amount": amount} if back != order.fields["amount"] else {}
    return arrival.step(draft, "instruction.return", instruction=order.id, reason=reason, at=at, **less)


def cancellation(arrival: Arrival, draft: Draft) -> Commands:
    """The manager's own request cancels an open payment. Any other is noted, and stops a run from paying it."""
    order, fields = _payment(arrival, draft), draft.fields
    if order is None:
        yield fields
        return
    notice = in_force(arrival.fund.every(Notice), arrival.at)
    given: dict[str, Any] = {"seal": fields.get("seal"), "signers": fields.get("signers", ())}
    signed = Signed.model_construct(**given)
    is_open = order.kind == "instruction" and (order.item is None or order.item.is_open) and order.status != "cancelled"
    if is_open and notice and not notice.objections(signed, order.fields.get("kind"), None, None):
        order.status = "cancelled"
        yield fields | {"instruction": order.id}
    else:
        said = {"advice": "cancel_requested", "reason": draft.stated.get("reason"), "meaning": "cancel_requested"}
        yield arrival.step(draft, "order.advise", order=order.id, **said)
