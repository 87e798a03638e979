"""Telling a confirmation of a part that has settled already from that of another, equal part."""

from datetime import date
from fractions import Fraction

from ledger.domain.kernel.messages import Event
from ledger.domain.kernel.postings import OUTSIDE
from ledger.domain.values.money import ZERO
from ledger.errors import malformed
from ledger.formats.content import Draft
from ledger.workflows.binding.arrival import Arrival, Order


def part_confirmed(arrival: Arrival, draft: Draft, order: Order) -> Event | None:
    """The step that it confirms: one of its size, booked on or since its day, that no such message has confirmed."""
    quantity, day, stated = draft.fields.get("quantity"), draft.fields.get("at"), draft.stated
    if order.item is None or "kind" not in stated or not isinstance(day, date) or not quantity:
        return None
    if quantity == order.fields["quantity"]:
        return None
    settled, steps = ZERO, list[Event]()
    for step in order.item.steps:
        moved = abs(sum(p.amount for p in step.postings if p.book == "securities" and p.account != OUTSIDE))
        is_equal = moved == quantity and step.at.date() >= day and step.command.id not in arrival.confirmed
        if is_equal and _is_in_its_place(draft, Fraction(settled) / Fraction(quantity), step):
            steps.append(step)
        settled += moved
    doubted = None
    for step in steps:
        told = [step, *(each for each in order.item.remarks if getattr(each.command, "reason", "") == step.command.id)]
        origins = [event.command.origin for event in told if event.command.origin]
        if any(origin.kind in (stated["kind"], None) for origin in origins):
            continue
        is_quoted = any(set(origin.references) & set(draft.aliases) for origin in origins)
        is_keyed = not origins and step.at.date() == day
        # A part is told by what had settled before it, and none is left to be if all has settled.
        if is_quoted or is_keyed or stated.get("before") is not None or order.item.status == "settled":
            arrival.confirmed.add(step.command.id)
            return step
        doubted = doubted or step
    if doubted:
        message = f"{doubted.command.id} has settled just such a part: if this is another, settle it by hand"
        raise malformed(draft.place, message)
    return None


def _is_in_its_place(draft: Draft, before: Fraction, step: Event) -> bool:
    is_last = step.status == "settled"
    return draft.stated.get("before") in (None, before) and (is_last or not draft.stated.get("is_last"))
