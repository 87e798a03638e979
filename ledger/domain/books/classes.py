"""Sharing a fund's net assets among its classes, and recording the result as the custodian's NAV."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from pydantic import Field

from ledger.domain.books.distribution import Distribution
from ledger.domain.books.fees import accruals
from ledger.domain.books.nav import ClassNav, NavRecorded, record_nav, report_before, reports_between
from ledger.domain.books.portfolio import Portfolio
from ledger.domain.books.valuation import Valuer
from ledger.domain.kernel.case import Case
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.fields import Day
from ledger.domain.values.money import ZERO, rounded
from ledger.domain.values.times import DAY

_LONGEST_GAP = 40 * DAY


def shared(
    total: Decimal, weights: Mapping[str, Decimal], own: Mapping[str, Decimal], decimals: int
) -> dict[str, Decimal]:
    """Each class bears its `own` charges, and takes the rest by weight. The largest takes the odd cent."""
    common, whole = total + sum(own.get(name, ZERO) for name in weights), sum(weights.values())
    shares = {
        name: rounded(common * weight / whole - own.get(name, ZERO), decimals) for name, weight in weights.items()
    }
    shares[max(weights, key=weights.__getitem__)] += total - sum(shares.values())
    return shares


class Classes(NamedTuple):
    lines: list[ClassNav]
    missing: list[str]


def classes_of(valuer: Valuer, portfolio: Portfolio) -> Classes:
    """The ledger keeps no register of holders, so units are the manager's for the day, else the last known."""
    point, day, terms = valuer.point, valuer.day, valuer.terms.valuation
    latest, own_last = (
        report_before(point.fund, day, "manager", "custodian"),
        report_before(point.fund, day, "custodian"),
    )
    # Going on from the manager's last split would take over any error in it.
    before = own_last if own_last and day - own_last.day <= _LONGEST_GAP else latest
    today = reports_between(point.fund, day, day).get(day, {}).get("manager") or latest
    stated = [line for line in today.lines() if line.units] if today else []
    rates = {name: valuer.pricer.rate(currency) for name, currency in terms.class_currencies.items()}
    missing = [*portfolio.missing, *["units: no NAV report gives any"] * (not stated)]
    missing += [
        f"rate of {terms.class_currencies[c.share_class]}" for c in stated if rates.get(c.share_class, 1) is None
    ]
    if missing or portfolio.net_assets is None or today is None:
        return Classes([], sorted(set(missing)))

    # A class in another currency is the same unit as the others, priced at the day's rate.
    previous = {line.share_class: line for line in before.lines() if line.units} if before and not rates else {}
    weights = {}
    paid_out = _distributed(valuer, before) if before else {}
    for line in stated:
        last = previous.get(line.share_class, line)
        price = last.net_assets / last.units - (paid_out.get(line.share_class, ZERO) if last is not line else ZERO)
        weights[line.share_class] = line.units * (price if price > 0 and not rates else 1)
    own: defaultdict[str, Decimal] = defaultdict(Decimal)
    for accrual in accruals(point, before.day + DAY, day) if before else ():
        if accrual.share_class in previous:
            own[accrual.share_class] += accrual.amount
    shares = shared(portfolio.net_assets, weights, own, terms.decimals)
    lines = []
    for line in today.lines():
        net_assets, per_unit = shares.get(line.share_class, rounded(ZERO, terms.decimals)), None
        if line.units:
            per_unit = rounded(net_assets / line.units, terms.per_unit_decimals)
            if rate := rates.get(line.share_class):
                per_unit = rounded(per_unit / rate.figure, terms.per_unit_decimals)
        fields = {"share_class": line.share_class, "net_assets": net_assets, "units": line.units, "per_unit": per_unit}
        lines.append(ClassNav.model_construct(**{name: value for name, value in fields.items() if value is not None}))  # type: ignore[arg-type]
    return Classes(lines, [])


def _distributed(valuer: Valuer, before: NavRecorded) -> dict[str, Decimal]:
    """What a unit of each class has been given that the last NAV still held."""
    given: defaultdict[str, Decimal] = defaultdict(Decimal)
    for plan in valuer.then.every(Distribution):
        if plan.status == "approved" and plan.ex_date <= valuer.day:
            was_unapproved = isinstance(before, NavComputed) and not any(
                step.at.date() <= before.day and step.seq < before.seq for step in plan.steps[1:]
            )
            for line in plan.first.command.classes if plan.ex_date > before.day or was_unapproved else ():
                given[line.share_class] += line.per_unit
    return given


class ComputeNav(Command, name="nav.compute"):
    """Value the fund from the ledger, and record the result as the custodian's NAV for a day.

    It is refused, naming each gap, if a price or any other fact is missing. A stale price is flagged.
    """

    example = "F1 --date 2026-01-30"

    date: Day = Field(description="The day to value.")

    def decide(self, case: Case) -> Event:
        case.on_or_after(self.date)
        valuer = Valuer(Standpoint.of(case), self.date)
        portfolio = valuer.portfolio()
        lines, missing = classes_of(valuer, portfolio)
        if missing:
            raise Refusal("cannot_value", detail=f"missing: {'; '.join(missing)}")
        try:
            stored = [ClassNav.model_validate(line.model_dump(exclude_unset=True)) for line in lines]
        except ValueError:
            raise Refusal("cannot_value", detail="the result has more digits than an amount can have") from None
        flags = ["stale_price"] if portfolio.stale else []
        return record_nav(
            case, NavComputed, self.date, "custodian", stored, classes=stored, stale=portfolio.stale, flags=flags
        )


class NavComputed(NavRecorded):
    command: ComputeNav
    classes: tuple[ClassNav, ...]
    stale: tuple[str, ...]

    def lines(self) -> tuple[ClassNav, ...]:
        return self.classes

    def details(self) -> tuple[str, ...]:
        return self.stale
