"""Turning a face amount into a quantity, by the security's own `face`."""

from decimal import Decimal

from ledger.domain.books.bonds import PAR
from ledger.domain.kernel.labels import GROUPS
from ledger.domain.values.money import MAX_DECIMALS, fits, trimmed
from ledger.errors import malformed
from ledger.formats.content import Draft
from ledger.workflows.binding.arrival import Arrival


def quantity_of(arrival: Arrival, draft: Draft, security: str | None, face_amount: Decimal) -> Decimal:
    if not face_amount:
        return face_amount
    facts = arrival.facts.security(security) if security else None
    if facts is None or not (facts.face or facts.type in GROUPS["debt"]):
        order = arrival.order_of(draft)
        whole = (order.fields.get("quantity"), order.fields.get("amount")) if order else None
        if draft.fields.get("amount") and whole == (face_amount, draft.fields["amount"]):
            # The order has this very figure for this very cash, so the fund counts this bond in face amount.
            return face_amount
        message = (
            f"this is a face amount, and the face of one {security or '?'} is not known:"
            " give its `face` with securities.describe"
        )
        raise malformed(draft.place, message, "face_amount")
    face, first = facts.face or PAR, arrival.facts.first_face(facts.security)
    if first not in (None, face):
        # Once a bond has repaid a part, senders differ on which face they count in.
        if not draft.fields["type"].startswith("statement."):
            message = (
                f"the face of {security} has changed from {first} to {face}, so a face amount can be read two ways:"
                " key the quantity"
            )
            raise malformed(draft.place, message, "face_amount")
        face = first or face
    if not fits(quantity := face_amount / face, MAX_DECIMALS):
        raise malformed(
            draft.place, f"{face_amount} is no exact multiple of {face}, the face of {security}", "face_amount"
        )
    return trimmed(quantity)
