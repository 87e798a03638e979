"""The claim: money that is awaited. The forecast, the valuation, `today` and the matching of credits all read it."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, tzinfo
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Event
from ledger.domain.settlement.obligation import Obligation
from ledger.domain.values.money import ZERO
from ledger.domain.values.times import by_time


class Claim(NamedTuple):
    """An amount that should come into an account on a day or, if negative, leave it."""

    # What a credit's `settles` calls it, and the subject that it comes from.
    id: str
    source: Item
    kind: str
    account: str
    expected: Decimal
    day: date
    payments: Sequence[tuple[Event, Decimal]] = ()
    due_time: time | None = None
    # The reference that its credit will have, if that is known.
    ref: str | None = None
    security: str | None = None
    # The day that it becomes the fund's asset, if before it is due.
    ex_date: date | None = None
    # The part of it that rests on what may be a duplicate.
    doubtful: Decimal = ZERO

    @property
    def name(self) -> str:
        return self.id.removeprefix("/")

    @property
    def moved(self) -> Decimal:
        return sum((amount for _, amount in self.payments), ZERO)

    @property
    def left(self) -> Decimal:
        return ZERO if self.source.status == "cancelled" else self.expected - self.moved

    @property
    def sure(self) -> Decimal:
        return self.left - self.doubtful

    @property
    def is_of_order(self) -> bool:
        """Whether it is a leg of an order or a notice, which has its own place in the forecast and the valuation."""
        return isinstance(self.source, Obligation)

    def takes(self, amount: Decimal) -> bool:
        """Whether money that moves this way can settle it."""
        return amount * self.expected > 0 or amount * self.left > 0

    def deadline(self, zone: tzinfo) -> datetime:
        return by_time(self.day, self.due_time, zone)

    def standing_at(self, now: datetime, zone: tzinfo) -> str:
        """`pending`, then `settled`, `late` or `over`; past the deadline, `short` or `unpaid`. Or `cancelled`."""
        if self.source.status == "cancelled":
            return "cancelled"
        deadline = self.deadline(zone)
        if self.left * self.expected > 0:
            return "pending" if now <= deadline else "short" if self.moved else "unpaid"
        if self.left:
            return "over"
        return "late" if self.expected and any(step.at > deadline for step, _ in self.payments) else "settled"


def claim_under(subject: Obligation, account: str) -> Claim | None:
    """The cash that another party owes under an order or a notice."""
    leg = subject.inflow(account)
    return leg and Claim(
        subject.id, subject, subject.kind, account, leg[1], leg[2], [(subject.last, subject.credited(account))]
    )


def owed_under_orders(fund: Fund) -> Iterator[Claim]:
    """Only the next leg can come: a loan is repaid once it has been made."""
    kinds = [kind for kind in fund.catalog.kinds.values() if issubclass(kind, Obligation) and kind.can_be_owed]
    for subject in (subject for kind in kinds for subject in fund.open(kind)):
        account, amount, _ = next(iter(subject.legs()))
        if amount > 0 and (claim := claim_under(subject, account)) and claim.left > 0:
            yield claim


def claims(fund: Fund) -> list[Claim]:
    """All that are open."""
    return [claim for derive in fund.catalog.claims for claim in derive(fund) if claim.left]
