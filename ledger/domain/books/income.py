"""A money-market fund's daily income, and the yields that it publishes."""

from collections.abc import Sequence
from datetime import date
from decimal import Context, Decimal
from math import prod

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.values.fields import Amount, Day, Name
from ledger.domain.values.money import rounded

WEEK = 7
_TAG = "/income/"
_POWERS = Context(prec=50)


class ReportIncome(Command, name="income.report"):
    """Record a class's net income for one calendar day. It replaces an earlier report."""

    example = "F1 --date 2026-03-02 --class A --net-income 452.10 --units 9000000.00"

    date: Day = Field(description="The day.")
    share_class: Name = Field(alias="class", description="The class of units.")
    net_income: Amount = Field(description="Its income after fees. A loss is negative.")
    units: Amount = Field(description="The units that share it.")

    def decide(self, case: Case) -> Event:
        # No class gains or loses all that it has in a day: the two figures have been swapped.
        if self.units < 0 or (self.net_income and abs(self.net_income) >= self.units):
            raise Refusal("invalid_amount")
        return case.record(IncomeReported, "reported")


class IncomeReported(Event):
    is_reversible = True

    command: ReportIncome

    def tags(self) -> tuple[str, ...]:
        return (f"{_TAG}{self.command.date}",)

    def per_10k(self, decimals: int) -> Decimal | None:
        """A class with no units publishes nothing."""
        report = self.command
        return rounded(report.net_income * 10_000 / report.units, decimals) if report.units else None


def income_between(fund: Fund, first: date, last: date) -> dict[tuple[date, str], IncomeReported]:
    """The report that stands for each day and class, in that order."""
    events = sorted(fund.facts(f"{_TAG}{first}", f"{_TAG}{last}"), key=lambda event: (event.at, event.seq))
    standing = {(e.command.date, e.command.share_class): e for e in events if isinstance(e, IncomeReported)}
    return dict(sorted(standing.items()))


def seven_day_yield(per_10k: Sequence[Decimal], decimals: int) -> Decimal:
    growth = prod((1 + figure / 10_000 for figure in per_10k), start=Decimal(1))
    return rounded((_POWERS.power(growth, _POWERS.divide(365, WEEK)) - 1) * 100, decimals)
