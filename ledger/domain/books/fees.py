"""The daily accrual of fees, worked out again from the manager's net assets."""

from calendar import isleap
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.books.nav import NavReported, earliest_nav, report_before, reports_between
from ledger.domain.kernel.fund import PAID
from ledger.domain.kernel.terms import FeeTerms
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.money import ZERO, rounded
from ledger.domain.values.times import DAY, add_months, days_from


class Accrual(NamedTuple):
    """One day's working for one rate."""

    day: date
    fee: str
    share_class: str | None
    report: NavReported | None
    net_assets: Decimal
    excluded: Decimal
    base: Decimal
    rate: Decimal
    year_days: int
    amount: Decimal


def month_span(period: str) -> tuple[date, date]:
    first = date.fromisoformat(f"{period}-01")
    return first, add_months(first, 1) - DAY


def fee_key(fee: str, period: str) -> str:
    """What a payment of this fee counts against."""
    return f"{fee}/{period}"


def rates(terms: FeeTerms) -> Iterator[tuple[str, str | None, Decimal]]:
    for fee, rate in (("management", terms.management_percent), ("custody", terms.custody_percent)):
        if rate is not None:
            yield fee, None, rate
    for share_class, rate in sorted(terms.sales_service_percent.items()):
        yield "sales_service", share_class, rate


def _excluded(fee: str, terms: FeeTerms, report: NavReported | None) -> Decimal:
    if report and fee == "management" and terms.management_excludes_own_funds:
        return report.command.own_managed
    return report.command.own_custodied if report and fee == "custody" and terms.custody_excludes_own_funds else ZERO


def accruals(point: Standpoint, first: date, last: date) -> Iterator[Accrual]:
    if first > last:
        return
    reports, report = reports_between(point.fund, first, last), report_before(point.fund, first, "manager")
    for day in days_from(first, last):
        assert report is None or isinstance(report, NavReported)
        terms, year_days = point.terms_on(day), 365 + isleap(day.year)
        for fee, share_class, rate in rates(terms.fees):
            net_assets = report.net_assets(share_class) if report else ZERO
            excluded = _excluded(fee, terms.fees, report)
            base = max(net_assets - excluded, ZERO)
            amount = rounded(base * rate / (100 * year_days), terms.valuation.decimals)
            yield Accrual(day, fee, share_class, report, net_assets, excluded, base, rate, year_days, amount)
        report = reports.get(day, {}).get("manager", report)


def accrued(point: Standpoint, period: str, through: date) -> dict[str, Decimal]:
    """Each fee of a month, all classes together."""
    first, last = month_span(period)
    totals: dict[str, Decimal] = {}
    for accrual in accruals(point, first, min(last, through)):
        totals[accrual.fee] = totals.get(accrual.fee, ZERO) + accrual.amount
    return totals


def due_date(point: Standpoint, period: str) -> date | None:
    last = month_span(period)[1]
    count = point.terms_on(last).fees.due_working_day
    return point.trading_day(last, count) if count else None


def unpaid_fees(
    point: Standpoint, day: date, paid: dict[str, Decimal] | None = None
) -> Iterator[tuple[str, str, Decimal]]:
    """Each fee and month that has accrued up to a day and is not paid, with its amount."""
    earliest = earliest_nav(point.fund)
    paid = point.fund.totals(PAID) if paid is None else paid
    month = earliest.replace(day=1) if earliest else date.max
    while month <= day:
        period = f"{month:%Y-%m}"
        # A rate may have begun or ended within the month.
        charged = {fee for end in month_span(period) for fee, _, _ in rates(point.terms_on(min(end, day)).fees)}
        if any(fee_key(fee, period) not in paid for fee in charged):
            for fee, amount in accrued(point, period, day).items():
                if amount and fee_key(fee, period) not in paid:
                    yield fee, period, amount
        month = add_months(month, 1)
