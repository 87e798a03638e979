"""The fund that the examples in --help and in the reference speak of."""

from tests.books import DEPOSIT, REPO, SIGNED, Books


def prepare_examples(ledger):
    terms = {"overseas": {"advances": True}, "exchange": {"shenzhen_proceeds_lag": 2}}
    terms["fees"] = {"management_percent": "0.30", "paid_on": "agreed_figures"}
    limit = {"number": "1", "text": "Shares", "holdings": [{"any_of": ["share"]}], "of": "net_assets", "most": "1"}
    terms["supervision"] = {"limits": [limit]}
    books = Books(ledger, terms, cash="9000000.00", fund="F1")
    books.credit("1.00", "09:00", id="C-1")
    books.hold("019547", "1000")
    for name in ("N-1", "N-2"):
        books.do("authorization.issue", "08:00", id=name, seal="S1", signers=[{"name": "甲"}])
    for number in (6, 7, 8):
        books.submit(f"I-{number}", amount=number)
    books.submit("I-10", amount=7)
    for name in ("C-3", "C-2"):
        books.credit("2.00", "09:00", id=name, ref="B2")
    books.do("account.open", "08:00", account="spare", currency="CNY")
    books.execute("I-6")
    books.do("account.amend", "08:00", account="custody", number="11112222", reason="Left out")
    books.submit("I-5", amount=5)
    books.execute("I-5")
    books.do("sending.file", "10:00", id="OUT-1", message="pain.001", orders=["I-5"])
    books.do("instruction.suspend", "10:00", instruction="I-8", reason="No contract")
    books.book("T-1", amount="30150.00")
    books.matched("T-2")
    books.matched("T-3", method="pay_after_delivery")
    entries = [{"date": "2026-03-01", "amount": amount} for amount in ("-25.00", "25.00", "7.00")]
    books.do("statement.cash", "18:00", id="R-1", account="custody", date="2026-03-01", closing="0", entries=entries)
    books.do("break.resolve", "18:00", resolution="The bank's error", **{"break": "R-1/3"})
    books.do("account.open", "08:00", account="settlement", currency="CNY", kind="reserve")
    books.do("counterparties.propose", "08:00", id="L-1", counterparties=[{"name": "Bank A"}])
    books.do("receipt.expect", "09:30", id="E-1", kind="coupon", account="custody", amount="1", due_date="2026-03-02")
    books.do("registrar.confirm", "09:00", id="G-1", trade_date="2026-02-27", account="custody")
    books.do("advance.draw", "09:00", id="V-1", account="custody", amount="5", lender="Sub-custodian A")
    for number in (1, 2):
        books.clearing(f"K-{number}", "03-02", "sell 019547 1 100 shenzhen")
        books.do("repo.book", "09:00", id=f"P-{number}", **REPO)
        books.do("deposit.book", "09:00", id=f"D-{number}", **DEPOSIT)
    books.do("clearing.settle", "03-03T16:00", notice="K-2")
    books.do("repo.open", "10:00", repo="P-2")
    books.do("deposit.place", "10:00", deposit="D-2")
    books.do("dispute.open", "19:00", id="Q-1", about="I-6", raised_by="manager", claim="It was paid late")
    _oversight(books)
    return books


def _oversight(books):
    classes = [{"class": "A", "net_assets": "9180000.00", "units": "9000000.00"}]
    books.do("nav.report", "01-30T19:00", date="2026-01-30", source="manager", classes=classes)
    books.do("securities.describe", "01-30T19:00", securities=[{"security": "019547", "type": "stock"}])
    books.do("prices.record", "01-30T19:00", date="2026-01-30", prices=[{"security": "019547", "price": "180"}])
    books.do("limits.check", "01-30T20:00", id="W-1", date="2026-01-30")
    books.do("breach.notify", "01-30T20:10", breach="breach/W-1/1", note="Letter 2026-009")
    books.do(
        "fee.payee", "01-30T09:00", fee="management", payee_name="示例基金管理公司", payee_account="000555", **SIGNED
    )
    profit = {"class": "A", "per_unit": "0.002", "undistributed_profit": "180000", "realised_profit": "150000"}
    days = {"base_date": "2026-01-30", "ex_date": "2026-02-05", "pay_date": "2026-02-09"}
    for name in ("B-1", "B-2"):
        books.do("distribution.propose", "02-02T09:00", id=name, classes=[profit], **days)
    books.do("distribution.approve", "02-02T10:00", distribution="B-2")
