"""How to make each command that is a step in the life of an earlier one."""

from decimal import Decimal

from tests.simulation.makers import WHY

ANY_ORDER = "instruction.submit|trade.book|repo.book|deposit.book"


def match(g, order):
    theirs = {"security": "BOND", "quantity": Decimal(1), "amount": Decimal(0), "settle_date": g.today}
    theirs |= {name: order[name] for name in theirs if name in order}
    return theirs | g.mostly({}, {"amount": g.amount()}, {"security": "OTHER", "settle_date": g.due()})


def _bare(g, order):
    return {}


def _reasoned(g, order):
    return WHY


def _signed(g, order):
    return g.signed()


# For each step of a subject: how often it is played, the statuses that allow it, the commands that lead there, and a
# maker that is also given the subject's first command.
STEPS = {
    "authorization.confirm": (3, "issued", "authorization.issue", _bare),
    "authorization.original": (1, "issued confirmed", "authorization.issue", _bare),
    "authorization.revoke": (1, "issued confirmed", "authorization.issue", _reasoned),
    "counterparties.confirm": (1, "proposed", "counterparties.propose", _bare),
    "instruction.execute": (16, "accepted held", "instruction.submit", _bare),
    "instruction.cancel": (2, "accepted held suspended", "instruction.submit", _signed),
    "instruction.suspend": (2, "accepted held", "instruction.submit", _reasoned),
    "instruction.release": (2, "suspended", "instruction.submit instruction.suspend", _bare),
    "instruction.reject": (1, "accepted held suspended", "instruction.submit", _reasoned),
    "instruction.return": (3, "executed", "instruction.submit instruction.execute", _reasoned),
    "trade.match": (3, "unmatched mismatched", "trade.book", match),
    "trade.settle": (10, "matched failing partial", "trade.book trade.match", lambda g, order: {"quantity": g.maybe(g.one(Decimal("0.7"), Decimal(1), g.quantity()), 0.75), "side": g.maybe("buy", 0.05)}),
    "trade.leg": (7, "matched failing half_settled", "trade.book trade.match", lambda g, order: {"leg": g.one("cash", "securities")}),
    "trade.fail": (2, "matched partial half_settled", "trade.book trade.match", _reasoned),
    "trade.advise": (1, "unmatched matched settled", "trade.book", lambda g, order: {"advice": "MTCH//NMAT"}),
    "trade.cancel": (2, "unmatched mismatched failing partial half_settled", "trade.book", _signed),
    "order.suspend": (3, "accepted held matched half_settled booked open", ANY_ORDER, _reasoned),
    "order.release": (3, "suspended", f"{ANY_ORDER} order.suspend", _bare),
    "order.reject": (1, "accepted matched booked suspended", ANY_ORDER, _reasoned),
    "order.advise": (1, "accepted matched booked", ANY_ORDER, lambda g, order: {"advice": "By telephone", "meaning": g.maybe(g.one("cancel_requested", "stands"), 0.8)}),
    "clearing.settle": (3, "pending", "clearing.notice", _bare),
    "clearing.release": (2, "settled", "clearing.notice clearing.settle", _bare),
    "clearing.cancel": (1, "pending", "clearing.notice", _reasoned),
    "registrar.cancel": (1, "confirmed", "registrar.confirm", _reasoned),
    "receipt.cancel": (1, "expected", "receipt.expect", _reasoned),
    "repo.open": (3, "booked failing", "repo.book", _bare),
    "repo.close": (3, "open failing", "repo.book repo.open", _bare),
    "repo.extend": (2, "open failing", "repo.book repo.open", lambda g, order: {"end_date": g.due(3), "closing_amount": g.amount(), **g.signed()}),
    "repo.fail": (1, "booked open failing", "repo.book", _reasoned),
    "repo.cancel": (1, "booked failing", "repo.book", _signed),
    "deposit.place": (3, "accepted held", "deposit.book", _bare),
    "deposit.withdraw": (3, "placed", "deposit.book deposit.place", lambda g, order: {"principal": g.maybe(g.mostly(Decimal(18), g.amount()), 0.7), "interest": g.maybe(Decimal("0.12")), "account": g.maybe(g.account()), **g.signed()}),
    "deposit.mature": (3, "placed", "deposit.book deposit.place", lambda g, order: {"interest": g.maybe(g.amount() % 3), "account": g.maybe(g.account())}),
    "deposit.cancel": (1, "accepted held", "deposit.book", _signed),
    "advance.repay": (3, "outstanding held", "advance.draw", lambda g, order: {"amount": g.maybe(g.amount()), "charges": g.maybe(g.amount())}),
    "dispute.note": (1, "open", "dispute.open", lambda g, order: {"note": "The evidence was sent"}),
    "dispute.close": (1, "open", "dispute.open", lambda g, order: {"outcome": g.one("upheld", "dismissed")}),
    "distribution.approve": (1, "proposed", "distribution.propose", _bare),
    "distribution.reinvest": (1, "approved", "distribution.propose distribution.approve", lambda g, order: {"amount": g.mostly(Decimal(40), g.amount())}),
    "distribution.cancel": (1, "proposed approved", "distribution.propose", _reasoned),
}  # fmt: skip
