"""The order: whatever makes the fund part with cash or securities on the manager's word.

Every kind has one life. It arrives through `screening`, waits (`waiting`), moves through the `gate`,
and is undone by a `reversal`.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import ClassVar, NamedTuple

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Event, EventType
from ledger.domain.kernel.terms import Terms
from ledger.domain.settlement.obligation import Obligation
from ledger.domain.standing.authorization import Signed
from ledger.domain.values.fields import Stamp


class Stake(NamedTuple):
    """What an order gives up, to whom and when. Any part may be missing from one that is to be rejected."""

    # What its signers must be allowed to sign.
    kind: str | None
    account: str | None
    amount: Decimal | None
    party: str | None
    day: date | None
    currency: str | None = None


class PlaceOrder(Signed):
    """The command that an order arrives by."""

    def stake(self) -> Stake:
        raise NotImplementedError

    def calendar(self, terms: Terms) -> str:
        """Unless its account names another."""
        return terms.calendars.banking


class OrderReceived(Event, abstract=True):
    """An order, with the facts that it was judged by."""

    authorization: str | None
    currency: str | None
    decimals: int | None
    # The last moment at which it could have been sent in time, if the terms set one.
    send_by: Stamp | None = None
    # See `Item.pays`.
    pays: tuple[str, Decimal] | None = None
    # The figures behind its reasons and flags.
    notes: tuple[str, ...] = ()

    @property
    def order(self) -> PlaceOrder:
        assert isinstance(self.command, PlaceOrder)
        return self.command

    def filed_under(self) -> tuple[str, ...]:
        """The tags of its own kind."""
        return super().tags()

    def tags(self) -> tuple[str, ...]:
        return (*self.filed_under(), f"/pays/{self.pays[0]}") if self.pays else self.filed_under()

    def details(self) -> tuple[str, ...]:
        return self.notes


class Order(Obligation):
    # What records that it lacked cover, and the status and the reason that want of cash then gives.
    lacking: ClassVar[tuple[EventType, str, str]]

    first: OrderReceived

    def __init__(self, first: OrderReceived) -> None:
        super().__init__(first)
        self.order, self.pays = first.order, first.pays

    @property
    def is_waiting(self) -> bool:
        """Whether it can still be called off: nothing has moved that binds the fund to go on."""
        return self.is_open


def orders_for(fund: Fund, key: str) -> Iterator[tuple[Order, Decimal]]:
    """The orders, open or executed, that pay a fee or a distribution, and how much of it."""
    for item in fund.items(Order, [event.subject for event in fund.tagged(f"/pays/{key}")]):
        if item.pays and (item.is_open or item.status == "executed"):
            yield item, item.pays[1]
