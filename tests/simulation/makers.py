"""How to make each command that is no step. A maker is given the generator, and returns the command's own fields."""

from datetime import time
from decimal import Decimal

from tests.simulation import reconciling
from tests.simulation.draws import ACCOUNTS, BANKS, FEES, SECURITIES, fields
from tests.simulation.model.book import DAY
from tests.simulation.model.entries import WITHDRAWABLE
from tests.simulation.model.gate import OWED
from tests.simulation.model.instructions import OPENERS, WORDS, order_of
from tests.simulation.model.reports import accrued

KINDS = ("investment", "redemption", "dividend", "fee", "expense", "deposit", "transfer", "fx")
METHODS = ("dvp", "pay_after_delivery", "deliver_after_payment", "free")
OBJECTIONS = ("possible_duplicate", "off_market", "limit_breached", "limits_not_checked", "cancel_pending")
WHY = {"reason": '见函 "made up" 😀'}
PAYEE = {"payee_name": "示例事务所", "payee_account": "000123"}


def notice(g):
    limits = {"CNY": Decimal(500), **g.one({}, {"USD": Decimal(100)})}
    second = fields(name="乙", kinds=g.maybe(g.some(KINDS, 4)), limits=g.maybe(limits, 0.6))
    return {
        "signers": [fields(name="甲"), second, fields(name="SYS", electronic=True)][: g.mostly(3, 1, 2)],
        "seal": g.one("S1", "S2"),
        "signatures_required": g.maybe(2, 0.25),
        "effective_from": g.maybe(g.near()),
        "expires_at": g.maybe(g.near(), 0.15),
    }


def fee(g):
    name, month = g.one(*FEES), g.month()
    owed = sum(amount for (each, _), amount in accrued(g.book, month, g.moment).items() if each == name)
    return {"fee": name, "period": month, "amount": g.mostly(Decimal(owed), g.amount())}


def instruction(g):
    kind, account = g.one(*KINDS, "expense", "expense"), g.account()
    order = {"kind": kind, "purpose": "审计费", "account": account, "amount": g.spare(account), "value_date": g.due()}
    order |= {"to_account": g.one("reserve", g.account())} if g.chance(0.9 if kind == "transfer" else 0.05) else PAYEE
    if kind == "fx":
        order |= dict.fromkeys(PAYEE) | {"to_account": g.one("dollars", "yen", g.account()), "to_amount": g.amount()}
    elif kind == "fee":
        order |= fee(g)
    elif kind == "deposit":
        order["payee_bank"] = g.one(*BANKS) if "payee_name" in order else None
    elif account == "custody" and g.chance(0.15):
        words = g.one(*WORDS)
        order |= {"amount_words": words, "amount": g.mostly(WORDS[words], g.amount())}
    elif (others := g.book.lives(*OPENERS)[-3:]) and g.chance(0.4):
        twin = order_of(g.one(*others))
        order |= {name: twin.get(name) for name in (*PAYEE, "to_account", "account", "amount", "value_date")}
    due_time = g.maybe(g.one(time(10), time(13, 30), time(16)))
    currency = None if "amount_words" in order else g.maybe(g.one("CNY", "CNY", "USD"), 0.1)
    return g.lacking(order) | {"due_time": due_time, "currency": currency, **g.signed()}


def trade(g, method=None):
    method, account = method or g.one(None, *METHODS), g.account()
    order = {
        "market": g.one("interbank", "interbank", "overseas", "exchange_gross"),
        "side": g.one("buy", "sell"),
        "security": g.security(),
        "quantity": g.quantity(),
        "amount": g.mostly(None, g.amount()) if method == "free" else g.spare(account),
        "account": account,
        "counterparty": g.one(*BANKS),
        "settle_date": g.due(),
    }
    return g.lacking(order) | {"method": method, **g.signed()}


def clearing(g):
    exchanges = ("shanghai", "shenzhen", "shenzhen", None)
    lines = [
        fields(**x, side=g.one("buy", "sell"), amount=g.amount(), exchange=g.one(*exchanges)) for x in g.positions()
    ]
    earlier = [entry.command for entry in g.book.of("clearing.notice")[-1:] if g.chance(0.25)]
    day, lines = (earlier[0].trade_date, earlier[0].lines) if earlier else (g.past(), lines)
    return {"trade_date": day, "account": g.account(), "lines": lines, "replaces": g.maybe(g.recent("clearing.notice"), 0.15)}  # fmt: skip


def repo(g):
    order = {"side": g.one("repo", "reverse_repo"), "amount": g.amount(), "closing_amount": g.amount()}
    order |= {"start_date": (start := g.due()), "end_date": g.due((start - g.today).days + 1), "account": g.account()}
    order |= {"counterparty": g.one(*BANKS), "collateral": g.positions()}
    return g.lacking(order) | {"market": g.one("interbank", "exchange"), **g.signed()}


def deposit(g):
    order = {"bank": g.one(*BANKS), "account": (account := g.account()), "amount": g.spare(account)}
    order |= {"rate_percent": Decimal(g.one("1.8", "18")), "value_date": (day := g.due())}
    order["maturity_date"] = day + g.mostly(g.one(1, 2), 0) * DAY
    return g.lacking(order) | {"year_days": g.maybe(365), "callable": g.maybe(True), **g.signed()}


def confirmation(g):
    figures = {name: g.amount() for name in g.some(("subscriptions", "switches_in", "redemptions", "switches_out"))}
    figures |= {"retained_fees": g.maybe(Decimal("1.25")), "replaces": g.maybe(g.recent("registrar.confirm"), 0.15)}
    return {"trade_date": g.past(), "account": g.account(), "settle_date": g.maybe(g.today + g.one(0, 1) * DAY, 0.6), **figures}  # fmt: skip


def credit(g):
    settles = g.maybe(g.one(g.recent("receipt.expect"), str(g.today), g.recent(*OWED)), 0.3)
    own = {"account": g.account(), "amount": g.amount(), "ref": g.maybe(g.one("B1", "B2")), "settles": settles}
    if (order := g.book.find(g.recent(*OWED))) and g.chance(0.3):
        # Before or after the order's own step, and known by its name or only by its amount.
        amount = g.one(order.command.amount, order.command.closing_amount) or g.amount()
        own |= {"amount": amount, "settles": None} | g.one({}, {"ref": order.id}, {"settles": order.id})
    return own | {"unrelated": None if own["settles"] else g.maybe(True, 0.1)}


def sweep(g):
    usual = g.one(("custody", "reserve"), ("reserve", "custody"), ("dvp", "custody"), (g.account(), g.account()))
    category = g.mostly("dvp_return" if usual[0] == "dvp" else "reserve_adjustment", "dvp_return")
    return {"account": usual[0], "to_account": usual[1], "amount": g.amount(), "category": category}


def nav(g):
    # Against 1.0000, these lie on and beside each threshold.
    classes = [
        fields(class_=name, net_assets=Decimal(g.one(200_000, 200_000, 200_010, 200_490, 200_500, 201_000)),
               units=Decimal(g.mostly(200_000, 200_000, -1)), per_unit=g.maybe(Decimal("1.0024"), 0.1))
        for name in g.mostly("AC", "A")
    ]  # fmt: skip
    day = g.one(g.past(), g.past(), g.today.replace(day=1) - g.one(3, 20) * DAY)
    return {"date": day, "source": g.one("manager", "manager", "custodian"), "classes": classes}


def income(g):
    def figures(day):
        net_income = Decimal(g.rng.randrange(-200, 2000)).scaleb(-2)
        return {"date": day, "class": name, "net_income": net_income, "units": Decimal(g.mostly(190_000, 190_000, -1))}

    name = g.one("A", "C")
    for count in range(1, g.one(1, 1, 7)):
        g.emit("income.report", figures(g.today - count * DAY))
    return figures(g.today)


def descriptions(g):
    bond = {"type": "government_bond", "coupon_percent": "3.54", "start_date": "2025-08-16", "maturity_date": "2028-08-16"}  # fmt: skip
    share = {"type": "stock", "issuer": "Company A"}
    return {"securities": [{"security": name, **(share if name == "SHARE" else bond)} for name in SECURITIES]}


def valued(g):
    """A day to value the fund on, and mostly the facts that this needs."""
    if g.chance(0.7):
        for type in ("securities.describe", "prices.record", "rates.record"):
            g.add(type)
    return {"date": g.mostly(g.today, g.past())}


def breach(g):
    found = [entry.id for entry in g.book.of("limits.check") if entry.status == "breached"]
    if not found:
        g.add("limits.check")
    return {
        "breach": g.mostly(f"breach/{found[0] if found else g.recent('limits.check')}/1", g.any_id()),
        "note": "See the letter",
    }


def plan(g):
    base = g.add("nav.report").date
    profit = {
        "class": "A",
        "per_unit": g.mostly("0.001", "9"),
        "undistributed_profit": "9000",
        "realised_profit": "8000",
    }
    return {"base_date": base, "ex_date": g.today, "pay_date": g.today + DAY, "classes": [profit]}


def agreed_fee(g):
    figures = fee(g)
    if g.chance(0.7):
        g.add("fee.payee", fee=figures["fee"])
    order = {"account": g.account(), "value_date": g.due()}
    if g.chance(0.2):
        g.emit("instruction.submit", order | PAYEE | g.signed() | {"kind": "expense", "purpose": "管理费", "amount": figures["amount"]})  # fmt: skip
    return figures | order | g.mostly({}, {"value_date": None})


def tie(g):
    if g.chance(0.5):
        return {"entry": g.recent("cash.credit", "instruction.execute"), "settles": g.one(g.recent("receipt.expect"), g.recent(*OWED), str(g.today))}  # fmt: skip
    return {"entry": g.add("cash.credit", settles=None).id, "settles": g.add("receipt.expect").id}


def counterparties(g):
    return {"counterparties": [fields(name=name, methods=g.maybe(g.some(METHODS, 2))) for name in g.some(BANKS, 2)]}


def reversal(g):
    moved = [entry for entry in g.book.entries if entry.moves][-12:]
    steps = [entry for entry in moved if entry.subject != entry.id]
    facts = [entry for entry in g.book.entries if entry.type in WITHDRAWABLE][-12:]
    chosen = g.one(*(g.one(moved, moved, steps, steps, facts) or [fields(id="nothing")]))
    return {"entry": chosen.id if g.chance(0.9) else g.any_id(), **WHY}


def flagged(g, *flags):
    return g.one(*[entry.id for entry in g.book.entries if {*flags} & {*entry.flags}][-3:] or [g.any_id()])


def waiver(g):
    name = flagged(g, *OBJECTIONS)
    if g.chance(0.5):
        name = g.emit("instruction.submit", instruction(g)).id
        g.emit("order.advise", {"order": name, "advice": "Please stop it", "meaning": "cancel_requested"})
    return {"order": name, "objections": g.mostly(list(OBJECTIONS), ["off_market"]), **WHY}


def _paid(g):
    return [entry.subject for entry in g.book.entries if entry.status == "executed" and entry.moves][-4:] or [
        g.any_id()
    ]


def file_of_payments(g):
    name = g.one(*_paid(g))
    if (order := g.book.find(name)) and order.command.account:
        g.emit("account.amend", {"account": order.command.account, "number": "1234", **WHY})
    return {"message": g.mostly("pain.001", "pacs.008"), "orders": [name]}


def file_withdrawn(g):
    sent = [entry.id for entry in g.book.standing("sending.file")][-2:]
    return {"file": g.one(*sent) if sent else g.add("sending.file").id, **WHY}


def review(g):
    twins = [g.add("cash.credit", ref="B2", amount=Decimal(50), account="custody") for _ in range(g.one(0, 2))]
    return {"entry": twins[-1].id if twins else flagged(g, "unreviewed", "ambiguous_match")}


def advice_of_entry(g):
    return {
        "entry": g.add("cash.credit", amount=Decimal(51), account="custody").id,
        "amount": Decimal(g.one(51, 51, 5)),
    }


def closure(g):
    name = g.one("yen", "dvp", "spare", "spare", g.account())
    if name == "spare":
        g.emit("account.open", {"account": name, "currency": g.one("CNY", "USD"), "kind": "custody"})
    return {"account": name}


def about(g):
    return g.mostly(g.any_id(), f"{g.recent('statement.cash')}/1", f"netting/{g.today}/custody")


# For each type: how often it is played, and its maker.
MAKERS = {
    "fund.open": (1, lambda g: {"name": "示例基金", "terms": g.terms()}),
    "terms.amend": (2, lambda g: {"terms": g.terms() | g.mostly({}, {"time_zone": "Asia/Tokyo"})}),
    "calendar.correct": (1, lambda g: {"calendar": g.one("banking", "trading", "XNYS"), "date": g.due(), "working": g.chance(0.5), **WHY}),
    "account.open": (1, lambda g: {"account": (name := g.one(*ACCOUNTS)), **ACCOUNTS[name]}),
    "account.minimum": (2, lambda g: {"account": g.account(), "minimum": g.mostly(g.one(Decimal(0), g.amount() % 200), Decimal(-5))}),
    "account.amend": (1, lambda g: {"account": g.one("dvp", "dollars", "yen", "nowhere"), **g.one({"number": "1234"}, {"kind": g.one("dvp", "custody")}, {"calendar": g.one("banking", "XNYS")}), **WHY}),
    "account.close": (1, closure),
    "fund.rename": (1, lambda g: {"name": "示例基金二号", **WHY}),
    "sending.set": (1, lambda g: {"account": g.account(), "payments": g.maybe("pain.001", 0.8)}),
    "sending.file": (3, file_of_payments),
    "sending.withdraw": (2, file_withdrawn),
    "sending.skip": (1, lambda g: {"order": g.one(*_paid(g)), **WHY}),
    "payees.set": (1, lambda g: {"kind": g.one(*KINDS), "accounts": [{"name": "示例事务所", "number": g.one("000123", "000999")}], **g.signed()}),
    "order.waive": (2, waiver),
    "entry.review": (2, review),
    "entry.advise": (1, advice_of_entry),
    "cash.credit": (14, credit),
    "cash.debit": (3, lambda g: {"account": g.account(), "amount": g.amount() % 10_000, "category": g.one("tax", "bank_charge")}),
    "cash.sweep": (2, sweep),
    "securities.credit": (5, lambda g: {"security": g.security(), "quantity": g.quantity()}),
    "securities.debit": (1, lambda g: {"security": g.security(), "quantity": g.quantity() % 100}),
    "entry.reverse": (9, reversal),
    "entry.match": (2, tie),
    "authorization.issue": (1, notice),
    "counterparties.set": (1, counterparties),
    "counterparties.propose": (1, counterparties),
    "banks.set": (1, lambda g: {"banks": g.some(BANKS, 2)}),
    "instruction.submit": (10, instruction),
    "trade.book": (3, trade),
    "clearing.notice": (2, clearing),
    "registrar.confirm": (3, confirmation),
    "receipt.expect": (1, lambda g: {"kind": "coupon", "account": g.account(), "amount": g.amount(), "due_date": g.due(), "ref": g.maybe("B1")}),
    "repo.book": (1, repo),
    "deposit.book": (1, deposit),
    "advance.draw": (2, lambda g: {"account": g.account(), "amount": g.amount(), "lender": "Sub-custodian A", "due_date": g.maybe(g.due()), "lien": g.maybe(g.positions(), 0.7)}),
    **reconciling.MAKERS,
    "statement.trades": (1, lambda g: {"date": g.past(), "trades": [{"side": "buy", "security": g.security(), "amount": g.amount()}]}),
    "statement.valuation": (1, lambda g: valued(g) | {"lines": [{"heading": "cash", "value": g.amount()}]}),
    "day.close": (1, lambda g: {"date": g.past(), "despite": g.maybe("The statements come tomorrow", 0.7)}),
    "chase.record": (1, lambda g: {"about": about(g), "note": "Told by telephone"}),
    "dispute.open": (1, lambda g: {"about": about(g), "raised_by": "manager", "claim": "未按时划款"}),
    "nav.report": (4, nav),
    "nav.compute": (1, valued),
    "income.report": (1, income),
    "fee.payee": (1, lambda g: {"fee": g.one(*FEES), **PAYEE, **g.signed()}),
    "fee.agree": (2, agreed_fee),
    "distribution.propose": (1, plan),
    "fund.describe": (1, lambda g: {"manager": "示例基金管理公司", "related_parties": g.some(BANKS, 0)}),
    "issuers.describe": (1, lambda g: {"issuers": [{"issuer": "Company A", "rating": g.one("AAA", "BB")}]}),
    "securities.describe": (1, descriptions),
    "prices.record": (1, lambda g: {"date": g.today, "prices": [{"security": name, "price": g.rng.randrange(95, 105)} for name in SECURITIES]}),
    "rates.record": (1, lambda g: {"date": g.today, "rates": [{"currency": "USD", "rate": "7.1"}, {"currency": "JPY", "rate": "4.75", "per": 100}]}),
    "valuation.adjust": (1, lambda g: {"name": "Audit fee", "amount": -g.amount() % 1000, **WHY}),
    "peers.report": (1, lambda g: {"date": g.past(), "source": "manager", "figures": []}),
    "limits.check": (1, valued),
    "breach.notify": (1, breach),
    "breach.reply": (1, lambda g: {"breach": g.add("breach.notify").breach, "note": "We will sell by Friday"}),
    "breach.report": (1, breach),
}  # fmt: skip
