"""An order of each kind, ready to move on Monday 2 March 2026. Each gives up 600.00."""

from tests.books import DEPOSIT, REPO, SIGNED, Books

PLAIN = {"name": "plain"}
TODAY = {"settle_date": "2026-03-02"}
LOAN = REPO | {"side": "reverse_repo", "amount": "600.00", "closing_amount": "600.21", "collateral": []}
# 7,821,428.57 x 0.10% / 365 is 21.43 a day, so February's 28 days come to 600.04.
FEES = {"fees": {"management_percent": "0.10", "paid_on": "agreed_figures"}}


def nav(books, net_assets, at="02-01T09:00", source="manager"):
    classes = [{"class": "A", "net_assets": net_assets, "units": "7000000"}]
    return books.do("nav.report", at, date="2026-01-31", source=source, classes=classes)


def agreed_fee(books, name, at):
    nav(books, "7821428.57")
    books.do("fee.payee", at, fee="management", payee_name="示例基金管理公司", payee_account="000555", **SIGNED)
    return books.do("fee.agree", at, id=name, fee="management", period="2026-02", amount="600.04", account="custody")


# How each is placed, its view, and the command that moves it.
KINDS = {
    "instruction": (lambda books, name, at: books.submit(name, at, amount="600.00"), "instructions", "instruction.execute"),
    "trade": (lambda books, name, at: books.matched(name, at, amount="600.00", **TODAY), "dvp", "trade.settle"),
    "repo": (lambda books, name, at: books.do("repo.book", at, id=name, **LOAN), "repos", "repo.open"),
    "deposit": (lambda books, name, at: books.do("deposit.book", at, id=name, **DEPOSIT | {"amount": "600.00"}), "deposits", "deposit.place"),
    "fee": (agreed_fee, "instructions", "instruction.execute"),
}  # fmt: skip


def fund(ledger, **terms):
    return Books(ledger, PLAIN | FEES | terms, cash="5000.00", checker="checker")


def place(books, kind, name="O", at="09:00"):
    return KINDS[kind][0](books, name, at)


def move(books, kind, name="O", at="11:00", **fields):
    command = KINDS[kind][2]
    return books.do(command, at, **{command.partition(".")[0]: name}, **fields)


def standing(books, kind, name="O", at="12:00", column="objections"):
    return books.view(KINDS[kind][1], id=name, as_of=at)[0][column]


def waive(books, name, *codes, at="10:30", **fields):
    return books.do("order.waive", at, order=name, objections=list(codes), reason="It is right", **fields)
