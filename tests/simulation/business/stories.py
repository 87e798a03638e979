"""Each story is one matter, from its order to its last payment. It yields to wait for the office's next hour."""

from decimal import ROUND_HALF_UP, Decimal

from tests.simulation.business.office import CHECKER, CLERK, SIGNED, Matter

BANKS = ("Bank A", "Bank B", "Bank C")
REGISTRAR = {"payee_name": "示例登记机构", "payee_account": "000888"}
# On net assets of 365,000, for the 28 days of February.
FEES = {"management": Decimal(280), "custody": Decimal(28)}
STAFF = [f"Signer {number}" for number in range(12)]


def pause(o, share=0.5, most=4):
    for _ in range(most):
        if not o.careless(share):
            return
        yield


def until(o, day):
    while o.today < day:
        yield


def payment(o, kind, amount, day, **fields):
    usual = {"kind": kind, "purpose": "示例款项", "account": "custody", "amount": amount, "value_date": day}
    return usual | {"payee_name": "示例事务所", "payee_account": "000123", **SIGNED} | fields


def copied(o, result):
    o.copies.add(result.id)
    if o.four_eyes and "possible_duplicate" in result.flags and o.sent[result.id].get("by") and o.careless(0.5):
        o.key("order.waive", order=result.id, objections=["possible_duplicate"], reason="It will be right", by=CLERK)
    return result


def resend(o, matter, order):
    """Under a new id or in a table, spelt in another way, and dated anew if its day has passed."""
    while o.careless(0.6):
        yield from pause(o, 0.7, 6)
        if o.is_calm or o.today > o.day(2, order["value_date"]):
            return
        number = order["payee_account"]
        again = order | {"value_date": max(order["value_date"], o.today), "purpose": "再次提交"}
        again |= o.one({}, {"payee_name": "Example Partners"}, {"payee_account": f"{number[:3]} {number[3:]}"})
        copied(o, o.send_table(matter, **again) if o.careless(0.4) else o.key("instruction.submit", matter, **again))


def credit(o, amount, at, ref, order=None):
    """The bank's advice of money that has come, which may be mistyped, or keyed twice."""
    advice = {"account": "custody", "amount": amount, "at": at, "ref": ref}
    if order is None and o.careless(0.25):
        slip = o.key("cash.credit", **advice | {"amount": amount * 10, "ref": None})
        o.slips.add(slip.id)
        # Only these terms promise to keep it from a run.
        if not o.reviews_before_use:
            o.key("entry.reverse", entry=slip.id, reason="A zero too many")
    o.meant[o.key("cash.credit", **advice).id] = order
    yield from pause(o)
    if o.careless(0.4):
        o.copies.add(o.key("cash.credit", **advice | {"at": o.one(at, o.tick())}).id)


def money_comes(o, matter, order, amount, step):
    """The other side pays. The clerk hears of it from the bank's advice, from a call, or from both in either order."""
    o.bank, matter.came, at = o.bank + amount, matter.came + amount, o.tick()
    told = o.one("before", "after", "never")
    if told == "before":
        o.key(step, **{step.partition(".")[0]: order}, by=CHECKER)
    yield from pause(o, 0.4, 3)
    ref = o.one(order, o.name("B"))
    if ref == order and o.careless(0.4):
        o.key("cash.credit", account="custody", amount=Decimal(30), at=at, ref=ref)
        amount -= 30
    advice = credit(o, amount, at, ref, order)
    is_done = next(advice, True)
    if told == "after":
        o.key(step, **{step.partition(".")[0]: order}, by=CHECKER)
    if not is_done:
        yield
        yield from advice


def subscription(o):
    amount = o.amount()
    o.bank += amount
    yield from credit(o, amount, o.tick(), o.name("B"))


def invoice(o):
    order = payment(o, "expense", o.amount(), o.day(o.one(0, 0, 1, 2)))
    matter = Matter("an invoice", owed=order["amount"])
    if o.careless(0.2):
        slip = o.key("instruction.submit", matter, **order | {"amount": order["amount"] + 90})
        o.key("instruction.cancel", instruction=slip.id, **SIGNED)
    first = o.key("instruction.submit", matter, **order)
    if o.careless(0.15):
        # Another invoice, which only looks the same.
        o.key("instruction.submit", Matter("a like invoice", owed=order["amount"]), **order)
    elif o.careless(0.2):
        while not (matter.paid or o.is_calm):
            yield
        if matter.paid:
            o.key("instruction.return", instruction=first.id, reason="No such account")
            o.bank, matter.came, matter.owed = o.bank + matter.paid, matter.paid, 2 * matter.owed
            o.key("instruction.submit", matter, **order | {"value_date": o.today, "payee_account": "000124"})
    else:
        if o.careless(0.3) and o.follow() >= order["amount"]:
            o.key("instruction.execute", instruction=first.id, by=CHECKER)
        yield from resend(o, matter, order)


def fee(o, name):
    matter, figures = Matter("a fee", owed=FEES[name]), {"fee": name, "period": "2026-02", "account": "custody"}
    for amount in (*[matter.owed + 1] * o.careless(0.3), matter.owed):
        o.key("fee.agree", matter, **figures, amount=amount, value_date=o.day(o.one(0, 1)))
    o.copies.add(o.key("fee.agree", matter, **figures, amount=matter.owed).id)
    order = payment(o, "expense", matter.owed, o.today, payee_account="000777")
    yield from resend(o, matter, o.one(order, order | figures | {"kind": "fee"}))


def confirm(o, matter, figures):
    """The registrar's figures, which may be mistyped and corrected, or sent twice."""
    (side, amount), day = *figures.items(), o.day(1)
    told = {"trade_date": o.today, "account": "custody", "settle_date": day, side: amount}
    slip = o.careless(0.3) and o.key("registrar.confirm", matter, **told | {side: amount + 500})
    o.key("registrar.confirm", matter, **told, replaces=slip.id if slip else None)
    if is_twice := o.careless(0.5):
        o.copies.add(o.key("registrar.confirm", matter, **told).id)
    return is_twice


def net_subscriptions(o):
    amount, day = o.amount(), o.day(1)
    confirm(o, Matter("net subscriptions"), {"subscriptions": amount})
    yield from until(o, day)
    o.bank += amount
    yield from credit(o, amount, o.tick(), o.name("B"), str(day))


def net_redemptions(o):
    matter, day = Matter("net redemptions", owed=o.amount()), o.day(1)
    is_twice = confirm(o, matter, {"redemptions": matter.owed})
    order = payment(o, "redemption", matter.owed, day, **REGISTRAR)
    if o.careless(0.5):
        slip = o.one({"amount": matter.owed * (2 if is_twice else 10)}, {"payee_account": "000889"})
        o.slips.add(o.key("instruction.submit", matter, **order | slip).id)
    yield from pause(o, most=2)
    o.key("instruction.submit", matter, **order)
    if o.careless(0.4):
        yield from resend(o, matter, order)
        return
    # Dated too late to be a twin, it is known only by the net that it names.
    yield from pause(o, 0.8, 6)
    if o.careless(0.9):
        late = {"netting_date": day, "value_date": o.day(3, max(day, o.today))}
        copied(o, o.key("instruction.submit", matter, **order | late))


def clearing(o):
    side, amount = o.one("buy", "sell"), o.amount()
    matter = Matter("clearing", is_guaranteed=True, **{"owed" if side == "buy" else "came": amount})
    line = {"side": side, "security": "SHARE", "quantity": "5", "amount": amount}
    notice = {"trade_date": o.today, "account": "custody", "lines": [line]}
    slip = o.careless(0.3) and o.key("clearing.notice", matter, **notice | {"lines": [line | {"amount": amount + 9}]})
    o.key("clearing.notice", matter, **notice, replaces=slip.id if slip else None)
    yield from pause(o, 0.7)
    if o.careless(0.6):
        again = line | o.one({}, {"amount": amount + 1})
        o.copies.add(o.key("clearing.notice", matter, **notice | {"lines": [again]}).id)


def _as_instruction(o, matter, kind, deal, party, day):
    """The manager also sends a plain instruction to pay for a deal."""
    order = payment(o, kind, deal["amount"], max(day, o.today), payee_name=party, payee_account="000555")
    copied(o, o.key("instruction.submit", matter, **order))


def book_trade(o, matter, deal):
    booked = o.key("trade.book", matter, **deal)
    theirs = {name: deal[name] for name in ("security", "quantity", "amount", "settle_date")}
    o.key("trade.match", trade=booked.id, **theirs)
    return booked


def a_trade(o, side):
    deal = {"market": "interbank", "side": side, "security": "BOND", "quantity": "4", "amount": o.amount()}
    return deal | {"account": "custody", "counterparty": o.one(*BANKS), "settle_date": o.day(o.one(0, 1)), **SIGNED}


def trade(o):
    deal = a_trade(o, side := o.one("buy", "sell"))
    matter = Matter("a trade", is_guaranteed=True, **{"owed" if side == "buy" else "came": deal["amount"]})
    book_trade(o, matter, deal)
    yield from pause(o, 0.6)
    if side == "buy" and o.careless(0.3):
        _as_instruction(o, matter, "investment", deal, deal["counterparty"], deal["settle_date"])
    elif o.careless(0.7):
        copied(o, book_trade(o, matter, deal | {"settle_date": max(deal["settle_date"], o.today)}))


def a_repo(o, side):
    amount, start = o.amount(), o.day(o.one(0, 0, 1))
    deal = {"side": side, "amount": amount, "closing_amount": amount + Decimal("0.37"), "account": "custody"}
    deal |= {"start_date": start, "end_date": o.day(o.one(1, 2, 3), start), "counterparty": o.one(*BANKS), **SIGNED}
    return deal | ({"collateral": [{"security": "BOND", "quantity": "5"}]} if side == "repo" else {})


def a_deposit(o):
    start = o.day(o.one(0, 0, 1))
    deal = {"bank": o.one(*BANKS), "amount": o.amount(), "rate_percent": "9", "account": "custody", **SIGNED}
    return deal | {"value_date": start, "maturity_date": o.day(o.one(1, 2, 3), start)}


def _sent_again(o, matter, type, deal, start):
    yield from pause(o, most=2)
    if o.today <= start and o.careless(0.6):
        copied(o, o.key(type, matter, **deal))


def _lent(o, matter, end):
    """Waits for the money to go out, and says whether it did. A loan that was never made is called off."""
    while not matter.paid:
        if o.today >= end:
            matter.owed = 0
            for order in [name for name in o.matters if o.matters[name] is matter]:
                o.key("order.reject", order=order, reason="There was no cash for it", by=CHECKER)
            return False
        yield
    yield from until(o, end)
    return True


def reverse_repo(o, deal=None):
    deal = deal or a_repo(o, "reverse_repo")
    matter = Matter("a reverse repo", owed=deal["amount"])
    order = o.key("repo.book", matter, **deal).id
    if deal["counterparty"] in BANKS and o.careless(0.25):
        # Its repayment can be told from this one's only by asking the bank.
        o.stories.append(reverse_repo(o, deal | {"counterparty": "Bank D"}))
    yield from _sent_again(o, matter, "repo.book", deal, deal["start_date"])
    if (yield from _lent(o, matter, deal["end_date"])):
        if o.careless(0.5):
            yield from pause(o, 1, o.one(1, 4))
            if o.careless(0.5):
                o.key("repo.fail", repo=order, reason="They have not repaid")
        yield from money_comes(o, matter, order, deal["closing_amount"], "repo.close")


def repo(o):
    deal = a_repo(o, "repo")
    matter = Matter("a repo", owed=deal["closing_amount"])
    order = o.key("repo.book", matter, **deal).id
    yield from _sent_again(o, matter, "repo.book", deal, deal["start_date"])
    yield from until(o, deal["start_date"])
    yield from money_comes(o, matter, order, deal["amount"], "repo.open")


def deposit(o):
    deal = a_deposit(o)
    matter, end = Matter("a deposit", owed=deal["amount"]), deal["maturity_date"]
    order = o.key("deposit.book", matter, **deal).id
    if o.careless(0.3):
        _as_instruction(o, matter, "deposit", deal, deal["bank"], deal["value_date"])
    yield from _sent_again(o, matter, "deposit.book", deal, deal["value_date"])
    if (yield from _lent(o, matter, end)):
        interest = deal["amount"] * 9 * (end - matter.moves[0]).days / 36_000
        yield from pause(o)
        repaid = deal["amount"] + interest.quantize(Decimal("0.01"), ROUND_HALF_UP)
        yield from money_comes(o, matter, order, repaid, "deposit.mature")


def dismissal(o):
    """A signer who has been dismissed sends an order. The new notice is keyed late, or lies unconfirmed."""
    signed, matter, since = SIGNED | {"signers": [o.staff.pop()]}, Matter("an order with no authority"), o.tick()
    small = {"amount": o.amount() % 100}
    match o.one("instruction", "trade", "repo", "deposit"):
        case "instruction":
            sent = o.key("instruction.submit", matter, **payment(o, "expense", small["amount"], o.today) | signed)
        case "trade":
            sent = book_trade(o, matter, a_trade(o, "buy") | small | signed)
        case "repo":
            closing = {"closing_amount": small["amount"]}
            sent = o.key("repo.book", matter, **a_repo(o, "reverse_repo") | small | closing | signed)
        case "deposit":
            sent = o.key("deposit.book", matter, **a_deposit(o) | small | signed)
    o.slips.add(sent.id)
    notice = o.key("authorization.issue", at=since, seal="S1", signers=[{"name": name} for name in ("甲", *o.staff)])
    if o.careless(0.5):
        yield from pause(o, 1, 2)
        since = o.tick()
    o.key("authorization.confirm", authorization=notice.id, at=since, by=CHECKER)


def struck_bank(o):
    """A deposit is booked with a bank that then leaves the list."""
    o.key("banks.set", banks=[*BANKS, bank := o.name("Bank ")])
    deal = a_deposit(o) | {"bank": bank, "amount": o.amount() % 100}
    o.slips.add(o.key("deposit.book", Matter("a deposit with a struck-off bank"), **deal).id)
    o.key("banks.set", banks=BANKS)
    yield


ANY_HOUR = (invoice, invoice, subscription, subscription, trade, reverse_repo, reverse_repo, repo, deposit, dismissal, struck_bank)  # fmt: skip
