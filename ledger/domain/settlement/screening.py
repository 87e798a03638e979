"""How an order of any kind arrives: it is accepted, or rejected with every reason."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.messages import Event, EventType
from ledger.domain.settlement.authority import faults
from ledger.domain.settlement.gate import objections
from ledger.domain.settlement.obligation import Obligation
from ledger.domain.settlement.order import PlaceOrder, Stake
from ledger.domain.standing.account import Account, Accounts
from ledger.domain.standing.authorization import Notice, in_force, original_missing
from ledger.domain.standing.lists import is_listed
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.money import currency_decimals, is_payable
from ledger.domain.values.times import at_time, local


class Screening:
    """Checks what all orders have, and gathers what a kind finds besides. An absent element is not judged further."""

    def __init__(self, case: Case, order: PlaceOrder, *elements: object) -> None:
        self.case, self.order = case, order
        self.reasons = ["missing_element"] if any(element is None for element in elements) else []
        self.flags: list[str] = []
        self.notes: list[str] = []
        self.pays: tuple[str, Decimal | None] | None = None
        stake = order.stake()
        self.account = account = self.known(stake.account)
        self.currency = stake.currency or (account.currency if account else None)
        if account and self.currency == account.currency:
            self.decimals: int | None = account.decimals
        else:
            self.decimals = currency_decimals(self.currency) if self.currency else None
            self.reject_if(account, "currency_mismatch")
        self.payable(stake.amount)
        self.working_day(stake.day)
        # A fee on agreed figures has no signers, and rests on a letter that had.
        self.authorization: str | None = None
        if order is case.command:
            self._judge_authority(stake._replace(currency=self.currency))
        for screen in case.fund.catalog.screens:
            screen(self)

    def _judge_authority(self, stake: Stake) -> None:
        case, notices = self.case, self.case.fund.every(Notice)
        notice = in_force(notices, case.at)
        self.authorization = notice.id if notice else None
        self.reasons += faults(Standpoint.of(case), notice, self.order, stake, case.at)
        if notice and original_missing(notices, notice, case.at):
            self.flags.append("original_missing")

    def reject_if(self, fault: object, reason: str) -> None:
        if fault:
            self.reasons.append(reason)

    def object(self, reason: str, note: str) -> None:
        self.reasons.append(reason)
        self.notes.append(note)

    def known(self, name: str | None) -> Account | None:
        account = self.case.fund.register(Accounts).by_name.get(name or "")
        self.reject_if(name and account is None, "unknown_account")
        self.reject_if(account and account.closing, "account_closed")
        return account

    def payable(self, amount: Decimal | None) -> None:
        self.reject_if(amount is not None and not is_payable(amount, self.decimals), "invalid_amount")

    def working_day(self, day: date | None) -> None:
        if day:
            self.reject_if(day < self.case.at.date(), "value_date_passed")
            for calendar in self.order.calendars(self.case.terms, self.account):
                self.reject_if(not self.case.almanac.is_working(calendar, day), "not_a_working_day")

    def counterparty(self, name: str | None, method: str) -> None:
        """For an interbank deal."""
        terms = self.case.terms.interbank
        if name is None or terms.unlisted_counterparty is None or (method == "dvp" and not terms.list_binds_dvp):
            return
        if self._is_unlisted("counterparties", [name], method):
            (self.flags if terms.unlisted_counterparty == "flag" else self.reasons).append("unlisted_counterparty")

    def deposit_bank(self, names: Sequence[str]) -> None:
        self.reject_if(
            names and self.case.terms.deposits.bank_list and self._is_unlisted("banks", names), "unlisted_bank"
        )

    def _is_unlisted(self, of: str, names: Sequence[str], method: str | None = None) -> bool:
        answers = {is_listed(self.case.fund, of, self.case.at, name, method) for name in names}
        if None in answers:
            self.flags.append("no_list")
        return answers == {False}

    def conclude(
        self, accepted: EventType, status: str, rejected: EventType, latest: datetime | None, **facts: Any
    ) -> Event:
        """`latest` is the last moment at which it could have been sent in time."""
        facts |= {"authorization": self.authorization, "currency": self.currency, "decimals": self.decimals}
        kept = {"send_by": latest, "pays": self.pays} if self.pays else {"send_by": latest}
        if not self.reasons:
            self.flags += ["late"] if latest and self.case.at > latest else []
            event = self.case.record(accepted, status, flags=self.flags, **facts, **kept)
            order = self.case.fund.opened(event)
            assert isinstance(order, Obligation)
            if not (found := objections(order, Standpoint.of(self.case))):
                return event
            for each in found:
                (self.reasons if each.rejects else self.flags).append(each.code)
            facts["objections"], self.notes = found, [each.text for each in found if each.text]
        if self.notes:
            facts["notes"] = self.notes
        if self.reasons:
            return self.case.record(rejected, "rejected", reasons=self.reasons, **facts)
        return self.case.record(accepted, status, flags=self.flags, **facts, **kept)


def send_by(case: Case, day: date | None, cut_off: time | None, due: datetime | None = None) -> datetime | None:
    """The last moment to send a payment for this day: by the cut-off, and by the lead before it is due."""
    latest = at_time(day, cut_off, case.zone) if day and cut_off else None
    lead, calendars = case.terms.instructions.lead, case.terms.calendars
    if due and lead:
        length = timedelta(seconds=int(lead.hours * 3600))
        if lead.count == "clock":
            due = local(due - length, case.zone)
        else:
            due = case.almanac.working_time_before(calendars.banking, calendars.working_hours, due, length, case.zone)
    return min(filter(None, (latest, due)), default=None)
