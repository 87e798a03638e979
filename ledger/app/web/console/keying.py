"""What was typed into a form, as a command's values. A list of objects is keyed as the rows of a table."""

import re
from collections.abc import Mapping
from typing import Any

from ledger.domain.values.schema import FieldSpec
from ledger.errors import malformed
from ledger.formats.jsonl import parse_json

Typed = Mapping[str, str]
# With a point as well, the commas can only be between thousands.
_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}(,[0-9]{3})+\.[0-9]+")


def rows_typed(spec: FieldSpec, typed: Typed) -> list[dict[str, str]]:
    """The rows that are not blank. An input is named FIELD.ROW.PART, and a tick box FIELD.ROW.PART.CHOICE."""
    rows: dict[int, dict[str, str]] = {}
    for name, text in typed.items():
        if text.strip() and (match := re.fullmatch(rf"{spec.name}\.([0-9]{{1,6}})\.(.+)", name)):
            rows.setdefault(int(match[1]), {})[match[2]] = text
    return [rows[number] for number in sorted(rows)]


def value_of(spec: FieldSpec, typed: Typed) -> Any:
    """None if it was left blank."""
    if spec.is_list and spec.parts:
        return [{part.name: _part(part, row) for part in spec.parts} for row in rows_typed(spec, typed)] or None
    if not (text := typed.get(spec.name, "").strip()):
        return None
    if spec.is_list:
        return [_single(spec, line) for line in filter(None, map(str.strip, text.splitlines()))]
    return _single(spec, text)


def _part(spec: FieldSpec, row: Typed) -> Any:
    if spec.is_list and spec.choices:
        return [choice for choice in spec.choices if f"{spec.name}.{choice}" in row] or None
    if not (text := row.get(spec.name, "").strip()):
        return None
    if spec.is_list:
        return re.findall(r"[^\s,;，；、]+", text)
    return _amounts(spec, text) if spec.kind == "table" else _single(spec, text)


def _amounts(spec: FieldSpec, text: str) -> dict[str, str]:
    """A currency with no amount must not pass as one with no limit."""
    pairs = [piece.split() for piece in re.split("[;；]", text) if piece.strip()]
    if any(len(pair) != 2 for pair in pairs) or len({pair[0].upper() for pair in pairs}) != len(pairs) or not pairs:
        raise malformed("", "must give each currency once, as in CNY 5000000.00; USD 80000.00", spec.name)
    return {currency: _ungrouped(amount) for currency, amount in pairs}


def _ungrouped(text: str) -> str:
    return text.replace(",", "") if _GROUPED.fullmatch(text) else text


def _single(spec: FieldSpec, text: str) -> Any:
    match spec.kind:
        case "object" if text.startswith("{"):
            try:
                return parse_json(text)
            except ValueError as error:
                raise malformed("", str(error), spec.name) from None
        case "true or false":
            return {"true": True, "false": False}.get(text, text)
        case "whole number" if re.fullmatch("[0-9]{1,18}", text):
            return int(text)
        case "decimal":
            return _ungrouped(text)
    return text
