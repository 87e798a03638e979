"""The demo's commands. The fund, the people and the figures are made up."""

from typing import Any

FUND = "DEMO"
NAME = "示例债券基金 (made up)"

# A caption, or "" for a step that is not told, and its command.
Step = tuple[str, dict[str, Any]]


def _command(kind: str, name: str, at: str, /, **fields: Any) -> dict[str, Any]:
    return {"type": kind, "fund": FUND, "id": name, "at": f"2026-{at}", "by": "demo", **fields}


def _payment(name: str, at: str, **fields: Any) -> dict[str, Any]:
    usual = {"account": "custody", "value_date": "2026-03-02", "seal": "S-1", "signers": ["甲"]}
    return _command("instruction.submit", name, at, **usual | fields)


def _credit(name: str, at: str, amount: str, ref: str, text: str) -> dict[str, Any]:
    return _command("cash.credit", name, at, account="custody", amount=amount, ref=ref, text=text)


_BOND = {"security": "260001", "quantity": "30000", "amount": "3015000.00", "settle_date": "2026-03-03"}
_STATEMENT = {
    "account": "custody",
    "date": "2026-03-03",
    "opening": "2100000.00",
    "closing": "335000.00",
    "entries": [
        {"date": "2026-03-03", "amount": "-2010000.00", "ref": "T-1"},
        {"date": "2026-03-03", "amount": "1250000.00", "ref": "B-0303"},
        {"date": "2026-03-03", "amount": "-1005000.00", "ref": "T-1"},
    ],
}

OPENING = [
    _command("fund.open", "OPEN", "02-02T09:00", name=NAME, terms="periodic-open-bond"),
    _command("account.open", "A-1", "02-02T09:00", account="custody", currency="CNY"),
    _credit("C-1", "02-02T10:00", "5000000.00", "B-0202", "募集款"),
    _command("authorization.issue", "N-1", "02-02T10:30", seal="S-1", signers=[{"name": "甲"}, {"name": "乙"}]),
    _command("authorization.confirm", "N-1C", "02-02T11:00", authorization="N-1"),
]

MONDAY: list[Step] = [
    (
        "I-1 asks for 900,000.00, with a forged seal and a stranger's signature",
        _payment(
            "I-1", "03-02T09:20", kind="expense", purpose="咨询费", amount="900000.00",
            payee_name="示例咨询公司", payee_account="000666", seal="S-9", signers=["戊"],
        ),
    ),
    (
        "I-2 asks for redemptions of 6,400,000.00 (陆佰肆拾万元整) by 15:00",
        _payment(
            "I-2", "03-02T10:00", kind="redemption", purpose="赎回款", amount="6400000.00",
            amount_words="人民币陆佰肆拾万元整", payee_name="示例清算账户", payee_account="000123",
            due_time="15:00",
        ),
    ),
    ("The custodian tries to pay I-2", _command("instruction.execute", "X-1", "03-02T10:15", instruction="I-2")),
]  # fmt: skip

MONDAY_LATE: list[Step] = [
    ("Subscriptions of 3,500,000.00 arrive", _credit("C-2", "03-02T15:05", "3500000.00", "B-0302", "申购款")),
    ("The custodian tries I-2 again", _command("instruction.execute", "X-2", "03-02T15:10", instruction="I-2")),
]

TUESDAY: list[Step] = [
    (
        "T-1 buys 30,000 bonds for 3,015,000.00",
        _command(
            "trade.book", "T-1", "03-03T09:10", market="interbank", side="buy", account="custody",
            counterparty="示例银行", seal="S-1", signers=["乙"], **_BOND,
        ),
    ),
    ("The other side's details come", _command("trade.match", "M-1", "03-03T09:30", trade="T-1", **_BOND)),
    ("Settle all of it", _command("trade.settle", "S-1", "03-03T10:00", trade="T-1")),
    ("Settle 20,000", _command("trade.settle", "S-2", "03-03T10:30", trade="T-1", quantity="20000")),
    ("A receipt is keyed as 1,520,000.00", _credit("C-3", "03-03T13:30", "1520000.00", "B-0303", "申购款")),
    ("Settle the rest", _command("trade.settle", "S-3", "03-03T14:00", trade="T-1")),
]  # fmt: skip

WEDNESDAY: list[Step] = [
    ("Tuesday's statement is compared", _command("statement.cash", "R-1", "03-04T09:00", **_STATEMENT))
]

CORRECTION: list[Step] = [
    ("Reverse the receipt", _command("entry.reverse", "V-1", "03-04T09:30", entry="C-3", reason="Digits swapped")),
    ("", _credit("C-4", "03-03T13:30", "1250000.00", "B-0303", "申购款")),
    (
        "With 1,250,000.00 backdated to Tuesday, compare again",
        _command("statement.cash", "R-2", "03-04T09:40", **_STATEMENT),
    ),
]

DISPUTE: list[Step] = [
    (
        "The manager says that the custodian paid I-2 late",
        _command("dispute.open", "Q-1", "03-05T09:00", about="I-2", raised_by="manager", claim="It was due at 15:00"),
    )
]

NEXT = [
    f"cash {FUND} --as-of 2026-03-02T14:55",
    f"movements {FUND} custody",
    f"explain {FUND} I-2",
    f"what-if {FUND} --move C-2=2026-03-02T09:00",
    f"diff {FUND} --as-of 2026-03-03 --from-seq 17",
]
