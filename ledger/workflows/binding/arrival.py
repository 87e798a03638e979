"""One file as it comes to a fund, and what its earlier messages will have done."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from ledger.domain.books.facts import Facts
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Event
from ledger.domain.settlement.claim import Claim, claims
from ledger.domain.settlement.instruction import alias_tag
from ledger.domain.standing.authorization import Notice
from ledger.domain.values.times import end_of
from ledger.errors import malformed
from ledger.formats.content import Draft
from ledger.formats.options import Hints
from ledger.journal.reading import Reading, moment
from ledger.workflows.binding.booked import Cashbook
from ledger.workflows.binding.sent import orders_sent
from ledger.workflows.drafting import as_id
from ledger.workflows.repeats import sharing

# Each kind of order by the command that brings it, and the status that it then has.
_BOOKED = {"instruction.submit": "accepted", "trade.book": "unmatched", "repo.book": "booked"}
_UETR = re.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)


@dataclass(slots=True)
class Order:
    """An order as it will stand when the file's commands so far are recorded."""

    id: str
    kind: str
    status: str
    fields: dict[str, Any]
    # None if this file brings it.
    item: Any = None
    # The other references that its message bore.
    aliases: tuple[str, ...] = ()
    # The credits that this file ties to it.
    credits: dict[str, Decimal] = field(default_factory=dict)


class Arrival:
    def __init__(self, fund: Reading, hints: Hints, notes: list[str], at: datetime | None = None) -> None:
        self.fund, self.hints, self.notes = fund, hints, notes
        # The receipt that the file has so far made the fund expect, by its event and what it is for.
        self.noticed: dict[tuple[str, str], str] = {}
        # The parts of trades that the file has so far confirmed.
        self.confirmed: set[str] = set()
        self._at = at
        self._orders: dict[str, Order] = {}
        self._aliases: dict[str, list[str]] = {}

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
    def cashbook(self) -> Cashbook:
        return Cashbook(self.fund, self.at.date())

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

    def brings(self, fields: dict[str, Any], aliases: tuple[str, ...]) -> None:
        if fields["type"] in _BOOKED and fields["id"] not in self._orders:
            kind = fields["type"].partition(".")[0]
            self._orders[fields["id"]] = Order(fields["id"], kind, _BOOKED[fields["type"]], fields, None, aliases)
            for alias in aliases:
                self._aliases.setdefault(alias_tag(alias), []).append(fields["id"])

    def knows(self, order: str) -> bool:
        return self._order(order) is not None

    def _order(self, name: str) -> Order | None:
        known = self._orders.get(name)
        if (known is None or known.item is None) and (item := self.fund.item(Item, name)) and hasattr(item, "order"):
            fields = dict(item.order) | {"currency": getattr(item.first, "currency", None)}
            origin = item.first.command.origin
            self._orders[name] = Order(name, item.kind, item.status, fields, item, origin.references if origin else ())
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
        if not in_file:
            found = self._by_aliases(draft, found)
        if in_file and (strays := found.keys() - in_file):
            message = f"it is about {min(strays)}, which is not in the message that it quotes: deal with it by hand"
            raise malformed(draft.place, message)
        fitting = [order for order in found.values() if order.fields.get("amount") == amount] or list(found.values())
        if len(fitting) > 1:
            names = [order.id for order in fitting[:5]] + ["…"] * (len(fitting) > 5)
            raise malformed(
                draft.place, f"its reference fits several orders ({', '.join(names)}): deal with it by hand"
            )
        return fitting[0] if fitting else None

    def _aliased(self, reference: str) -> list[Order]:
        """The payments whose own messages bore this reference."""
        tag = alias_tag(reference)
        names = (*(event.command.id for event in self.fund.tagged(tag)), *self._aliases.get(tag, ()))
        return list(filter(None, map(self._order, names)))

    def _by_aliases(self, draft: Draft, found: dict[str, Order]) -> dict[str, Order]:
        """A UETR is one payment's alone. Senders use the others again, so only the likeliest of them is followed."""
        if "whole_message" in draft.stated or not draft.references:
            return found
        if by_uetr := [order for name in filter(_UETR.fullmatch, draft.references) for order in self._aliased(name)]:
            return {order.id: order for order in by_uetr}
        if not (aliased := self._aliased(draft.references[0])):
            return found
        quoted, found = {*draft.references, draft.stated.get("message")}, found | {order.id: order for order in aliased}
        shared = {name: len(quoted & {name, *order.aliases}) for name, order in found.items()}
        most = max(shared.values())
        return {name: order for name, order in found.items() if shared[name] == most}


def require_same(draft: Draft, order: Order, **stated: Any) -> None:
    """A message that quotes other figures may be about another order."""
    for name, theirs in stated.items():
        ours = order.fields.get(name)
        if None not in (theirs, ours) and theirs != ours:
            message = f"is {theirs}, but {order.id} has {ours}: deal with it by hand"
            raise malformed(draft.place, message, name)
