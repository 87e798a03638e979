"""Checking a payment of a fee or a dividend against what the fund owes."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.domain.books.distribution import UNPLANNED, Distribution
from ledger.domain.books.fees import accruals, accrued, fee_key, month_span, rates
from ledger.domain.books.nav import reports_between, worst_verdict
from ledger.domain.books.prices import Quotes, RatesRecorded
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Objection
from ledger.domain.kernel.terms import FEES
from ledger.domain.settlement.instruction import SubmitInstruction
from ledger.domain.settlement.order import orders_for
from ledger.domain.settlement.screening import Screening
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.money import ZERO, rounded


def screen_fee(screening: Screening) -> None:
    order = screening.order
    if not isinstance(order, SubmitInstruction) or order.kind != "fee":
        return
    fee, period, amount = order.fee, order.period, order.amount
    if not (fee and period) or order.to_account:
        screening.object("missing_element", "a fee needs `fee`, `period` and a payee")
    if not (fee and period):
        return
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


def fee_mismatch(order: Item, point: Standpoint) -> Iterator[Objection]:
    """A fee that was right when it was accepted has since been changed by a corrected NAV or rate."""
    fee, _, period = order.pays[0].partition("/") if order.pays else ("", "", "")
    owed = accrued(point, period, date.max) if fee in FEES else None
    if owed and order.pays and owed.get(fee) != order.pays[1]:
        text, grounds = f"the ledger makes it {owed.get(fee, 0):,}", str(owed.get(fee, 0))
        yield Objection(code="fee_mismatch", text=text, grounds=grounds)
        if order.pays[1] > owed.get(fee, 0):
            yield Objection(code="over_obligation", grounds=grounds)


def disputed_basis(order: Item, point: Standpoint) -> Iterator[Objection]:
    fee, _, period = order.pays[0].partition("/") if order.pays else ("", "", "")
    days = (
        {accrual.report.day for accrual in accruals(point, *month_span(period)) if accrual.report}
        if fee in FEES
        else ()
    )
    for day, both in reports_between(point.fund, min(days), max(days)).items() if days else ():
        if day in days and len(both) == 2:
            theirs, ours = both["manager"], both["custodian"]
            if worst_verdict(theirs.per_unit(), ours.per_unit(), point.terms_on(day).valuation) in (
                "report",
                "announce",
            ):
                names = theirs.subject, ours.subject
                text = f"the NAV of {day} is disputed: {theirs.subject} differs from {ours.subject}"
                yield Objection(code="disputed_basis", text=text, rests_on=names, grounds=" ".join(names))


def over_plan(order: Item, point: Standpoint) -> Iterator[Objection]:
    """A plan may be approved after its dividend was instructed, and a returned dividend may prove to have been paid."""
    key, amount = order.pays or ("", ZERO)
    for plan in point.fund.every(Distribution) if key.startswith((UNPLANNED, Distribution.kind)) else ():
        if key in plan.keys:
            others = (found for each in plan.keys for found in orders_for(point.fund, each) if found[0].id != order.id)
            left = plan.cash() - sum(
                worth for other, worth in others if other.first.seq < order.first.seq or not other.is_open
            )
            if amount > left:
                text = f"{plan.id} has {left:,} left to pay"
                yield Objection(code="over_obligation", text=text, rests_on=(plan.id,), grounds=str(left))


def screen_dividend(screening: Screening) -> None:
    case, order = screening.case, screening.order
    if not isinstance(order, SubmitInstruction) or order.kind != "dividend" or order.to_account:
        return
    named, amount, value_date = order.distribution, order.amount, order.value_date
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
