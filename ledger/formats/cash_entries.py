"""A bank's word of one credit or debit, in whichever standard."""

from collections.abc import Iterable
from typing import Any

from ledger.formats.content import BankEntry, Draft, shortened


def real_references(given: Iterable[str | None]) -> tuple[str, ...]:
    """Without those that only say that there is none."""
    return tuple(dict.fromkeys(ref for ref in given if ref and ref.upper() not in ("NOTPROVIDED", "NONREF", "NOREF")))


def entry_draft(place: str, row: int, account: str | None, entry: BankEntry, banks: str | None, **stated: Any) -> Draft:
    """`banks` is the bank's own reference, which with the day is the entry's id: banks use theirs again."""
    fields = {
        "type": "cash.credit" if entry.amount > 0 else "cash.debit",
        "id": banks and f"{banks}-{entry.date:%y%m%d}",
        "at": entry.date,
        "account": account,
        "amount": abs(entry.amount),
        "ref": banks or entry.ref,
        "text": shortened(entry.text),
    }
    references = real_references((entry.ref, *entry.refs, banks))
    return Draft(place, row, fields, references=references, stated={"day": entry.date, **stated})
