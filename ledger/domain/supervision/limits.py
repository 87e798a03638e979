"""Measuring a portfolio against the investment limits."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from ledger.domain.books.portfolio import Line, Portfolio, total
from ledger.domain.books.valuation import Valuer
from ledger.domain.kernel.limit_terms import FACT_BASES, RATIOS, Limit
from ledger.domain.supervision.peers import ANY_OTHER, peer_figures
from ledger.domain.supervision.selecting import Answer, Sieve
from ledger.domain.supervision.tally import Tally, figure, gaps, tallies
from ledger.domain.values.money import ZERO
from ledger.domain.values.times import DAY, add_months

DEVIATIONS = ("deviation", "deviation_two_days")


class Measured(NamedTuple):
    """One limit, for one group. `status` is ok, breach, building_up, not_checked or not_in_force."""

    limit: Limit
    group: str | None
    status: str
    # In the bound's own unit: per cent, days, or a count.
    value: Decimal | None = None
    amount: Decimal | None = None
    base: Decimal | None = None
    missing: tuple[str, ...] = ()
    lines: tuple[Line, ...] = ()

    @property
    def key(self) -> tuple[str, str | None]:
        return self.limit.number, self.group

    @property
    def headroom(self) -> Decimal | None:
        """How far it is inside its bound. Negative outside."""
        bound = self.limit.bound
        if self.value is None or bound is None:
            return None
        return self.value - bound if self.limit.most is None else bound - self.value

    def is_worse_than(self, other: "Measured | None") -> bool:
        """Whether it has moved towards its bound, or further past it."""
        sign = -1 if self.limit.most is None else 1
        if other is None:
            return True
        if self.value is not None and other.value is not None:
            return sign * (self.value - other.value) > 0
        return sign * ((self.amount or ZERO) - (other.amount or ZERO)) > 0 or not {*self.missing} <= {*other.missing}


class Supervisor:
    """A fund's limits on one day."""

    def __init__(self, valuer: Valuer) -> None:
        self._valuer, self._day, self._facts = valuer, valuer.day, valuer.facts
        self.terms = valuer.terms.supervision
        self.sieve = Sieve(valuer.point, valuer.facts, valuer.day)

    def measure(self, portfolio: Portfolio, *, of_deals: bool = False) -> list[Measured]:
        """With `of_deals`, only the limits that a deal can be seen to move."""
        return [
            measured
            for limit in self.terms.limits
            if not (of_deals and (limit.measure in DEVIATIONS or (limit.needs and not limit.holdings)))
            for measured in self.measure_one(limit, portfolio)
        ]

    def measure_one(self, limit: Limit, portfolio: Portfolio) -> Iterator[Measured]:
        binds = self._binds(limit)
        if not binds:
            yield Measured(limit, None, "not_in_force")
            return
        found = self.tallies(limit, portfolio) or {None: Tally()}
        for group, tally in sorted(found.items(), key=lambda entry: entry[0] or ""):
            if limit.needs:
                # What the fund does not deal in cannot be in breach.
                idle = limit.holdings and not tally.lines and not tally.missing
                missing = () if idle else (limit.needs,)
                yield Measured(limit, group, "ok" if idle else "not_checked", None, tally.amount, None, missing)
            elif limit.per and group is None and not tally.missing:
                yield Measured(limit, None, "ok")
            else:
                yield self._judged(limit, group, tally, portfolio, binds)

    def tallies(self, limit: Limit, portfolio: Portfolio) -> dict[str | None, Tally]:
        return tallies(limit, portfolio, self.sieve, self._day)

    def _judged(self, limit: Limit, group: str | None, tally: Tally, portfolio: Portfolio, binds: Answer) -> Measured:
        missing = tally.missing
        amount, base = self._amount(limit, group, tally, portfolio), self._base(limit, group, tally, portfolio)
        value = amount
        if limit.measure not in ("count", *DEVIATIONS):
            scale = 100 if limit.measure in RATIOS else 1
            value = amount * scale / base if amount is not None and base and base > 0 else None
            if value is None and not missing:
                if base == 0 and amount == 0 and limit.of not in ("net_assets", "total_assets"):
                    return Measured(limit, group, "ok", None, amount, base)
                missing.add(f"{limit.of or 'holdings'} above zero")
        measured = Measured(limit, group, "ok", value, amount, base, (), tuple(tally.lines))
        room = measured.headroom
        outside = room is not None and (room < 0 or (room == 0 and bool(limit.exclusive)))
        # What is not known can only add to a sum, so one that is already over its ceiling is a breach.
        certain = not missing or (limit.most is not None and limit.measure not in ("maturity", "life"))
        if outside and certain and binds is True:
            status = "building_up" if limit.of and self._is_building_up else "breach"
        else:
            # A limit that is met is met whether it binds or not.
            missing.update([binds] if outside and isinstance(binds, str) else ())
            status = "not_checked" if missing else "ok"
        return measured._replace(status=status, missing=tuple(sorted(missing)))

    def _amount(self, limit: Limit, group: str | None, tally: Tally, portfolio: Portfolio) -> Decimal | None:
        if limit.measure == "total_assets":
            known = sum((line.value for line in portfolio.lines if line.value and line.value > 0), ZERO)
            return known if portfolio.total_assets is None else portfolio.total_assets
        if limit.measure in DEVIATIONS:
            return self._deviation(limit, tally)
        if limit.across is None or group is None:
            return tally.amount
        here, elsewhere = self._peers
        key, other = (limit.number, group), (limit.number, ANY_OTHER)
        if not here or not (key in here or other in here):
            tally.missing.add("the manager's other funds here: run `custody supervise`")
        if limit.across.elsewhere and elsewhere is None:
            tally.missing.add("the manager's report on its funds at other custodians")
        reports = (here, elsewhere) if limit.across.elsewhere else (here,)
        return tally.amount + sum(report.get(key, report.get(other, ZERO)) for report in reports if report)

    def _base(self, limit: Limit, group: str | None, tally: Tally, portfolio: Portfolio) -> Decimal | None:
        if limit.of is None:
            return total(line.value for line in tally.lines) if limit.measure in ("maturity", "life") else None
        if about := FACT_BASES.get(limit.of):
            facts = group and (self._facts.security(group) if about == "security" else self._facts.issuer(group))
            fact: Decimal | None = getattr(facts, limit.of, None)
            tally.missing.update([f"{limit.of} of {group}"] if fact is None and group else ())
            return fact
        if limit.of == "selection":
            whole = Limit.model_construct(number="", text="", holdings=limit.selection or ())
            selected = self.tallies(whole, portfolio)[None]
            tally.missing |= selected.missing
            return None if selected.missing else selected.amount
        if limit.of in ("principal", "collateral"):
            parts = [(line, figure(line, limit.of, self._day)) for line in tally.lines]
            tally.missing.update(words for line, part in parts if part is None for words in gaps(line, limit.of))
            return total(part for _, part in parts)
        tally.missing.update(portfolio.missing)
        if limit.of == "net_assets" or portfolio.total_assets is None:
            return portfolio.net_assets
        return portfolio.total_assets + (portfolio.value_of("repo") if limit.of == "assets_less_repos" else ZERO)

    def _deviation(self, limit: Limit, tally: Tally) -> Decimal | None:
        today = self.shadow
        tally.missing.update(today.missing)
        if limit.measure == "deviation" or today.deviation is None or limit.bound is None:
            return today.deviation
        # The day before matters only if today is outside the bound.
        sign = -1 if limit.most is None else 1
        if sign * (today.deviation - limit.bound) < 0:
            return today.deviation
        point = self._valuer.point
        before = shadow_of(Valuer(point, point.trading_day(self._day, -1)))
        tally.missing.update(f"{words}, the day before" for words in before.missing)
        return None if before.deviation is None else sign * min(sign * today.deviation, sign * before.deviation)

    @cached_property
    def shadow(self) -> "Shadow":
        return shadow_of(self._valuer)

    @cached_property
    def _peers(self) -> tuple[dict[tuple[str, str], Decimal] | None, dict[tuple[str, str], Decimal] | None]:
        fund, age = self._valuer.point.fund, self.terms.peer_days
        return peer_figures(fund, "custodian", self._day, age), peer_figures(fund, "manager", self._day, age)

    def _binds(self, limit: Limit) -> Answer:
        fund, day = self._facts.of_fund, self._day
        if limit.lapses_in_large_redemption and day <= (fund.large_redemption_until or date.min):
            return False
        if limit.top_ten_over is not None:
            if fund.top_ten_percent is None:
                return "the share of the ten largest holders"
            if fund.top_ten_percent <= limit.top_ten_over:
                return False
        if limit.during is None and limit.lapses_months is None:
            return True
        if fund.open_periods is None:
            return "the fund's open periods"
        if limit.during and (limit.during == "open") != bool(self._facts.open_period(day)):
            return False
        months = limit.lapses_months
        return months is None or not any(
            add_months(period.first, -months) <= day <= add_months(period.last, months) for period in fund.open_periods
        )

    @cached_property
    def _is_building_up(self) -> bool:
        fund, months = self._facts.of_fund, self.terms.build_up_months
        starts = [fund.start_date, *(period.last + DAY for period in fund.open_periods or ())]
        is_open = self._facts.open_period(self._day)
        return bool(months and not is_open and any(s and s <= self._day < add_months(s, months) for s in starts))


class Shadow(NamedTuple):
    """The net assets at amortised cost and at market prices, and their gap in per cent."""

    amortised: Decimal | None
    market: Decimal | None
    deviation: Decimal | None
    missing: list[str]
    stale: list[str]


def shadow_of(valuer: Valuer) -> Shadow:
    inventory = valuer.inventory()
    amortised, market = (valuer.portfolio(inventory, basis) for basis in ("amortised_cost", "market"))
    cost, worth, missing = amortised.net_assets, market.net_assets, sorted({*amortised.missing, *market.missing})
    deviation = (worth - cost) * 100 / cost if cost and cost > 0 and worth is not None else None
    return Shadow(cost, worth, deviation, missing or ["net_assets above zero"] * (deviation is None), market.stale)


def moved_by_deals(supervisor: Supervisor, without: Portfolio, done: Portfolio) -> list[Measured]:
    """The limits that are nearer their bounds, or further past them, for some deals having been done."""
    # A deal a little off the valuation price moves every ratio, and that is not what the limits are about.
    if done.net_assets is not None and without.net_assets is not None:
        done.net_assets = without.net_assets
    before = {measured.key: measured for measured in supervisor.measure(without, of_deals=True)}
    return [m for m in supervisor.measure(done, of_deals=True) if m.is_worse_than(before.get(m.key))]
