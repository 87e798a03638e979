"""Payments and their returns in MT103 and MT202, and a bank's confirmations in MT900 and MT910."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.formats.cash_entries import RETURN_CODE, RETURN_WORD, entry_draft, real_references
from ledger.formats.codes import check_layout, meaning, not_read
from ledger.formats.content import BankEntry, Draft, only_informs
from ledger.formats.swift.fin import Field, Message, swift_amount, swift_date

_SETTLED = re.compile(r"([0-9]{6})([A-Z]{3})([0-9]+(?:[,.][0-9]*)?)")
_CODED_LINE = re.compile(r"\s*/([^/\s]+)/(.*)")
_RETURN_REASON = re.compile(r"[A-Z]{2}[0-9]{2}|X[A-Z0-9]{3}")


def _party(field: Field | None) -> tuple[str | None, str | None]:
    """A party's account and name."""
    lines = [line.strip() for line in field.lines if line.strip()] if field else []
    account = re.sub(r"^/(?:[CD]/)?", "", lines.pop(0)) if lines and lines[0].startswith("/") else None
    if field and field.tag.endswith("F"):
        # The structured form numbers its lines, and 1 is the name.
        return account, " ".join(line[2:] for line in lines if line.startswith("1/")) or None
    return account or None, lines[0] if lines else None


def _found(message: Message) -> dict[str, Field]:
    found = {field.tag[:2]: field for field in message.fields}
    if "32" not in found:
        raise message.fault(f"the MT{message.type} has no amount (:32A:)")
    if "20" not in found:
        raise message.fault(f"the MT{message.type} has no reference (:20:)")
    return found


def _settled(message: Message, field: Field) -> tuple[date, str, Decimal]:
    settled = _SETTLED.fullmatch("".join(field.lines).strip())
    try:
        if settled is None:
            raise ValueError("must be a date, a currency and an amount, as in 260302CNY1200,50")
        return swift_date(settled[1]), settled[2], swift_amount(settled[3])
    except ValueError as error:
        raise message.placed(field).fault(str(error)) from None


def _joined(field: Field) -> str:
    return " ".join(line.strip().removeprefix("//") for line in field.lines)


def _coded_lines(field: Field | None) -> list[tuple[str, str]]:
    return [(found[1], found[2].strip()) for found in map(_CODED_LINE.match, field.lines if field else ()) if found]


def read_payment(message: Message) -> Iterator[Draft]:
    if message.type == "202":
        cover = next((index for index, field in enumerate(message.fields) if field.tag.startswith("50")), None)
        check_layout("swift", "cover", message._replace(fields=message.fields[cover:] if cover else []))
        message = message._replace(fields=message.fields[:cover])
    check_layout("swift", message.type, message)
    found = _found(message)
    if any(f.tag == "23B" and meaning("bank_operation", message.placed(f)) == "training" for f in message.fields):
        raise only_informs("training")
    for code, _ in _coded_lines(found.get("72")):
        if meaning("sender_to_receiver", message.placed(found["72"]), code) == "return":
            yield _return(message, found)
            return
    for tag, mark in (("72", RETURN_WORD), ("70", RETURN_CODE)):
        # A return that is not laid out as one is no new payment.
        if tag in found and (marked := mark.search(_joined(found[tag]))):
            raise not_read(message.placed(found[tag]), f"/{marked[0].strip('/')}/")
    value_date, currency, amount = _settled(message, found["32"])
    reference, story = found["20"].lines[0].strip(), found.get("70") or found.get("72")
    payee_account, payee_name = _party(found.get("59" if message.type == "103" else "58"))
    numbers = tuple(number for tag in ("50", "53", "52") if (number := _party(found.get(tag))[0]))
    fields = {
        "type": "instruction.submit",
        "id": reference,
        "purpose": _joined(story) if story else reference,
        "amount": amount,
        "currency": currency,
        "account": numbers[0] if numbers else None,
        "value_date": value_date,
        "payee_name": payee_name,
        "payee_account": payee_account,
        "payee_bank": _party(found.get("57"))[1],
        "signers": [message.sender],
    }
    aliases = real_references([reference, message.uetr]) if message.uetr else ()
    yield Draft(message.place, message.row, fields, numbers, aliases=aliases)


def _return(message: Message, found: dict[str, Field]) -> Draft:
    """Field 32A is what comes back, and field 72 quotes the payment."""
    part = message.placed(found["72"])
    lines = [line for line in _coded_lines(found["72"])[1:] if not _RETURN_REASON.fullmatch(line[0])]
    quoted = real_references(text for code, text in lines if meaning("return_line", part, code) == "original")
    if not quoted:
        raise part.fault("the return does not quote the payment's reference, as /MREF/")
    day, currency, amount = _settled(message, found["32"])
    fields = {"type": "instruction.return", "instruction": quoted[0], "amount": amount, "reason": _joined(found["72"])}
    marks, stated = (found["20"].lines[0].strip(),), {"currency": currency, "day": day}
    references = real_references([*quoted, message.uetr])
    return Draft(message.place, message.row, fields, marks=marks, references=references, stated=stated)


def read_entry(message: Message) -> Iterator[Draft]:
    """MT900 confirms a debit, and MT910 a credit."""
    check_layout("swift", "900", message)
    found = _found(message)
    if "25" not in found or not (account := found["25"].lines[0].strip()):
        raise message.fault(f"the MT{message.type} has no account (:25:)")
    day, currency, amount = _settled(message, found["32"])
    if not amount:
        raise message.placed(found["32"]).fault("must be above zero")
    lines = dict(_coded_lines(found.get("72")))
    related = found["21"].lines[0].strip() if "21" in found else None
    ref, *others = real_references((related, lines.get("MREF"))) or (None,)
    text = _joined(found["72"]) if "72" in found else _party(found.get("50") or found.get("52"))[1]
    entry = BankEntry(day, amount if message.type == "910" else -amount, ref, text, refs=real_references(others))
    banks = next(iter(real_references([found["20"].lines[0].strip()])), None)
    is_return = "72" in found and bool(RETURN_WORD.search(_joined(found["72"])))
    yield entry_draft(
        message.place, message.row, f"MT{message.type}", account, entry, banks, currency=currency, is_return=is_return
    )
