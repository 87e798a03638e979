"""Trades, exchange clearing and the registrar's confirmations."""

from tests.simulation.model.authority import currency_of, deal, delivers, screen, unlisted_counterparty
from tests.simulation.model.book import (
    DECIMALS,
    ZERO,
    Decision,
    Fields,
    added,
    fits,
    half_up,
    payable,
    refuse_if,
    rule,
    those,
)
from tests.simulation.model.gate import moved, refuse_if_credited

OPEN = "unmatched mismatched matched failing partial half_settled suspended"
LEGS = {"pay_after_delivery": ["securities", "cash"], "deliver_after_payment": ["cash", "securities"]}


@rule("trade.book")
def book_trade(case, c):
    method, gross = c.method or "dvp", c.market == "exchange_gross"
    elements, amounts = [c.market, c.side, c.security, c.quantity, c.counterparty], []
    if method != "free":
        elements, amounts = [*elements, c.account], [c.amount]
    reasons = screen(case, "investment", elements, amounts, [c.settle_date], "XSHG" if gross else "CN")
    reasons += those(
        invalid_quantity=c.quantity is not None and c.quantity <= 0, invalid_amount=method == "free" and c.amount
    )
    reasons += delivers(case, free=method == "free") if c.side == "sell" and c.security and c.quantity else []
    reasons += unlisted_counterparty(case, method, "reject")
    cut_off = gross and case.terms["exchange"]["gross_cut_off"]
    return deal(case, reasons, "unmatched", c.settle_date, unlisted_counterparty(case, method, "flag"), cut_off)


@rule("trade.match")
def match(case, c):
    life = case.life("trade.book")
    case.step(life, "unmatched mismatched")
    names = ("security", "quantity", "amount", "settle_date")
    reasons = [f"{name}_differs" for name in names if c[name] != life[0].command.get(name, 0)]
    return Decision("mismatched" if reasons else "matched", reasons)


def settled(life):
    """The quantity and the amount that have moved."""
    totals = added((kind, abs(amount)) for step in life for (kind, _), amount in step.moves.items())
    return totals.get("free", ZERO), totals.get("cash", ZERO) + sum(step.facts.credited or 0 for step in life)


def legs_moved(life):
    return sum(step.type == "trade.leg" and step.status != "failing" for step in life)


def _exchange(case, life, status, quantity, amount):
    order = life[0].command
    sign = 1 if order.side == "buy" else -1
    moves = {("free", order.security): sign * quantity, ("cash", order.account): -sign * amount}
    if not case.covered(moves):
        return Decision("failing", ["lack_of_cash" if order.side == "buy" else "lack_of_securities"])
    return moved(case, life, status, moves)


@rule("trade.settle")
def settle(case, c):
    life = case.life("trade.book")
    case.step(life, "matched failing partial")
    order, (quantity, amount) = life[0].command, settled(life)
    case.not_before(order.settle_date)
    left, whole = order.quantity - quantity, order.amount or ZERO
    refuse_if(c.quantity is not None and not 0 < c.quantity <= left, "invalid_quantity")
    refuse_if(order.method in LEGS, "wrong_method")
    refuse_if(c.side not in (None, order.side), "side_differs")
    if c.quantity in (None, left):
        return _exchange(case, life, "settled", left, whole - amount)
    share = whole and half_up(whole * c.quantity / order.quantity, DECIMALS[currency_of(case.book, order)])
    return _exchange(case, life, "partial", c.quantity, min(share, whole - amount))


@rule("trade.leg")
def move_leg(case, c):
    life = case.life("trade.book")
    case.step(life, "matched failing half_settled")
    order, done = life[0].command, legs_moved(life)
    case.not_before(order.settle_date)
    refuse_if(order.method not in LEGS, "wrong_method")
    refuse_if(c.leg != LEGS[order.method][done], "wrong_leg")
    moving = (ZERO, order.amount) if c.leg == "cash" else (order.quantity, ZERO)
    return _exchange(case, life, "settled" if done else "half_settled", *moving)


@rule("trade.fail")
def fail(case, c):
    case.step(case.life("trade.book"), "matched failing partial half_settled")
    return Decision("failing")


def _same_day(book, c):
    others = [life[0].command for life in book.lives(c.type) if life[-1].status != "cancelled"]
    return [other for other in others if other.trade_date == c.trade_date and other.id != c.replaces]


@rule("clearing.notice")
def notify(case, c):
    book, account, terms = case.book, case.open_account(c.account), case.terms["exchange"]
    refuse_if(not all(payable(line.amount, account.currency) for line in c.lines), "invalid_amount")
    refuse_if(any(line.quantity <= 0 for line in c.lines), "invalid_quantity")
    if c.replaces:
        case.step(corrected := case.life(c.type, name=c.replaces), "pending")
        refuse_if_credited(book, corrected)
    lag, funded = terms.get("shenzhen_proceeds_lag"), terms["funded_by"]
    facts = Fields(
        net=sum(line.amount if line.side == "sell" else -line.amount for line in c.lines),
        deferred=sum(line.amount for line in c.lines if lag and (line.side, line.exchange) == ("sell", "shenzhen")),
        settle_date=book.trading_day(c.trade_date, 1),
        usable_date=lag and book.trading_day(c.trade_date, lag),
        funding_deadline=book.moment(book.trading_day(c.trade_date, funded["day"]), funded["time"]),
        ends={c.replaces: "cancelled"},
    )
    twin = any(
        (x.side, x.security) == (y.side, y.security) and (x.quantity == y.quantity or x.amount == y.amount)
        for other in _same_day(book, c)
        for x in c.lines
        for y in other.lines
    )
    return Decision("pending", flags=those(possible_duplicate=twin), facts=facts)


@rule("clearing.settle")
def settle_clearing(case, c):
    life = case.life("clearing.notice")
    case.step(life, "pending")
    notice, facts = life[0].command, life[0].facts
    case.not_before(facts.settle_date)
    moves = added((("free", x.security), x.quantity if x.side == "buy" else -x.quantity) for x in notice.lines)
    moves["cash", notice.account] = facts.net - facts.deferred
    case.open_account(notice.account)
    return moved(case, life, "settled", moves, case.shortfalls(moves))


@rule("clearing.release")
def release(case, c):
    life = case.life("clearing.notice")
    case.step(life, "settled", unless=not life[0].facts.deferred or life[-1].type == c.type)
    case.not_before(life[0].facts.usable_date)
    return moved(case, life, "settled", {("cash", life[0].command.account): life[0].facts.deferred})


@rule("clearing.cancel")
def cancel_clearing(case, c):
    case.step(life := case.life("clearing.notice"), "pending")
    refuse_if_credited(case.book, life)
    return Decision("cancelled")


@rule("registrar.confirm")
def confirm(case, c):
    account, terms = case.account(c.account), case.terms["registrar"]
    figures = [c.get(name, ZERO) for name in ("subscriptions", "switches_in", "redemptions", "switches_out", "retained_fees")]  # fmt: skip
    money_in, money_out = sum(figures[:2]), sum(figures[2:4]) - figures[4] * terms["deducts_retained_fees"]
    refuse_if(money_out < 0 or any(x < 0 or not fits(x, account.currency) for x in figures), "invalid_amount")
    refuse_if(account.closed, "account_closed")
    if c.replaces:
        case.step(corrected := case.life(c.type, name=c.replaces), "confirmed")
        refuse_if(corrected[0].command.account != c.account, "wrong_status")
    sides = {}
    for side, amount, lag in (("receivable", money_in, "money_in_lag"), ("payable", money_out, "money_out_lag")):
        if amount:
            refuse_if(not c.settle_date and lag not in terms, "settle_date_required")
            sides[c.settle_date or case.book.trading_day(c.trade_date, terms[lag]), c.account, side] = amount
    twin = any(other.account == c.account and _ways(other) & _ways(c) for other in _same_day(case.book, c))
    return Decision("confirmed", [], those(possible_duplicate=twin), facts=Fields(sides=sides, ends={c.replaces: "cancelled"}))  # fmt: skip


def _ways(c):
    return set(those(money_in=c.subscriptions or c.switches_in, money_out=c.redemptions or c.switches_out))


@rule("registrar.cancel")
def cancel_confirmation(case, c):
    case.step(case.life("registrar.confirm"), "confirmed")
    return Decision("cancelled")
