"""Distributions of profit: the manager's plan, its check against the terms, and what is left to pay."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Annotated

from pydantic import Field

from ledger.domain.books.nav import ClassNav, reports_between
from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.history import Totals
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.settlement.order import OrderReceived, orders_for
from ledger.domain.values.fields import Amount, Code, Day, FieldError, Model, Name, Text, once_each
from ledger.domain.values.money import ZERO, is_payable, rounded

# With its own id, what a dividend counts against while the fund has no plan.
UNPLANNED = "dividend/"


class ClassPlan(Model):
    share_class: Name = Field(alias="class", description="The class of units.")
    per_unit: Annotated[Amount, Field(gt=0)] = Field(description="What one unit gets, in the fund's currency.")
    undistributed_profit: Amount = Field(description="The class's undistributed profit on the base date.")
    realised_profit: Amount = Field(description="The part of that which is realised.")
    units: Annotated[Amount, Field(gt=0)] | None = Field(
        None, description="The units that are entitled. Default: those of the base date."
    )


class ProposeDistribution(Command, name="distribution.propose"):
    """Record the manager's plan to distribute. It is `proposed`, or rejected with every term that it breaks."""

    example = (
        "F1 --id B-9 --base-date 2026-01-30 --ex-date 2026-02-05 --pay-date 2026-02-09 --classes"
        """ '{"class": "A", "per_unit": "0.01", "undistributed_profit": "180000", "realised_profit": "150000"}'"""
    )

    base_date: Day = Field(description="The day whose NAV and profit it is measured by.")
    ex_date: Day = Field(description="The day that it comes out of the NAV.")
    pay_date: Day = Field(description="The day that it is paid.")
    classes: tuple[ClassPlan, ...] = Field(min_length=1, description="The classes that get something.")

    def check(self) -> None:
        once_each("classes", (line.share_class for line in self.classes))
        if not self.base_date <= self.ex_date <= self.pay_date:
            raise FieldError("ex_date", "must lie from the base date to the pay date")

    def decide(self, case: Case) -> Event:
        amounts, reasons = self.judged(case)
        kind, status = (DistributionRejected, "rejected") if reasons else (DistributionProposed, "proposed")
        return case.record(kind, status, reasons=reasons, flags=self.twins(case), amounts=amounts)

    def _others(self, case: Case) -> list["Distribution"]:
        return [p for p in case.fund.every(Distribution) if p.status in ("proposed", "approved") and p.id != self.id]

    def twins(self, case: Case) -> list[str]:
        same_day = [plan for plan in self._others(case) if plan.ex_date == self.ex_date]
        is_twin = any(plan.per_unit(line.share_class) for plan in same_day for line in self.classes)
        return ["possible_duplicate"] if is_twin else []

    def judged(self, case: Case) -> tuple[dict[str, Decimal], list[str]]:
        """What each class gets, and the reasons against the plan."""
        terms, reports = case.terms.distributions, reports_between(case.fund, self.base_date, self.base_date)
        report = next((found[s] for found in reports.values() for s in ("custodian", "manager") if s in found), None)
        navs = {line.share_class: line for line in report.lines() if line.units} if report else {}
        others = self._others(case)
        amounts: dict[str, Decimal] = {}
        reasons: list[str] = []
        for line in self.classes:
            if nav := navs.get(line.share_class):
                amounts[line.share_class] = rounded(
                    line.per_unit * (line.units or nav.units), case.terms.valuation.decimals
                )
                # What another plan takes out after the base date is not there to give twice.
                taken = sum((p.per_unit(line.share_class) for p in others if p.takes_after(self.base_date)), ZERO)
                reasons += _faults(case, line, nav, taken)
            else:
                reasons.append("no_nav")
        in_year = sum(plan.ex_date.year == self.ex_date.year for plan in others)
        if terms.most_a_year is not None and in_year >= terms.most_a_year:
            reasons.append("too_many_distributions")
        if terms.paid_within and self.pay_date > case.after(self.base_date, terms.paid_within):
            reasons.append("paid_too_late")
        return amounts, reasons


def _faults(case: Case, line: ClassPlan, nav: ClassNav, taken: Decimal) -> Iterator[str]:
    terms, valuation = case.terms.distributions, case.terms.valuation
    # The figure in the fund's currency decides, for a class in another may fall below its par by the rate alone.
    converted = line.share_class in valuation.class_currencies
    stated = nav.model_copy(update={"per_unit": None}) if converted else nav
    per_unit = stated.value_per_unit(valuation.per_unit_decimals) or ZERO
    # Units that came after the base date brought no profit with them.
    amount, surplus = line.per_unit * (line.units or nav.units), (per_unit - taken - (terms.par or ZERO)) * nav.units
    if terms.par is not None and max(amount, line.per_unit * nav.units) > surplus:
        yield "below_par"
    distributable = min(line.undistributed_profit, line.realised_profit) - taken * nav.units
    if amount > distributable:
        yield "over_distributable"
    elif terms.least_percent and amount * 100 < distributable * terms.least_percent:
        yield "below_least_share"


class DistributionStep(Command):
    acts_on = "distribution"

    distribution: Code = Field(description="The plan's id.")


class ApproveDistribution(DistributionStep, name="distribution.approve"):
    """Record the custodian's approval of a plan, which is checked again as things now stand."""

    second_person = True
    example = "F1 B-1"

    def decide(self, case: Case) -> Event:
        plan = case.step(Distribution, ("proposed",)).first.command
        if reasons := plan.judged(case)[1]:
            raise Refusal(*reasons)
        counted = {key for other in case.fund.every(Distribution) if other.status == "approved" for key in other.keys}
        ahead = [
            order.pays[0]
            for order in case.fund.tagged_between(f"/pays/{UNPLANNED}", f"/pays/{UNPLANNED}")
            if isinstance(order, OrderReceived)
            and order.pays
            and order.pays[0] not in counted
            and getattr(order.command, "value_date", date.min) > plan.base_date
            and any(orders_for(case.fund, order.pays[0]))
        ]
        flags = plan.twins(case) + ["instructed_ahead"] * bool(ahead)
        return case.record(DistributionApproved, "approved", flags=flags, ahead=ahead)


class ReinvestDistribution(DistributionStep, name="distribution.reinvest"):
    """Record the part of an approved plan that holders take as units, and so is not paid."""

    example = "F1 B-2 --amount 1200.00"

    amount: Amount = Field(description="How much, in the fund's currency.")

    def decide(self, case: Case) -> Event:
        plan = case.step(Distribution, ("approved",))
        case.on_or_after(plan.ex_date)
        if case.terms.distributions.cash_only:
            raise Refusal("not_in_terms")
        if not is_payable(self.amount, case.terms.valuation.decimals) or self.amount > plan.uninstructed(case.fund):
            raise Refusal("invalid_amount")
        return case.record(DistributionReinvested, "approved")


class CancelDistribution(DistributionStep, name="distribution.cancel"):
    """Withdraw a plan, while none of it is instructed or reinvested."""

    example = 'F1 B-1 --reason "The manager sent a new plan"'

    reason: Text = Field(description="Why.")

    def decide(self, case: Case) -> Event:
        plan = case.step(Distribution, ("proposed", "approved"))
        if plan.uninstructed(case.fund) != plan.total():
            raise Refusal("wrong_status", detail=f"part of {plan.id} is instructed or reinvested")
        return case.record(DistributionCancelled, "cancelled")


class DistributionReceived(Event, abstract=True):
    opens = "distribution"
    command: ProposeDistribution
    amounts: dict[str, Decimal]


class DistributionProposed(DistributionReceived):
    pass


class DistributionRejected(DistributionReceived):
    pass


class DistributionApproved(Event):
    is_entry = True

    command: ApproveDistribution
    # The dividends that were instructed before there was a plan, and now count against this one.
    ahead: tuple[str, ...]

    def details(self) -> tuple[str, ...]:
        return tuple(f"{key.removeprefix(UNPLANNED)} counts against it" for key in self.ahead)


class DistributionReinvested(Event):
    is_entry = is_reversible = True

    command: ReinvestDistribution


class DistributionCancelled(Event):
    is_entry = True

    command: CancelDistribution


class Distribution(Item):
    kind = "distribution"
    open_statuses = frozenset({"proposed"})
    first: DistributionReceived

    @property
    def key(self) -> str:
        """What a payment of it counts against."""
        return f"{self.kind}/{self.id}"

    @property
    def keys(self) -> list[str]:
        return [self.key, *(key for step in self.steps if isinstance(step, DistributionApproved) for key in step.ahead)]

    def paid(self, totals: Totals) -> Decimal:
        return sum((totals.get(key, ZERO) for key in self.keys), ZERO)

    @property
    def ex_date(self) -> date:
        return self.first.command.ex_date

    def takes_after(self, day: date) -> bool:
        return self.ex_date > day or self.first.command.base_date == day

    def per_unit(self, share_class: str) -> Decimal:
        return sum((line.per_unit for line in self.first.command.classes if line.share_class == share_class), ZERO)

    def total(self) -> Decimal:
        return sum(self.first.amounts.values(), ZERO)

    def cash(self) -> Decimal:
        """All of it that is not taken as units."""
        return self.total() - sum(s.command.amount for s in self.steps if isinstance(s, DistributionReinvested))

    def uninstructed(self, fund: Fund) -> Decimal:
        return self.cash() - sum((worth for key in self.keys for _, worth in orders_for(fund, key)), ZERO)
