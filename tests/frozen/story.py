"""A short made-up history that holds every kind of event."""

from tests.books import DEAL, SIGNED, Books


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


CHAPTERS = [standing_data, entries, instructions, trades, statements]
