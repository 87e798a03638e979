"""The value of a holding of one security, and of any line in the fund's currency."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cached_property

from ledger.domain.books.amortised import amortised_cost
from ledger.domain.books.bonds import PAR, Bond
from ledger.domain.books.deals import Lot, lots_by_security
from ledger.domain.books.facts import Facts, SecurityFacts
from ledger.domain.books.portfolio import Line
from ledger.domain.books.prices import PricesRecorded, Quote, Quotes, RatesRecorded
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.labels import LABELS_OF_TYPE
from ledger.domain.kernel.terms import ValuationTerms
from ledger.domain.standing.account import Accounts
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.money import ZERO, rounded, trimmed
from ledger.domain.values.times import end_of

_UNIT_DECIMALS = 8


class Pricer:
    """`then` is the fund as it stood, and `also` the deals that count although it does not see them."""

    def __init__(
        self, point: Standpoint, day: date, then: Fund, terms: ValuationTerms, also: list[Item], *, estimating: bool
    ) -> None:
        assert then.as_of
        self._point, self._day, self._then, self._terms = point, day, then, terms
        self._also, self._estimating = also, estimating
        self.facts = Facts(point.fund, then.as_of)
        self._prices, self._rates = Quotes(point.fund, PricesRecorded, day), Quotes(point.fund, RatesRecorded, day)
        self._lots: dict[str, list[Lot]] = {}
        self._valued: dict[tuple[str, Decimal, str], Line] = {}

    def rate(self, currency: str) -> Quote | None:
        return Quote(Decimal(1), self._day, 0) if currency == self._terms.currency else self._rates.get(currency)

    @cached_property
    def _fresh_from(self) -> date:
        return self._point.trading_day(self._point.last_trading_day(self._day), -self._terms.price_days)

    def converted(self, line: Line) -> Line:
        """The line, which came in its own currency, in the fund's."""
        rate = self.rate(line.currency)
        if rate is None:
            return replace(line, value=None, interest=ZERO, missing=(*line.missing, f"rate of {line.currency}"))
        if rate.seq:
            line.rate, line.events = trimmed(rate.figure), (*line.events, rate.seq)
            line.stale += (f"rate of {line.currency} from {rate.day}",) if rate.day < self._fresh_from else ()
        if (principal := line.principal) is not None:
            line.interest = rounded(line.interest * rate.figure, self._terms.decimals)
            line.value = rounded(principal * rate.figure, self._terms.decimals) + line.interest
        return line

    def read_lots(self, securities: Iterable[str]) -> None:
        if unread := [code for code in securities if code not in self._lots]:
            self._lots |= lots_by_security(self._then, unread, self._also)

    def security(self, code: str, quantity: Decimal, basis: str) -> Line:
        if (code, quantity, basis) not in self._valued:
            facts = self.facts.security(code)
            line = Line("security", code, (facts and facts.currency) or self._terms.currency, None, facts=facts)
            line.quantity, line.labels = trimmed(quantity), frozenset({"security"})
            if facts is None or facts.type is None:
                line.missing = (f"type of {code}",)
            else:
                line.labels |= LABELS_OF_TYPE[facts.type].union(facts.traits or (), filter(None, [facts.market]))
                line.party, line.start = facts.issuer, facts.start_date
                line.due = facts.put_date if facts.put_date and facts.put_date >= self._day else facts.maturity_date
                if facts.currency is None and line.labels & {"overseas", "hk_connect"}:
                    line.missing = (f"currency of {code}",)
                else:
                    self._price(line, facts, quantity, basis)
            self._valued[code, quantity, basis] = self.converted(line)
        return self._valued[code, quantity, basis]

    def _price(self, line: Line, facts: SecurityFacts, quantity: Decimal, basis: str) -> None:
        bond, face, accrued = None, facts.face or PAR, ZERO
        if "debt" in line.labels:
            quantity *= face / PAR
            if basis == "amortised_cost" or not facts.price_has_interest:
                bond = bond_of(facts)
                if bond is None:
                    line.missing = tuple(f"{name} of {line.id}" for name in _lacking(facts))
                    return
                accrued = bond.accrued(self._day)
        if bond and self._day >= bond.maturity and not self._is_quoted(line.id, bond.maturity):
            line.basis, line.price = "par", PAR
            line.stale = (f"{line.id} matured on {bond.maturity}, and is still held",)
        elif bond and basis == "amortised_cost":
            lots = self._lots_of(line, face)
            cost = amortised_cost(bond, face, lots, self._day)
            line.basis, line.price, line.events = basis, cost and cost - accrued, tuple(lot.seq for lot in lots)
        elif quote := self._prices.get(line.id):
            line.basis, line.price, line.price_date, line.events = "market", quote.figure, quote.day, (quote.seq,)
            line.stale = (f"price of {line.id} from {quote.day}",) if quote.day < self._fresh_from else ()
        elif self._estimating and (paid := self._last_paid(line, face)):
            line.basis, line.price = "cost", paid * (line.quantity or ZERO) / quantity - accrued
        if line.price is None:
            line.missing = (f"{'cost' if line.basis else 'price'} of {line.id}",)
            return
        line.value, line.interest = quantity * (line.price + accrued), quantity * accrued
        if line.basis != "market":
            line.price = rounded(line.price, _UNIT_DECIMALS)

    def _is_quoted(self, code: str, since: date) -> bool:
        """A bond that is still priced after it should have been repaid is in default."""
        quote = self._prices.get(code)
        return quote is not None and quote.day > since

    def _lots_of(self, line: Line, face: Decimal) -> list[Lot]:
        """Each with the cost of what is left of it, once any principal has been repaid."""
        self.read_lots([line.id])
        accounts, lots = self._then.register(Accounts).by_name, []
        for lot in self._lots[line.id]:
            if lot.cost is None or (lot.account and accounts[lot.account].currency != line.currency):
                lots.append(lot._replace(cost=None))
            else:
                then = self.facts.face_at(line.id, end_of(lot.day, self._point.zone)) or PAR
                lots.append(lot._replace(cost=lot.cost * face / then))
        return lots

    def _last_paid(self, line: Line, face: Decimal) -> Decimal | None:
        return next((lot.cost / abs(lot.quantity) for lot in reversed(self._lots_of(line, face)) if lot.cost), None)


def _lacking(facts: SecurityFacts) -> list[str]:
    needed = ["coupon_percent", "maturity_date", *["start_date"] * (facts.coupons_a_year == 0)]
    lacking = [name for name in needed if getattr(facts, name) is None]
    if facts.start_date and facts.maturity_date and facts.start_date >= facts.maturity_date:
        lacking.append("a start_date before the maturity_date")
    return lacking


def bond_of(facts: SecurityFacts | None) -> Bond | None:
    if facts is None or _lacking(facts):
        return None
    assert facts.coupon_percent is not None and facts.maturity_date
    day_count = facts.day_count or ("both_ends_365" if facts.market == "exchange" else "actual_actual")
    frequency = 1 if facts.coupons_a_year is None else facts.coupons_a_year
    return Bond(facts.coupon_percent, frequency, day_count, facts.start_date, facts.maturity_date)
