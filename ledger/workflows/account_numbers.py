"""Finding a fund's account from the number that a file gives."""

import re

from ledger.domain.kernel.fund import Fund
from ledger.domain.standing.account import Account, Accounts

# Shorter than this, the end of an IBAN could match a number by chance.
_SHORTEST_SUFFIX = 6
_MAINLAND = {"CN", "XSHG", "XSHE"}


def is_same_account(written: str | None, number: str, currency: str) -> bool:
    """Banks put a bank code, an IBAN prefix or the currency around the number, and punctuate it freely."""

    def bare(text: str) -> str:
        return re.sub(r"[\W_]", "", text.upper()).removeprefix(currency).removesuffix(currency)

    ours = bare(number)
    for theirs in map(bare, (written or "", *(written or "").split("/"))):
        short, long = sorted((ours, theirs), key=len)
        is_iban = re.match(r"[A-Z]{2}[0-9]{2}", long) and len(short) >= _SHORTEST_SUFFIX
        if short and (short.lstrip("0") == long.lstrip("0") or (is_iban and long.endswith(short))):
            return True
    return False


def account_numbered(fund: Fund, written: str, currency: str | None) -> Account | None:
    """The account of this name or number. One number can serve several currencies."""
    accounts = fund.register(Accounts).by_name
    if written in accounts:
        return accounts[written]
    found = [
        account
        for account in accounts.values()
        if (number := account.number) and is_same_account(written, number, account.currency)
    ]
    fitting = [account for account in found if account.currency == currency] or found
    return fitting[0] if len(fitting) == 1 else None


def payee_account(fund: Fund, written: str, currency: str | None) -> Account | None:
    """The fund's own account, if a payee's number is just its number. A near match may be a stranger's."""
    found = account_numbered(fund, written, currency) if written else None
    number = found.number if found else None
    return found if number and "".join(number.split()) == "".join(written.split()) else None


def only_account(fund: Fund, currency: str | None) -> Account | None:
    """For a file that names none: the one account in this currency, else its one custody account."""
    accounts = fund.register(Accounts).by_name.values()
    found = [account for account in accounts if currency in (None, account.currency) and not account.closing]
    fitting = found if len(found) == 1 else [account for account in found if account.kind == "custody"]
    return fitting[0] if len(fitting) == 1 else None


def overseas_account(fund: Fund, currency: str | None) -> Account | None:
    """For what settles overseas and names no account: the one account abroad in this currency."""
    accounts = fund.register(Accounts).by_name.values()
    found = [each for each in accounts if currency in (None, each.currency) and not each.closing and _is_abroad(each)]
    return found[0] if len(found) == 1 else None


def _is_abroad(account: Account) -> bool:
    calendars = {account.calendar("CN"), account.market_calendar("CN")}
    return account.kind == "overseas" or not calendars <= _MAINLAND
