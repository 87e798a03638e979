"""Payment instructions, and fees that are paid on agreed figures."""

from datetime import time, timedelta
from decimal import Decimal

from tests.simulation.model.authority import authorised, currency_of, faults_of_days, screen, unlisted_bank
from tests.simulation.model.book import DAY, Decision, Fields, payable, refuse_if, rule, those
from tests.simulation.model.gate import moved
from tests.simulation.model.reports import accrued, days_of
from tests.simulation.model.twins import duplicate

OPENERS = ("instruction.submit", "fee.agree")
OPEN = "accepted held suspended"
WORDS = {
    "壹佰元整": Decimal(100),
    "贰佰伍拾元伍角": Decimal("250.5"),
    "壹仟零叁元零柒分": Decimal("1003.07"),
    "壹佰佰": None,
}
WORKING_HOURS = ((time(9), time(11, 30)), (time(13), time(17)))
# The distribution plans behind these are taken on trust.
OF_DIVIDENDS = ("no_approved_plan", "distribution_mismatch")


def order_of(life):
    return life[0].facts.order or life[0].command


def payment(order):
    moves = {("cash", order.account): -order.amount}
    return moves | ({("cash", order.to_account): order.to_amount or order.amount} if order.to_account else {})


def _standing(book, statuses=f"{OPEN} executed"):
    return [order_of(life) for life in book.lives(*OPENERS) if life[-1].status in statuses.split()]


def _faults_of_fee(case, c):
    if not (c.fee and c.period):
        return ["missing_element"]
    owed = sum(amount for (fee, _), amount in accrued(case.book, c.period, case.at).items() if fee == c.fee)
    return those(
        currency_mismatch=currency_of(case.book, c) not in (None, "CNY"),
        fee_already_paid=any((other.fee, other.period) == (c.fee, c.period) for other in _standing(case.book)),
        fee_mismatch=c.amount is not None and (case.day < days_of(c.period)[-1] or c.amount != owed),
    )


def _is_late(case, c):
    book, terms = case.book, case.terms["instructions"]
    if case.at > book.moment(c.value_date, terms["cut_off"]):
        return True
    if c.due_time is None:
        return False
    due = book.moment(c.value_date, c.due_time)
    spans = [(case.at, due)]
    if terms["lead"]["count"] == "working":
        days = [case.day + count * DAY for count in range((c.value_date - case.day).days + 1)]
        spans = [
            (max(case.at, book.moment(day, opens)), min(due, book.moment(day, closes)))
            for day in days
            if book.is_working("CN", day)
            for opens, closes in WORKING_HOURS
        ]
    warning = sum((end - start for start, end in spans if end > start), timedelta())
    return warning < timedelta(hours=terms["lead"]["hours"])


@rule("instruction.submit")
def submit(case, c):
    book, is_fx = case.book, c.kind == "fx"
    source, target = book.account(c.account), book.account(c.to_account)
    to = [c.to_account, c.to_amount] if is_fx else [c.to_account] if c.to_account else [c.payee_name, c.payee_account]
    reasons = screen(case, c.kind, [c.kind, c.purpose, c.account, *to], [c.amount], [c.value_date])
    reasons += those(
        unknown_account=c.to_account and not target,
        account_closed=target and target.closed,
        transfer_to_payee=c.kind == "transfer" and (c.payee_name or c.payee_account),
        invalid_amount=c.to_amount is not None and not payable(c.to_amount, target and target.currency),
        currency_mismatch=source and target and (source.currency == target.currency) == is_fx,
        same_account=source and c.account == c.to_account and not is_fx,
        words_mismatch=c.amount_words and c.amount is not None and WORDS[c.amount_words] != c.amount,
    )
    if c.kind == "fee":
        reasons += _faults_of_fee(case, c) + those(missing_element=c.to_account)
    elif c.kind == "deposit" and not c.to_account:
        reasons += unlisted_bank(case, c.payee_bank, c.payee_name)
    elif c.kind == "dividend":
        reasons += [reason for reason in case.told.reasons if reason in OF_DIVIDENDS]
    if reasons:
        return Decision("rejected", reasons)
    # Which net payable a redemption pays, and so its deadline, is taken on trust.
    for_net = case.trusted("late") if c.kind == "redemption" and book.of("registrar.confirm") else []
    return Decision("accepted", flags=duplicate(case, c) + those(late=_is_late(case, c)) + for_net)


@rule("instruction.execute")
def execute(case, c):
    life = case.life(*OPENERS)
    case.step(life, "accepted held")
    order = order_of(life)
    case.not_before(order.value_date)
    paid = [(other.fee, other.period) for other in _standing(case.book, "executed") if other.fee]
    refuse_if((order.fee, order.period) in paid, "fee_already_paid")
    if not case.covered(payment(order)):
        return Decision("held", ["insufficient_funds"])
    return moved(case, life, "executed", payment(order))


@rule("instruction.return")
def come_back(case, c):
    life = case.life(*OPENERS)
    case.step(life, "executed", unless=order_of(life).to_account)
    order = order_of(life)
    currency, back = case.open_account(order.account).currency, c.get("amount", order.amount)
    refuse_if(not payable(back, currency) or back > order.amount, "invalid_amount")
    return moved(case, life, "returned", {("cash", order.account): back})


@rule("fee.payee")
def name_payee(case, c):
    authorised(case, "fee")
    return Decision("set")


@rule("fee.agree")
def agree_fee(case, c):
    case.account(c.account)
    day = c.value_date or case.day
    refuse_if(case.terms["fees"]["paid_on"] != "agreed_figures", "not_in_terms")
    letter = case.book.latest([entry for entry in case.book.of("fee.payee") if entry.command.fee == c.fee], case.at)
    refuse_if(not letter, "no_payee")
    refuse_if(not payable(c.amount, case.open_account(c.account).currency), "invalid_amount")
    reasons = faults_of_days(case, c.account, [day]) + _faults_of_fee(case, c)
    refuse_if(reasons, *reasons)
    order = Fields(letter.command | c, kind="fee", value_date=day)
    return Decision("accepted", flags=duplicate(case, order), facts=Fields(order=order))
