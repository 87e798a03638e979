"""A fund to write tests against. All names and figures in the tests are made up."""

import json
from itertools import count

from ledger.formats.out.json_rows import to_json
from projections.view import View

OPENED = "2026-01-05T09:00"
SIGNED = {"seal": "S1", "signers": ["甲"]}
PAYMENT = {
    "kind": "expense", "purpose": "审计费", "amount": "100.00", "account": "custody",
    "payee_name": "示例事务所", "payee_account": "000123", "value_date": "2026-03-02", **SIGNED,
}  # fmt: skip
DEAL = {"security": "260001", "quantity": "300", "amount": "1000.00", "settle_date": "2026-03-03"}
BOOKING = {"market": "interbank", "side": "buy", "account": "custody", "counterparty": "Bank A", **DEAL, **SIGNED}

REPO = {
    "side": "repo", "amount": "500.00", "closing_amount": "500.20", "start_date": "2026-03-02", "end_date": "2026-03-09",
    "account": "custody", "counterparty": "Bank A", "collateral": [{"security": "019547", "quantity": "6"}], **SIGNED,
}  # fmt: skip
DEPOSIT = {
    "bank": "Bank A", "amount": "900.00", "rate_percent": "2.00", "value_date": "2026-03-02",
    "maturity_date": "2026-06-02", "account": "custody", **SIGNED,
}  # fmt: skip


# Most tests record no lists and no paper original. So `said` leaves out the flags that ask for them, and
# `Books.view` the tasks that ask for the lists. tests/domain/settlement/test_authority.py checks both.
PAPERWORK = ("no_list", "original_missing")


def plain(value):
    """As the command line would print it."""
    return json.loads(to_json(value))


def moment(at):
    """A time of day means one on Monday 2 March 2026, and MM-DD a day in that year."""
    if at is None or at[:4].isdigit():
        return at
    return f"2026-03-02T{at}" if at[2] == ":" else f"2026-{at}"


def view(ledger, name, *arguments, **options):
    return plain(View(name).rows(ledger, *arguments, **options))


class Books:
    def __init__(self, ledger, terms="periodic-open-bond", cash="1000.00", fund="F", opened=OPENED, checker="clerk"):
        self.ledger, self.fund, self._ids = ledger, fund, count(1)
        self.do("fund.open", opened, id="OPEN", name="示例基金", terms=terms)
        self.do("account.open", opened, id="ACC", account="custody", currency="CNY")
        if cash:
            self.credit(cash, opened, id="SEED")
        self.do("authorization.issue", opened, id="N1", seal="S1", signers=[{"name": "甲"}, {"name": "乙"}])
        self.do("authorization.confirm", opened, id="N1C", authorization="N1", by=checker)

    def command(self, type, at, /, **fields):
        usual = {"type": type, "fund": self.fund, "id": f"c{next(self._ids)}", "at": moment(at), "by": "clerk"}
        return usual | fields

    def do(self, type, at, /, **fields):
        return self.ledger.post([self.command(type, at, **fields)])[0]

    def credit(self, amount, at, **fields):
        return self.do("cash.credit", at, **{"account": "custody", "amount": amount, **fields})

    def charge(self, amount, at, **fields):
        return self.do("cash.debit", at, **{"account": "custody", "amount": amount, "category": "tax", **fields})

    def hold(self, security, quantity, at=OPENED):
        return self.do("securities.credit", at, security=security, quantity=quantity)

    def submit(self, id, at="09:00", **fields):
        return self.do("instruction.submit", at, id=id, **PAYMENT | fields)

    def execute(self, instruction, at="10:00", **fields):
        return self.do("instruction.execute", at, instruction=instruction, **fields)

    def book(self, id, at="10:00", **fields):
        return self.do("trade.book", at, id=id, **BOOKING | fields)

    def matched(self, id, at="10:00", **fields):
        booked = self.book(id, at, **fields)
        assert booked.status == "unmatched", booked
        self.do("trade.match", at, trade=id, **{name: fields.get(name, value) for name, value in DEAL.items()})
        return booked

    def settle(self, trade, at="03-03T10:00", **fields):
        return self.do("trade.settle", at, trade=trade, **fields)

    def reverse(self, entry, at="03-20T10:00", **fields):
        return self.do("entry.reverse", at, entry=entry, reason="Keyed wrongly", **fields)

    def run(self, at, **options):
        """The subject, status and reasons of each step of a settlement run."""
        steps = self.ledger.run(self.fund, at=moment(at), by="clerk", **options)
        return [" ".join([step.subject, step.status, *step.reasons, *step.flags]) for step in steps]

    def clearing(self, id, trade_date, *lines, account="custody"):
        names = ("side", "security", "quantity", "amount", "exchange")
        lines = [dict(zip(names, line.split(), strict=False)) for line in lines]
        at = f"{trade_date}T19:00"
        return self.do("clearing.notice", at, id=id, trade_date=f"2026-{trade_date}", account=account, lines=lines)

    def view(self, name, *arguments, as_of=None, **options):
        rows = view(self.ledger, name, self.fund, *arguments, as_of=moment(as_of), **options)
        return (
            [row for row in rows if row["flags"] != ["no_list"] or row["kind"] != "list"] if name == "today" else rows
        )

    def pick(self, name, columns, *arguments, **options):
        """Some columns of a view, as tuples."""
        return [tuple(row[c] for c in columns.split()) for row in self.view(name, *arguments, **options)]

    def balance(self, account="custody", **point):
        return dict(self.pick("cash", "account balance", **point))[account]


def said(result):
    """A result in brief: its status, or `refused`, and then its reasons and flags."""
    flags = (f"+{flag}" for flag in result.flags if flag not in PAPERWORK)
    return " ".join([result.status or result.outcome, *result.reasons, *flags])
