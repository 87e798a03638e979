"""Cash that an overseas sub-custodian advances so that a trade can settle."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.holdings import Position, are_free, pledging
from ledger.domain.kernel.items import Due
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.kernel.postings import Postings, opposite
from ledger.domain.settlement.obligation import Next, Obligation
from ledger.domain.standing.account import known_account
from ledger.domain.values.fields import Amount, Code, Day, Name, Text
from ledger.domain.values.money import ZERO, fits

OWING = ("outstanding", "held")


class DrawAdvance(Command, name="advance.draw"):
    """Record an advance. Securities under its lien cannot be delivered until it is repaid."""

    is_reviewed = True
    example = 'F1 --id V-9 --account custody --amount 25000.00 --lender "Sub-custodian A" --due-date 2026-03-04'

    account: Name = Field(description="The account that it was paid into.")
    amount: Amount = Field(description="How much.")
    lender: Text = Field(description="The sub-custodian.")
    due_date: Day | None = Field(
        None, description="When it must be repaid. Default: on demand, which a run leaves to a person."
    )
    lien: tuple[Position, ...] = Field((), description="The securities that are held against it.")

    def decide(self, case: Case) -> Event:
        account = known_account(case, self.account)
        postings = account.receive(account.payable(self.amount))
        if not case.terms.overseas.advances:
            raise Refusal("not_in_terms")
        if any(position.quantity <= 0 for position in self.lien):
            raise Refusal("invalid_quantity")
        if not are_free(case.fund, self.lien, case.at):
            raise Refusal("lack_of_securities")
        return case.record(AdvanceDrawn, "outstanding", postings=postings + pledging(self.lien))


class RepayAdvance(Command, name="advance.repay"):
    """Repay an advance, or a part of it. The last part lifts the lien. Without cover it is held."""

    acts_on = "advance"
    example = "F1 V-1 --charges 3.47"

    advance: Code = Field(description="The advance's id.")
    amount: Amount | None = Field(None, description="How much of it. Default: all that is left.")
    charges: Amount = Field(ZERO, description="The lender's charges, paid on top.")

    def needs_review(self, postings: Postings) -> bool:
        return bool(postings and self.charges)

    def decide(self, case: Case) -> Event:
        advance = case.step(Advance, OWING)
        account, left = known_account(case, advance.order.account), advance.outstanding()
        amount = account.payable(left if self.amount is None else self.amount)
        if amount > left or self.charges < 0 or not fits(self.charges, account.decimals):
            raise Refusal("invalid_amount")
        if not account.covers(case, amount + self.charges):
            return case.record(AdvanceHeld, "held", reasons=["insufficient_funds"])
        postings = account.receive(-amount - self.charges)
        if amount < left:
            return case.record(AdvanceRepaid, "outstanding", postings=postings, amount=amount)
        return case.record(
            AdvanceRepaid, "repaid", postings=postings + opposite(pledging(advance.order.lien)), amount=amount
        )


class AdvanceDrawn(Event):
    opens = "advance"
    command: DrawAdvance


class AdvanceRepaid(Event):
    command: RepayAdvance
    amount: Decimal


class AdvanceHeld(Event):
    command: RepayAdvance


class Advance(Obligation):
    kind = "advance"
    open_statuses = frozenset(OWING)
    first: AdvanceDrawn

    @property
    def order(self) -> DrawAdvance:
        return self.first.command

    def next_step(self, today: date) -> Next:
        return Next("advance.repay", "Repay it", self.order.due_date is not None)

    def outstanding(self) -> Decimal:
        repaid = sum(step.amount for step in self.steps if isinstance(step, AdvanceRepaid))
        return self.order.amount - repaid if self.is_open else ZERO

    def legs(self) -> Iterable[Due]:
        return ((self.order.account, -self.outstanding(), self.order.due_date or self.first.at.date()),)
