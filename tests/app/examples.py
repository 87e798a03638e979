"""The fund that the examples in --help and in the reference speak of."""

from tests.books import Books


def prepare_examples(ledger):
    books = Books(ledger, cash="9000000.00", fund="F1")
    books.credit("1.00", "09:00", id="C-1")
    books.hold("019547", "1000")
    for name in ("N-1", "N-2"):
        books.do("authorization.issue", "08:00", id=name, seal="S1", signers=[{"name": "甲"}])
    for number in (6, 7, 8):
        books.submit(f"I-{number}", amount=number)
    books.execute("I-6")
    books.do("instruction.suspend", "10:00", instruction="I-8", reason="No contract")
    books.book("T-1", amount="30150.00")
    books.matched("T-2")
    books.matched("T-3", method="pay_after_delivery")
    books.do("statement.cash", "18:00", id="R-1", account="custody", date="2026-03-01", closing="0")
    return books
