"""The custodian's own valuation of a fund on one day."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from typing import cast

from ledger.domain.books.bonds import PAR, Bond
from ledger.domain.books.distribution import Distribution
from ledger.domain.books.fees import fee_key, unpaid_fees
from ledger.domain.books.inventory import Inventory, Owed, principal_of, told_late
from ledger.domain.books.portfolio import Line, Portfolio
from ledger.domain.books.pricing import Pricer, bond_of
from ledger.domain.kernel.fund import PAID
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.postings import security_tag
from ledger.domain.settlement.deposit import Deposit
from ledger.domain.settlement.receipt import Receipt
from ledger.domain.settlement.repo import Repo
from ledger.domain.standing.account import Accounts
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.money import ZERO, rounded
from ledger.domain.values.times import DAY, end_of

# Cash in these cannot be drawn on, so no limit counts it as cash.
_RESERVES = ("reserve", "margin")
_LONGEST_DAYS_OFF = timedelta(12)


class Valuer:
    """Values a day as it ended, or as it stood at `until`, by all that the standpoint knows of that day.

    With `estimating`, a security that has no price yet counts at what was last paid for it.
    """

    def __init__(
        self,
        point: Standpoint,
        day: date,
        until: datetime | None = None,
        *,
        also: Iterable[Item] = (),
        estimating: bool = False,
    ) -> None:
        self.point, self.day = point, day
        until = until or end_of(day, point.zone)
        self.then = point.fund.until(until)
        self.terms = point.terms_at(until)
        self._currency, self._decimals = self.terms.valuation.currency, self.terms.valuation.decimals
        self._accounts = point.fund.register(Accounts).by_name
        self._late, self._estimating = told_late(point.fund, self.then, day), estimating
        self.pricer = Pricer(point, day, self.then, self.terms.valuation, [*self._late, *also], estimating=estimating)
        self.facts = self.pricer.facts

    def inventory(self, settled_on: date | None = None) -> Inventory:
        return Inventory(self.then, self.day, self._late, settled_on)

    def portfolio(self, inventory: Inventory | None = None, basis: str | None = None) -> Portfolio:
        inventory, basis = inventory or self.inventory(), basis or self.terms.valuation.basis
        held = {code: quantity for code, quantity in sorted(inventory.securities.items()) if quantity}
        if basis == "amortised_cost":
            self.pricer.read_lots(held)
        securities = [self.pricer.security(code, quantity, basis) for code, quantity in held.items()]
        # Until a bond is booked out, its own line holds its principal and its last coupon.
        matured = [line.id for line in securities if line.basis == "par"]
        claims = [claim for claim in inventory.claims if claim.security not in matured and self._is_earned(claim)]
        return Portfolio(
            [
                *(self._cash(name, balance) for name, balance in sorted(inventory.cash.items()) if balance),
                *securities,
                *map(self._contract, inventory.contracts.values()),
                *(self._claim(claim, held) for claim in (*claims, *self._paid_early(matured))),
                *self._coupons_in_transit(inventory, basis),
                *self._accruals,
            ]
        )

    def _is_earned(self, claim: Owed) -> bool:
        """A coupon is the fund's from the coupon date, though a day off may put off its payment."""
        if not claim.early:
            return True
        bond = bond_of(self.facts.security(claim.security or ""))
        return bond is not None and any(day <= self.day for day, _ in bond.payments(claim.due - _LONGEST_DAYS_OFF))

    def _paid_early(self, matured: list[str]) -> Iterator[Owed]:
        """What has come in for bonds that are not yet booked out."""
        for code in matured:
            due = cast(Bond, bond_of(self.facts.security(code))).maturity
            for receipt in self.then.items(Receipt, [event.subject for event in self.then.tagged(security_tag(code))]):
                if (claim := receipt.claim(self.then)).day >= due and claim.moved:
                    yield Owed("receipt", claim.id, claim.account, -claim.moved, claim.day)

    def _coupons_in_transit(self, inventory: Inventory, basis: str) -> Iterator[Line]:
        """A coupon that falls before a trade settles stays with the seller."""
        for trade in inventory.unsettled:
            order, quantity = trade.order, trade.remaining()[0]
            facts = self.facts.security(order.security or "")
            # At amortised cost, a purchase stands at what was paid for it, and that has no such coupon.
            if facts and (bond := bond_of(facts)) and (order.side == "sell" or basis == "market"):
                last = min(order.settle_date or self.day, bond.maturity - DAY)
                if coupons := sum(amount for day, amount in bond.payments(self.day) if day <= last):
                    amount = coupons * quantity * (facts.face or PAR) / PAR * (1 if order.side == "sell" else -1)
                    yield self.pricer.converted(
                        Line("coupon", trade.id, facts.currency or self._currency, amount, amount)
                    )

    def _cash(self, name: str, balance: Decimal) -> Line:
        account = self._accounts[name]
        labels = frozenset({"reserve" if account.kind in _RESERVES else "cash"})
        line = Line("cash", name, account.currency, balance, labels=labels, quantity=account.money(balance))
        line.due = self.day
        return self.pricer.converted(line)

    def _claim(self, claim: Owed, held: Collection[str]) -> Line:
        kind = claim.kind if claim.kind in ("settlement", "registrar", "advance") else "receipt"
        line = Line(kind, claim.id, self._accounts[claim.account].currency, claim.amount, labels=frozenset({kind}))
        line.due = claim.due
        if claim.kind == "maturity" and claim.security in held:
            line.stale = (f"{claim.id} repays {claim.security}, of which some is still held",)
        return self.pricer.converted(line)

    def _contract(self, item: Deposit | Repo) -> Line:
        """A night's interest is earned by the day that it follows."""
        principal, start, due = principal_of(item), self.day, self.day
        if isinstance(item, Deposit):
            kind, party, interest = "deposit", item.order.bank, item.interest_to(self.day + DAY)
            start, due = item.order.value_date or start, item.order.maturity_date or due
            labels, collateral = {kind, *["callable"] * item.order.callable}, []
        else:
            kind, party, (due, closing) = str(item.order.side), item.order.counterparty, item.closing()
            start = item.order.start_date or start
            nights = max(0, (min(self.day + DAY, due) - start).days)
            interest = (closing.copy_sign(principal) - principal) * nights / (due - start).days
            labels = {kind, item.order.market}
            collateral = [
                self.pricer.security(part.security, part.quantity, "market") for part in item.order.collateral
            ]
        if self._estimating and item.last is item.first:
            interest = ZERO
        line = Line(kind, item.id, item.first.currency or self._currency, principal + interest, interest)
        line.labels, line.party, line.start, line.due = frozenset(labels), party, start, due
        line.collateral, line.events = tuple(collateral), (item.first.seq,)
        return self.pricer.converted(line)

    @cached_property
    def _accruals(self) -> list[Line]:
        return [Line(kind, name, self._currency, amount) for kind, name, amount in self._owed() if amount]

    def _owed(self) -> Iterator[tuple[str, str, Decimal]]:
        paid = self.then.totals(PAID)
        for fee, period, amount in unpaid_fees(self.point, self.day, paid):
            yield "fee", fee_key(fee, period), -amount
        for plan in self.then.every(Distribution):
            if plan.status == "approved" and plan.ex_date <= self.day:
                yield "distribution", plan.id, plan.paid(paid) - plan.cash()
        for adjustment in self.facts.adjustments():
            yield "adjustment", adjustment.name, rounded(adjustment.amount, self._decimals)
