"""What each open subject is waiting for: the next step, its deadline, and whether a run may take it."""

from collections.abc import Iterator
from datetime import date, datetime, tzinfo
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.settlement.advance import Advance
from ledger.domain.settlement.clearing import Clearing
from ledger.domain.settlement.deposit import WAITING, Deposit
from ledger.domain.settlement.expectation import Expectation
from ledger.domain.settlement.instruction import Instruction
from ledger.domain.settlement.netting import NettingDay
from ledger.domain.settlement.repo import Repo
from ledger.domain.settlement.trade import SETTLING, Trade
from ledger.domain.values.money import ZERO
from ledger.domain.values.times import end_of

# The flags on an order that whoever pays it should see.
WARNINGS = ("possible_duplicate", "netting_differs", "unlisted_counterparty", "limit_breached")


class Step(NamedTuple):
    item: Item
    # The command that moves it on, and that command's fields besides the subject.
    action: str
    fields: dict[str, str]
    # False if it takes a person's judgement, or another party's word.
    automatic: bool
    day: date
    deadline: datetime
    account: str
    amount: Decimal

    def warnings(self) -> tuple[str, ...]:
        return tuple(flag for flag in self.item.first.flags if flag in WARNINGS)


def agenda(fund: Fund, zone: tzinfo, today: date) -> list[Step]:
    """The next step of everything that will move cash, by deadline."""
    steps = []
    for item in fund.open(Item):
        due = next(iter(item.dues()), None)
        if due is not None:
            account, amount, day = due
            action, automatic = _next(item, today)
            fields = {"leg": item.next_leg} if isinstance(item, Trade) and action == "trade.leg" else {}
            steps.append(Step(item, action, fields, automatic, day, _deadline(fund, item, day, zone), account, amount))
    # On a tie the depository comes first, and an advance is repaid after the trade that it was drawn for.
    return sorted(steps, key=lambda step: (step.deadline, {"clearing": 0, "advance": 2}.get(step.item.kind, 1)))


def _next(item: Item, today: date) -> tuple[str, bool]:
    match item:
        case Instruction():
            return ("instruction.release", False) if item.status == "suspended" else ("instruction.execute", True)
        case Trade() if item.status not in (*SETTLING, "half_settled"):
            return "trade.match", False
        case Trade():
            # A fail with no reason of ours was reported by the other side, who must first mend it.
            ready = item.status != "failing" or bool(item.last.reasons)
            return ("trade.settle", ready) if item.moves_at_once else ("trade.leg", ready and item.owes_next_leg)
        case Clearing():
            return "clearing.settle" if item.status == "pending" else "clearing.release", True
        case Repo():
            return ("repo.close", True) if item.has_opened else ("repo.open", today < item.closing()[0])
        case Deposit():
            return (
                ("deposit.place", today < (item.order.maturity_date or today))
                if item.status in WAITING
                else ("deposit.mature", False)
            )
        case Advance():
            return "advance.repay", item.order.due_date is not None
        case NettingDay() if item.open_parts() < 0:
            return "instruction.submit", False
        case Expectation():
            return "cash.credit", False
    raise NotImplementedError(item.kind)


def _deadline(fund: Fund, item: Item, day: date, zone: tzinfo) -> datetime:
    match item:
        case Instruction() if netting := item.order.netting(fund):
            return min(item.deadline(zone), netting.deadline(zone))
        case Instruction() | Expectation():
            return item.deadline(zone)
        case Clearing() if item.status == "pending" and item.first.funding_deadline:
            return item.first.funding_deadline
        case Trade() if item.order.market == "exchange_gross" and item.first.send_by:
            return item.first.send_by
    return end_of(day, zone)


class Flow(NamedTuple):
    subject: str
    account: str
    amount: Decimal
    day: date


def flows(fund: Fund) -> Iterator[Flow]:
    """All the cash that is yet to move, each obligation once.

    A net payable to the registrar is counted only as far as no open instruction will pay it.
    """
    items = fund.open(Item)
    instructed: dict[str, Decimal] = {}
    for item in items:
        if isinstance(item, Instruction) and item.order.amount and (netting := item.order.netting(fund, instructed)):
            instructed[netting.id] = instructed.get(netting.id, ZERO) + item.order.amount
    for item in items:
        for account, amount, day in item.dues():
            if left := amount + instructed.get(item.id, ZERO):
                yield Flow(item.id.removeprefix("/"), account, left, day)
