"""Facts that move cash or securities without an instruction."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from ledger.domain.account import known_account
from ledger.domain.case import Case
from ledger.domain.fields import Amount, Code, Name, Text
from ledger.domain.fund import Fund
from ledger.domain.messages import Command, Event, EventType, Refusal
from ledger.domain.postings import FREE, OUTSIDE, Postings, receive_securities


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

    def _post(self, case: Case, kind: EventType, sign: int) -> Event:
        account = known_account(case, self.account)
        postings = account.receive(sign * account.payable(self.amount))
        flags = shortfalls(case.fund, postings, case.at)
        if case.at < account.opening.at:
            flags.append("before_account_opened")
        return case.record(kind, "posted", flags=flags, postings=postings)


class CreditCash(CashEntry, name="cash.credit"):
    """Record money that arrived."""

    example = "F1 --account custody --amount 250000.00 --ref B77"

    def decide(self, case: Case) -> Event:
        return self._post(case, CashCredited, 1)


class DebitCash(CashEntry, name="cash.debit"):
    """Record a charge that needs no instruction. It is a fact, so it is never held."""

    example = "F1 --account custody --amount 25.00 --category bank_charge"

    category: Literal["bank_charge", "depository_charge", "tax"] = Field(description="The kind of charge.")

    def decide(self, case: Case) -> Event:
        return self._post(case, CashDebited, -1)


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

    def decide(self, case: Case) -> Event:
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


class CashCredited(EntryPosted):
    command: CreditCash


class CashDebited(EntryPosted):
    command: DebitCash


class SecuritiesCredited(EntryPosted):
    command: CreditSecurities


class SecuritiesDebited(EntryPosted):
    command: DebitSecurities
