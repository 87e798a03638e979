"""Whatever will move the fund's cash by a step of its own: an order, a clearing notice, an advance."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, tzinfo
from decimal import Decimal
from typing import ClassVar, NamedTuple

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Due, Item
from ledger.domain.kernel.messages import Event, Refusal
from ledger.domain.kernel.postings import OUTSIDE, cash_moved
from ledger.domain.settlement.ties import EntryMatched, Settling, paid_by, retied
from ledger.domain.values.fields import short_tag
from ledger.domain.values.money import ZERO
from ledger.domain.values.times import end_of


class Next(NamedTuple):
    """The command that moves something on, in words too, and that command's fields besides the subject."""

    action: str
    what: str
    # False if it takes a person's judgement, or another party's word.
    automatic: bool = False
    fields: Mapping[str, str] = {}


class Moved(Event, abstract=True):
    """A step that moves what is owed."""

    is_reversible = True
    # Whether the bank may credit it some days before or after it is keyed, as it cannot a settlement.
    is_repayment: ClassVar[bool] = False

    # What credits had brought in already, and so is not among its postings.
    credited: Decimal = ZERO
    # The id of a credit that was tied to nothing, and that it takes for that money.
    takes: str | None = None

    def tags(self) -> tuple[str, ...]:
        cash = (posting for posting in self.postings if posting.book == "cash" and posting.account != OUTSIDE)
        came = (came_tag(posting.account, posting.amount) for posting in cash if posting.amount > 0)
        return *came, *filter(None, [self.takes])

    def details(self) -> tuple[str, ...]:
        return *super().details(), *([f"{self.takes} had booked {self.credited:,} of it"] if self.takes else [])


def came_tag(account: str, amount: Decimal) -> str:
    return short_tag("came", account, amount)


class Remark(Event, abstract=True):
    """Something said of an order that is no step in its life: an advice, a waiver."""

    is_reversible = True


class Obligation(Item):
    """What another party owes under it is booked once, whether its own step or a credit comes first."""

    # Whether another party can owe cash under it. Each credit looks through those that are open.
    can_be_owed: ClassVar[bool] = True
    # The credits that are tied to it, and the remarks on it.
    ties: Sequence[Event] = ()
    remarks: Sequence[Event] = ()

    def legs(self) -> Iterable[Due]:
        """The cash that its steps have yet to move, in their order."""
        raise NotImplementedError

    def next_step(self, today: date) -> Next:
        raise NotImplementedError

    @property
    def day(self) -> date:
        """The day of its next move."""
        return next(iter(self.legs()))[2]

    def due_by(self, fund: Fund, zone: tzinfo) -> datetime:
        return end_of(self.day, zone)

    @property
    def is_exposed(self) -> bool:
        """Whether it has a move to make that an objection could stop."""
        return False

    def apply(self, event: Event) -> None:
        undone = event.undoes()
        if isinstance(event, Remark):
            self.remarks = [*self.remarks, event]
        elif undone and any(remark.seq == undone for remark in self.remarks):
            self.remarks = [remark for remark in self.remarks if remark.seq != undone]
        elif event.subject != self.id and (undone or isinstance(event, Settling | EntryMatched)):
            self.ties = retied(self.ties, event)
        elif undone and undone != self.first.seq:
            # The holds and fails that followed a step go with it.
            self.steps = [step for step in self.steps if step.seq < undone]
        else:
            self.steps.append(event)

    def inflow(self, account: str) -> Due | None:
        """The next leg that brings cash into an account."""
        return next((leg for leg in self.legs() if leg[0] == account and leg[1] > 0), None) if self.is_open else None

    def credited(self, account: str) -> Decimal:
        """What credits have brought into an account that no step has yet answered for."""
        came = sum((amount for _, amount in paid_by(self.ties, self.id, account)), ZERO)
        return came and came - sum(step.credited for step in self.steps if isinstance(step, Moved) and not step.takes)

    def require_no_credit(self) -> None:
        """To call it off would leave the fund with the other side's money, and owing nothing for it."""
        for account in {account for account, _, _ in self.legs()} if self.ties else ():
            if self.credited(account) > 0:
                credit = paid_by(self.ties, self.id, account)[-1][0].subject
                raise Refusal(
                    "wrong_status",
                    detail=f"{credit} has brought money for it: reverse that, or tie it to something else",
                )

    def unconfirmed(self, account: str) -> Decimal:
        """What its steps have brought into an account that no credit has yet answered for."""
        booked = sum((max(cash_moved(step.postings, account), ZERO) for step in self.steps), ZERO)
        return booked - sum(tie.booked_before for tie in self.ties if isinstance(tie, Settling))

    def dues(self) -> Iterable[Due]:
        if not self.ties:
            return self.legs()
        dues, spent = [], ZERO
        for account, amount, day in self.legs():
            taken = max(min(amount, self.credited(account) - spent), ZERO)
            dues.append((account, amount - taken, day))
            spent += taken
        return dues

    @property
    def is_paid_in(self) -> bool:
        """Whether credits have brought all that its next leg is to bring."""
        account, amount, _ = next(iter(self.legs()))
        return 0 < amount <= self.credited(account)
