"""Tying the cash that moves to the claim that it settles."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.kernel.postings import OUTSIDE, cash_moved
from ledger.domain.settlement.claim import Claim, claim_under, claims
from ledger.domain.settlement.expectation import Expectation, netting_id
from ledger.domain.settlement.expectation import expected as expected_claims
from ledger.domain.settlement.obligation import Obligation, came_tag
from ledger.domain.settlement.ties import BACKDATING, EntryMatched, Settling, settled_by
from ledger.domain.values.fields import Code, is_name
from ledger.domain.values.money import ZERO
from ledger.domain.values.times import DAY


class MatchEntry(Command, name="entry.match"):
    """Tie cash that has already moved to the receipt, the day of netting or the order that it settles.

    It also mends a wrong match. Like a reversal, it takes the entry's own time.
    """

    acts_on = "entry"
    is_reviewed = True
    example = "F1 C-1 --settles E-1"

    entry: Code = Field(description="The id of the credit, or of the execution of the instruction.")
    settles: Code = Field(description="The id of the expected receipt or the order, or the date of the netting.")

    def decide(self, case: Case) -> Event:
        entry = case.fund.event(self.entry)
        if entry is None:
            raise Refusal("unknown_subject")
        outside = [posting for posting in entry.postings if posting.account == OUTSIDE]
        is_overtaken = any(event.seq > entry.seq and event.postings for event in case.fund.tagged(entry.subject))
        if (
            not isinstance(entry, Settling)
            or len(outside) != 1
            or is_overtaken
            or entry.booked_before
            or is_relied_on(case.fund, entry)
        ):
            raise Refusal("wrong_status")
        expected = claim_named(case.fund, self.settles, entry.postings[0].account)
        if expected is None and case.fund.item(Obligation, self.settles):
            detail = (
                f"{self.settles} awaits nothing: if it has booked this money, reverse the credit and record it again"
            )
            raise Refusal("wrong_status", detail=detail)
        if expected is None:
            raise Refusal("unknown_subject")
        amount, was = -outside[0].amount, settled_by(case.fund, entry)
        if (
            was == expected.id
            or not expected.takes(amount)
            or (expected.is_of_order and (entry.subject != self.entry or entry.at < expected.source.first.at))
        ):
            raise Refusal("wrong_status")
        return case.record(
            EntryMatched, "matched", at=entry.at, matches=entry.seq, settles=expected.id, was=was, amount=amount
        )


def claim_named(fund: Fund, name: str, account: str) -> Claim | None:
    for subject in (name, netting_id(name, account)):
        found = fund.item(Item, subject)
        if isinstance(found, Obligation):
            return claim_under(found, account)
        if isinstance(found, Expectation) and found.account == account and found.status != "cancelled":
            return found.claim(fund)
    return None


class Fit(NamedTuple):
    """Something that a credit may be the money for."""

    id: str
    day: date
    # How much of it a step has booked already.
    booked: Decimal = ZERO
    # How much more than the credit that step booked.
    lacking: Decimal = ZERO


def fit_named(case: Case, name: str, account: str, amount: Decimal) -> Fit | None:
    subject, claim = case.fund.item(Obligation, name), claim_named(case.fund, name, account)
    is_owed = claim is not None and claim.takes(amount) and _had_arisen(claim, case)
    if subject and (booked := subject.unconfirmed(account)) > 0:
        # It is a step's money if it is just that sum or, while nothing more is owed, if it comes at about that time.
        apart, steps = timedelta(case.terms.reconciliation.early_receipt_days), subject.steps
        is_near = any(abs(step.at - case.at) <= apart + DAY for step in steps if cash_moved(step.postings, account) > 0)
        is_equal = amount == booked or any(amount == cash_moved(step.postings, account) <= booked for step in steps)
        if (is_equal and (is_near or not (claim and claim.left == amount))) or (is_near and not is_owed):
            return Fit(
                subject.id, case.at.date(), min(booked, amount), ZERO if is_equal else max(booked - amount, ZERO)
            )
    return Fit(claim.id, claim.day) if claim and is_owed else None


def _had_arisen(claim: Claim, case: Case) -> bool:
    return not claim.is_of_order or claim.source.first.at <= case.at


def fits_by_reference(case: Case, account: str, amount: Decimal, ref: str) -> list[Fit]:
    if is_name(ref) and case.fund.item(Obligation, ref) and (fit := fit_named(case, ref, account, amount)):
        return [fit]
    named = [claim for claim in _awaited(case, account) if ref in (claim.id, claim.ref)]
    return [Fit(claim.id, claim.day) for claim in [claim for claim in named if claim.left == amount] or named]


def fits_by_amount(case: Case, account: str, amount: Decimal, ref: str | None) -> list[Fit]:
    """What is awaited for just this amount, and what a step has just booked for it."""
    today, early = case.at.date(), timedelta(case.terms.reconciliation.early_receipt_days)
    fits = [
        Fit(claim.id, claim.day)
        for claim in _awaited(case, account)
        if amount in (claim.left, claim.sure) and not (ref and claim.ref)
        if claim.day <= (today if claim.is_of_order else today + early)
    ]
    for step in case.fund.history.newest(came_tag(account, amount)):
        if step.at.date() < today - early - BACKDATING:
            break
        is_near = abs(step.at.date() - today) <= (early if getattr(step, "is_repayment", False) else timedelta())
        subject = case.fund.item(Obligation, step.subject) if is_near else None
        stands = subject and any(own.seq == step.seq for own in subject.steps)
        if subject and stands and cash_moved(step.postings, account) == amount <= subject.unconfirmed(account):
            # Two that are both booked are all one: neither is booked again.
            return [*fits, Fit(subject.id, step.at.date(), amount)]
    return fits


def _awaited(case: Case, account: str) -> Iterator[Claim]:
    return (
        claim for claim in claims(case.fund) if claim.account == account and claim.left > 0 and _had_arisen(claim, case)
    )


def payable_met(
    fund: Fund, account: str, amount: Decimal, value_date: date, instructed: Mapping[str, Decimal]
) -> Claim | None:
    """The net payable that a redemption pays: the nearest that lacks just this amount, else its value date's.

    `instructed` is what other instructions will have paid first.
    """
    owed = [
        claim
        for claim in expected_claims(fund)
        if claim.account == account and claim.left + instructed.get(claim.id, 0) < 0
    ]
    fitting = [claim for claim in owed if claim.left + instructed.get(claim.id, ZERO) == -amount]
    fitting = fitting or [claim for claim in owed if claim.day == value_date]
    return min(fitting, key=lambda found: abs(found.day - value_date), default=None)


def net_before(fund: Fund, account: str, value_date: date) -> Claim | None:
    """The net of a day, paid or not; else the last before it that is still payable."""
    owed = [
        claim
        for claim in expected_claims(fund)
        if claim.account == account and claim.left < 0 and claim.day < value_date
    ]
    own = fund.item(Expectation, netting_id(value_date, account))
    return own.claim(fund) if own else max(owed, key=lambda claim: claim.day, default=None)


def is_relied_on(fund: Fund, entry: Event) -> bool:
    """Whether a later step of an order has left this credit's money out, and no other credit makes up for it."""
    subject = fund.item(Obligation, settled_by(fund, entry) or "")
    if subject is None or not any(step.seq > entry.seq and getattr(step, "credited", 0) for step in subject.steps):
        return False
    account = getattr(entry.command, "account", "")
    is_taken = any(getattr(step, "takes", None) == entry.command.id for step in subject.steps)
    return is_taken or subject.credited(account) < cash_moved(entry.postings, account)
