"""A seeded, made-up year of business: receipts, payments, trades and corrections, and each day's routine."""

import heapq
import random
from datetime import date, datetime, time, timedelta
from itertools import count, islice

from ledger.domain.values.calendars import published_year

YEAR = 2025
BACKDATED = 0.05
PROFILES = ["periodic-open-bond", "holding-period-bond", "money-market", "fund-of-funds", "qdii-equity"]
SIGNED = {"seal": "S1", "signers": ["甲"]}
SECURITIES = [f"{250001 + number}" for number in range(60)]

_CLOSED = set(published_year("XSHG", YEAR).closed)
DAYS = [
    day
    for day in (date(YEAR, 1, 2) + timedelta(offset) for offset in range(363))
    if day.weekday() < 5 and day not in _CLOSED
]


def _opening(fund, profile, supervised):
    at = f"{YEAR}-01-01T09:00"
    signers = [{"name": "甲", "limits": {"CNY": "500000000"}}, {"name": "乙"}]
    yield {"type": "fund.open", "id": "OPEN", "at": at, "name": f"Made-up fund {fund}", "terms": profile}
    yield {"type": "account.open", "id": "A1", "at": at, "account": "custody", "currency": "CNY"}
    yield {"type": "cash.credit", "id": "SEED", "at": at, "account": "custody", "amount": "50000000.00"}
    yield {"type": "authorization.issue", "id": "N1", "at": at, "seal": "S1", "signers": signers}
    yield {"type": "authorization.confirm", "id": "N1C", "at": at, "authorization": "N1"}
    yield {"type": "authorization.original", "id": "N1O", "at": at, "authorization": "N1"}
    yield {"type": "counterparties.set", "id": "CP", "at": at, "counterparties": [{"name": "示例银行"}]}
    if supervised:
        bond = {"type": "government_bond", "issuer": "示例财政", "market": "interbank", "coupon_percent": "2.1"}
        bonds = [{"security": code, **bond, "maturity_date": f"{YEAR + 1}-01-20"} for code in SECURITIES]
        yield {"type": "securities.describe", "id": "SD", "at": at, "securities": bonds}
        periods = [{"first": f"{YEAR + 1}-02-02", "last": f"{YEAR + 1}-02-06"}] * profile.startswith("periodic")
        facts = {"manager": "示例管理人", "related_parties": [], "open_periods": periods}
        yield {"type": "fund.describe", "id": "FD", "at": at, **facts}


def _amount(rng, low, high):
    return f"{rng.randrange(low, high)}.{rng.randrange(100):02}"


def _business(rng, name, at, held, overnight):
    """The commands of one piece of business. What is to settle tomorrow goes in `overnight`, which a late entry lacks."""
    day, when, roll = at.date().isoformat(), at.isoformat(), rng.random()
    if roll < 0.36:
        credit = {"account": "custody", "amount": _amount(rng, 1000, 300_000), "ref": f"B{name}", "text": "申购款"}
        yield {"type": "cash.credit", "id": f"C{name}", "at": when, **credit}
        if rng.random() < 0.02:
            yield {"type": "entry.reverse", "id": f"V{name}", "at": when, "entry": f"C{name}", "reason": "Keyed twice"}
    elif roll < 0.42:
        charge = {"account": "custody", "amount": _amount(rng, 5, 200), "category": "bank_charge"}
        yield {"type": "cash.debit", "id": f"D{name}", "at": when, **charge}
    elif roll < 0.84:
        payee = rng.randrange(200)
        forged = rng.random() < 0.02
        yield {
            "type": "instruction.submit", "id": f"I{name}", "at": when, "kind": "expense", "purpose": "服务费",
            "amount": _amount(rng, 1000, 220_000), "account": "custody", "value_date": day,
            "payee_name": f"示例收款人{payee}", "payee_account": f"{payee:012}", **SIGNED,
            **({"seal": "S9"} if forged else {}), **({"due_time": "16:30"} if rng.random() < 0.1 else {}),
        }  # fmt: skip
        if not forged:
            yield {"type": "instruction.execute", "id": f"X{name}", "at": when, "instruction": f"I{name}"}
    else:
        security = rng.choice(SECURITIES)
        # A backdated sale might fail, and nobody here would come back to it.
        side = "sell" if held.get(security, 0) >= 4000 and overnight is not None else "buy"
        quantity = rng.randrange(2, 20) * 100
        held[security] = held.get(security, 0) + (quantity if side == "buy" else -quantity)
        waits = side == "sell" and at.date() < DAYS[-1] and rng.random() < 0.2
        day = DAYS[DAYS.index(at.date()) + 1].isoformat() if waits else day
        # Deals for the same sum would be taken for twins.
        amount = _amount(rng, quantity * 101, quantity * 101 + 100)
        deal = {"security": security, "quantity": str(quantity), "amount": amount, "settle_date": day}
        booking = {"market": "interbank", "side": side, "account": "custody", "counterparty": "示例银行", **SIGNED}
        step = {"at": when, "trade": f"T{name}"}
        yield {"type": "trade.book", "id": f"T{name}", "at": when, **deal, **booking}
        yield {"type": "trade.match", "id": f"M{name}", **step, **deal}
        if waits:
            overnight.append({"type": "trade.settle", "id": f"S{name}", **step, "at": f"{day}T09:00"})
            return
        if rng.random() < 0.1:
            yield {"type": "trade.settle", "id": f"P{name}", **step, "quantity": "100"}
        yield {"type": "trade.settle", "id": f"S{name}", **step}


def _evening(rng, index, supervised):
    """What follows a trading day: both NAVs, the depository's notice and the registrar's figures."""
    day, later = DAYS[index].isoformat(), DAYS[min(index + 1, len(DAYS) - 1)].isoformat()
    routine = {"at": f"{day}T18:00"}
    if supervised:
        prices = [{"security": code, "price": _amount(rng, 99, 102)} for code in SECURITIES]
        yield {"type": "prices.record", "id": f"Q{day}", **routine, "date": day, "prices": prices}
    classes = [
        {"class": name, "net_assets": _amount(rng, 25_000_000, 25_100_000), "units": "25000000.00"} for name in "AC"
    ]
    for source in ("manager", "custodian"):
        yield {
            "type": "nav.report",
            "id": f"{source}{day}",
            **routine,
            "date": day,
            "source": source,
            "classes": classes,
        }
    lines = [
        {"side": "buy", "security": code, "quantity": "10", "amount": _amount(rng, 990, 1020)}
        for code in rng.sample(SECURITIES, 4)
    ]
    routine |= {"trade_date": day, "account": "custody"}
    yield {"type": "clearing.notice", "id": f"K{day}", **routine, "lines": lines}
    net, side = _amount(rng, 1000, 50_000), "redemptions" if index % 3 == 2 else "subscriptions"
    yield {"type": "registrar.confirm", "id": f"G{day}", **routine, side: net, "settle_date": later}
    morning = {"at": f"{later}T09:00"}
    yield {"type": "clearing.settle", "id": f"L{day}", **morning, "notice": f"K{day}"}
    if side == "subscriptions":
        yield {"type": "cash.credit", "id": f"H{day}", **morning, "account": "custody", "amount": net}
        return
    yield {
        "type": "instruction.submit", "id": f"R{day}", **morning, "kind": "redemption", "purpose": "赎回款", "amount": net,
        "account": "custody", "value_date": later, "payee_name": "示例登记机构", "payee_account": "000888", **SIGNED,
    }  # fmt: skip
    yield {"type": "instruction.execute", "id": f"Y{day}", **morning, "instruction": f"R{day}"}


def _fund_year(number, size, seed, supervised):
    """One fund's commands, each with its place in the fund's year."""
    rng, fund, held = random.Random(f"{seed}/{number}"), f"F{number}", {}

    def commands():
        yield from _opening(fund, PROFILES[number % len(PROFILES)], supervised)
        today, overnight = 0, []
        for name in count():
            index, fraction = divmod(done * len(DAYS), size)
            if index > today:
                yield from _evening(rng, index - 1, supervised)
                yield from overnight
                today, overnight = index, []
            if rng.random() < BACKDATED:
                # Most late entries are a few days late, and one in twenty is up to a quarter late.
                index = max(0, index - rng.randint(1, 60 if rng.random() < 0.05 else 3))
            at = datetime.combine(DAYS[index], time(9)) + timedelta(seconds=fraction * 6 * 3600 // size)
            yield from _business(rng, name, at, held, overnight if index == today else None)

    done = 0
    for done, command in enumerate(islice(commands(), size)):
        yield done, {"fund": fund, **command}


def year(commands, funds=1, seed=1, supervised=False):
    """So many commands, spread evenly over the year and over the funds. The funds take turns.

    A supervised fund describes and prices its securities, so each of its deals is measured against its limits.
    """
    streams = [_fund_year(number, commands // funds, seed, supervised) for number in range(funds)]
    return (command for _, command in heapq.merge(*streams, key=lambda entry: entry[0]))
