"""Whatever will move the fund's cash by a step of its own: an order, a clearing notice, an advance."""

from collections.abc import Mapping
from datetime import date, datetime, tzinfo
from typing import NamedTuple

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.values.times import end_of


class Next(NamedTuple):
    """The command that moves something on, in words too, and that command's fields besides the subject."""

    action: str
    what: str
    # False if it takes a person's judgement, or another party's word.
    automatic: bool = False
    fields: Mapping[str, str] = {}


class Obligation(Item):
    """Its `dues` come in the order that they move."""

    def next_step(self, today: date) -> Next:
        raise NotImplementedError

    @property
    def day(self) -> date:
        """The day of its next move."""
        return next(iter(self.dues()))[2]

    def due_by(self, fund: Fund, zone: tzinfo) -> datetime:
        return end_of(self.day, zone)
