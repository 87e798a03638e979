"""Which term was missed, and by whom. The findings are judged by all that the reading knows."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Event
from ledger.domain.kernel.movements import balances
from ledger.domain.settlement.authority import authority_lapsed, pending_against
from ledger.domain.settlement.clearing import Clearing
from ledger.domain.settlement.instruction import PAYABLE, Instruction
from ledger.domain.settlement.netting import NettingDay
from ledger.domain.settlement.order import Order, OrderReceived
from ledger.domain.settlement.trade import Trade
from ledger.domain.standing.account import Account, account_named
from ledger.domain.standing.authorization import Notice, original_missing
from ledger.domain.values.money import ZERO
from ledger.domain.values.times import DAY, end_of, ticks
from projections.view import Reading, standpoint

WORDS = {
    "sent_late": "It was sent after {}, the last moment that the terms allow.",
    "short_of_funds": "It was unpaid at its deadline, and the account lacked the money at {}.",
    "executed_late": "It came in time and the money was there, but it was unpaid at its deadline, {}.",
    "revocation_unconfirmed": "Notice {} would have rejected it, and had been received but not yet confirmed.",
    "authority_lapsed": "It was accepted, but by all that is now known it had no authority at {}.",
    "original_missing": "The paper original of notice {} was due, and had not come.",
    "unlisted_counterparty": "The counterparty, {}, was not on the list.",
    "unmatched_in_time": "It was still not matched at its deadline, {}.",
    "short_of_securities": "The fund lacked the securities at {}.",
    "counterparty_failed": "The other side had not done its part by the deadline, {}.",
    "settled_late": "It was matched and the fund had what it owed, but it was unsettled at its deadline, {}.",
    "funded_late": "The account lacked the cash for clearing at {}.",
    "receivable_late": "The net receivable had not come in full by {}.",
    "payable_not_instructed": "The manager had not instructed the whole net payable by {}.",
    "overpaid": "More moved than was due, by {}.",
}


class Finding(NamedTuple):
    code: str
    party: str
    # The term of the agreement, as `custody terms` names it, if one sets it.
    term: str | None
    # What its words mention.
    value: object
    events: Sequence[int]


def findings_of(reading: Reading, item: Item) -> list[Finding]:
    found = list(_of_order(reading, item)) if isinstance(item, Order) else []
    match item:
        case Instruction() if item.first.status != "rejected":
            found += _of_payment(reading, item, item.deadline(reading.zone))
        case Trade() if item.first.status != "rejected":
            found += _of_trade(reading, item)
        case Clearing() if item.status != "cancelled":
            found += _of_clearing(reading, item)
        case NettingDay():
            found += _of_netting(reading, item)
    return sorted({finding.code: finding for finding in reversed(found)}.values(), key=lambda finding: finding.code)


def timing_term(reading: Reading, order: OrderReceived) -> str | None:
    """The term that set the last moment for sending an order."""
    terms = reading.terms_at(order.at)
    if getattr(order.command, "market", None) == "exchange_gross" and terms.exchange.gross_cut_off:
        return "exchange.gross_cut_off"
    is_cut_off = order.send_by and order.send_by.time() == terms.instructions.cut_off
    return "instructions.cut_off" if is_cut_off else "instructions.lead" if terms.instructions.lead else None


def _of_order(reading: Reading, order: Order) -> Iterator[Finding]:
    first, point = order.first, standpoint(reading)
    if first.status == "rejected":
        return
    if "late" in first.flags:
        yield Finding("sent_late", "manager", timing_term(reading, first), first.send_by, [first.seq])
    if "unlisted_counterparty" in first.flags:
        name = order.order.stake().party
        yield Finding("unlisted_counterparty", "manager", "interbank.unlisted_counterparty", name, [first.seq])
    notice = reading.item(Notice, first.authorization or "")
    # Until the original is recorded, the journal does not show whether it was late or was just not keyed.
    if notice and notice.original and original_missing(reading.every(Notice), notice, first.at):
        events = [first.seq, notice.original.seq]
        yield Finding("original_missing", "manager", "authorization.first_original", notice.id, events)
    for lapse in authority_lapsed(order, point):
        behind = [event.seq for name in lapse.rests_on for event in reading.tagged(name)]
        yield Finding("authority_lapsed", "custodian", None, first.at, [first.seq, *behind])
    for pending, signed in pending_against(order, point):
        party = reading.terms_at(signed.at).authorization.unconfirmed_change_borne_by
        term = "authorization.unconfirmed_change_borne_by"
        yield Finding("revocation_unconfirmed", party, term, pending.id, [first.seq, *(s.seq for s in pending.steps)])


def _steps_by(reading: Reading, item: Item, deadline: datetime) -> list[Event]:
    """A subject's steps up to a deadline, once that has come."""
    return [step for step in item.steps if step.at <= deadline] if reading.now >= deadline else []


def _lacked(
    reading: Reading, account: Account, amount: Decimal, start: datetime, end: datetime
) -> tuple[datetime, list[int]] | None:
    """The first moment in a span when the account did not cover the amount, and the movements on either side."""
    course = list(balances(reading, account.name, start, end))
    # A new minimum can take the cover away while the balance stays.
    for at in sorted({*(at for at, _ in course), *(event.at for event in account.minimums if start < event.at <= end)}):
        if next(balance for when, balance in reversed(course) if when <= at) - amount < account.minimum_at(at):
            near = reading.history.changes("cash", ticks(at - DAY), ticks(min(at + DAY, reading.as_of or at + DAY)))
            moves = [change for change in near if change.amounts.get(account.name)]
            before = [change.seq for change in moves if change.at <= ticks(at)][-1:]
            return at, before + [c.seq for c in moves if c.at > ticks(at) and c.amounts[account.name] > 0][:1]
    return None


def _of_payment(reading: Reading, instruction: Instruction, deadline: datetime) -> Iterator[Finding]:
    steps, first, order = _steps_by(reading, instruction, deadline), instruction.first, instruction.order
    if not steps or steps[-1].status not in PAYABLE:
        return
    assert order.account and order.amount
    own = [step.seq for step in instruction.steps]
    since = min(first.send_by or deadline, deadline)
    if lack := _lacked(reading, account_named(reading, order.account), order.amount, since, deadline):
        yield Finding("short_of_funds", "manager", None, lack[0], own + lack[1])
    elif "late" not in first.flags:
        yield Finding("executed_late", "custodian", None, deadline, own)


def _of_trade(reading: Reading, trade: Trade) -> Iterator[Finding]:
    order = trade.order
    assert order.settle_date and order.security
    deadline = end_of(order.settle_date, reading.zone)
    steps, own = _steps_by(reading, trade, deadline), [step.seq for step in trade.steps]
    if not steps or steps[-1].status not in Trade.open_statuses:
        return
    then = Trade(trade.first)
    then.steps = steps
    quantity, amount = then.remaining()
    since = min(trade.first.send_by or deadline, deadline)
    if then.status in ("unmatched", "mismatched"):
        yield Finding("unmatched_in_time", "manager", None, deadline, own)
    elif then.is_failed_by_other_side or not (then.moves_at_once or then.owes_next_leg):
        yield Finding("counterparty_failed", "counterparty", None, deadline, own)
    elif order.side == "sell" and reading.totals("securities", deadline).get(order.security, ZERO) < quantity:
        yield Finding("short_of_securities", "manager", None, deadline, own)
    elif (
        order.side == "buy"
        and order.account
        and (lack := _lacked(reading, account_named(reading, order.account), amount, since, deadline))
    ):
        yield Finding("short_of_funds", "manager", None, lack[0], own + lack[1])
    elif "late" not in trade.first.flags:
        yield Finding("settled_late", "custodian", None, deadline, own)


def _of_clearing(reading: Reading, clearing: Clearing) -> Iterator[Finding]:
    notice, own = clearing.first, [step.seq for step in clearing.steps]
    settled = next((step for step in clearing.steps if step.postings), None)
    if settled and "oversold" in settled.flags:
        yield Finding("short_of_securities", "manager", None, settled.at, own)
    deadline, owed = notice.funding_deadline, notice.deferred - notice.net
    if deadline and reading.now >= deadline and owed > 0:
        # What has settled by then is already off the balance.
        unpaid = ZERO if settled and settled.at <= deadline else owed
        if lack := _lacked(reading, account_named(reading, notice.command.account), unpaid, deadline, deadline):
            yield Finding("funded_late", "manager", "exchange.funded_by", deadline, own + lack[1])
    if settled and "overdrawn" in settled.flags:
        yield Finding("funded_late", "manager", "exchange.funded_by", settled.at, own)


def _of_netting(reading: Reading, day: NettingDay) -> Iterator[Finding]:
    claim = day.claim(reading)
    deadline, net, own = claim.deadline(reading.zone), claim.expected, [step.seq for step in day.steps]
    if claim.standing_at(reading.now, reading.zone) == "over":
        yield Finding("overpaid", "manager", None, abs(claim.left), own)
    left = net - sum(amount for step, amount in claim.payments if step.at <= deadline)
    if reading.now < deadline or left * net <= 0:
        return
    if net > 0:
        yield Finding("receivable_late", "manager", "registrar.receivable_by", deadline, own)
        return
    paying = [found for step, _ in claim.payments if (found := reading.item(Instruction, step.subject))]
    paying += [
        found for found in reading.open(Instruction) if (tied := found.order.netting(reading)) and tied.id == day.id
    ]
    waiting = [i for i in paying if (steps := _steps_by(reading, i, deadline)) and steps[-1].status in PAYABLE]
    if sum(instruction.order.amount or ZERO for instruction in waiting) < -left:
        yield Finding("payable_not_instructed", "manager", "registrar.payable_by", deadline, own)
    for instruction in waiting:
        yield from (found for found in _of_order(reading, instruction) if found.code == "sent_late")
        yield from _of_payment(reading, instruction, deadline)
