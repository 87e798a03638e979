"""A bank's word of one credit or debit, in whichever standard."""

import re
from collections.abc import Iterable
from typing import Any

from ledger.formats.content import BankEntry, Draft, shortened

ENTRY_KINDS = ("MT900", "MT910", "camt.054")
# How banks mark a return in the lines that are meant for other banks, and in the payer's own words.
RETURN_WORD = re.compile(r"\b(?:RETN|REJT|RTND)\b", re.IGNORECASE)
RETURN_CODE = re.compile(r"/(?:RETN|REJT|RTND)\b|\b(?:RETN|REJT|RTND)/", re.IGNORECASE)


def real_references(given: Iterable[str | None]) -> tuple[str, ...]:
    """Without those that only say that there is none."""
    return tuple(dict.fromkeys(ref for ref in given if ref and ref.upper() not in ("NOTPROVIDED", "NONREF", "NOREF")))


def told_by(text: str | None) -> tuple[str | None, str | None]:
    """From a recorded entry's text: the kind of message that told of it, and the payer's reference there."""
    found = re.match(r"(MT9[01]0|camt\.054|dividend|coupon)(?: (.+?))?:(?: |$)", text or "")
    return (found[1], found[2]) if found else (None, None)


def entry_draft(
    place: str, row: int, kind: str, account: str | None, entry: BankEntry, banks: str | None, **stated: Any
) -> Draft:
    """`banks` is the bank's own reference, and with the day and the way is the id: banks use theirs again."""
    heading = kind if entry.ref in (None, banks) else f"{kind} {entry.ref}"
    fields = {
        "type": "cash.credit" if entry.amount > 0 else "cash.debit",
        "id": banks and f"{banks}-{entry.date:%y%m%d}{'-D' * (entry.amount < 0)}",
        "at": entry.date,
        "account": account,
        "amount": abs(entry.amount),
        "ref": banks or entry.ref,
        "text": shortened(f"{heading}: {entry.text or ''}".rstrip()),
    }
    references = real_references((entry.ref, *entry.refs, banks))
    stated |= {"day": entry.date, "kind": kind, "banks": banks}
    return Draft(place, row, fields, references=references, aliases=references, stated=stated)
