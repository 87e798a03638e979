"""What oversight leaves for a person: fees, NAVs, breaches and distributions."""

from collections.abc import Iterator
from datetime import date

from ledger.domain.books.distribution import Distribution
from ledger.domain.books.fees import due_date, fee_key, unpaid_fees
from ledger.domain.books.nav import NavReport
from ledger.domain.kernel.messages import DESCRIBED_TAG
from ledger.domain.settlement.order import orders_for
from ledger.domain.supervision.breach import (
    Breach,
    BreachAnswered,
    BreachNotified,
    BreachReported,
    found_words,
    last_check,
)
from ledger.domain.values.times import DAY, end_of
from projections.task import Task
from projections.view import Reading, standpoint

_NAV = {
    "error": "Have the NAV of {} corrected",
    "report": "Have the NAV of {} corrected, and reported to the regulator",
    "announce": "Have the NAV of {} corrected, reported and announced",
}


def fees(reading: Reading, through: date) -> Iterator[Task]:
    point, terms = standpoint(reading), reading.terms_at(reading.now)
    is_agreed = terms.fees.paid_on == "agreed_figures"
    action, what = (
        ("fee.agree", "Agree it with the manager")
        if is_agreed
        else ("instruction.submit", "Get the manager's instruction")
    )
    for fee, period, amount in unpaid_fees(point, reading.now.date().replace(day=1) - DAY):
        # What an open instruction will pay is listed as that instruction.
        if not any(orders_for(reading, fee_key(fee, period))):
            due, fields = due_date(point, period), {"fee": fee, "period": period, "amount": f"{amount:f}"}
            fields |= {} if is_agreed else {"kind": "fee"}
            deadline, name = end_of(due, reading.zone) if due else None, f"fee/{fee_key(fee, period)}"
            yield Task(deadline, "fee", name, "due", what, action, -amount, terms.valuation.currency, fields=fields)


def navs(reading: Reading, through: date) -> Iterator[Task]:
    point, days = standpoint(reading), reading.terms_at(reading.now).valuation.review_days
    for report in reading.open(NavReport):
        day, action, what = report.first.day, "nav.report", _NAV.get(report.status, "Get the manager's NAV of {}")
        if report.status == "unreviewed" and report.first.source == "manager":
            action, what = "nav.compute", "Review the NAV of {}"
        deadline = end_of(point.trading_day(day, days), reading.zone)
        yield Task(deadline, "nav", report.id, report.status, what.format(day), action, fields={"date": str(day)})


def breaches(reading: Reading, through: date) -> Iterator[Task]:
    for breach in reading.open(Breach):
        found, notice = breach.found, breach.step(BreachNotified)
        must_report = found.cause == "active" or breach.is_overdue(reading.now.date())
        day, action, what = (
            found.cure_by,
            None,
            "See that it is cured" if found.cure_by else "See that it is not added to",
        )
        if notice is None:
            day, action, what = breach.first.at.date(), "breach.notify", "Notify the manager"
        elif must_report and not breach.step(BreachReported):
            action, what = "breach.report", "Report it to the regulator"
        elif not breach.step(BreachAnswered):
            day, action, what = notice.reply_by, "breach.reply", "Get the manager's reply"
        deadline = end_of(day, reading.zone) if day else None
        yield Task(deadline, breach.kind, breach.name, breach.status, f"{what}: {found_words(found)}", action)


def limit_checks(reading: Reading, through: date) -> Iterator[Task]:
    described = reading.latest(DESCRIBED_TAG) if reading.terms_at(reading.now).supervision.limits else None
    if described:
        today, last = reading.now.date(), last_check(reading)
        day = standpoint(reading).trading_day(today, -1)
        if day > last.command.date if last else day >= described.at.date():
            what, fields = f"Check the limits of {day}", {"date": str(day)}
            yield Task(
                end_of(today, reading.zone),
                "limits",
                f"limits/{day}",
                "not_checked",
                what,
                "limits.check",
                fields=fields,
            )


def distributions(reading: Reading, through: date) -> Iterator[Task]:
    currency = reading.terms_at(reading.now).valuation.currency
    for plan in reading.every(Distribution):
        pay_date = plan.first.command.pay_date
        if plan.status == "proposed":
            deadline, what = end_of(plan.ex_date - DAY, reading.zone), "Approve or cancel it"
            yield Task(deadline, plan.kind, plan.id, plan.status, what, "distribution.approve", -plan.total(), currency)
        elif plan.status == "approved" and plan.ex_date <= through and (left := plan.uninstructed(reading)) > 0:
            deadline, what = end_of(pay_date, reading.zone), "Get the manager's instruction"
            fields = {"kind": "dividend", "distribution": plan.id}
            yield Task(deadline, plan.kind, plan.id, "due", what, "instruction.submit", -left, currency, fields=fields)


SOURCES = [fees, navs, breaches, limit_checks, distributions]
