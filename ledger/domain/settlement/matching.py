"""Tying the cash that moves to the claim that it settles."""

from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.kernel.postings import OUTSIDE
from ledger.domain.settlement.claim import Claim, claims
from ledger.domain.settlement.expectation import EntryMatched, Expectation, Settling, netting_id
from ledger.domain.values.fields import Code
from ledger.domain.values.money import ZERO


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
        expected = claim_named(case.fund, self.settles, entry.postings[0].account)
        if expected is None:
            raise Refusal("unknown_subject")
        amount, was = -outside[0].amount, settled_by(case.fund, entry)
        if was == expected.id or not expected.takes(amount):
            raise Refusal("wrong_status")
        return case.record(
            EntryMatched, "matched", at=entry.at, matches=entry.seq, settles=expected.id, was=was, amount=amount
        )


def claim_named(fund: Fund, name: str, account: str) -> Claim | None:
    for subject in (name, netting_id(name, account)):
        found = fund.item(Expectation, subject)
        if found and found.account == account and found.status != "cancelled":
            return found.claim(fund)
    return None


def claim_met(case: Case, account: str, amount: Decimal, ref: str | None) -> Claim | None:
    """What a credit pays, as far as its reference or its amount can tell."""
    awaited = [found for found in claims(case.fund) if found.account == account and found.left > 0]
    if not awaited:
        return None
    horizon = case.at.date() + timedelta(case.terms.reconciliation.early_receipt_days)
    named = [found for found in awaited if ref and ref in (found.id, found.ref)]
    equal = [found for found in awaited if found.left == amount and found.day <= horizon and not (ref and found.ref)]
    return min(named or equal, key=lambda found: found.day, default=None)


def payable_met(
    fund: Fund, account: str, amount: Decimal, value_date: date, instructed: Mapping[str, Decimal]
) -> Claim | None:
    """The net payable that a redemption pays: the nearest that lacks just this amount, else its value date's.

    `instructed` is what other instructions will have paid first.
    """
    owed = [
        claim for claim in claims(fund) if claim.account == account and claim.left + instructed.get(claim.id, 0) < 0
    ]
    fitting = [claim for claim in owed if claim.left + instructed.get(claim.id, ZERO) == -amount]
    fitting = fitting or [claim for claim in owed if claim.day == value_date]
    return min(fitting, key=lambda found: abs(found.day - value_date), default=None)


def settled_by(fund: Fund, entry: Event) -> str | None:
    """What an entry is tied to, by the last match or else by its own decision."""
    matches = (event.settles for event in reversed(fund.tagged(entry.command.id)) if isinstance(event, EntryMatched))
    return next(matches, getattr(entry, "settles", None))
