"""Two more funds for `custody demo --serve`, with work that is open now. All of it is made up."""

from collections.abc import Iterator
from datetime import date, datetime
from itertools import count
from typing import Any
from zoneinfo import ZoneInfo

from ledger.domain.kernel.almanac import Almanac, Calendars

BOND, MONEY = "DEMO-BOND", "DEMO-MONEY"
NAMES = {BOND: "示例持有期债券基金 (made up)", MONEY: "示例货币基金 (made up)"}

Fields = dict[str, Any]
_SIGNED: Fields = {"seal": "S-1", "signers": ["甲"]}


class _Desk:
    """Days are counted in trading days from the last one, which is today if today is one."""

    def __init__(self, fund: str, today: date) -> None:
        self._fund, self._numbers = fund, count(1)
        self._almanac = almanac = Almanac(Calendars(), None)
        self._today = today if almanac.is_working("XSHG", today) else almanac.add_days("XSHG", today, -1)

    def day(self, offset: int) -> str:
        return str(self._almanac.add_days("XSHG", self._today, offset))

    def do(self, kind: str, offset: int, clock: str, /, **fields: Any) -> Fields:
        common = {"type": kind, "fund": self._fund, "id": f"E-{next(self._numbers)}", "by": "demo"}
        return common | {"at": f"{self.day(offset)}T{clock}"} | fields

    def opening(self, terms: str, cash: str) -> Iterator[Fields]:
        yield self.do("fund.open", -12, "09:00", name=NAMES[self._fund], terms=terms)
        yield self.do("account.open", -12, "09:00", account="custody", currency="CNY")
        yield self.credit("C-1", -12, cash, "募集款")
        yield self.do("authorization.issue", -12, "10:30", id="N-1", seal="S-1", signers=[{"name": n} for n in "甲乙"])
        yield self.do("authorization.confirm", -12, "11:00", authorization="N-1")
        yield self.do("authorization.original", -12, "11:00", authorization="N-1")

    def credit(self, name: str, offset: int, amount: str, text: str = "申购款") -> Fields:
        return self.do("cash.credit", offset, "10:00", id=name, account="custody", amount=amount, ref=name, text=text)

    def payment(self, name: str, due: int, kind: str, purpose: str, amount: str, payee: str, **more: Any) -> Fields:
        order = {"kind": kind, "purpose": purpose, "amount": amount, "account": "custody", "value_date": self.day(due)}
        order |= {"payee_name": payee, "payee_account": f"000{name[2:]}", **_SIGNED, **more}
        return self.do("instruction.submit", min(due, 0) - 1, "14:00", id=name, **order)

    def trade(
        self, name: str, due: int, side: str, security: str, quantity: str, amount: str, *, matched: bool = True
    ) -> Iterator[Fields]:
        deal = {"security": security, "quantity": quantity, "amount": amount, "settle_date": self.day(due)}
        order = {"market": "interbank", "side": side, "account": "custody", "counterparty": "示例银行", **_SIGNED}
        yield self.do("trade.book", min(due, 0) - 1, "10:30", id=name, **order, **deal)
        if matched:
            yield self.do("trade.match", min(due, 0) - 1, "11:00", trade=name, **deal)
        if due < 0:
            yield self.do("trade.settle", due, "10:30", trade=name)


def _bond_fund(desk: _Desk) -> Iterator[Fields]:
    yield from desk.opening("holding-period-bond", "86000000.00")
    yield from desk.trade("T-101", -9, "buy", "260001", "300000", "30150000.00")
    yield from desk.trade("T-102", -7, "buy", "260205", "250000", "24987500.00")
    yield desk.credit("C-2", -5, "12400000.00")
    yield desk.payment("I-201", -4, "redemption", "赎回款", "8650000.00", "示例清算账户")
    yield desk.do("instruction.execute", -4, "10:10", instruction="I-201")
    yield from desk.trade("T-103", -3, "buy", "260210", "80000", "8036800.00")
    yield desk.credit("C-3", -2, "1520000.00")
    entries = [
        {"date": desk.day(-2), "amount": "1250000.00", "ref": "C-3", "text": "申购款"},
        {"date": desk.day(-2), "amount": "-35.00", "ref": "FEE-01", "text": "汇划手续费"},
    ]
    yield desk.do(
        "statement.cash", -1, "09:00", id="R-1", account="custody", date=desk.day(-2), opening="26575700.00",
        closing="27825665.00", entries=entries,
    )  # fmt: skip
    yield from desk.trade("T-104", 0, "buy", "260001", "120000", "12066000.00")
    yield from desk.trade("T-105", 1, "sell", "260205", "100000", "10012000.00", matched=False)
    yield from desk.trade("T-106", 0, "sell", "260210", "30000", "3015900.00")
    yield desk.do("trade.fail", -1, "16:00", trade="T-106", reason="对手方头寸不足")
    yield desk.payment("I-202", 0, "redemption", "赎回款", "6400000.00", "示例清算账户", due_time="11:00")
    yield desk.payment("I-203", 0, "expense", "审计费", "80000.00", "示例事务所")
    yield desk.payment("I-204", 0, "expense", "咨询费", "900000.00", "示例咨询公司", seal="S-9")
    yield desk.payment("I-205", 3, "redemption", "赎回款", "9800000.00", "示例清算账户")
    coupon = {"kind": "coupon", "account": "custody", "amount": "735000.00", "due_date": desk.day(5)}
    yield desk.do("receipt.expect", -1, "15:00", id="K-1", security="260001", **coupon)


def _oversight(desk: _Desk) -> Iterator[Fields]:
    """The receipt that was keyed wrongly also sets the two NAVs apart."""
    bonds = {"260001": ("government_bond", "100.55"), "260205": ("policy_bank_bond", "99.98")}
    bonds["260210"] = ("policy_bank_bond", "100.50")
    common = {"market": "interbank", "coupon_percent": "2.45", "price_has_interest": True}
    common["maturity_date"] = desk.day(700)
    facts = [{"security": code, "name": f"示例债券{code}", "type": kind, **common} for code, (kind, _) in bonds.items()]
    prices = [{"security": code, "price": price} for code, (_, price) in bonds.items()]
    yield desk.do("securities.describe", -3, "17:00", securities=facts)
    yield desk.do("fund.describe", -3, "17:00", related_parties=["示例托管银行"])
    for offset, net_assets, units in ((-3, "89775700.00", "89680000.00"), (-2, "91024200.00", "90928600.00")):
        day, classes = desk.day(offset), [{"class": "A", "net_assets": net_assets, "units": units}]
        yield desk.do("prices.record", offset, "17:30", date=day, prices=prices)
        yield desk.do("nav.report", offset, "18:00", id=f"V{offset + 4}-M", date=day, source="manager", classes=classes)
        yield desk.do("nav.compute", offset, "18:30", id=f"V{offset + 4}-C", date=day)
    yield desk.do("limits.check", -2, "19:00", id="W-1", date=desk.day(-2))


def _money_fund(desk: _Desk) -> Iterator[Fields]:
    yield from desk.opening("money-market", "42000000.00")
    yield desk.credit("C-2", -6, "5300000.00")
    yield from desk.trade("T-301", -5, "buy", "112601", "300000", "29874000.00")
    yield desk.payment("I-401", 0, "redemption", "赎回款", "2750000.00", "示例清算账户", due_time="15:00")
    yield desk.payment("I-402", 0, "expense", "信息披露费", "12000.00", "示例报社")
    yield desk.do("instruction.suspend", -1, "15:00", instruction="I-402", reason="未附合同")
    yield desk.do("authorization.issue", -1, "16:20", id="N-2", seal="S-2", signers=[{"name": n} for n in "甲丙"])


def open_work(today: date | None = None) -> list[Fields]:
    today = today or datetime.now(ZoneInfo("Asia/Shanghai")).date()
    bond = _Desk(BOND, today)
    return [*_bond_fund(bond), *_oversight(bond), *_money_fund(_Desk(MONEY, today))]
