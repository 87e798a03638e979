"""Facts that move cash or securities without an instruction."""

from datetime import datetime
from itertools import permutations
from typing import Literal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Command, Event, EventType, Refusal
from ledger.domain.kernel.postings import FREE, OUTSIDE, Postings, receive_securities, security_tag
from ledger.domain.settlement.expectation import Settling
from ledger.domain.settlement.matching import claim_met, claim_named
from ledger.domain.standing.account import known_account
from ledger.domain.values.fields import Amount, Code, Name, Text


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


class Entry(Command):
    ref: Text | None = Field(None, description="The bank's or the depository's reference.")
    text: Text | None = Field(None, description="What it is for.")


class CashEntry(Entry):
    account: Name = Field(description="The cash account.")
    amount: Amount = Field(description="How much, above zero.")

    def _postings(self, case: Case, sign: int, other: str = OUTSIDE) -> tuple[Postings, list[str]]:
        account = known_account(case, self.account)
        postings = account.receive(sign * account.payable(self.amount), other)
        flags = shortfalls(case.fund, postings, case.at)
        if case.at < account.opening.at:
            flags.append("before_account_opened")
        return postings, flags


class CreditCash(CashEntry, name="cash.credit"):
    """Record money that arrived.

    It is matched to an expected receipt with the same `ref`, or else to a receipt or a registrar's net
    receivable that is due for just this amount.
    """

    example = "F1 --account custody --amount 250000.00 --ref B77"

    settles: Code | None = Field(None, description="The expected receipt that it pays, or the date of the netting.")

    def decide(self, case: Case) -> Event:
        postings, flags = self._postings(case, 1)
        if self.settles:
            expected = claim_named(case.fund, self.settles, self.account)
        else:
            expected = claim_met(case, self.account, self.amount, self.ref)
        if expected and expected.takes(self.amount):
            return case.record(CashCredited, "posted", flags=flags, postings=postings, settles=expected.id)
        # The money is there all the same.
        flags += ["unmatched_receipt"] if self.settles else []
        return case.record(CashCredited, "posted", flags=flags, postings=postings)


class DebitCash(CashEntry, name="cash.debit"):
    """Record a charge that needs no instruction. It is a fact, so it is never held."""

    example = "F1 --account custody --amount 25.00 --category bank_charge"

    category: Literal["bank_charge", "depository_charge", "tax"] = Field(description="The kind of charge.")

    def decide(self, case: Case) -> Event:
        postings, flags = self._postings(case, -1)
        return case.record(CashDebited, "posted", flags=flags, postings=postings)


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
        return case.record(CashSwept, "posted", flags=flags, postings=postings)


class SecuritiesEntry(Entry):
    security: Code = Field(description="The security's code.")
    quantity: Amount = Field(description="How much, above zero.")

    def _post(self, case: Case, kind: EventType, sign: int) -> Event:
        if self.quantity <= 0:
            raise Refusal("invalid_amount")
        postings = receive_securities(self.security, sign * self.quantity)
        return case.record(kind, "posted", flags=shortfalls(case.fund, postings, case.at), postings=postings)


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

    def reference(self) -> str:
        return self.command.ref or self.subject

    def narrative(self) -> str | None:
        return self.command.text


class CashCredited(EntryPosted, Settling):
    command: CreditCash


class CashSwept(EntryPosted):
    command: SweepCash


class CashDebited(EntryPosted):
    command: DebitCash


class SecuritiesPosted(EntryPosted, abstract=True):
    command: SecuritiesEntry

    def tags(self) -> tuple[str, ...]:
        return (security_tag(self.command.security),)


class SecuritiesCredited(SecuritiesPosted):
    command: CreditSecurities


class SecuritiesDebited(SecuritiesPosted):
    command: DebitSecurities
