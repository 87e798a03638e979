"""The order: whatever makes the fund part with cash or securities on the manager's word.

Every kind has one life. It arrives through `screening`, waits (`waiting`), moves through the `gate`,
and is undone by a `reversal`.
"""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import ClassVar, NamedTuple

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Event, EventType
from ledger.domain.kernel.terms import Terms
from ledger.domain.settlement.obligation import Moved, Obligation, Remark
from ledger.domain.standing.account import Account
from ledger.domain.standing.authorization import Signed
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.fields import Stamp, folded, short_tag


class Stake(NamedTuple):
    """What an order gives up, to whom and when. Any part may be missing from one that is to be rejected."""

    # What its signers must be allowed to sign.
    kind: str | None
    account: str | None
    amount: Decimal | None
    party: str | None
    day: date | None
    currency: str | None = None
    # The securities that it delivers or pledges, with their quantities.
    delivers: tuple[tuple[str, Decimal], ...] = ()
    # Whether it delivers them for nothing.
    is_free: bool = False


def twin_tag(of: str, amount: Decimal | None, party: str | None, likeness: object = None) -> str:
    return _twin_tag(of, amount, party, str(likeness))


# It is asked for to read ahead, to decide, to index and at the gate.
@lru_cache(maxsize=32_768)
def _twin_tag(of: str, amount: Decimal | None, party: str | None, likeness: str) -> str:
    return short_tag("twin", of, amount, folded(party or "").lstrip("0"), likeness)


class PlaceOrder(Signed):
    """The command that an order arrives by."""

    def stake(self) -> Stake:
        raise NotImplementedError

    def twin_tags(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Those that it is filed under, and those that its twins are. A plain instruction may pay for a deal."""
        stake, amount = self.stake(), self.principal()
        own = twin_tag("", amount, stake.party, self.likeness())
        if stake.delivers:
            return (own,), (own,)
        return (own, twin_tag("deal", amount, stake.party)), (own, twin_tag("payment", amount, stake.party))

    def principal(self) -> Decimal | None:
        """The amount that a twin would share."""
        return self.stake().amount

    def consults(self) -> tuple[str, ...]:
        return self.twin_tags()[1]

    def likeness(self) -> object:
        """What must be the same, besides the amount and the party, in a twin of its own kind."""
        return None

    def calendar(self, terms: Terms) -> str:
        """Unless its account names another."""
        return terms.calendars.banking

    def moves_securities(self) -> bool:
        return False

    def calendars(self, terms: Terms, account: Account | None) -> tuple[str, ...]:
        """All that must be open for it to move. A deal needs its market and, for its cash, the payment system."""
        usual = self.calendar(terms)
        if account is None or not self.moves_securities():
            return (account.calendar(usual) if account else usual,)
        market = account.market_calendar(usual)
        return (market,) if self.stake().is_free else tuple(dict.fromkeys((market, account.calendar(usual))))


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
        own = self.filed_under() if self.status == "rejected" else (*self.filed_under(), *self.order.twin_tags()[0])
        return (*own, f"/pays/{self.pays[0]}") if self.pays else own

    def letters(self, fund: Fund) -> Iterator[Event]:
        """The manager's letters that it was made from."""
        return iter(())

    def details(self) -> tuple[str, ...]:
        return (*self.notes, *self.mistyped)


class Braked(Event, abstract=True):
    """The custodian has suspended an order, or released it."""


def outgoing_id(order: str) -> str:
    return f"/outgoing/{order}"


class Dispatch(Remark, abstract=True):
    """Orders have gone out to a bank or a depository, or have turned out not to have."""

    sends: ClassVar[bool] = True

    def orders(self) -> tuple[str, ...]:
        raise NotImplementedError

    def is_of_payments(self) -> bool:
        raise NotImplementedError

    def advances(self) -> tuple[str, ...]:
        return (*self.orders(), *(map(outgoing_id, self.orders()) if self.is_of_payments() else ()))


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

    @property
    def is_exposed(self) -> bool:
        return self.is_waiting or (self.is_open and next(iter(self.legs()))[1] <= 0)

    @property
    def is_live(self) -> bool:
        """Whether it is open or done, and so can have a twin."""
        return self.is_open or (self.status != "returned" and any(isinstance(step, Moved) for step in self.steps))

    @property
    def is_failed_by_other_side(self) -> bool:
        """A fail with no reason of ours was reported by the other side, who must first mend it."""
        last = next(step for step in reversed(self.steps) if not isinstance(step, Braked))
        return last.status == "failing" and not last.reasons

    def dispatches(self) -> list[Dispatch]:
        return [remark for remark in self.remarks if isinstance(remark, Dispatch)]

    def sent(self) -> Event | None:
        """What shows that it has gone out, if it has."""
        return next((last for last in self.dispatches()[-1:] if last.sends), None)

    def signatures(self) -> Iterator[tuple[Event, Stake]]:
        """Each event in which the manager committed the fund under it, and to what."""
        if self.first.command is self.order:
            yield self.first, self.order.stake()

    def letters(self, point: Standpoint) -> Iterator[Event]:
        """The manager's letters that named its payee."""
        return self.first.letters(point.fund)

    def repeats(self, earlier: "Order", fund: Fund) -> bool:
        """Whether a like one that was done longer ago than twins usually are is its twin all the same."""
        return False

    def follows_on(self, earlier: "Order") -> bool:
        """Whether it begins only when a like one has ended, as a loan that is rolled over does."""
        return False


def orders_for(fund: Fund, key: str) -> Iterator[tuple[Order, Decimal]]:
    """The orders, open or executed, that pay a fee or a distribution, and how much of it."""
    for item in fund.items(Order, [event.subject for event in fund.tagged(f"/pays/{key}")]):
        if item.pays and (item.is_open or item.status == "executed"):
            yield item, item.pays[1]
