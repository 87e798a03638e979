"""A naive ledger, to hold the real one against. It imports nothing of the product, and keeps only lists."""

from datetime import timedelta
from decimal import localcontext
from typing import NamedTuple

from tests.simulation.model import (  # noqa: F401
    authority,
    entries,
    financing,
    instructions,
    orders,
    reports,
    sending,
    statements,
    trades,
)
from tests.simulation.model.book import EXACT, RULES, Case, Decision, Entry, Fields, Refused, Unpredictable, refuse_if

# These move nothing, and the model takes the product's decision on them.
ON_TRUST = {
    "breach.notify", "breach.reply", "breach.report", "day.close", "distribution.approve", "distribution.cancel",
    "distribution.propose", "distribution.reinvest", "entry.match", "entry.review", "fund.describe",
    "issuers.describe", "limits.check", "nav.compute", "order.waive", "peers.report", "prices.record", "rates.record",
    "entry.advise", "receipt.cancel",
    "securities.describe", "statement.trades", "statement.valuation", "valuation.adjust",
}  # fmt: skip
# Any other flag is taken on trust.
FLAGS = {
    "already_booked", "before_account_opened", "does_not_add_up", "interest_differs", "late", "not_callable",
    "overdrawn", "oversold", "possible_duplicate", "unlisted_counterparty",
}  # fmt: skip
# Under four eyes these, at least, are flagged for review.
REVIEWED = {
    "account.amend", "account.close", "account.minimum", "account.open", "banks.set", "cash.credit", "cash.debit",
    "counterparties.set", "entry.reverse", "payees.set", "sending.set", "sending.skip", "sending.withdraw",
    "break.book", "break.pair", "break.resolve", "statement.withdraw",
}  # fmt: skip
SECOND_PERSON = {
    "authorization.confirm", "clearing.settle", "counterparties.confirm", "deposit.place", "distribution.approve",
    "entry.review", "instruction.execute", "order.release", "order.waive", "repo.close", "repo.open", "trade.leg", "trade.settle",
}  # fmt: skip
# The field that names a step's subject, by its type or the first word of that.
SUBJECT_FIELDS = {
    "advance": "advance", "authorization": "authorization", "breach": "breach", "break": "break", "chase": "about",
    "clearing": "notice", "counterparties": "list", "deposit": "deposit", "dispute": "dispute",
    "distribution": "distribution", "entry": "entry", "instruction": "instruction", "order": "order",
    "sending.skip": "order", "sending.withdraw": "file",
    "receipt": "receipt", "registrar": "confirmation", "repo": "repo", "statement": "statement", "trade": "trade",
}  # fmt: skip


class Answer(NamedTuple):
    outcome: str
    seq: int | None
    status: str | None
    reasons: list[str]
    flags: list[str]


def post(book, command, now, told, tie=None):
    """Record a command, and say what its answer must be.

    What is taken on trust comes from `told`, the product's answer, and `tie`: see `Case`.
    """
    if not book.of("fund.open") and command.type != "fund.open":
        return Answer("refused", None, None, ["unknown_fund"], [])
    if earlier := book.find(command.id):
        if {**earlier.command, "by": None} != {**command, "by": None}:
            return Answer("refused", None, None, ["id_reused"], [])
        return _answer(earlier, "duplicate")
    recorded_at = max([now, *(entry.recorded_at for entry in book.entries)])
    subject = command.get(
        SUBJECT_FIELDS.get(command.type) or SUBJECT_FIELDS.get(command.type.partition(".")[0]), command.id
    )
    case = Case(book, command, subject, command.at or recorded_at, told, tie)
    with localcontext(EXACT):
        decision = _decide(case, now, recorded_at)
    entry = Entry(
        len(book.entries) + 1, command.id, command.type, command, case.at, recorded_at, case.subject, *decision
    )
    book.entries.append(entry)
    return _answer(entry, "recorded")


def _on_trust(case):
    command, told = case.command, case.told
    if command.type == "entry.match" and told.status:
        case.at = case.book.find(command.entry).at
        return Decision(told.status, told.reasons, told.flags, facts=Fields(tie=command.settles))
    return Decision(told.status, told.reasons, told.flags)


def _decide(case, now, recorded_at):
    command, told, at = case.command, case.told, case.at
    four_eyes = case.book.of("fund.open") and any(case.book.terms(at)["four_eyes"] for at in (at, recorded_at))
    try:
        refuse_if(command.at and command.at > now + timedelta(minutes=5), "in_the_future")
        try:
            decision = _on_trust(case) if command.type in ON_TRUST else RULES[command.type](case, command)
        except Unpredictable:
            decision = _on_trust(case)
        if command.type in SECOND_PERSON and four_eyes and decision.status:
            refuse_if(case.book.find(case.subject).command.by == command.by, "same_person")
    except Refused as refusal:
        case.at = at
        return Decision(None, sorted(set(refusal.args)), [])
    flags = {*decision.flags, *(flag for flag in told.flags if flag not in FLAGS)}
    flags |= {"unreviewed"} if four_eyes and decision.status and command.type in REVIEWED else set()
    moves = {key: amount for key, amount in decision.moves.items() if amount}
    return decision._replace(reasons=sorted(set(decision.reasons)), flags=sorted(flags), moves=moves)


def _answer(entry, outcome):
    return Answer(outcome if entry.status else "refused", entry.seq, entry.status, entry.reasons, entry.flags)
