"""What each open subject is waiting for: the next step, its deadline, and whether a run may take it."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, tzinfo
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.kernel.fund import Fund
from ledger.domain.settlement.claim import claims
from ledger.domain.settlement.clearing import twin_notice
from ledger.domain.settlement.gate import unwaived
from ledger.domain.settlement.instruction import Instruction, redemptions
from ledger.domain.settlement.objections import over_net_payable
from ledger.domain.settlement.obligation import Next, Obligation
from ledger.domain.settlement.twins import possible_duplicate
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.money import ZERO

# The flags on an order that whoever pays it should see.
WARNINGS = (
    *("possible_duplicate", "netting_differs", "unlisted_counterparty", "limit_breached"),
    *("invalid_iban", "invalid_isin", "invalid_bic"),
)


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
        is_braked = item.status == "suspended" and not isinstance(item, Instruction)
        step = Next("order.release", "Release or reject it") if is_braked else item.next_step(today)
        steps.append(Step(item, step, day, item.due_by(fund, zone), account, amount))
    # On a tie the depository comes first, and an advance is repaid after the trade that it was drawn for.
    return sorted(steps, key=lambda step: (step.deadline, {"clearing": 0, "advance": 2}.get(step.item.kind, 1)))


class Flow(NamedTuple):
    subject: str
    account: str
    amount: Decimal
    day: date
    # Whether it may be a duplicate, and so is not counted.
    is_doubtful: bool = False


def flows(point: Standpoint) -> Iterator[Flow]:
    """All the cash that is yet to move, each obligation once.

    A net payable to the registrar is counted only as far as no open instruction will pay it. What has been paid
    or instructed beyond it is not counted on to come back.
    """
    fund, paying_nets = point.fund, list(redemptions(point.fund))
    # One for a net that is wholly paid, or spoken for, is a copy however far apart their dates are.
    twins = {
        paying.id
        for paying, net, before in paying_nets
        if net and net.expected < 0 <= net.sure + before and unwaived(paying, point, (over_net_payable,))
    }
    for item in fund.open(Obligation):
        if unwaived(item, point, (possible_duplicate, twin_notice)):
            twins.add(item.id)
        yield from (Flow(item.id, *due, item.id in twins) for due in item.dues() if due[1])
    instructed: defaultdict[str, Decimal] = defaultdict(Decimal)
    for paying, net, _ in paying_nets:
        if net and paying.id not in twins:
            instructed[net.id] += paying.order.amount or ZERO
    for claim in claims(fund):
        left = min(claim.sure + instructed[claim.id], ZERO) if claim.expected <= 0 or claim.sure < 0 else claim.sure
        if left and not claim.is_of_order:
            yield Flow(claim.name, claim.account, left, claim.day)
        if claim.doubtful:
            yield Flow(claim.name, claim.account, claim.doubtful, claim.day, is_doubtful=True)
