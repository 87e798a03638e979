"""The columns in which a view shows what stands against an order."""

from collections.abc import Iterable
from typing import TypedDict

from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Objection, review_id
from ledger.domain.settlement.gate import objections
from ledger.domain.settlement.obligation import Obligation
from ledger.domain.settlement.review import Review
from projections.view import Reading, standpoint


class Objected(TypedDict):
    objections: list[str]
    # The same in words, and the ids of what they rest on: the twin, the notice, the price.
    grounds: list[str]
    rests_on: list[str]


def columns(found: Iterable[Objection]) -> Objected:
    found = list(found)
    return Objected(
        objections=sorted({each.code for each in found}),
        grounds=[each.text for each in found if each.text],
        rests_on=list(dict.fromkeys(name for each in found for name in each.rests_on)),
    )


def objected(reading: Reading, subject: Obligation) -> Objected:
    return columns(objections(subject, standpoint(reading)) if subject.is_exposed else ())


def standing_against(reading: Reading, name: str, item: Item | None) -> list[Objection]:
    """The objections to an order, or the doubts about an entry."""
    review = reading.item(Review, review_id(name))
    doubts = review.doubts(reading) if review else []
    return objections(item, standpoint(reading)) + doubts if isinstance(item, Obligation) else doubts
