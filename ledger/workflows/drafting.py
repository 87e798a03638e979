"""A file's drafts with their ids and defaults, before any fund is known."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal, localcontext
from hashlib import sha256
from operator import itemgetter
from typing import Any, NamedTuple

from ledger.domain.catalog import COMMANDS
from ledger.domain.values.money import EXACT, as_written, currency_decimals
from ledger.errors import malformed
from ledger.formats.content import BankStatement, Draft
from ledger.formats.document import Document
from ledger.formats.out.json_rows import to_json
from ledger.formats.tables.cells import month_in
from ledger.formats.tables.vocabulary import fee_named, kind_of_payment
from ledger.workflows.intake import parse_commands, suggestion

# Between a reference that several messages share and what tells them apart.
SHARED = "~"
SUBJECTS = ("trade", "instruction", "order")


class Named(NamedTuple):
    draft: Draft
    # The file's own reference, as an id. None if the id is made from what the row says.
    reference: str | None


def _by_value(value: Any) -> Any:
    if isinstance(value, dict):
        # A face amount names a row as a quantity does, so that earlier imports of it are still known.
        given = ((name.replace("face_amount", "quantity"), item) for name, item in value.items() if item is not None)
        return sorted(((name, _by_value(item)) for name, item in given), key=itemgetter(0))
    if isinstance(value, list):
        return sorted(map(_by_value, value), key=to_json)
    return value.normalize(EXACT) if isinstance(value, Decimal) else value


def _digest(draft: Draft) -> str:
    return sha256(to_json([_by_value(draft.fields), draft.marks])).hexdigest()[:16]


def as_id(reference: str, prefix: str) -> str:
    return prefix + reference.replace("/", "-")


def named_drafts(document: Document) -> list[Named]:
    """The file's own reference is a command's id. Without one, the id is made from what the row says, so it is the
    same however the file is saved, sorted or added to. Equal rows of a table are counted; equal messages are one."""
    hints, drafts = document.hints, document.content.drafts
    if document.content.format == "jsonl":
        return [Named(draft, str(draft.fields["id"])) for draft in drafts]
    known = {"closing", "opening", "date", "account", "at", "by"}
    known |= {name for draft in drafts for name in COMMANDS[draft.fields["type"]].model_fields}
    if (drafts or document.content.statements) and (unknown := hints.values.keys() - known):
        raise malformed("", f"no command of this file has such a field{suggestion(min(unknown), known)}", min(unknown))
    digests = list(map(_digest, drafts))
    uses = Counter(name for name, _ in set(zip((draft.fields.get("id") for draft in drafts), digests, strict=True)))
    equal: Counter[str] = Counter()
    are_counted = not document.content.is_of_messages
    named = []
    for draft, digest in zip(drafts, digests, strict=True):
        fields = {name: value for name, value in draft.fields.items() if value is not None}
        model, reference = COMMANDS[fields["type"]], fields.get("id") or draft.batch
        if reference is None:
            equal[digest] += are_counted
            fields["id"] = f"{fields['type'].partition('.')[0]}-{digest}-{equal[digest] or 1}"
        elif "id" not in fields or uses[reference] > 1:
            fields["id"] = f"{reference}{SHARED}{digest[:8]}"
        fields |= {name: as_id(fields[name], hints.prefix) for name in ("id", *SUBJECTS) if name in fields}
        # A given `fund` is only what the file calls this one.
        fields = {
            name: hints.values[name] for name in hints.values if name in model.model_fields and name != "fund"
        } | fields
        if fields["type"] == "trade.book":
            fields.setdefault("market", "interbank")
        if fields["type"] == "nav.report":
            fields.setdefault("source", "manager")
        if model.model_fields.get("date") and "date" not in fields:
            raise malformed(draft.place, "the file does not say which day it is for: give --date", "date")
        named.append(Named(replace(draft, fields=fields), reference and as_id(reference, hints.prefix)))
    return named


def with_quantities(fields: dict[str, Any], quantity_of: Callable[[Any, Decimal], Decimal]) -> dict[str, Any]:
    """The fields with a quantity for each face amount in them, or in their lines. It is given the security too."""
    converted: dict[str, Any] = {
        name: [with_quantities(line, quantity_of) for line in value] if _are_lines(value) else value
        for name, value in fields.items()
    }
    if (face_amount := converted.pop("face_amount", None)) is not None and converted.get("quantity") is None:
        converted["quantity"] = quantity_of(converted.get("security"), face_amount)
    return converted


def _are_lines(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def with_kind(fields: dict[str, Any]) -> dict[str, Any]:
    """What a payment's file leaves out, its purpose tells: its kind, and a fee's name and month."""
    if fields.get("type") != "instruction.submit":
        return fields
    own, purpose = "fx" if "to_amount" in fields else "transfer", str(fields.get("purpose") or "")
    told = {"kind": own if "to_account" in fields else "fee" if "fee" in fields else kind_of_payment(purpose)}
    if fields.get("kind", told["kind"]) == "fee":
        told |= {name: found for name, found in (("fee", fee_named(purpose)), ("period", month_in(purpose))) if found}
    return fields | {name: value for name, value in told.items() if name not in fields}


def _described(statement: BankStatement) -> dict[str, Any]:
    decimals = currency_decimals(statement.currency or "CNY")
    return {
        "account": statement.account,
        "currency": statement.currency,
        "opening_date": statement.from_date or statement.opening_date,
        "date": statement.date,
        "opening": as_written(statement.opening, decimals),
        "closing": as_written(statement.closing, decimals),
        "entries": [
            {"date": entry.date, "amount": as_written(entry.amount, decimals), "ref": entry.ref, "text": entry.text}
            for entry in statement.entries
        ],
    } | ({"intraday": True} if statement.is_intraday else {})


def _with_stand_ins(fields: dict[str, Any]) -> dict[str, Any]:
    """What only a fund can supply is not the file's fault."""
    fields = with_quantities(fields, lambda _, face_amount: face_amount)
    match fields.get("type"):
        case "clearing.notice" | "registrar.confirm":
            fields = {"account": "A", **fields}
        case "trade.match":
            fields = {"security": "S", "quantity": 1, "amount": 1, "settle_date": "2000-01-01", **fields}
        case "cash.credit" | "receipt.expect":
            fields = {"account": "A", **fields}
        case "cash.debit":
            fields = {"account": "A", "category": "tax", **fields}
    return {"fund": "F", **fields}


def describe(document: Document) -> dict[str, Any]:
    """How a file reads. Its commands lack only their fund."""
    content = document.content
    described: dict[str, Any] = {"format": content.format}
    with localcontext(EXACT):
        if content.statements:
            described["statements"] = list(map(_described, content.statements))
        if content.drafts or not content.statements:
            commands = [(draft.place, with_kind(draft.fields)) for draft, _ in named_drafts(document)]
            list(parse_commands((place, _with_stand_ins(fields)) for place, fields in commands))
            described["commands"] = [fields for _, fields in commands]
    return described | {"notes": content.notes}
