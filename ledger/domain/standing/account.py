"""Cash accounts, and whether one covers a payment."""

from __future__ import annotations

from bisect import insort
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING

from pydantic import Field

from ledger.domain.kernel.items import Register
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.kernel.postings import OUTSIDE, Postings, new_posting
from ledger.domain.values.calendars import check_calendar
from ledger.domain.values.fields import Amount, Currency, FieldError, Name, Text
from ledger.domain.values.money import ZERO, currency_decimals, fits, is_payable, rounded
from ledger.errors import NotFound

if TYPE_CHECKING:
    from ledger.domain.kernel.case import Case
    from ledger.domain.kernel.fund import Fund


class OpenAccount(Command, name="account.open"):
    """Open a cash account."""

    example = "F1 --account reserve --currency CNY --kind reserve --minimum 200000"

    account: Name = Field(description="The name that commands call it by.")
    currency: Currency = Field(description="Its ISO 4217 code. RMB is read as CNY.")
    kind: Name = Field("custody", description="What it is for: `custody`, `reserve`, `dvp`, `overseas`...")
    number: Text | None = Field(None, description="The bank's number for it, by which statements are matched.")
    minimum: Amount = Field(ZERO, description="The balance that no payment may take it below.")
    calendar: Name | None = Field(None, description="The calendar that its payments follow, if overseas.")

    def check(self) -> None:
        if currency_decimals(self.currency) is None:
            raise FieldError("currency", f"{self.currency} is not a current ISO 4217 currency")
        if self.calendar:
            check_calendar("calendar", self.calendar)

    def decide(self, case: Case) -> Event:
        decimals = currency_decimals(self.currency)
        assert decimals is not None
        if self.account in case.fund.register(Accounts).by_name:
            raise Refusal("already_exists")
        if self.minimum < 0 or not fits(self.minimum, decimals):
            raise Refusal("invalid_amount")
        return case.record(AccountOpened, "open", decimals=decimals)


class AccountOpened(Event):
    command: OpenAccount
    decimals: int

    def tags(self) -> tuple[str, ...]:
        return (Accounts.tag,)


class SetMinimum(Command, name="account.minimum"):
    """Set an account's minimum from this time on, as the depository does for the reserve each month."""

    example = "F1 --account custody --minimum 350000"

    account: Name = Field(description="The cash account.")
    minimum: Amount = Field(description="The balance that no payment may take it below.")

    def decide(self, case: Case) -> Event:
        if not fits(self.minimum, known_account(case, self.account).decimals) or self.minimum < 0:
            raise Refusal("invalid_amount")
        return case.record(MinimumSet, "set")


class MinimumSet(Event):
    command: SetMinimum

    def tags(self) -> tuple[str, ...]:
        return (Accounts.tag,)


class Account:
    def __init__(self, opening: AccountOpened) -> None:
        self.opening = opening
        self.name = opening.command.account
        self.currency = opening.command.currency
        self.decimals = opening.decimals
        self.kind = opening.command.kind
        # In the order of their times.
        self.minimums: list[MinimumSet] = []

    def minimum_at(self, at: datetime) -> Decimal:
        for event in reversed(self.minimums):
            if event.at <= at:
                return event.command.minimum
        return self.opening.command.minimum

    def money(self, amount: Decimal) -> Decimal:
        return rounded(amount, self.decimals)

    def payable(self, amount: Decimal) -> Decimal:
        """The amount, if it is one that can move through this account."""
        if not is_payable(amount, self.decimals):
            raise Refusal("invalid_amount")
        return amount

    def calendar(self, default: str) -> str:
        return self.opening.command.calendar or default

    def receive(self, amount: Decimal, source: str = OUTSIDE) -> Postings:
        """A receipt from `source`, or a payment to it if the amount is negative."""
        amount = rounded(amount, self.decimals)
        if not amount:
            return ()
        return new_posting(("cash", self.name, self.currency, amount)), new_posting(
            ("cash", source, self.currency, -amount)
        )

    def covers(self, case: Case, amount: Decimal) -> bool:
        """Whether paying it now leaves the minimum, now and at every later moment known."""
        if not amount:
            return True
        until = None
        for event in reversed(self.minimums):
            if event.at <= case.at:
                break
            if event.at != until and self._spare(case, event.at, until) < amount:
                return False
            until = event.at
        return self._spare(case, case.at, until) >= amount

    def _spare(self, case: Case, since: datetime, until: datetime | None) -> Decimal:
        return case.fund.lowest("cash", self.name, since, until) - self.minimum_at(since)


class Accounts(Register):
    tag = "/accounts"

    def __init__(self) -> None:
        self.by_name: dict[str, Account] = {}

    def apply(self, event: Event) -> None:
        if isinstance(event, AccountOpened):
            self.by_name[event.command.account] = Account(event)
        elif isinstance(event, MinimumSet):
            insort(self.by_name[event.command.account].minimums, event, key=lambda change: change.at)


def known_account(case: Case, name: str, currency: str | None = None) -> Account:
    account = case.fund.register(Accounts).by_name.get(name)
    if account is None:
        raise Refusal("unknown_account")
    if currency and currency != account.currency:
        raise Refusal("currency_mismatch")
    return account


def account_named(fund: Fund, name: str) -> Account:
    """For a user who asks about an account. A command uses `known_account`."""
    accounts = fund.register(Accounts).by_name
    if name not in accounts:
        raise NotFound(f"fund {fund.id} has no account {name}. Its accounts: {', '.join(accounts) or 'none'}.")
    return accounts[name]
