"""When an order that arrives is a `possible_duplicate`."""

from tests.simulation.model.book import DAY, Fields

ORDERS = ("instruction.submit", "fee.agree", "trade.book", "repo.book", "deposit.book")
NOT_DONE = ("rejected", "cancelled", "returned")
WAITING = ("accepted", "held", "unmatched", "mismatched", "matched", "partial", "booked")


def _marks(book, c):
    return Fields(
        amount=c.amount or None,
        parties={c.to_account, c.payee_account, c.counterparty, c.bank, c.payee_name, c.payee_bank} - {None},
        day=c.value_date or c.settle_date or c.start_date,
        ends=c.end_date or c.maturity_date,
        # For a payment, the account that it goes to. For a deal, the side, the counterparty and the asset.
        same=(
            c.to_account or c.payee_account or c.counterparty or c.bank,
            c.to_account and c.account,
            (c.side, c.security, c.method == "free" and c.quantity),
            c.currency or (book.account(c.account) or Fields()).currency,
        ),
    )


def _banking_days(book, *days):
    first, last = sorted(days)
    return sum(book.is_working("CN", first + count * DAY) for count in range(1, (last - first).days + 1))


def duplicate(case, order):
    """The flag. Between a sure twin and none that is at all alike, it is taken on trust."""
    book, ours, is_alike = case.book, _marks(case.book, order), False
    for life in book.lives(*ORDERS):
        theirs, status = _marks(book, life[0].facts.order or life[0].command), life[-1].status
        if ours.amount != theirs.amount or not ours.parties & theirs.parties or life[0].status == "rejected":
            continue
        is_alike = True
        # A loan that begins when a like one ends is that one rolled over.
        is_rolled = ours.ends and theirs.ends and (life[2:] or theirs.ends <= ours.day or ours.ends <= theirs.day)
        if ours.same == theirs.same and status not in NOT_DONE and not is_rolled:
            is_near = all(book.is_working("CN", day) for day in (ours.day, theirs.day)) and _banking_days(book, ours.day, theirs.day) <= 2  # fmt: skip
            if status in WAITING or is_near:
                return ["possible_duplicate"]
    return case.trusted("possible_duplicate") if is_alike else []
