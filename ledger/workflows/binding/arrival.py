"""One file as it comes to a fund, and what its earlier messages will have done."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from ledger.domain.books.facts import Facts
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Event
from ledger.domain.kernel.movements import Movement, standing_movements
from ledger.domain.settlement.claim import Claim, claims
from ledger.domain.standing.authorization import Notice
from ledger.domain.values.times import end_of, start_of
from ledger.errors import malformed
from ledger.formats.content import Draft
from ledger.formats.options import Hints
from ledger.journal.reading import Reading, moment
from ledger.workflows.binding.sent import orders_sent
from ledger.workflows.drafting import as_id
from ledger.workflows.repeats import sharing

# Each kind of order by the command that brings it, and the status that it then has.
_BOOKED = {"instruction.submit": "accepted", "trade.book": "unmatched", "repo.book": "booked"}


@dataclass(slots=True)
class Order:
    """An order as it will stand when the file's commands so far are recorded."""

    id: str
    kind: str
    status: str
    fields: dict[str, Any]
    # None if this file brings it.
    item: Any = None


class Arrival:
    def __init__(self, fund: Reading, hints: Hints, notes: list[str], at: datetime | None = None) -> None:
        self.fund, self.hints, self.notes = fund, hints, notes
        # The receipt that the file has so far made the fund expect, by its event and what it is for.
        self.noticed: dict[tuple[str, str], str] = {}
        self._at = at
        self._orders: dict[str, Order] = {}
        self._movements: dict[tuple[str, date], dict[Decimal, list[Movement]]] = {}

    def before(self, event: Event) -> Arrival:
        """The arrival of the file that brought this event."""
        return Arrival(
            Reading(self.fund.history.session, self.fund.id, {"seq": event.seq - 1}), self.hints, [], event.at
        )

    @cached_property
    def at(self) -> datetime:
        return self._at or moment("at", self.hints.values.get("at"), self.fund.zone) or self.fund.now

    @cached_property
    def facts(self) -> Facts:
        return Facts(self.fund, self.at)

    @cached_property
    def claims(self) -> list[Claim]:
        return claims(self.fund)

    @cached_property
    def signers(self) -> set[str]:
        return {name for notice in self.fund.every(Notice) for name in notice.signers}

    def dated(self, day: date | None) -> Any:
        """The `at` of what a bank booked on this day: when word of it came, or the day's end if that was later."""
        return end_of(day, self.fund.zone) if day and day < self.at.date() else self.hints.values.get("at")

    def not_before(self, order: Order, at: Any) -> Any:
        """Word of a later step may have come first. What was booked on an earlier day then follows that step."""
        if not isinstance(at, datetime):
            return at
        if order.item is None or order.item.status != order.status:
            return at if at > self.at else self.hints.values.get("at")
        return max(at, order.item.last.at)

    def step(self, draft: Draft, type: str, **fields: Any) -> dict[str, Any]:
        """Another command than the draft's own, under its id."""
        given: dict[str, Any] = {name: self.hints.values[name] for name in ("at", "by") if name in self.hints.values}
        return {"type": type, "id": draft.fields["id"], **given, **fields}

    def pass_over(self, draft: Draft, why: str) -> None:
        self.notes.append(f"{draft.place} was passed over: {why}")

    def brings(self, fields: dict[str, Any]) -> None:
        if fields["type"] in _BOOKED and fields["id"] not in self._orders:
            kind = fields["type"].partition(".")[0]
            self._orders[fields["id"]] = Order(fields["id"], kind, _BOOKED[fields["type"]], fields)

    def _order(self, name: str) -> Order | None:
        known = self._orders.get(name)
        if (known is None or known.item is None) and (item := self.fund.item(Item, name)) and hasattr(item, "order"):
            fields = dict(item.order) | {"currency": getattr(item.first, "currency", None)}
            self._orders[name] = Order(name, item.kind, item.status, fields, item)
        return self._orders.get(name)

    def order_of(self, draft: Draft, amount: Decimal | None = None) -> Order | None:
        """The order that a message is about. Where its references fit several, the amount may tell."""
        if "order" in draft.stated:
            return self._order(draft.stated["order"])
        found: dict[str, Order] = {}
        in_file = orders_sent(self.fund, draft, draft.stated.get("message"))
        for reference in draft.references:
            if sent := orders_sent(self.fund, draft, reference) or [reference] * (reference in in_file):
                found |= {order.id: order for order in map(self._order, sent) if order}
                continue
            for name in dict.fromkeys((as_id(reference, self.hints.prefix), as_id(reference, ""))):
                names = [name, *(event.command.id for event in sharing(self.fund, name))]
                if orders := list(filter(None, map(self._order, names))):
                    found |= {order.id: order for order in orders}
                    break
        if in_file and (strays := found.keys() - in_file):
            message = f"it is about {min(strays)}, which is not in the message that it quotes: deal with it by hand"
            raise malformed(draft.place, message)
        fitting = [order for order in found.values() if order.fields.get("amount") == amount] or list(found.values())
        if len(fitting) > 1:
            names = [order.id for order in fitting[:5]]
            raise malformed(
                draft.place, f"its reference fits several orders ({', '.join(names)}): deal with it by hand"
            )
        return fitting[0] if fitting else None

    def movements(self, account: str, day: date, amount: Decimal) -> list[Movement]:
        """That day's movements of this amount. A caller takes out the one that its message tells of."""
        if (account, day) not in self._movements:
            by_amount = self._movements[account, day] = {}
            zone = self.fund.zone
            for movement in standing_movements(self.fund, account, start_of(day, zone), end_of(day, zone)):
                by_amount.setdefault(movement.amount, []).append(movement)
        return self._movements[account, day].get(amount, [])


def require_same(draft: Draft, order: Order, **stated: Any) -> None:
    """A message that quotes other figures may be about another order."""
    for name, theirs in stated.items():
        ours = order.fields.get(name)
        if None not in (theirs, ours) and theirs != ours:
            message = f"is {theirs}, but {order.id} has {ours}: deal with it by hand"
            raise malformed(draft.place, message, name)
