"""What a fund owns and owes at a moment, before any of it is priced."""

from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.books.deals import lots_of
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.holdings import holdings
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Event, told_late_tag
from ledger.domain.kernel.postings import OUTSIDE
from ledger.domain.settlement.advance import Advance
from ledger.domain.settlement.claim import Claim, claims
from ledger.domain.settlement.clearing import Clearing
from ledger.domain.settlement.deposit import Deposit
from ledger.domain.settlement.obligation import Obligation
from ledger.domain.settlement.repo import Repo
from ledger.domain.settlement.trade import Trade
from ledger.domain.standing.account import Accounts
from ledger.domain.values.money import ZERO

# How long after its trade date word of a deal is still looked for.
_LONGEST_DELAY = timedelta(30)


class Owed(NamedTuple):
    """Cash that is owed to the fund or, if negative, by it."""

    kind: str
    id: str
    account: str
    amount: Decimal
    due: date
    security: str | None = None
    # For a coupon that is not yet due, and may not yet be earned.
    early: bool = False


class Inventory:
    """A trade counts from its trade date.

    With `settled_on`, it is the fund as it will be on that day: every deal that is under way is done,
    what matures by then is repaid, and the registrar has what it is owed.
    """

    def __init__(self, fund: Fund, day: date, late: Iterable[Item], settled_on: date | None) -> None:
        accounts, totals = fund.register(Accounts).by_name, fund.totals("cash")
        self.cash = defaultdict(Decimal, {name: totals[name] for name in accounts if name in totals})
        self.securities = defaultdict(Decimal, holdings(fund))
        self.contracts: dict[str, Deposit | Repo] = {}
        self.claims: list[Owed] = []
        self.unsettled: list[Trade] = []
        self._day, self._settled_on = day, settled_on
        for item in (*fund.open(Obligation), *late):
            self._count(item)
        for claim in claims(fund):
            if not claim.is_of_order:
                self._count_claim(claim)

    def _count(self, item: Item) -> None:
        match item:
            case Trade() if (item.order.trade_date or self._day) <= self._day or self._settled_on:
                assert item.order.security
                self.securities[item.order.security] += item.remaining()[0] * (1 if item.order.side == "buy" else -1)
                self.unsettled.append(item)
                self._owe("settlement", item)
            case Clearing():
                for lot in lots_of(item) if item.status == "pending" else ():
                    self.securities[lot.security] += lot.quantity
                self._owe("settlement", item)
            case Deposit() | Repo() if self._settled_on and all(due <= self._settled_on for *_, due in item.dues()):
                self._owe("settlement", item)
            case Deposit() | Repo() if not item.is_waiting:
                self.contracts[item.id] = item
                self._count_credits(item)
            case Deposit() | Repo() if self._settled_on:
                self._deal(item, 1)
                self._count_credits(item)
            case Deposit() | Repo():
                self._count_credits(item)
            case Advance():
                self._owe("advance", item)

    def _count_credits(self, item: Deposit | Repo) -> None:
        """What has come in ahead of a leg is in the cash, and the contract still stands for it."""
        if item.ties and (account := item.order.account) and (credited := item.credited(account)):
            self.claims.append(Owed("settlement", f"{item.id}/credited", account, -credited, self._day))

    def _count_claim(self, claim: Claim) -> None:
        if claim.kind == "netting" and self._settled_on and (claim.left < 0 or claim.day <= self._settled_on):
            self.cash[claim.account] += claim.left
            return
        early = claim.kind != "netting" and min(claim.ex_date or claim.day, claim.day) > self._day
        if not early or (claim.kind == "coupon" and claim.ex_date is None):
            kind = "registrar" if claim.kind == "netting" else claim.kind
            self.claims.append(Owed(kind, claim.name, claim.account, claim.left, claim.day, claim.security, early))

    def _owe(self, kind: str, item: Item) -> None:
        for account, amount, due in item.dues():
            if amount and self._settled_on and kind == "settlement":
                self.cash[account] += amount
            elif amount:
                self.claims.append(Owed(kind, item.id, account, amount, due))

    def changed(self, deals: Iterable[Item], sign: int, unpaid: Iterable[Event] = ()) -> "Inventory":
        """As it would be with these deals done in full or, if the sign is -1, never done.

        The cash of the settlements in `unpaid` is taken to be still owed.
        """
        other = copy(self)
        other.cash, other.securities, other.contracts = copy(self.cash), copy(self.securities), copy(self.contracts)
        other.claims = list(self.claims)
        for item in deals:
            other._deal(item, sign)
        for event in unpaid:
            for book, account, _, amount in event.postings:
                if book == "cash" and account != OUTSIDE:
                    other.cash[account] -= amount
                    other.claims.append(Owed("settlement", event.subject, account, amount, self._day))
        return other

    def _deal(self, item: Item, sign: int) -> None:
        if isinstance(item, Deposit | Repo) and (item.id in self.contracts) != (sign > 0):
            assert item.order.account
            self.cash[item.order.account] -= sign * principal_of(item)
            if self.contracts.pop(item.id, None) is None:
                self.contracts[item.id] = item
        for lot in lots_of(item):
            self.securities[lot.security] += sign * lot.quantity
            if lot.account and lot.cost:
                self.cash[lot.account] -= sign * lot.cost.copy_sign(lot.quantity)
        for claim in [claim for claim in self.claims if claim.id == item.id]:
            self.claims.remove(claim)
            self.cash[claim.account] += claim.amount


def principal_of(item: Deposit | Repo) -> Decimal:
    """What the fund has lent or, if negative, borrowed."""
    if isinstance(item, Deposit):
        return item.principal()
    return (item.order.amount or ZERO) * (-1 if item.order.side == "repo" else 1)


def told_late(fund: Fund, then: Fund, day: date) -> list[Item]:
    """The deals that were done by a day, but that the custodian heard of only after `then`."""
    found = fund.tagged_between(told_late_tag(day - _LONGEST_DELAY), told_late_tag(day))
    items = fund.items(Item, [event.command.id for event in found if not then.sees(event)])
    return [type(item)(item.first) for item in items if item.status not in ("cancelled", "rejected")]
