"""Booking what the bank took or paid by itself, straight from its break."""

from copy import copy
from decimal import Decimal
from typing import Literal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.messages import Event, Refusal
from ledger.domain.reconciliation.balances import Balances
from ledger.domain.reconciliation.breaks import Reconciliation
from ledger.domain.reconciliation.coverage import Coverage
from ledger.domain.reconciliation.entered import entered_already
from ledger.domain.reconciliation.handling import BreakCommand
from ledger.domain.reconciliation.life import BreakStep, Life, Marks, given
from ledger.domain.reconciliation.records import Break
from ledger.domain.settlement.entry import CreditCash, DebitCash
from ledger.domain.settlement.ties import Settling
from ledger.domain.standing.account import known_account
from ledger.domain.values.fields import Text
from ledger.domain.values.times import end_of


def can_be_booked(statement: Reconciliation, life: Life) -> bool:
    """A line that only the bank has, or what it took off or added to a movement of the same day."""
    found = life.found
    is_of_one_day = not (found.ledger_day or found.listed_on)
    return bool(statement.account and life.holds_lines and found.external is not None and is_of_one_day)


class BookBreak(BreakCommand, name="break.book"):
    """Book a charge or interest for just a break's difference, on the bank's day, and resolve the break.

    Reversing the entry opens the break again.
    """

    is_reviewed = True
    example = "F1 R-1/1 --category bank_charge"

    category: Literal["bank_charge", "depository_charge", "tax", "interest"] = Field(description="What it is.")
    text: Text | None = Field(None, description="What it is for. Default: the bank's description.")

    def decide(self, case: Case) -> Event:
        statement, life = self._break(case, "open")
        found, amount = life.found, life.found.difference()
        if not (can_be_booked(statement, life) and statement.account and found.day):
            raise Refusal("wrong_status", detail=f"{life.id} is not a line that the bank booked by itself")
        self._in_order(case, statement, life)
        case.on_or_after(found.day)
        if (amount > 0) != (self.category == "interest"):
            raise Refusal("invalid_amount", detail="interest comes in, and a charge goes out")
        coverage = Coverage(case.fund, known_account(case, statement.account), case.zone)
        if keyed := entered_already(coverage, statement, found):
            names = ", ".join(keyed)
            if keyed[1:]:
                raise Refusal("already_entered", detail=f"{names} add up to the same amount")
            raise Refusal("already_entered", detail=f"{names} has the same amount")

        # It is decided as any other credit or debit is.
        trial = copy(case)
        trial.at, trial.four_eyes = min(case.at, end_of(found.day, case.zone)), False
        trial.command = entry = self._entry(statement.account, found, amount)
        posted = entry.decide(trial)
        if "already_booked" in posted.flags:
            raise Refusal("already_entered", detail=f"{getattr(posted, 'settles', '')} has the same amount")
        marks = Marks()
        marks.add(life.id, "set_aside")
        Balances(coverage, booked=(found.day, amount)).clear(marks, found.day)
        return case.record(
            BreakBooked,
            "resolved",
            at=trial.at,
            flags=posted.flags,
            postings=posted.postings,
            doubts=posted.doubts,
            entry=entry,
            **given(settles=getattr(posted, "settles", None)),
            **marks.facts(),
        )

    def _entry(self, account: str, found: Break, amount: Decimal) -> CreditCash | DebitCash:
        fields = {"fund": self.fund, "id": self.id, "account": account, "amount": abs(amount)}
        fields |= given(ref=found.ledger_ref or found.ref, text=self.text or found.text)
        if self.category == "interest":
            return CreditCash.model_validate({"type": "cash.credit", **fields})
        return DebitCash.model_validate({"type": "cash.debit", "category": self.category, **fields})


class BreakBooked(BreakStep, Settling):
    command: BookBreak
    entry: CreditCash | DebitCash

    def advances(self) -> tuple[str, ...]:
        return (*super().advances(), self.settles) if self.settles else super().advances()

    def act_on(self, life: Life) -> None:
        if life.id == self.subject:
            life.resolution, life.cause = self.entry.text or self.command.category, "charge_or_interest"

    def tags(self) -> tuple[str, ...]:
        return self.entry.twin_tags()

    def reference(self) -> str:
        return self.entry.ref or self.command.id

    def narrative(self) -> str | None:
        return self.entry.text
