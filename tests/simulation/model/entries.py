"""Funds, accounts, the facts that move cash or securities, their reversal, and notes about them."""

from tests.simulation.model.book import (
    NO_STEPS,
    Decision,
    Fields,
    Unpredictable,
    fits,
    negated,
    payable,
    refuse_if,
    rule,
    those,
)
from tests.simulation.model.gate import OWED, credited, credits, taker, ties, unconfirmed
from tests.simulation.model.sending import file_with

# The facts that can be reversed though they moved nothing.
WITHDRAWABLE = {
    "entry.advise", "sending.skip", "sending.withdraw",
    "authorization.original", "banks.set", "cash.credit", "counterparties.propose", "counterparties.set",
    "distribution.reinvest", "entry.review", "income.report", "nav.compute", "nav.report", "order.advise",
    "order.waive", "payees.set", "peers.report", "prices.record", "rates.record", "repo.extend", "trade.advise",
}  # fmt: skip
BRAKES = ("order.suspend", "order.release", "instruction.suspend", "instruction.release")
NAVS = ("nav.report", "nav.compute")
SWEEPS = {"reserve_adjustment": [("custody", "reserve"), ("reserve", "custody")], "dvp_return": [("dvp", "custody")]}


@rule("fund.open")
def open_fund(case, c):
    refuse_if(case.book.of("fund.open"), "already_exists")
    return Decision("open")


@rule("fund.rename")
def rename(case, c):
    return Decision("open")


@rule("terms.amend")
def amend_terms(case, c):
    refuse_if(c.terms["time_zone"] != case.terms["time_zone"], "time_zone_fixed")
    return Decision("amended")


@rule("calendar.correct")
def correct_calendar(case, c):
    return Decision(
        "corrected", facts=Fields(calendar={"banking": "CN", "trading": "XSHG"}.get(c.calendar, c.calendar))
    )


@rule("account.open")
def open_account(case, c):
    known, was_used = case.book.account(c.account), any(("cash", c.account) in e.moves for e in case.book.entries)
    refuse_if(known and (not known.closed or (was_used and known.currency != c.currency)), "already_exists")
    refuse_if(c.minimum and not payable(c.minimum, c.currency), "invalid_amount")
    return Decision("open")


@rule("account.amend")
def amend_account(case, c):
    return Decision("closed" if case.account(c.account).closed else "open")


@rule("account.close")
def close_account(case, c):
    """Whether an empty account still awaits something is taken on trust."""
    account, key = case.account(c.account), ("cash", c.account)
    refuse_if(account.closed, "wrong_status")
    refuse_if(any(e.at > case.at for e in case.book.entries if key in e.moves or e is account.first), "out_of_order")
    refuse_if(case.book.total(key) or case.trusted("account_in_use"), "account_in_use")
    return Decision("closed")


@rule("account.minimum")
def set_minimum(case, c):
    refuse_if(not fits(c.minimum, case.account(c.account).currency) or c.minimum < 0, "invalid_amount")
    return Decision("set")


@rule("cash.credit", "cash.debit", "cash.sweep")
def move_cash(case, c):
    account, target = case.account(c.account), c.to_account and case.account(c.to_account)
    refuse_if(not payable(c.amount, case.open_account(c.account).currency), "invalid_amount")
    moves = {("cash", c.account): c.amount if c.type == "cash.credit" else -c.amount}
    if target:
        refuse_if(target.currency != account.currency, "currency_mismatch")
        refuse_if((account.kind, target.kind) not in SWEEPS[c.category], "wrong_account_kind")
        moves["cash", case.open_account(c.to_account).account] = c.amount
    flags = case.shortfalls(moves) + those(before_account_opened=case.at < account.first.at) + _twin(case, c)
    if booked := c.type == "cash.credit" and _booked_before(case, c):
        moves, flags = {("cash", c.account): c.amount - booked}, [*flags, "already_booked"]
    return Decision("posted", flags=flags, moves=moves, facts=Fields(tie=case.tie, booked=booked))


def _twin(case, c):
    """What is tied to something may come in parts, all under one reference."""
    others = [e.command for e in case.book.standing(c.type) if c.ref and (e.command.account, e.command.ref) == (c.account, c.ref)]  # fmt: skip
    is_sure = any(other.amount == c.amount for other in others)
    return ["possible_duplicate"] if is_sure else case.trusted("possible_duplicate") if others else []


def _booked_before(case, c):
    """Unless it names an order whose step has that day booked just this sum, whether it is that is taken on trust."""
    book, is_told = case.book, case.trusted("already_booked")
    first = book.find(case.tie if is_told else None if c.unrelated else c.settles or c.ref)
    if not (first and first.status and first.type in OWED):
        return 0
    life = book.steps(first.id)
    booked = unconfirmed(book, life, c.account)
    is_sure = booked == c.amount and life[-1].moves.get(("cash", c.account)) and book.day(life[-1].at) == case.day
    return max(0, min(c.amount, booked)) if is_told or is_sure else 0


@rule("securities.credit", "securities.debit")
def move_securities(case, c):
    refuse_if(c.quantity <= 0, "invalid_amount")
    moves = {("free", c.security): c.quantity if c.type == "securities.credit" else -c.quantity}
    return Decision("posted", flags=case.shortfalls(moves), moves=moves)


@rule("receipt.expect")
def expect_receipt(case, c):
    refuse_if(not payable(c.amount, case.open_account(c.account).currency), "invalid_amount")
    return Decision("expected")


def _is_built_on(book, entry, life):
    """A step and a credit for the same money are undone in the opposite order to that in which they came."""
    if entry.type == "cash.credit":
        order, account = book.steps(ties(book, entry)[-1].facts.tie), entry.command.account
        is_left_out = any(step.seq > entry.seq and step.facts.credited for step in order)
        return taker(book, entry) or (
            is_left_out and credited(book, order, account) < entry.moves.get(("cash", account), 0)
        )
    return entry in life and any(ties(book, credit)[-1].seq > entry.seq for credit in credits(book, entry.subject))


@rule("entry.reverse")
def reverse(case, c):
    book, entry = case.book, case.book.find(c.entry)
    refuse_if(not entry, "unknown_subject")
    # A booking is undone whatever has since been done with its break.
    case.subject, life = entry.subject, [entry] if entry.type == "break.book" else book.steps(entry.subject)
    is_fact = entry.type in WITHDRAWABLE or (entry.type, entry.status) == ("trade.match", "matched")
    refuse_if(
        entry not in book.standing(entry.type) or not (is_fact or entry.moves or entry.facts.moved), "wrong_status"
    )
    refuse_if(entry.type == "entry.reverse" or _is_built_on(book, entry, life), "wrong_status")
    if entry.type in NAVS:
        # Which later reports of its day have taken its place is taken on trust.
        later = [
            each for each in book.standing(*NAVS) if each.seq > entry.seq and each.command.date == entry.command.date
        ]
        refuse_if(later and case.trusted("wrong_status"), "wrong_status")
    before = [step for step in life if step.seq < entry.seq or entry.type in NO_STEPS]
    after = [step for step in life if step not in (*before, entry)]
    firm = [step for step in after if step.status not in ("held", "failing") and step.type not in BRAKES]
    refuse_if(firm or (after and after[-1].status == "suspended"), "wrong_status")
    refuse_if(entry.type == "sending.withdraw" and case.trusted("wrong_status"), "wrong_status")
    refuse_if(entry.type == "instruction.execute" and file_with(book, entry.subject), "already_sent")
    refuse_if(any(book.account(name).closed for kind, name in entry.moves if kind == "cash"), "account_closed")
    case.at, moves = entry.at, negated(entry.moves)
    status = before[-1].status if before else "reversed"
    if entry.type in ("entry.review", "order.waive"):
        # Which entries have a life of their own is not modelled.
        status = case.told.status
    return Decision(status, flags=case.shortfalls(moves), moves=moves)


@rule("chase.record", "dispute.open")
def raise_a_matter(case, c):
    if "/" in c.about:
        raise Unpredictable
    refuse_if(not case.book.find(c.about), "unknown_subject")
    return Decision("chased" if c.type == "chase.record" else "open")


@rule("dispute.note", "dispute.close")
def pursue_dispute(case, c):
    case.step(case.life("dispute.open"), "open")
    return Decision("open" if c.type == "dispute.note" else "closed")
