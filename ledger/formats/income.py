"""Notices and confirmations of cash dividends and coupons, in whichever standard."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.errors import malformed
from ledger.formats.cash_entries import told_by
from ledger.formats.content import Draft, PassedOver


class Action(NamedTuple):
    """A message about one corporate action. `kind` is `dividend` or `coupon`."""

    place: str
    row: int
    reference: str | None
    event: str
    kind: str
    security: str
    safekeeping: str | None

    @property
    def text(self) -> str:
        return " ".join(filter(None, (f"{self.kind}:", self.security, self.safekeeping)))

    def draft(self, fields: Mapping[str, object], account: str | None = None, **stated: object) -> Draft:
        known = {"security": self.security, "safekeeping": self.safekeeping, "text": self.text}
        numbers = (self.safekeeping,) if self.safekeeping and not account else ()
        fields = {"id": self.reference, **fields} | ({"account": account} if account else {})
        return Draft(
            self.place, self.row, fields, numbers, (self.event,), references=(self.event,), stated=known | stated
        )


class Cash(NamedTuple):
    """One movement. The amount is net, and negative for money out."""

    account: str | None
    currency: str | None
    amount: Decimal | None
    day: date | None
    value_date: date | None = None


def is_income(text: str | None) -> bool:
    """Whether a credit or a receipt with this text came from such a message."""
    return told_by(text)[0] in ("dividend", "coupon")


def _summed(action: Action, movements: list[Cash]) -> Cash:
    """A payment may come in parts that are taxed differently."""
    if len({(cash.account, cash.currency, cash.day) for cash in movements}) != 1:
        raise malformed(action.place, "it does not pay cash into one account on one day: deal with it by hand")
    amounts = [cash.amount for cash in movements if cash.amount is not None]
    return movements[0]._replace(amount=sum(amounts, Decimal(0)) if len(amounts) == len(movements) else None)


def notice_draft(action: Action, movements: list[Cash], ex_date: date | None, *, is_settled: bool) -> Draft:
    """`is_settled` says that the event is confirmed, and leaves the holder no choice."""
    if not is_settled:
        raise PassedOver(f"event {action.event} is not confirmed yet, or leaves the holder a choice")
    cash = _summed(action, movements) if movements else None
    if cash is None or not cash.amount or cash.day is None:
        # A rate would need the holding on the ex date, which may be yet to come.
        raise PassedOver(f"it does not say how much the fund gets from event {action.event}, and when")
    if cash.amount < 0:
        raise malformed(action.place, "it takes money out of the account: deal with it by hand")
    fields = {
        "type": "receipt.expect",
        "kind": action.kind,
        "amount": cash.amount,
        "due_date": cash.day,
        "ex_date": ex_date,
        "security": action.security,
        "ref": action.event,
        "text": action.text,
    }
    return action.draft(fields, cash.account, currency=cash.currency)


def withdrawal_draft(action: Action, reason: str) -> Draft:
    return action.draft({"type": "receipt.cancel", "receipt": action.event, "reason": reason})


def confirmation_draft(action: Action, movements: list[Cash], *, is_reversal: bool = False) -> Draft:
    cash = _summed(action, movements)
    if not cash.amount or cash.day is None:
        raise malformed(action.place, "the confirmation has no posted amount, or no date")
    if (cash.amount < 0) != is_reversal:
        raise malformed(action.place, "its cash goes the wrong way for a payment of income: deal with it by hand")
    fields = {
        "type": "cash.debit" if is_reversal else "cash.credit",
        "at": cash.day,
        "amount": abs(cash.amount),
        "ref": action.event,
        "text": action.text,
    }
    days = {"day": cash.day, "value_date": cash.value_date}
    return action.draft(fields, cash.account, currency=cash.currency, is_return=is_reversal, **days)
