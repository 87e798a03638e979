"""Cash accounts, and whether one covers a payment."""

from __future__ import annotations

from bisect import insort
from datetime import datetime
from decimal import Decimal
from itertools import product
from typing import TYPE_CHECKING, Any

from pydantic import Field

from ledger.domain.kernel.fund import due_key
from ledger.domain.kernel.items import Register
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.kernel.movements import movements
from ledger.domain.kernel.postings import OUTSIDE, Postings, new_posting
from ledger.domain.values.calendars import Followed, check_calendar, code_of, followed
from ledger.domain.values.fields import Amount, Currency, FieldError, Name, Text
from ledger.domain.values.money import ZERO, currency_decimals, fits, is_payable, rounded
from ledger.errors import NotFound

if TYPE_CHECKING:
    from ledger.domain.kernel.case import Case
    from ledger.domain.kernel.fund import Fund


class OpenAccount(Command, name="account.open"):
    """Open a cash account, or one that was closed. If that has ever been used, its currency stays."""

    is_reviewed = True
    example = "F1 --account reserve --currency CNY --kind reserve --minimum 200000"

    account: Name = Field(description="The name that commands call it by.")
    currency: Currency = Field(description="Its ISO 4217 code. RMB is read as CNY.")
    kind: Name = Field("custody", description="What it is for: `custody`, `reserve`, `dvp`, `overseas`...")
    number: Text | None = Field(None, description="The bank's number for it, by which statements are matched.")
    minimum: Amount = Field(ZERO, description="The balance that no payment may take it below.")
    calendar: Name | None = Field(
        None, description="If overseas, what its payments and trades follow: a country, a market or a payment system."
    )
    market_calendar: Name | None = Field(None, description="The calendar of its trades and repos, if that is another.")

    def check(self) -> None:
        if currency_decimals(self.currency) is None:
            raise FieldError("currency", f"{self.currency} is not a current ISO 4217 currency")
        for field, name in (("calendar", self.calendar), ("market_calendar", self.market_calendar)):
            if name:
                check_calendar(field, code_of(name))

    def decide(self, case: Case) -> Event:
        decimals = currency_decimals(self.currency)
        assert decimals is not None
        if (known := case.fund.register(Accounts).by_name.get(self.account)) and not known.can_reopen(
            case, self.currency
        ):
            raise Refusal("already_exists")
        if self.minimum < 0 or not fits(self.minimum, decimals):
            raise Refusal("invalid_amount")
        return case.record(
            AccountOpened, "open", decimals=decimals, **_following(case, self, self.currency, Followed())
        )


def _following(case: Case, given: OpenAccount | AmendAccount, currency: str, before: Followed) -> dict[str, Any]:
    """What the names mean today goes into the event, with the years that views will look at."""
    if not (given.calendar or given.market_calendar):
        return {}

    def meant(name: str) -> Followed:
        return Followed() if name == "banking" else followed(name, currency)

    both = meant(given.calendar) if given.calendar else before
    deals = (meant(given.market_calendar) if given.market_calendar else before if before.is_split else both).deals
    for calendar, year in product(filter(None, (both.payments, deals)), (case.at.year, case.at.year + 1)):
        case.almanac.year(calendar, year)
    return {
        "follows": Followed(
            payments=both.payments, deals=deals, is_split=before.is_split or bool(given.market_calendar)
        )
    }


class AccountEvent(Event, abstract=True):
    def tags(self) -> tuple[str, ...]:
        return (Accounts.tag,)


class AccountOpened(AccountEvent):
    command: OpenAccount
    decimals: int
    # Where this is absent, payments and deals follow just the calendar that the command names.
    follows: Followed | None = None


class SetMinimum(Command, name="account.minimum"):
    """Set an account's minimum from this time on, as the depository does for the reserve each month."""

    is_reviewed = True
    example = "F1 --account custody --minimum 350000"

    account: Name = Field(description="The cash account.")
    minimum: Amount = Field(description="The balance that no payment may take it below.")

    def decide(self, case: Case) -> Event:
        if not fits(self.minimum, known_account(case, self.account).decimals) or self.minimum < 0:
            raise Refusal("invalid_amount")
        return case.record(MinimumSet, "set")


class MinimumSet(AccountEvent):
    command: SetMinimum


class AmendAccount(Command, name="account.amend"):
    """Correct an account's number, kind or calendar. What it leaves out stays, and earlier decisions stand."""

    is_reviewed = True
    example = 'F1 --account custody --number 11112222 --reason "Mistyped"'

    account: Name = Field(description="The cash account.")
    number: Text | None = Field(None, description="The bank's number for it.")
    kind: Name | None = Field(None, description="What it is for.")
    calendar: Name | None = Field(None, description="The calendar that it follows. `banking` is the fund's own.")
    market_calendar: Name | None = Field(None, description="The calendar of its trades and repos, if that is another.")
    reason: Text = Field(description="Why.")

    def check(self) -> None:
        if not (self.number or self.kind or self.calendar or self.market_calendar):
            raise FieldError("number", "give at least one of number, kind and calendar")
        for field, name in (("calendar", self.calendar), ("market_calendar", self.market_calendar)):
            if name and name != "banking":
                check_calendar(field, code_of(name))

    def decide(self, case: Case) -> Event:
        account = known_account(case, self.account)
        following = _following(case, self, account.currency, account.follows)
        return case.record(AccountAmended, "closed" if account.closing else "open", **following)


class AccountAmended(AccountEvent):
    command: AmendAccount
    follows: Followed | None = None


class CloseAccount(Command, name="account.close"):
    """Close an account that is empty and awaits nothing. Nothing moves through it until it is opened again."""

    is_reviewed = True
    example = 'F1 --account spare --reason "Opened by mistake"'

    account: Name = Field(description="The cash account.")
    reason: Text | None = Field(None, description="Why.")

    def decide(self, case: Case) -> Event:
        account, fund = known_account(case, self.account), case.fund
        if account.closing:
            raise Refusal("wrong_status")
        case.not_before(
            max([account.opening.at, *(event.at for event, _ in movements(fund, account.name, case.at, None))])
        )
        totals = fund.totals("cash")
        in_use = any(key in totals for key in (account.name, due_key(account.name, True), due_key(account.name, False)))
        claims = (claim for derive in fund.catalog.claims for claim in derive(fund))
        if in_use or any(claim.account == account.name and claim.left for claim in claims):
            raise Refusal("account_in_use")
        return case.record(AccountClosed, "closed")


class AccountClosed(AccountEvent):
    command: CloseAccount


class Account:
    def __init__(self, opening: AccountOpened) -> None:
        self.opening = opening
        self.name = opening.command.account
        self.currency = opening.command.currency
        self.decimals = opening.decimals
        self.kind = opening.command.kind
        self.number = opening.command.number
        named = opening.command.calendar
        self.follows = opening.follows or Followed(payments=named, deals=named)
        self.closing: AccountClosed | None = None
        # In the order of their times.
        self.minimums: list[MinimumSet | AccountOpened] = []

    def amend(self, event: AccountAmended) -> None:
        given = event.command
        self.number, self.kind = given.number or self.number, given.kind or self.kind
        self.follows = event.follows or self.follows

    def can_reopen(self, case: Case, currency: str) -> bool:
        return bool(self.closing) and (
            currency == self.currency or not any(movements(case.fund, self.name, None, None))
        )

    def require_open(self) -> None:
        if self.closing:
            raise Refusal("account_closed")

    def minimum_at(self, at: datetime) -> Decimal:
        if self.closing and self.closing.at <= at:
            return ZERO
        for event in reversed(self.minimums):
            if event.at <= at:
                return event.command.minimum
        return self.opening.command.minimum

    def money(self, amount: Decimal) -> Decimal:
        return rounded(amount, self.decimals)

    def payable(self, amount: Decimal) -> Decimal:
        """The amount, if it is one that can move through this account."""
        self.require_open()
        if not is_payable(amount, self.decimals):
            raise Refusal("invalid_amount")
        return amount

    def calendar(self, default: str) -> str:
        return self.follows.payments or default

    def market_calendar(self, default: str) -> str:
        return self.follows.deals or default

    def receive(self, amount: Decimal, source: str = OUTSIDE) -> Postings:
        """A receipt from `source`, or a payment to it if the amount is negative."""
        self.require_open()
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
            account, closed = Account(event), self.by_name.get(event.command.account)
            self.by_name[account.name] = account
            if closed and closed.currency == account.currency:
                # Its past stays as it was, and the new minimum holds from now.
                account.opening, account.minimums = closed.opening, [*closed.minimums, event]
        elif isinstance(event, AccountAmended):
            self.by_name[event.command.account].amend(event)
        elif isinstance(event, AccountClosed):
            self.by_name[event.command.account].closing = event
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
