"""Payment instructions in MT103 and MT202."""

import re

from ledger.errors import malformed
from ledger.formats.content import Draft
from ledger.formats.swift.fin import Field, Message, swift_amount, swift_date

_SETTLED = re.compile(r"([0-9]{6})([A-Z]{3})([0-9]+(?:[,.][0-9]*)?)")


def _party(field: Field | None) -> tuple[str | None, str | None]:
    """A party's account and name."""
    lines = [line.strip() for line in field.lines if line.strip()] if field else []
    account = re.sub(r"^/(?:[CD]/)?", "", lines.pop(0)) if lines and lines[0].startswith("/") else None
    if field and field.tag.endswith("F"):
        # The structured form numbers its lines, and 1 is the name.
        return account, " ".join(line[2:] for line in lines if line.startswith("1/")) or None
    return account or None, lines[0] if lines else None


def read_payment(message: Message) -> Draft:
    found: dict[str, Field] = {}
    for field in message.fields:
        # A cover payment repeats the customers' details in a second part, which is not this payment.
        if message.type == "202" and field.tag.startswith("50"):
            break
        if found.setdefault(field.tag[:2], field) is not field and field.tag[:2] in ("20", "32", "58", "59"):
            raise message.fault(field, "is given twice")
    if "20" not in found or "32" not in found:
        raise malformed(
            message.place, f"the MT{message.type} has no {'reference (:20:)' if '32' in found else 'amount (:32A:)'}"
        )
    settled = _SETTLED.fullmatch("".join(found["32"].lines).strip())
    try:
        if settled is None:
            raise ValueError("must be a date, a currency and an amount, as in 260302CNY1200,50")
        value_date, amount = swift_date(settled[1]), swift_amount(settled[3])
    except ValueError as error:
        raise message.fault(found["32"], str(error)) from None
    reference, story = found["20"].lines[0].strip(), found.get("70") or found.get("72")
    payee_account, payee_name = _party(found.get("59" if message.type == "103" else "58"))
    numbers = tuple(number for tag in ("50", "53", "52") if (number := _party(found.get(tag))[0]))
    fields = {
        "type": "instruction.submit",
        "id": reference,
        "purpose": " ".join(line.strip().removeprefix("//") for line in story.lines) if story else reference,
        "amount": amount,
        "currency": settled[2],
        "account": numbers[0] if numbers else None,
        "value_date": value_date,
        "payee_name": payee_name,
        "payee_account": payee_account,
        "payee_bank": _party(found.get("57"))[1],
        "signers": [message.sender],
    }
    return Draft(message.place, message.row, fields, numbers)
