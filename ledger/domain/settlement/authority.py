"""Whether a notice allows what an order gives up: as it arrives, and by all that is known later."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from ledger.domain.kernel.messages import Event, Objection
from ledger.domain.settlement.obligation import Obligation
from ledger.domain.settlement.order import Order, Stake
from ledger.domain.standing.authorization import Notice, Signed, in_force
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.money import ZERO


def faults(point: Standpoint, notice: Notice | None, signed: Signed, stake: Stake, at: datetime) -> list[str]:
    """A signer's limit is held against the cash, or the latest value of what is delivered if that is more."""
    if notice is None:
        return ["no_authorization"]
    amount, currency = stake.amount, stake.currency
    if stake.delivers and notice.limits_any(signed):
        currency = currency or point.terms.valuation.currency
        values = [point.fund.catalog.worth(point, *line, currency, at.date()) for line in stake.delivers]
        # What is given away and has no value on record takes a signer who has no limit.
        unknown = Decimal("Infinity") if stake.is_free else ZERO
        amount = max(amount or ZERO, sum((unknown if value is None else value for value in values), ZERO))
    return notice.objections(signed, stake.kind, amount, currency)


def _signed(order: Obligation, point: Standpoint) -> Iterator[tuple[Event, Signed, Stake]]:
    if isinstance(order, Order):
        own = order.order.stake()
        # A letter's signers answer for the amount only where nobody else has signed for it.
        lent = own._replace(amount=None) if order.first.command is order.order else own
        for event, stake in (*order.signatures(), *((letter, lent) for letter in order.letters(point))):
            assert isinstance(event.command, Signed)
            yield event, event.command, stake._replace(currency=order.first.currency)


def authority_lapsed(order: Obligation, point: Standpoint) -> Iterator[Objection]:
    for event, signed, stake in _signed(order, point):
        if event.seq > point.fund.history.seq:
            # It is arriving, and has just been judged.
            continue
        notice = in_force(point.fund.every(Notice), event.at)
        if found := faults(point, notice, signed, stake, event.at):
            text = f"{signed.id} would now be rejected: {', '.join(sorted(set(found)))}"
            behind = (getattr(event, "authorization", None), notice and notice.id, signed.id != order.id and signed.id)
            yield Objection(code="authority_lapsed", text=text, rests_on=tuple(dict.fromkeys(filter(None, behind))))


def pending_against(order: Obligation, point: Standpoint) -> Iterator[tuple[Notice, Event]]:
    """Each notice that had come but was not confirmed when something was signed, and would have rejected that."""
    for event, signed, stake in _signed(order, point):
        for notice in point.fund.every(Notice):
            if notice.is_pending(event.at) and faults(point, notice, signed, stake, event.at):
                yield notice, event


def revocation_unconfirmed(order: Obligation, point: Standpoint) -> Iterator[Objection]:
    """Where the manager bears this, the old notice binds it until the new one is confirmed."""
    for notice, event in pending_against(order, point):
        if point.terms_at(event.at).authorization.unconfirmed_change_borne_by == "custodian":
            text = f"notice {notice.id} had come before it, and does not allow it"
            yield Objection(code="revocation_unconfirmed", text=text, rests_on=(notice.id,), grounds=notice.id)
