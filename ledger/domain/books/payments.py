"""Checking a payment of a fee or a dividend against what the fund owes."""

from datetime import date
from decimal import Decimal

from ledger.domain.books.distribution import UNPLANNED, Distribution
from ledger.domain.books.fees import FEES, accrued, fee_key, month_span, rates
from ledger.domain.books.prices import Quotes, RatesRecorded
from ledger.domain.kernel.case import Case
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Refusal
from ledger.domain.settlement.screening import Screening, orders_for
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.money import rounded


def check_fee(screening: Screening, fee: str, period: str, amount: Decimal | None) -> None:
    case, key, last = screening.case, fee_key(fee, period), month_span(period)[1]
    point = Standpoint.of(case)
    owed = accrued(point, period, case.at.date())
    screening.pays = key, amount
    if screening.currency not in (None, case.terms.valuation.currency):
        screening.reasons.append("currency_mismatch")
    if other := next(orders_for(case.fund, key), None):
        screening.object("fee_already_paid", f"{other[0].id} is for the same fee and period")
    # Terms that set no fee at all leave fees unchecked.
    if amount is None or not (owed or any(rates(case.terms.fees))):
        return
    if case.at.date() < last:
        screening.object("fee_mismatch", f"{period} has not ended")
    elif amount != owed.get(fee, 0):
        screening.object("fee_mismatch", f"the ledger makes it {owed.get(fee, 0):,}")


def is_outdated(point: Standpoint, order: Item) -> bool:
    """Whether a fee that was right when it was accepted has since been changed by a corrected NAV or rate."""
    fee, _, period = order.pays[0].partition("/") if order.pays else ("", "", "")
    owed = accrued(point, period, date.max) if fee in FEES else None
    return bool(owed and order.pays and owed.get(fee) != order.pays[1])


def recheck(case: Case, order: Item) -> list[str]:
    """The flags on paying a fee now. A payment that came back may have been found not to have, after all."""
    assert order.pays
    if order.pays[0].partition("/")[0] in FEES:
        for other, _ in orders_for(case.fund, order.pays[0]):
            if other.status == "executed":
                raise Refusal("fee_already_paid", detail=f"{other.id} has paid it")
    return ["fee_mismatch"] if is_outdated(Standpoint.of(case), order) else []


def check_dividend(screening: Screening, named: str | None, amount: Decimal | None, value_date: date | None) -> None:
    case = screening.case
    plans = [plan for plan in case.fund.every(Distribution) if named in (None, plan.id)]
    if named is None and not plans:
        if screening.currency == case.terms.valuation.currency:
            screening.pays = UNPLANNED + case.command.id, amount
        return
    left = {plan: plan.uninstructed(case.fund) for plan in plans if plan.status == "approved"}
    if not left:
        screening.reasons.append("no_approved_plan")
        return
    if amount is None or value_date is None or screening.currency is None:
        return

    def worth(plan: Distribution) -> Decimal | None:
        valuation = case.terms.valuation
        if screening.currency == valuation.currency:
            return amount
        rate = Quotes(case.fund, RatesRecorded, plan.ex_date).get(screening.currency or "")
        return rate and rounded(amount * rate.figure, valuation.decimals)

    unpaid = [plan for plan in left if left[plan] > 0] or list(left)[-1:]
    plan = next((plan for plan in unpaid if worth(plan) == left[plan]), unpaid[0])
    counted = worth(plan)
    screening.pays = plan.key, counted
    if counted is None:
        screening.object("distribution_mismatch", f"there is no rate of {screening.currency} for {plan.ex_date}")
    elif counted > left[plan]:
        screening.object("distribution_mismatch", f"{plan.id} has {left[plan]:,} left to pay")
    elif value_date < plan.ex_date:
        screening.object("distribution_mismatch", f"{plan.id} goes ex on {plan.ex_date}")
    elif value_date > plan.first.command.pay_date:
        screening.flags.append("after_pay_date")
