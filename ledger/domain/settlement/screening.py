"""The checks that every order to pay must pass, be it an instruction or a trade."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import DESCRIBED_TAG, Event
from ledger.domain.standing.account import Account, Accounts
from ledger.domain.standing.authorization import Signed, judge_authority
from ledger.domain.standing.lists import is_listed
from ledger.domain.values.fields import Stamp
from ledger.domain.values.money import currency_decimals, is_payable
from ledger.domain.values.times import at_time, local


class OrderReceived(Event, abstract=True):
    """An order, with the facts that it was judged by."""

    authorization: str | None
    currency: str | None
    decimals: int | None
    # The last moment at which it could have been sent in time, if the terms set one.
    send_by: Stamp | None = None
    # See `Item.pays`.
    pays: tuple[str, Decimal] | None = None
    # The figures behind its reasons and flags.
    notes: tuple[str, ...] = ()

    def tags(self) -> tuple[str, ...]:
        return (f"/pays/{self.pays[0]}",) if self.pays else () if self.opens == "instruction" else super().tags()

    def details(self) -> tuple[str, ...]:
        return self.notes


def orders_for(fund: Fund, key: str) -> Iterator[tuple[Item, Decimal]]:
    """The orders, open or executed, that pay a fee or a distribution, and how much of it."""
    for item in fund.items(Item, [event.subject for event in fund.tagged(f"/pays/{key}")]):
        if item.pays and (item.is_open or item.status == "executed"):
            yield item, item.pays[1]


def is_supervised(case: Case) -> bool:
    """Until a fund has described a security, no limit can be measured, and the `limits` view says so."""
    return bool(case.terms.supervision.limits) and case.fund.latest(DESCRIBED_TAG) is not None


class Screening:
    """Gathers every reason against an order. An element that is absent is not judged further."""

    def __init__(self, case: Case, *elements: object) -> None:
        self.case = case
        self.reasons = ["missing_element"] if any(element is None for element in elements) else []
        self.flags: list[str] = []
        self.authorization: str | None = None
        self.currency: str | None = None
        self.decimals: int | None = None
        self.pays: tuple[str, Decimal | None] | None = None
        self.notes: list[str] = []

    def object(self, reason: str, note: str) -> None:
        self.reasons.append(reason)
        self.notes.append(note)

    def account(self, name: str | None) -> Account | None:
        if name is None:
            return None
        account = self.case.fund.register(Accounts).by_name.get(name)
        if account is None:
            self.reasons.append("unknown_account")
        return account

    def payment(
        self, command: Signed, kind: str | None, account: Account | None, amount: Decimal | None, currency: str | None
    ) -> None:
        self.currency = currency or (account.currency if account else None)
        if account and self.currency == account.currency:
            self.decimals = account.decimals
        else:
            self.decimals = currency_decimals(self.currency) if self.currency else None
            if account:
                self.reasons.append("currency_mismatch")
        if amount is not None and not is_payable(amount, self.decimals):
            self.reasons.append("invalid_amount")
        self.authorization, objections = judge_authority(self.case, command, kind, amount, self.currency)
        self.reasons += objections

    def free_of_payment(self, command: Signed, amount: Decimal | None, delivers: bool) -> None:
        if amount:
            self.reasons.append("invalid_amount")
        if delivers:
            # What is given away has no price to hold against a limit, so it takes a signer who has none.
            self.reasons += judge_authority(self.case, command, None, Decimal("Infinity"), "")[1]

    def value_date(self, day: date | None, account: Account | None, calendar: str) -> None:
        if day is None:
            return
        if day < self.case.at.date():
            self.reasons.append("value_date_passed")
        if not self.case.almanac.is_working(account.calendar(calendar) if account else calendar, day):
            self.reasons.append("not_a_working_day")

    def counterparty(self, name: str | None, method: str) -> None:
        """For an interbank deal."""
        terms = self.case.terms.interbank
        if name is None or terms.unlisted_counterparty is None or (method == "dvp" and not terms.list_binds_dvp):
            return
        if not is_listed(self.case, "counterparties", name, method):
            (self.flags if terms.unlisted_counterparty == "flag" else self.reasons).append("unlisted_counterparty")

    def deposit_bank(self, *names: str | None) -> None:
        given = [name for name in names if name]
        if given and self.case.terms.deposits.bank_list and not any(is_listed(self.case, "banks", n) for n in given):
            self.reasons.append("unlisted_bank")

    def within_limits(self, accepted: type[OrderReceived], status: str, *, is_done: bool = False) -> None:
        """For a deal that nothing else stands against. One that is done on an exchange can only be reported."""
        if not self.reasons and is_supervised(self.case):
            from ledger.domain.supervision.before_trade import objections

            rejects, flags, notes = objections(self.case, self._record(accepted, status))
            self.reasons += ["limit_breached"] if rejects and not is_done else []
            self.flags += flags
            self.notes += notes

    def reject(self, kind: type[OrderReceived]) -> Event:
        return self._record(kind, "rejected", reasons=self.reasons)

    def accept(self, kind: type[OrderReceived], status: str, send_by: datetime | None, **facts: Any) -> Event:
        if send_by and self.case.at > send_by:
            self.flags.append("late")
        if self.pays:
            facts["pays"] = self.pays
        return self._record(kind, status, flags=self.flags, send_by=send_by, **facts)

    def _record(self, kind: type[OrderReceived], status: str, **facts: Any) -> Event:
        if self.notes:
            facts["notes"] = self.notes
        return self.case.record(
            kind, status, authorization=self.authorization, currency=self.currency, decimals=self.decimals, **facts
        )


def send_by(case: Case, day: date, cut_off: time | None, due_time: time | None = None) -> datetime | None:
    """The last moment to send a payment for this day, by the cut-off and the lead."""
    latest = at_time(day, cut_off, case.zone) if cut_off else None
    lead, calendars = case.terms.instructions.lead, case.terms.calendars
    if lead is None or due_time is None:
        return latest
    due, length = at_time(day, due_time, case.zone), timedelta(seconds=int(lead.hours * 3600))
    if lead.count == "clock":
        timed = local(due - length, case.zone)
    else:
        timed = case.almanac.working_time_before(calendars.banking, calendars.working_hours, due, length, case.zone)
    return min(timed, latest or timed)
