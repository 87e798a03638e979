"""A short made-up history that holds every kind of event."""

from tests.books import DEAL, DEPOSIT, REPO, SIGNED, Books


def tell(ledger):
    books = Books(ledger, "holding-period-bond", cash="100000.00")
    for chapter in CHAPTERS:
        chapter(books)
    return books


def standing_data(books):
    books.do("terms.amend", "02-01T00:00", terms="periodic-open-bond")
    books.do("calendar.correct", "02-01T09:00", calendar="banking", date="2026-07-20", working=False, reason="台风")
    books.do("authorization.issue", "02-02T09:00", id="N2", seal="S2", signers=[])
    signers = [{"name": "丙", "kinds": ["fee"], "limits": {"CNY": "5.00"}}, {"name": "SYS", "electronic": True}]
    books.do("authorization.issue", "02-02T09:00", id="N3", seal="S2", signers=signers, expires_at="2027-01-01T00:00")
    books.do("authorization.revoke", "02-02T10:00", authorization="N3", reason="Sent by mistake")


def entries(books):
    books.credit("90071992547409.93", "09:00", id="WRONG", ref="B1", text='申购款 😀 "quoted"')
    books.reverse("WRONG")
    books.charge("2.50", "17:00")
    books.hold("019547", "1000.5")
    books.do("securities.debit", "09:00", security="019547", quantity="0.5")


def instructions(books):
    books.submit("I1", due_time="10:00", amount_words="壹佰元整")
    books.execute("I1")
    books.execute("I1")
    books.do("instruction.return", "11:00", instruction="I1", reason="No such account")
    books.submit("I2", seal="S9")
    books.submit("I3", amount="200000.00")
    books.execute("I3")
    books.do("instruction.suspend", "10:30", instruction="I3", reason="No contract")
    books.do("instruction.release", "10:40", instruction="I3")
    books.do("instruction.cancel", "03-03T10:50", instruction="I3", **SIGNED)
    books.submit("I4")
    books.do("instruction.reject", "11:00", instruction="I4", reason="Out of scope")


def trades(books):
    books.book("T1")
    books.do("trade.match", "10:30", trade="T1", **DEAL | {"amount": "1000.10"})
    books.do("trade.match", "11:00", trade="T1", **DEAL)
    books.settle("T1", quantity="100")
    books.do("trade.fail", "03-03T11:00", trade="T1", reason="The counterparty lacks bonds")
    books.settle("T1", "03-04T10:00")
    books.book("T2", quantity="0")
    books.book("T3")
    books.do("trade.advise", "10:30", trade="T3", advice="MTCH//NMAT")
    books.do("trade.cancel", "11:00", trade="T3", **SIGNED)
    books.matched("T4", method="pay_after_delivery")
    books.do("trade.leg", "03-03T10:00", trade="T4", leg="securities")


def statements(books):
    entries = [{"date": "2026-03-02", "amount": "-2.05", "text": "手续费"}]
    books.do(
        "statement.cash", "03-03T09:00", id="R1", account="custody", date="2026-03-02", closing="1", entries=entries
    )
    books.do("break.resolve", "03-03T10:00", resolution="Bank's error", **{"break": "R1/1"})
    books.do("statement.holdings", "03-03T09:00", date="2026-03-02", positions=[{"security": "019547", "quantity": 9}])


def exchange(books):
    books.do(
        "terms.amend", "03-05T00:00", terms={"exchange": {"shenzhen_proceeds_lag": 2}, "overseas": {"advances": True}}
    )
    books.do("authorization.original", "01-06T09:00", authorization="N1")
    books.do("account.open", "03-05T08:00", account="reserve", currency="CNY", kind="reserve")
    books.do("account.minimum", "03-05T09:00", account="reserve", minimum="300")
    books.do(
        "cash.sweep",
        "03-05T09:00",
        account="custody",
        to_account="reserve",
        amount="200",
        category="reserve_adjustment",
    )
    books.clearing("K1", "03-05", "buy 019600 40 4020.40", "sell 019547 30 2999.70 shenzhen")
    books.do("chase.record", "03-06T09:00", about="K1", note="Told by telephone")
    books.do("clearing.settle", "03-06T16:00", notice="K1")
    books.do("clearing.release", "03-09T09:00", notice="K1")
    books.clearing("K2", "03-05", "buy 019600 1 100")
    books.do("clearing.cancel", "03-06T09:00", notice="K2", reason="Sent twice")


def financing(books):
    books.do("counterparties.set", "03-05T09:00", counterparties=[{"name": "Bank A", "methods": ["dvp"]}])
    books.do("counterparties.propose", "03-06T09:00", id="L2", counterparties=[{"name": "Bank B"}])
    books.do("counterparties.confirm", "03-06T10:00", list="L2")
    books.do("banks.set", "03-05T09:00", banks=["Bank A"])
    for name, fields in (("P1", {}), ("P2", {"end_date": None}), ("P3", {"side": "reverse_repo", "amount": "9" * 12})):
        books.do("repo.book", "09:00", id=name, **REPO | fields)
        books.do("repo.open", "10:00", repo=name)
    books.do("repo.extend", "03-09T09:00", repo="P1", end_date="2026-03-10", closing_amount="500.23", **SIGNED)
    books.do("repo.close", "03-10T10:00", repo="P1")
    books.do("repo.cancel", "11:00", repo="P3", **SIGNED)
    for name, fields in (("D1", {"maturity_date": "2026-03-12"}), ("D2", {"bank": None}), ("D3", {"amount": "9" * 12})):
        books.do("deposit.book", "09:00", id=name, **DEPOSIT | fields)
        books.do("deposit.place", "10:00", deposit=name)
    books.do("deposit.withdraw", "03-05T10:00", deposit="D1", principal="180", interest="0.01", **SIGNED)
    books.do("deposit.mature", "03-12T10:00", deposit="D1")
    books.do("deposit.cancel", "11:00", deposit="D3", **SIGNED)
    lien = [{"security": "019547", "quantity": "10"}]
    books.do(
        "advance.draw", "03-05T10:00", id="V1", account="custody", amount="50", lender="Sub-custodian A", lien=lien
    )
    books.do("advance.repay", "03-06T10:00", advance="V1", charges="9" * 12)
    books.do("advance.repay", "03-06T11:00", advance="V1", amount="20")


def expectations(books):
    books.credit("70.00", "03-05T10:00", id="EARLY")
    for name in ("G1", "G2"):
        figures = {"subscriptions": "100.00", "redemptions": "30.00", "settle_date": "2026-03-05"}
        books.do("registrar.confirm", "03-04T11:00", id=name, trade_date="2026-03-03", account="custody", **figures)
    books.do("registrar.cancel", "03-04T12:00", confirmation="G2", reason="Sent twice")
    books.do("entry.match", "03-05T12:00", entry="EARLY", settles="2026-03-05")
    books.do(
        "receipt.expect", "09:00", id="E1", kind="coupon", account="custody", amount="17.70", due_date="2026-03-16"
    )
    books.credit("14.16", "03-16T10:00", ref="E1")
    books.do("receipt.cancel", "03-17T09:00", receipt="E1", reason="Tax was withheld")


def the_close(books):
    books.do(
        "statement.trades", "18:00", date="2026-03-02", trades=[{"side": "buy", "security": "260001", "amount": 1}]
    )
    books.do("day.close", "19:00", date="2026-03-02")
    books.do("day.close", "19:10", date="2026-03-02", despite="The statements come tomorrow")
    books.charge("1.00", "17:30")


def disputes(books):
    books.do(
        "dispute.open", "03-20T09:00", id="Q1", about="I3", raised_by="manager", claim="未按时划款", amount="12.00"
    )
    books.do("dispute.note", "03-20T10:00", dispute="Q1", note="The evidence was sent")
    books.do("dispute.close", "03-23T10:00", dispute="Q1", outcome="dismissed", borne_by="manager")


def oversight(books):
    limit = {"number": "1", "text": "Shares", "holdings": [{"any_of": ["share"]}], "per": "issuer", "of": "net_assets", "most": "10"}  # fmt: skip
    fees = {"management_percent": "0.30", "sales_service_percent": {"C": "0.40"}, "paid_on": "agreed_figures"}
    books.do("terms.amend", "03-24T00:00", terms={"fees": fees, "supervision": {"cure_days": 10, "limits": [limit]}})
    bond = {"type": "government_bond", "coupon_percent": "3.54", "coupons_a_year": 2, "maturity_date": "2028-08-16"}
    share = {"security": "019600", "type": "stock", "issuer": "Company A", "traits": ["restricted"]}
    books.do("securities.describe", "03-24T09:00", securities=[{"security": "019547", **bond}, {"security": "260001", **bond}, share])  # fmt: skip
    books.do("issuers.describe", "03-24T09:00", issuers=[{"issuer": "Company A", "rating": "AA+"}])
    books.do("fund.describe", "03-24T09:00", manager="示例基金管理公司", related_parties=[])
    books.do("valuation.adjust", "03-24T09:00", name="Audit fee", amount="-120.00", reason="Accrued")
    books.do("rates.record", "03-24T16:00", date="2026-03-24", rates=[{"currency": "JPY", "rate": "4.75", "per": 100}])
    prices = [{"security": code, "price": price} for code, price in (("019547", "101.5"), ("260001", "99"), ("019600", "900"))]  # fmt: skip
    books.do("prices.record", "03-24T16:00", date="2026-03-24", prices=prices)
    classes = [{"class": "A", "net_assets": "200000.00", "units": "190000"}, {"class": "C", "net_assets": "90000.00", "units": "88000"}]  # fmt: skip
    for day in ("01-30", "03-24"):
        books.do("nav.report", "03-24T18:00", date=f"2026-{day}", source="manager", classes=classes)
    books.do("nav.compute", "03-24T18:30", date="2026-03-24")
    books.do("income.report", "03-24T18:00", date="2026-03-24", net_income="12.34", units="190000", **{"class": "A"})
    books.do("statement.valuation", "03-24T19:00", date="2026-03-24", lines=[{"heading": "cash", "value": "1.00"}])
    books.do("peers.report", "03-24T19:00", date="2026-03-24", source="manager", figures=[])
    books.do("limits.check", "03-24T20:00", id="W1", date="2026-03-24")
    for step in ("notify", "reply", "report"):
        books.do(f"breach.{step}", "03-25T09:00", breach="breach/W1/1", note="See the letter")
    books.book("T5", "03-25T10:00", security="019600", quantity="1", amount="900", settle_date="2026-03-26", counterparty="Bank B")  # fmt: skip
    books.do(
        "fee.payee", "03-25T09:00", fee="management", payee_name="示例基金管理公司", payee_account="000555", **SIGNED
    )
    books.do("fee.agree", "03-25T10:00", id="M2", fee="management", period="2026-02", amount="66.64", account="custody")
    books.execute("M2", "03-25T11:00")
    days = {"base_date": "2026-03-24", "ex_date": "2026-03-26", "pay_date": "2026-03-27"}
    for name, per_unit in (("B1", "0.01"), ("B2", "9"), ("B3", "0.001")):
        profit = {"class": "A", "per_unit": per_unit, "undistributed_profit": "10000", "realised_profit": "8000"}
        books.do("distribution.propose", "03-25T09:00", id=name, classes=[profit], **days)
    books.do("distribution.approve", "03-25T10:00", distribution="B1")
    books.do("distribution.cancel", "03-25T10:00", distribution="B3", reason="Sent twice")
    books.do("distribution.reinvest", "03-26T10:00", distribution="B1", amount="400.00")
    books.submit("I5", "03-27T09:00", kind="dividend", amount="1500.00", value_date="2026-03-27")


def second_thoughts(books):
    books.do("fund.rename", "03-30T08:00", name="示例债券基金", reason="Mistyped")
    books.do("account.open", "03-30T08:00", account="spare", currency="USD")
    books.do("account.amend", "03-30T08:00", account="spare", number="000999", reason="Left out")
    books.do("account.close", "03-30T08:30", account="spare")
    books.do("payees.set", "03-30T08:00", kind="expense", accounts=[{"name": "示例律所", "number": "000124"}], **SIGNED)
    books.submit("I6", "03-30T09:00", amount="61.00", value_date="2026-03-30")
    books.do("order.advise", "03-30T09:05", order="I6", advice="Please stop it", meaning="cancel_requested")
    books.do("order.waive", "03-30T09:10", order="I6", objections=["payee_not_designated"], reason="A new auditor")
    for minute, step in enumerate(("suspend", "release", "reject")):
        books.do(f"order.{step}", f"03-30T09:2{minute}", order="I6", reason="See the letter")
    for name in ("ONCE", "AGAIN"):
        books.credit("62.00", "03-30T10:00", id=name, ref="B62")
    books.do("entry.review", "03-30T11:00", entry="AGAIN", note="The bank used one reference for both")
    books.do("entry.advise", "03-30T11:05", entry="ONCE", amount="62.00", ref="B62")


def breaks(books):
    def state(id, day, closing, *entries):
        lines = [{"date": f"2026-03-{day}", **entry} for entry in entries]
        books.do("statement.cash", "03-31T09:00", id=id, account="bank", date=f"2026-03-{day}", closing=closing, entries=lines)  # fmt: skip

    def step(name, subject, **fields):
        books.do(f"break.{name}", "03-31T09:00", **{"break": subject}, **fields)

    books.do("account.open", "03-25T08:00", account="bank", currency="CNY")
    for amount, ref in (("11", "P1"), ("12", "P2"), ("13", "P3")):
        books.credit(amount, "03-26T10:00", account="bank", ref=ref)
    state("R2", 26, "0")
    batch = {"amount": "23", "ref": "BATCH", "parts": [{"amount": "11", "ref": "P1"}, {"amount": "12", "ref": "P2"}]}
    state("R3", 27, "35", batch, {"amount": "13", "ref": "P9"}, {"amount": "-1", "text": "手续费"})
    step("note", "R2/3", owner="陈", cause="timing", clear_by="2026-04-02", note="Asked the bank")
    step("pair", "R2/3", **{"with": ["R3/1"]})
    step("reopen", "R2/3", reason="Another payer")
    step("book", "R3/2", category="bank_charge")
    state("R4", 26, "0")
    books.do("statement.withdraw", "03-31T09:00", statement="R4", reason="Another fund's")
    positions = [{"security": "019547", "quantity": 9}]
    books.do("statement.holdings", "03-31T09:00", date="2026-03-27", safekeeping="B1", basis="traded", positions=positions)  # fmt: skip


def sending(books):
    route = {"payments": "pain.001", "bank": "BKCHCNBJ"}
    books.do("account.open", "03-31T08:00", account="hong-kong", currency="HKD", number="GB00NWBK60161331926819", calendar="HK")  # fmt: skip
    books.do("account.amend", "03-31T08:00", account="custody", number="11112222", reason="Confirmed by the bank")
    books.do("sending.set", "03-31T08:00", account="custody", **route)
    payee = {"payee_name": "示例律所", "payee_account": "000124", "value_date": "2026-03-31"}
    for number, name in enumerate(("划款-1", "I-SENT", "I-KEYED", "I-UNSENT"), 1):
        books.submit(name, "03-31T09:00", amount=f"0.0{number}", **payee)
        books.execute(name, "03-31T09:10", by="checker")
    books.do("sending.file", "03-31T09:20", id="OUT1", message="pain.001", orders=["I-SENT"])
    books.do("sending.withdraw", "03-31T09:30", id="OUT1W", file="OUT1", reason="Deleted before upload")
    books.do("sending.file", "03-31T09:40", id="OUT2", message="pain.001", orders=["划款-1", "I-SENT"])
    books.do("sending.skip", "03-31T09:50", order="I-KEYED", reason="Keyed at the terminal")


CHAPTERS = [
    standing_data,
    entries,
    instructions,
    trades,
    statements,
    exchange,
    financing,
    expectations,
    the_close,
    disputes,
    oversight,
    second_thoughts,
    breaks,
    sending,
]
