"""What each open subject is waiting for: the next step, its deadline, and whether a run may take it."""

from collections.abc import Iterator
from datetime import date, datetime, tzinfo
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.kernel.fund import Fund
from ledger.domain.settlement.claim import claims
from ledger.domain.settlement.instruction import Instruction
from ledger.domain.settlement.obligation import Next, Obligation
from ledger.domain.values.money import ZERO

# The flags on an order that whoever pays it should see.
WARNINGS = ("possible_duplicate", "netting_differs", "unlisted_counterparty", "limit_breached")


class Step(NamedTuple):
    item: Obligation
    next: Next
    day: date
    deadline: datetime
    account: str
    amount: Decimal

    def warnings(self) -> tuple[str, ...]:
        return tuple(flag for flag in self.item.first.flags if flag in WARNINGS)


def agenda(fund: Fund, zone: tzinfo, today: date) -> list[Step]:
    """The next step of everything that will move cash, by deadline."""
    steps = []
    for item in fund.open(Obligation):
        account, amount, day = next(iter(item.dues()))
        steps.append(Step(item, item.next_step(today), day, item.due_by(fund, zone), account, amount))
    # On a tie the depository comes first, and an advance is repaid after the trade that it was drawn for.
    return sorted(steps, key=lambda step: (step.deadline, {"clearing": 0, "advance": 2}.get(step.item.kind, 1)))


class Flow(NamedTuple):
    subject: str
    account: str
    amount: Decimal
    day: date


def flows(fund: Fund) -> Iterator[Flow]:
    """All the cash that is yet to move, each obligation once.

    A net payable to the registrar is counted only as far as no open instruction will pay it.
    """
    instructed: dict[str, Decimal] = {}
    for item in fund.open(Obligation):
        yield from (Flow(item.id, *due) for due in item.dues() if due[1])
        if isinstance(item, Instruction) and item.order.amount and (net := item.order.netting(fund, instructed)):
            instructed[net.id] = instructed.get(net.id, ZERO) + item.order.amount
    for claim in claims(fund):
        if left := claim.left + instructed.get(claim.id, ZERO):
            yield Flow(claim.name, claim.account, left, claim.day)
