"""A file's drafts with their ids and defaults, before any fund is known."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal, localcontext
from hashlib import sha256
from typing import Any

from ledger.domain.catalog import COMMANDS
from ledger.domain.values.money import EXACT, as_written, currency_decimals
from ledger.errors import malformed
from ledger.formats.content import BankStatement, Draft
from ledger.formats.document import Document
from ledger.formats.out.json_rows import to_json
from ledger.formats.tables.cells import month_in
from ledger.formats.tables.vocabulary import fee_named, kind_of_payment
from ledger.workflows.intake import parse_commands, suggestion

_REFERENCES = ("id", "trade")


def _by_value(value: Any) -> Any:
    if isinstance(value, dict):
        return sorted((name, _by_value(item)) for name, item in value.items() if item is not None)
    if isinstance(value, list):
        return sorted(map(_by_value, value), key=to_json)
    return value.normalize(EXACT) if isinstance(value, Decimal) else value


def _digest(draft: Draft) -> str:
    return sha256(to_json([_by_value(draft.fields), draft.marks])).hexdigest()[:16]


def named_drafts(document: Document) -> list[Draft]:
    """The file's own reference is a command's id. Without one, the id is made from what the row says and
    how many equal rows came before it, so it is the same however the file is saved, sorted or added to."""
    hints, drafts = document.hints, document.content.drafts
    if document.content.format == "jsonl":
        return drafts
    known = {"closing", "opening", "date", "account", "at", "by"}
    known |= {name for draft in drafts for name in COMMANDS[draft.fields["type"]].model_fields}
    if unknown := hints.values.keys() - known:
        raise malformed("", f"no command of this file has such a field{suggestion(min(unknown), known)}", min(unknown))
    equal: Counter[str] = Counter()
    first_with: dict[str, str] = {}
    named = []
    for draft in drafts:
        fields = {name: value for name, value in draft.fields.items() if value is not None}
        model, digest = COMMANDS[fields["type"]], _digest(draft)
        if "id" not in fields:
            equal[digest] += 1
            fields["id"] = f"{fields['type'].partition('.')[0]}-{digest}-{equal[digest]}"
        elif first_with.setdefault(fields["id"], digest) != digest:
            # Some senders give every message the same reference.
            fields["id"] += f"-{digest[:8]}"
        fields |= {name: hints.prefix + fields[name].replace("/", "-") for name in _REFERENCES if name in fields}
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
        named.append(replace(draft, fields=fields))
    return named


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
    }


def _with_stand_ins(fields: dict[str, Any]) -> dict[str, Any]:
    """What only a fund can supply is not the file's fault."""
    match fields.get("type"):
        case "clearing.notice" | "registrar.confirm":
            fields = {"account": "A", **fields}
        case "trade.match":
            fields = {"security": "S", "quantity": 1, "amount": 1, "settle_date": "2000-01-01", **fields}
    return {"fund": "F", **fields}


def describe(document: Document) -> dict[str, Any]:
    """How a file reads. Its commands lack only their fund."""
    content = document.content
    described: dict[str, Any] = {"format": content.format}
    with localcontext(EXACT):
        if content.statements:
            described["statements"] = list(map(_described, content.statements))
        if content.drafts:
            commands = [(draft.place, with_kind(draft.fields)) for draft in named_drafts(document)]
            list(parse_commands((place, _with_stand_ins(fields)) for place, fields in commands))
            described["commands"] = [fields for _, fields in commands]
    return described | {"notes": content.notes}
