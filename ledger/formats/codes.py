"""The rule for every message: a code or a part that is in no table refuses the file."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple, Protocol

from ledger.domain.values.fields import shown
from ledger.errors import MalformedInput

_HERE = Path(__file__).parent


class Part(Protocol):
    """A block or a field of an MT message, or an element of an ISO 20022 one."""

    def parts(self) -> Iterable[tuple[str, Part]]: ...

    def code(self) -> str: ...

    def fault(self, message: str) -> MalformedInput: ...


@cache
def tables() -> dict[str, dict[str, str]]:
    listed = tomllib.loads((_HERE / "codes.toml").read_text("utf-8"))
    return {
        table: {code: word for word, codes in meanings.items() for code in codes.split()}
        for table, meanings in listed.items()
    }


def meaning(table: str, part: Part, code: str | None = None) -> str:
    """What the part's code means, or what another that stands in it does."""
    code = part.code() if code is None else code
    found = tables()[table].get(code)
    if found is None:
        raise part.fault(f"the code {shown(code)} is not known here, and could change what moves")
    if found == "refused":
        raise not_read(part, code)
    return found


def not_read(part: Part, what: str) -> MalformedInput:
    return part.fault(f"a message with {what} is not read: deal with it by hand")


class _Rule(NamedTuple):
    repeats: bool
    is_refused: bool
    table: str


@cache
def _layouts(standard: str, message: str) -> dict[str, dict[str, _Rule]]:
    sections = tomllib.loads((_HERE / standard / "layouts.toml").read_text("utf-8"))
    rows = sections.get(sections[message].pop("like", ""), {}) | sections[message]
    return {holder: dict(rule for entry in row.split() for rule in _rules(entry)) for holder, row in rows.items()}


def _rules(entry: str) -> Iterable[tuple[str, _Rule]]:
    names, _, table = entry.partition("=")
    tag, colon, qualifiers = names.rpartition(":")
    for name in qualifiers.split(","):
        yield tag + colon + name.rstrip("*!"), _Rule(name.endswith("*"), name.endswith("!"), table)


def check_layout(standard: str, message: str, part: Part, name: str = "message") -> None:
    """Hold a message against its section of the standard's layouts.toml, which explains the notation."""
    layouts, met = _layouts(standard, message), set()
    rules = layouts[name]
    for inner, child in part.parts():
        rule = rules.get(inner) or rules.get(f"{inner.partition(':')[0]}:...") or rules.get("...")
        if rule is None:
            raise child.fault(f"{shown(inner)} is not known here, and could change what moves")
        if rule.is_refused:
            raise not_read(child, inner)
        if inner in met and inner in rules and not rule.repeats:
            raise child.fault("is given twice")
        met.add(inner)
        if rule.table:
            meaning(rule.table, child)
        elif inner in layouts and inner in rules:
            check_layout(standard, message, child, inner)
