"""A made-up month of honest business in each profile raises no objection and no doubt."""

from collections import Counter
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal

import pytest

from tests.books import Books

DAYS = [day for number in range(40) if (day := date(2026, 3, 2) + timedelta(number)).weekday() < 5]
MARCH = [day for day in DAYS if day.month == 3]
ORDERS = ("instruction", "trade", "repo", "deposit", "clearing", "netting")
BANKS = ["Bank A", "Bank B"]
REGISTRAR = {"payee_name": "示例登记机构", "payee_account": "000888"}
MANAGER = {"payee_name": "示例管理人", "payee_account": "000777"}

BOND = {"type": "government_bond", "issuer": "示例财政", "coupon_percent": "1.5", "start_date": "2025-05-15", "maturity_date": "2026-05-15"}  # fmt: skip
FUND = {"type": "equity_fund", "market": "exchange", "start_date": "2020-01-02", "size": "5000000000", "issued": "50000000"}  # fmt: skip
SHARE = {"type": "stock", "market": "exchange", "country": "CN", "issued": "50000000", "traits": ["hk_small_mid_china"]}
BONDS = {"GB1": BOND | {"market": "interbank"}, "GB2": BOND | {"market": "exchange"}}
# For each profile: what else it holds, its classes, and the yearly rates of its management and custody fees.
PROFILES = {
    "periodic-open-bond": ({}, "AC", "0.30", "0.05"),
    "holding-period-bond": ({}, "AC", "0.50", "0.10"),
    "money-market": ({}, "AB", "0.18", "0.05"),
    "fund-of-funds": ({f"F{n}": FUND | {"issuer": f"Fund {n}"} for n in range(6)}, "AC", "0.90", "0.15"),
    "qdii-equity": ({f"S{n}": SHARE | {"issuer": f"Company {n}"} for n in range(10)}, "A", "1.2", "0.2"),
}
NET_ASSETS = Decimal(100_000_000)


def cents(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


class Month:
    """What the manager, the banks, the depository and the registrar send, all of it right and in time."""

    def __init__(self, ledger, profile):
        self.books, self.profile = Books(ledger, profile, "9000000.00", opened="2026-02-02T09:00"), profile
        others, self.classes, *self.rates = PROFILES[profile]
        self.securities, self.on_exchange = BONDS | others, next(iter(others), "GB2")
        self.signed, self.day = {"seal": "S1", "signers": ["甲"]}, date(2026, 2, 2)
        # By day: the credits that will come, and the orders that the runs must move.
        self.credits, self.moves = {day: [] for day in DAYS}, {day: Counter() for day in DAYS}

    def do(self, type, time="09:10", /, **fields):
        given = {name: str(x) if isinstance(x, date | Decimal) else x for name, x in fields.items()}
        result = self.books.do(type, f"{self.day}T{time}", **given)
        assert (result.outcome, result.reasons, result.flags) == ("recorded", (), ()), (type, self.day, result.details)
        return result.id

    def after(self, days):
        return DAYS[DAYS.index(self.day) + days]

    def open(self):
        self.do("authorization.original", "09:00", authorization="N1")
        self.do("counterparties.set", counterparties=[{"name": name} for name in BANKS])
        self.do("banks.set", banks=BANKS)
        self.do("payees.set", kind="redemption", accounts=[{"name": "示例登记机构", "number": "000888"}], **self.signed)
        for fee in ("management", "custody"):
            self.do("fee.payee", fee=fee, **MANAGER, **self.signed)
        periods = [{"first": "2026-09-01", "last": "2026-09-07"}] if self.profile == "periodic-open-bond" else None
        facts = {"start_date": "2024-01-02", "related_parties": [], "top_ten_percent": "10", "open_periods": periods}
        self.do("fund.describe", manager="示例管理人", **facts)
        self.do("securities.describe", securities=[{"security": code, **x} for code, x in self.securities.items()])
        bank = {"rating": "AAA", "net_worth": "900000000000", "traits": ["bank", "custodian_bank", "eligible"]}
        issuers = [{"issuer": name, **bank} for name in BANKS]
        issuers += [{"issuer": x["issuer"], "voting_shares": "50000000"} for x in self.securities.values() if x["type"] == "stock"]  # fmt: skip
        self.do("issuers.describe", issuers=issuers)
        bonds = 15_000 if self.securities != BONDS else 450_000
        for code in self.securities:
            quantity = bonds if code in BONDS else (910_000 - 2 * bonds) // (len(self.securities) - 2)
            self.do("securities.credit", security=code, quantity=str(quantity), cost=str(quantity * 101))
        self.evening()
        self.day = date(2026, 2, 27)
        self.evening()

    def evening(self):
        prices = [{"security": code, "price": f"100.{self.day.day:02}"} for code in self.securities]
        self.do("prices.record", "17:00", date=self.day, prices=prices)
        size = NET_ASSETS / len(self.classes)
        classes = [
            {"class": name, "net_assets": str(size), "units": str(size * Decimal("0.8"))} for name in self.classes
        ]
        for source in ("manager", "custodian"):
            self.do("nav.report", "18:00", date=self.day, source=source, classes=classes)
        self.do("peers.report", "18:00", date=self.day, source="manager", figures=[])
        for result in self.books.ledger.supervise("F", date=self.day, at=f"{self.day}T18:30"):
            assert result.status != "breached", result

    def pay(self, kind, amount, day=None, time="09:10", **fields):
        order = {"kind": kind, "purpose": "示例款项", "amount": amount, "account": "custody", **self.signed, **fields}
        self.moves[day or self.day][self.do("instruction.submit", time, value_date=day or self.day, **order)] += 1

    def payments(self, number):
        self.pay("expense", Decimal(800 + number), payee_name="示例事务所", payee_account="000123")
        if self.day.weekday() == 0:
            # The same sum to the same payee each week, and to another payee on the same day.
            for account in ("000201", "000202"):
                self.pay("expense", Decimal(1500), payee_name="示例服务商", payee_account=account)

    def fees(self):
        for fee, percent in zip(("management", "custody"), self.rates, strict=True):
            # From the day after the first NAV to the end of February.
            figures = {"fee": fee, "period": "2026-02", "amount": 26 * cents(NET_ASSETS * Decimal(percent) / 36_500)}
            if self.profile in ("money-market", "qdii-equity"):
                self.pay("fee", **figures, **MANAGER)
            else:
                self.moves[self.day][self.do("fee.agree", account="custody", **figures)] += 1

    def registrar(self, number):
        """Each day's net is paid or received on the next."""
        money_in, money_out, day = Decimal(60_000 + 7 * number), Decimal(20_000 + 55_011 * (number % 2)), self.after(1)
        figures = {"subscriptions": money_in, "redemptions": money_out}
        self.do("registrar.confirm", "16:00", trade_date=self.day, account="custody", settle_date=day, **figures)
        if money_in > money_out:
            self.credits[day].append(money_in - money_out)
        else:
            self.pay("redemption", money_out - money_in, day, "16:10", **REGISTRAR)

    def trade(self, number):
        quantity, day = 1000 + 10 * number, self.after(number % 2)
        deal = {"security": "GB1", "quantity": str(quantity), "amount": Decimal("101.2") * quantity, "settle_date": day}
        sides = {"side": ("buy", "sell", "sell", "buy")[number % 4], "counterparty": BANKS[number % 2]}
        name = self.do("trade.book", market="interbank", account="custody", **sides, **deal, **self.signed)
        self.do("trade.match", trade=name, **deal)
        self.moves[day][name] += 1

    def clearing(self, number):
        """The same lot on two days running is two deals."""
        side = ("buy", "buy", "sell", "sell")[number % 4]
        line = {"side": side, "security": self.on_exchange, "quantity": "500", "amount": "50400.00"}
        name = self.do("clearing.notice", "15:20", trade_date=self.day, account="custody", lines=[line])
        self.moves[self.after(1)][name] += 1

    def repo(self, side, amount, days, bank):
        """It is rolled over: the next is for the same sum, with the same bank, from the day that this one ends."""
        end = self.after(days)
        closing = amount + cents(amount * Decimal("0.015") * (end - self.day).days / 365)
        legs = {"amount": amount, "closing_amount": closing, "start_date": self.day, "end_date": end}
        # The QDII fund must get more than it gives, whichever side it is on.
        price = 106 if (self.profile, side) == ("qdii-equity", "repo") else 95
        collateral = [{"security": "GB1", "quantity": str(amount // price)}]
        deal = {"side": side, "account": "custody", "counterparty": bank, "collateral": collateral, **self.signed}
        name = self.do("repo.book", **legs, **deal)
        self.credits[self.day if side == "repo" else end].append(amount if side == "repo" else closing)
        self.moves[self.day][name] += 1
        self.moves[end][name] += 1

    def deposit(self):
        """For a week, at 1.8% of 360 days, and then renewed."""
        deal = {"bank": "Bank B", "amount": "400000.00", "rate_percent": "1.8", "account": "custody", **self.signed}
        name = self.do("deposit.book", value_date=self.day, maturity_date=self.after(5), **deal)
        self.credits[self.after(5)].append(Decimal("400140.00"))
        self.moves[self.day][name] += 1
        self.moves[self.after(5)][name] += 1

    def dividend(self):
        profit = {"per_unit": "0.002", "undistributed_profit": "300000", "realised_profit": "300000"}
        days = {"base_date": self.after(-1), "ex_date": self.after(1), "pay_date": self.after(2)}
        plan = self.do("distribution.propose", classes=[{"class": "A", **profit}], **days)
        self.do("distribution.approve", distribution=plan)
        amount = NET_ASSETS / len(self.classes) * Decimal("0.8") * Decimal("0.002")
        self.pay("dividend", cents(amount), days["pay_date"], distribution=plan, **REGISTRAR)

    def change_of_notice(self):
        """It comes a day ahead. Orders under the old one are still to be paid when it takes effect."""
        signers = [{"name": "丙", "limits": {"CNY": "2000000"}}, {"name": "丁"}]
        notice = self.do("authorization.issue", seal="S2", signers=signers, effective_from=f"{self.after(1)}T09:00")
        self.do("authorization.confirm", authorization=notice)
        self.do("authorization.original", authorization=notice)

    def run(self, time):
        """The orders that a run moved. It must leave none, and flag none."""
        steps = self.books.ledger.run("F", at=f"{self.day}T{time}")
        assert [step for step in steps if step.reasons or step.flags or not step.seq] == []
        return Counter(step.subject for step in steps)

    def play(self, number):
        self.day = MARCH[number]
        self.signed = {"seal": "S2", "signers": ["丙"]} if number > 12 else self.signed
        for extra in {0: [self.fees], 7: [self.dividend], 12: [self.change_of_notice]}.get(number, ()):
            extra()
        self.payments(number)
        self.trade(number)
        self.repo("reverse_repo", Decimal(500_000), 1, "Bank A")
        if number % 5 == 1:
            self.repo("repo", Decimal(300_000), 5, "Bank B")
            self.deposit()
        moved, awaited = self.run("09:30"), self.credits[self.day]
        # What is left waits for other parties' money, and for nothing else.
        left = [row for row in self.books.view("today", as_of=f"{self.day}T09:40") if row["kind"] in ORDERS]
        assert sorted(Decimal(row["amount"]) for row in left) == sorted(awaited)
        for amount in awaited:
            self.do("cash.credit", "10:00", account="custody", amount=amount, ref=f"B{self.day}-{amount}")
        assert moved + self.run("10:30") == self.moves[self.day]
        self.clearing(number)
        self.registrar(number)
        self.evening()
        tasks = self.books.view("today", as_of=f"{self.day}T19:00")
        assert [row for row in tasks if row["objections"] or row["kind"] in (*ORDERS, "review", "overdraft")] == []


@pytest.mark.parametrize("profile", PROFILES)
def test_a_month_of_honest_business_raises_no_objection(ledger, profile):
    month = Month(ledger, profile)
    month.open()
    for number in range(len(MARCH)):
        month.play(number)
    # The limits were on all along: a deal that breaks one is caught.
    deal = {"side": "buy", "security": "GB1", "quantity": "2000000", "amount": "202000000.00", "signers": ["丁"]}
    breaking = month.books.book("T", "04-01T09:00", seal="S2", settle_date="2026-04-01", **deal)
    assert "limit_breached" in (*breaking.reasons, *breaking.flags)
