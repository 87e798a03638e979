"""The accounts that a draft's numbers mean."""

from typing import Any

from ledger.domain.standing.account import Account
from ledger.errors import malformed
from ledger.formats.content import Draft
from ledger.workflows.account_numbers import account_numbered, only_account, overseas_account, payee_account
from ledger.workflows.binding.arrival import Arrival


def with_accounts(arrival: Arrival, draft: Draft, fields: dict[str, Any]) -> dict[str, Any]:
    """For an order or a notice. A number that no account has stays, and is turned down like any unknown account."""
    fund, currency, written = arrival.fund, fields.get("currency"), fields.get("account")
    held_in = draft.stated.get("account_currency") or currency or draft.stated.get("currency")
    account = _numbered(arrival, draft, written, held_in)
    if account is None and written is None and fields.get("method") != "free":
        is_overseas = fields.get("market") == "overseas" or draft.stated.get("offshore", False)
        account = _unnamed(arrival, draft, held_in, is_overseas)
    fields = fields | {"account": account.name if account else written}
    if account and draft.stated.get("currency") not in (None, account.currency):
        raise _other_currency(draft, account)
    if written_target := fields.get("to_account"):
        target = account_numbered(fund, written_target, None)
        fields["to_account"] = target.name if target else written_target
    elif own := payee_account(fund, fields.get("payee_account", ""), currency):
        for name in ("payee_name", "payee_account", "payee_bank"):
            fields.pop(name, None)
        fields["to_account"] = own.name
    return fields


def account_of_entry(arrival: Arrival, draft: Draft) -> Account:
    """For a fact, which a refusal would lose. So the file is refused if no account fits."""
    currency, written = draft.stated.get("currency"), draft.fields.get("account")
    account = _numbered(arrival, draft, written, currency)
    if account is None and (given := arrival.hints.values.get("account")):
        # An account that has a number of its own is not the one that the file names.
        named = account_numbered(arrival.fund, given, currency)
        account = named if named and not named.number else None
    if account is None and written is not None:
        raise malformed(draft.place, f"no one account of the fund fits {written}: name it with --account", "account")
    # Income on a security that is not known to be held at home is paid where it is held.
    facts = arrival.facts.security(security) if (security := draft.stated.get("security")) else None
    is_overseas = bool(security) and (facts is None or facts.market in (None, "overseas"))
    account = account or _unnamed(arrival, draft, currency, is_overseas or draft.stated.get("offshore", False))
    if currency not in (None, account.currency):
        raise _other_currency(draft, account)
    return account


def _other_currency(draft: Draft, account: Account) -> Exception:
    message = f"the amount is in {draft.stated['currency']}, but account {account.name} is in {account.currency}"
    return malformed(draft.place, message, "currency")


def _numbered(arrival: Arrival, draft: Draft, written: str | None, currency: str | None) -> Account | None:
    found = (account_numbered(arrival.fund, number, currency) for number in (written, *draft.numbers) if number)
    return next(filter(None, found), None)


def _unnamed(arrival: Arrival, draft: Draft, currency: str | None, is_overseas: bool) -> Account:
    if account := (overseas_account if is_overseas else only_account)(arrival.fund, currency):
        return account
    if is_overseas:
        message = "it settles overseas, the file names no account, and no one overseas account fits: give --account"
        raise malformed(draft.place, message, "account")
    raise malformed(draft.place, "the file names no account, and no one account fits: give --account", "account")
