"""Facts that move cash or securities without an instruction."""

from datetime import datetime
from decimal import Decimal
from itertools import permutations
from typing import Any, Literal

from pydantic import Field, StrictBool

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Command, Event, EventType, Objection, Refusal
from ledger.domain.kernel.postings import FREE, OUTSIDE, Postings, receive_securities, security_tag
from ledger.domain.settlement.matching import Fit, fit_named, fits_by_amount, fits_by_reference
from ledger.domain.settlement.obligation import came_tag
from ledger.domain.settlement.ties import Settling, loose_tag
from ledger.domain.standing.account import known_account
from ledger.domain.values.fields import Amount, Code, Day, FieldError, Name, Text, folded, is_name, short_tag


def shortfalls(fund: Fund, postings: Postings, at: datetime) -> list[str]:
    """The flags for a fact that leaves an account or a holding below zero, then or later."""
    return [
        "overdrawn" if posting.book == "cash" else "oversold"
        for posting in postings
        if posting.amount < 0
        and posting.account != OUTSIDE
        and (posting.book == "cash" or posting.account == FREE)
        and fund.lowest(posting.book, posting.key, at) + posting.amount < 0
    ]


# What banks write where there is no reference.
_NO_REFERENCE = ("nonref", "notprovided", "")


class Entry(Command):
    is_reviewed = True

    ref: Text | None = Field(None, description="The bank's or the depository's reference.")
    text: Text | None = Field(None, description="What it is for.")

    def place(self) -> tuple[str, Decimal]:
        """Its account or its security, and how much."""
        raise NotImplementedError

    def consults(self) -> tuple[str, ...]:
        return self.twin_tags()

    def twin_tags(self) -> tuple[str, ...]:
        ref = folded(self.ref or "")
        return () if ref in _NO_REFERENCE else (short_tag("ref", self.type, self.place()[0], ref),)

    def twins(self, case: Case, *, of_any_size: bool = False) -> list[Objection]:
        """The doubt, if the account already has such an entry with the same reference."""
        for event in (event for tag in self.twin_tags() for event in case.fund.history.newest(tag)):
            # A break that was booked holds the entry that it made.
            other = getattr(event, "entry", event.command)
            if not (isinstance(other, Entry) and (other.type, other.place()[0]) == (self.type, self.place()[0])):
                continue
            is_like = folded(other.ref or "") == folded(self.ref or "") and (
                of_any_size or other.place() == self.place()
            )
            if is_like and not case.fund.is_reversed(event):
                return [
                    Objection(
                        code="possible_duplicate", text=f"{other.id} has the same reference", rests_on=(other.id,)
                    )
                ]
        return []


class CashEntry(Entry):
    account: Name = Field(description="The cash account.")
    amount: Amount = Field(description="How much, above zero.")

    def place(self) -> tuple[str, Decimal]:
        return self.account, self.amount

    def _postings(self, case: Case, sign: int, other: str = OUTSIDE) -> tuple[Postings, list[str]]:
        account = known_account(case, self.account)
        postings = account.receive(sign * account.payable(self.amount), other)
        flags = shortfalls(case.fund, postings, case.at)
        if case.at < account.opening.at:
            flags.append("before_account_opened")
        return postings, flags


class BankedEntry(CashEntry):
    value_date: Day | None = Field(None, description="The bank's value date, if that is another day.")
    may_repeat: Code | None = Field(None, description="An entry that may be the same money. It is then flagged.")

    def twins(self, case: Case, *, of_any_size: bool = False) -> list[Objection]:
        found = super().twins(case, of_any_size=of_any_size)
        if found or not self.may_repeat:
            return found
        text = f"{self.may_repeat} may be the same money"
        return [Objection(code="possible_duplicate", text=text, rests_on=(self.may_repeat,))]


class CreditCash(BankedEntry, name="cash.credit"):
    """Record money that arrived.

    It is tied to the receipt or the order that its `ref` names, or else to the one thing that is due for just
    this amount. If a step of that order has booked the money already, it is not booked again.
    """

    example = "F1 --account custody --amount 250000.00 --ref B77"

    settles: Code | None = Field(
        None, description="The receipt or the order that it is for, or the date of the netting."
    )
    unrelated: StrictBool = Field(False, description="Whether it is for nothing that is awaited, whatever its amount.")

    def check(self) -> None:
        if self.unrelated and self.settles:
            raise FieldError("unrelated", "does not go with `settles`")

    def consults(self) -> tuple[str, ...]:
        return *super().consults(), came_tag(self.account, self.amount), *filter(is_name, [self.ref or ""])

    def decide(self, case: Case) -> Event:
        postings, flags = self._postings(case, 1)
        fits = self._named(case)
        # What is paid in parts bears one reference on each, so there only an equal part is in doubt.
        doubts = self.twins(case, of_any_size=not fits)
        if not (fits or doubts or self.settles or self.unrelated):
            fits = fits_by_amount(case, self.account, self.amount, self.ref)
        if fits[1:] and len(today := [fit for fit in fits if fit.day == case.at.date()]) == 1:
            fits = today
        if len(fits) != 1:
            # The money is there all the same.
            flags += ["unmatched_receipt"] if self.settles else []
            if names := tuple(fit.id.removeprefix("/") for fit in fits):
                doubts.append(Objection(code="ambiguous_match", text=f"it fits {', '.join(names)}", rests_on=names))
            return case.record(CashCredited, "posted", flags=flags, postings=postings, doubts=doubts)
        facts: dict[str, Any] = {"settles": fits[0].id, "doubts": doubts}
        if booked := fits[0].booked:
            account = known_account(case, self.account)
            postings, facts["booked_before"] = account.receive(self.amount - booked), account.money(booked)
            flags.append("already_booked")
            if lacking := account.money(fits[0].lacking):
                text = f"{fits[0].id} booked {lacking:,} more than has come"
                doubts.append(Objection(code="amount_differs", text=text, rests_on=(fits[0].id,)))
        return case.record(CashCredited, "posted", flags=flags, postings=postings, **facts)

    def _named(self, case: Case) -> list[Fit]:
        if self.settles:
            return list(filter(None, [fit_named(case, self.settles, self.account, self.amount)]))
        return fits_by_reference(case, self.account, self.amount, self.ref) if self.ref and not self.unrelated else []


class DebitCash(BankedEntry, name="cash.debit"):
    """Record a charge that needs no instruction. It is a fact, so it is never held."""

    example = "F1 --account custody --amount 25.00 --category bank_charge"

    category: Literal["bank_charge", "depository_charge", "tax"] = Field(description="The kind of charge.")

    def decide(self, case: Case) -> Event:
        postings, flags = self._postings(case, -1)
        return case.record(CashDebited, "posted", doubts=self.twins(case), flags=flags, postings=postings)


class SweepCash(CashEntry, name="cash.sweep"):
    """Record a move between the fund's accounts that the depository makes without an instruction.

    `reserve_adjustment` goes to or from an account of kind `reserve`, and `dvp_return` comes from one
    of kind `dvp`. Any other transfer needs the manager's instruction.
    """

    example = "F1 --account custody --to-account settlement --amount 50000.00 --category reserve_adjustment"

    to_account: Name = Field(description="The account that receives it.")
    category: Literal["reserve_adjustment", "dvp_return"] = Field(description="Why it needs no instruction.")

    def decide(self, case: Case) -> Event:
        source, target = known_account(case, self.account), known_account(case, self.to_account)
        postings, flags = self._postings(case, -1, target.name)
        if source.currency != target.currency:
            raise Refusal("currency_mismatch")
        allowed = [("dvp", "custody")] if self.category == "dvp_return" else permutations(("custody", "reserve"))
        if (source.kind, target.kind) not in allowed:
            raise Refusal("wrong_account_kind")
        target.require_open()
        return case.record(CashSwept, "posted", doubts=self.twins(case), flags=flags, postings=postings)


class SecuritiesEntry(Entry):
    security: Code = Field(description="The security's code.")
    quantity: Amount = Field(description="How much, above zero.")

    def place(self) -> tuple[str, Decimal]:
        return self.security, self.quantity

    def _post(self, case: Case, kind: EventType, sign: int) -> Event:
        if self.quantity <= 0:
            raise Refusal("invalid_amount")
        postings = receive_securities(self.security, sign * self.quantity)
        return case.record(
            kind, "posted", doubts=self.twins(case), flags=shortfalls(case.fund, postings, case.at), postings=postings
        )


class CreditSecurities(SecuritiesEntry, name="securities.credit"):
    """Record an opening holding or a free receipt."""

    example = "F1 --security 019547 --quantity 1000"

    cost: Amount | None = Field(
        None, description="What it all stands at on this day, with accrued interest. Amortised cost runs from it."
    )

    def decide(self, case: Case) -> Event:
        if self.cost is not None and self.cost <= 0:
            raise Refusal("invalid_amount")
        return self._post(case, SecuritiesCredited, 1)


class DebitSecurities(SecuritiesEntry, name="securities.debit"):
    """Record a maturity or a corporate action that takes securities away. It is never held."""

    example = "F1 --security 019547 --quantity 100"

    def decide(self, case: Case) -> Event:
        return self._post(case, SecuritiesDebited, -1)


class EntryPosted(Event, abstract=True):
    command: Entry

    def tags(self) -> tuple[str, ...]:
        return self.command.twin_tags()

    def reference(self) -> str:
        return self.command.ref or self.subject

    def narrative(self) -> str | None:
        return self.command.text


class CashCredited(EntryPosted, Settling):
    is_reversible = True

    command: CreditCash

    def tags(self) -> tuple[str, ...]:
        told = self.command
        is_loose = not (self.settles or told.unrelated or "possible_duplicate" in self.flags)
        return (*super().tags(), loose_tag(told.account, told.amount)) if is_loose else super().tags()

    def details(self) -> tuple[str, ...]:
        booked = [f"{self.settles} had booked {self.booked_before:,} of it"] if self.booked_before else []
        return *super().details(), *booked


class CashSwept(EntryPosted):
    command: SweepCash


class CashDebited(EntryPosted):
    command: DebitCash


class SecuritiesPosted(EntryPosted, abstract=True):
    command: SecuritiesEntry

    def tags(self) -> tuple[str, ...]:
        return *super().tags(), security_tag(self.command.security)


class SecuritiesCredited(SecuritiesPosted):
    command: CreditSecurities


class SecuritiesDebited(SecuritiesPosted):
    command: DebitSecurities
