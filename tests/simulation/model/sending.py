"""Orders going out: each at most once, and only what is paid. What a message can carry is taken on trust."""

from tests.simulation.model.book import Decision, Refused, Unpredictable, refuse_if, rule

ORDERS = ("instruction.submit", "fee.agree", "trade.book", "repo.book", "deposit.book")


def file_with(book, order):
    withdrawn = {entry.command.file for entry in book.standing("sending.withdraw")}
    files = (entry for entry in book.standing("sending.file") if entry.id not in withdrawn)
    return next((entry for entry in files if order in entry.command.orders), None)


def _has_gone(book, order):
    return file_with(book, order) or any(entry.command.order == order for entry in book.standing("sending.skip"))


@rule("sending.set")
def set_route(case, c):
    case.account(c.account)
    return Decision("set")


@rule("sending.file")
def send(case, c):
    lives = [case.life(*ORDERS, name=name) for name in c.orders]
    if case.told.status is None:
        raise Unpredictable
    for name, life in zip(c.orders, lives, strict=True):
        refuse_if(_has_gone(case.book, name), "already_sent")
        case.step(life, "executed")
    # Whether a statement has paired it.
    if debited := case.trusted("already_sent"):
        raise Refused(*debited)
    return Decision("sent", flags=case.trusted("late"))


@rule("sending.withdraw")
def withdraw(case, c):
    case.step(case.life("sending.file"), "sent")
    if answered := case.trusted("already_sent"):
        raise Refused(*answered)
    for name in case.book.find(c.file).command.orders:
        refuse_if(case.book.steps(name)[-1].status == "returned", "already_sent")
    return Decision("withdrawn")


@rule("sending.skip")
def skip(case, c):
    life = case.life(*ORDERS)
    refuse_if(_has_gone(case.book, c.order), "already_sent")
    if case.told.status is None:
        raise Unpredictable
    return Decision(life[-1].status)
