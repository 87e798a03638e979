"""Entries that stand at once, but that a person should look at: under four eyes, or because they are in doubt."""

from collections.abc import Iterator
from decimal import Decimal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event, Objection, Refusal, review_id
from ledger.domain.kernel.postings import OUTSIDE
from ledger.domain.settlement.gate import Waived
from ledger.domain.settlement.obligation import Obligation
from ledger.domain.settlement.ties import settled_by
from ledger.domain.values.fields import Code, Text
from ledger.domain.values.money import ZERO


class ReviewEntry(Command, name="entry.review"):
    """Record that an entry which was flagged for review, or is in doubt, is right. If it is wrong, reverse it."""

    acts_on = "entry"
    second_person = True
    example = 'F1 C-2 --note "Checked against the bank\'s advice"'

    entry: Code = Field(description="The id of the command.")
    note: Text | None = Field(None, description="What it was checked against.")

    def decide(self, case: Case) -> Event:
        if case.fund.event(self.entry) is None:
            raise Refusal("unknown_subject")
        review = case.fund.item(Review, review_id(self.entry))
        if review is None or not review.is_open:
            raise Refusal("wrong_status", detail=f"{self.entry} awaits no review")
        case.not_before(review.last.at)
        # Also if this very entry has since turned four eyes off.
        if "unreviewed" in review.first.flags:
            case.by_another_person()
        return case.record(EntryReviewed, "reviewed")


class EntryReviewed(Event):
    is_reversible = True

    command: ReviewEntry

    def advances(self) -> tuple[str, ...]:
        return (review_id(self.subject),)

    def narrative(self) -> str | None:
        return self.command.note


class Review(Item):
    """Its first event is the entry itself."""

    kind = "review"

    def _unanswered(self) -> list[Objection]:
        if any(not isinstance(step, Waived) for step in self.steps[1:]):
            return []
        lifted = {each.code for step in self.steps if isinstance(step, Waived) for each in step.lifted}
        return [doubt for doubt in self.first.doubts if doubt.code not in lifted]

    @property
    def is_open(self) -> bool:
        return bool(self._unanswered())

    def doubts(self, fund: Fund) -> list[Objection]:
        """Those that nobody has answered, and that later facts have not done away with."""
        return [doubt for doubt in self._unanswered() if self._holds(doubt, fund)]

    def _holds(self, doubt: Objection, fund: Fund) -> bool:
        if doubt.code == "ambiguous_match":
            return settled_by(fund, self.first) is None
        if doubt.code == "amount_differs":
            return self._unconfirmed(doubt, fund) > 0
        if doubt.code == "possible_duplicate":
            return _stands(fund, self.first.command.id) and any(_stands(fund, twin) for twin in doubt.rests_on)
        return True

    def _unconfirmed(self, doubt: Objection, fund: Fund) -> Decimal:
        """What the steps of the orders that a doubt names have booked, and no credit has answered for."""
        account = getattr(self.first.command, "account", "")
        return sum((each.unconfirmed(account) for each in fund.items(Obligation, doubt.rests_on)), ZERO)

    def unsafe(self, fund: Fund, *, until_reviewed: bool) -> dict[tuple[str, str], Decimal]:
        """By book and key, what a run must not spend."""
        own = (posting for posting in self.first.postings if posting.account != OUTSIDE)
        brought: dict[tuple[str, str], Decimal] = {(p.book, p.key): p.amount for p in own if p.amount > 0}
        for doubt in self.doubts(fund):
            if doubt.code == "amount_differs":
                return {("cash", getattr(self.first.command, "account", "")): self._unconfirmed(doubt, fund)}
            # One of the things that an ambiguous credit fits may have been booked by its own step too.
            is_sure = not self._unconfirmed(doubt, fund) if doubt.code == "ambiguous_match" else False
            if not is_sure and (until_reviewed or doubt.code != "unreviewed"):
                return brought
        return {}


def _stands(fund: Fund, name: str) -> bool:
    entry, item = fund.event(name), fund.item(Item, name)
    return entry is not None and not fund.is_reversed(entry) and not (item and item.status == "cancelled")


def in_review(fund: Fund) -> Iterator[tuple[Event, list[Objection]]]:
    """Each entry that waits for a person, and why."""
    return ((review.first, doubts) for review in fund.open(Review) if (doubts := review.doubts(fund)))


def is_doubted(fund: Fund, entry: Event) -> bool:
    """Whether it may be another's twin, and nobody has said that it is not."""
    review = fund.item(Review, review_id(entry.command.id)) if "possible_duplicate" in entry.flags else None
    return review is not None and any(doubt.code == "possible_duplicate" for doubt in review.doubts(fund))
