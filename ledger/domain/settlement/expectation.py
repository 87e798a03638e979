"""Money that is awaited, and tying to it the cash that moves: expected receipts and registrar netting."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime, timedelta, tzinfo
from decimal import Decimal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Due, Item
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.kernel.postings import OUTSIDE, cash_moved
from ledger.domain.values.fields import Code
from ledger.domain.values.money import ZERO


class Settling(Event, abstract=True):
    """A movement of cash that may settle something awaited."""

    settles: str | None = None

    def advances(self) -> tuple[str, ...]:
        own = super().advances()
        return (*own, self.settles) if self.settles else own


class MatchEntry(Command, name="entry.match"):
    """Tie cash that has already moved to the expected receipt or the day of netting that it settles.

    It also mends a wrong match. Like a reversal, it takes the entry's own time.
    """

    acts_on = "entry"
    example = "F1 C-1 --settles E-1"

    entry: Code = Field(description="The id of the credit, or of the execution of the instruction.")
    settles: Code = Field(description="The expected receipt's id, or the date of the netting.")

    def decide(self, case: Case) -> Event:
        entry = case.fund.event(self.entry)
        if entry is None:
            raise Refusal("unknown_subject")
        outside = [posting for posting in entry.postings if posting.account == OUTSIDE]
        is_overtaken = any(event.seq > entry.seq and event.postings for event in case.fund.tagged(entry.subject))
        if not isinstance(entry, Settling) or len(outside) != 1 or is_overtaken:
            raise Refusal("wrong_status")
        expected = expectation_named(case.fund, self.settles, entry.postings[0].account)
        if expected is None:
            raise Refusal("unknown_subject")
        amount, was = -outside[0].amount, settled_by(case.fund, entry)
        if was == expected.id or not expected.takes(amount):
            raise Refusal("wrong_status")
        return case.record(
            EntryMatched, "matched", at=entry.at, matches=entry.seq, settles=expected.id, was=was, amount=amount
        )


class EntryMatched(Event):
    command: MatchEntry
    matches: int
    settles: str
    # What the entry was tied to before.
    was: str | None
    amount: Decimal

    def advances(self) -> tuple[str, ...]:
        return (self.settles, self.was) if self.was else (self.settles,)


class Expectation(Item):
    """An amount that should come into an account on a day or, if negative, leave it."""

    committed = False

    @property
    def account(self) -> str:
        raise NotImplementedError

    @property
    def day(self) -> date:
        raise NotImplementedError

    def expected(self) -> Decimal:
        raise NotImplementedError

    def deadline(self, zone: tzinfo) -> datetime:
        raise NotImplementedError

    @property
    def ref(self) -> str | None:
        """The reference that its credit will have, if that is known."""
        return None

    def takes(self, amount: Decimal) -> bool:
        """Whether money that moves this way can settle it."""
        return amount * self.expected() > 0 or amount * self.open_parts() > 0

    def apply(self, event: Event) -> None:
        if undone := event.undoes() or getattr(event, "matches", None):
            self.steps = [step for step in self.steps if undone not in (step.seq, getattr(step, "matches", None))]
        self.steps.append(event)

    def payments(self) -> list[tuple[Event, Decimal]]:
        return [
            (step, step.amount if isinstance(step, EntryMatched) else cash_moved(step.postings, self.account))
            for step in self.steps
            if isinstance(step, EntryMatched | Settling) and step.settles == self.id
        ]

    def moved(self) -> Decimal:
        return sum((amount for _, amount in self.payments()), ZERO)

    def open_parts(self) -> Decimal:
        return self.expected() - self.moved()

    @property
    def is_open(self) -> bool:
        return self.open_parts() * self.expected() > 0

    def dues(self) -> Iterable[Due]:
        return ((self.account, self.open_parts(), self.day),)

    def standing_at(self, now: datetime, zone: tzinfo) -> str:
        """`pending`, then `settled`, `late` or `over`; past the deadline, `short` or `unpaid`. Or `cancelled`."""
        if self.status == "cancelled":
            return self.status
        deadline = self.deadline(zone)
        if self.open_parts() * self.expected() > 0:
            return "pending" if now <= deadline else "short" if self.moved() else "unpaid"
        if self.open_parts():
            return "over"
        return "late" if self.expected() and any(step.at > deadline for step, _ in self.payments()) else "settled"


def netting_id(day: object, account: str) -> str:
    return f"/netting/{day}/{account}"


def expectation_named(fund: Fund, name: str, account: str) -> Expectation | None:
    for subject in (name, netting_id(name, account)):
        found = fund.item(Expectation, subject)
        if found and found.account == account and found.status != "cancelled":
            return found
    return None


def expectation_met(case: Case, account: str, amount: Decimal, ref: str | None) -> Expectation | None:
    """What a credit pays, as far as its reference or its amount can tell."""
    awaited = [found for found in case.fund.open(Expectation) if found.account == account and found.open_parts() > 0]
    if not awaited:
        return None
    horizon = case.at.date() + timedelta(case.terms.reconciliation.early_receipt_days)
    named = [found for found in awaited if ref and ref in (found.id, found.ref)]
    equal = [
        found for found in awaited if found.open_parts() == amount and found.day <= horizon and not (ref and found.ref)
    ]
    return min(named or equal, key=lambda found: found.day, default=None)


def payable_met(
    fund: Fund, account: str, amount: Decimal, value_date: date, instructed: Mapping[str, Decimal]
) -> Expectation | None:
    """The net payable that a redemption pays: the nearest that lacks just this amount, else its value date's.

    `instructed` is what other instructions will have paid first.
    """
    owed = {
        found: left
        for found in fund.open(Expectation)
        if found.account == account and (left := found.open_parts() + instructed.get(found.id, ZERO)) < 0
    }
    fitting = [found for found, left in owed.items() if left == -amount] or [f for f in owed if f.day == value_date]
    return min(fitting, key=lambda found: abs(found.day - value_date), default=None)


def settled_by(fund: Fund, entry: Event) -> str | None:
    """What an entry is tied to, by the last match or else by its own decision."""
    matches = (event.settles for event in reversed(fund.tagged(entry.command.id)) if isinstance(event, EntryMatched))
    return next(matches, getattr(entry, "settles", None))
