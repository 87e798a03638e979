"""Rows as a table for a terminal. Nothing is cut short, since a cut amount is a wrong one."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, time
from decimal import Decimal
from typing import Any

from ledger.domain.kernel.reasons import MEANINGS
from ledger.formats.language import ENGLISH, Language
from ledger.formats.out.json_rows import clock_text, to_json

# Control and direction characters in a user's text could redraw or reorder the screen.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_CODES = {"reasons": "- ", "flags": "! ", "details": "  "}


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def explained(code: str, say: Language = ENGLISH) -> str:
    return f"{code}: {say.code_meaning(code)}" if code in MEANINGS else say.sentence(code)


def cell(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case Decimal():
            return f"{value:,f}"
        case datetime():
            return f"{value:%Y-%m-%d %H:%M:%S}"
        case time():
            return clock_text(value)
        case list() | tuple():
            return ", ".join(f"[{cell(item)}]" if isinstance(item, list) else cell(item) for item in value)
        case dict() if all(isinstance(amount, Decimal) for amount in value.values()):
            return printable("; ".join(f"{currency} {amount:,f}" for currency, amount in value.items()))
        case dict():
            return printable(to_json(value).decode())
    return printable(str(value))


def table(
    rows: Sequence[Mapping[str, Any]], columns: Sequence[str], indent: str = "", say: Language = ENGLISH
) -> Iterator[str]:
    """The lines of a table. Empty columns are left out; reasons and flags go under their row, in words."""
    cells = {name: [cell(row[name]) for row in rows] for name in columns if name not in _CODES}
    shown = [name for name, texts in cells.items() if any(texts)]
    headings = {name: say.heading(name).replace("_", " ") for name in shown}
    widths = {name: max(width(headings[name]), *map(width, cells[name])) for name in shown}
    numeric = {name for name in shown if all(type(row[name]) in (Decimal, int, type(None)) for row in rows)}

    def line(texts: Mapping[str, str]) -> str:
        padded = []
        for name, text in texts.items():
            gap = " " * (widths[name] - width(text))
            padded.append(gap + text if name in numeric else text + gap)
        return indent + "  ".join(padded).rstrip()

    yield line(headings)
    yield line({name: "-" * widths[name] for name in shown})
    for index, row in enumerate(rows):
        yield line({name: cells[name][index] for name in shown})
        for name in _CODES:
            for code in row[name] if name in columns else ():
                yield f"{indent}    {_CODES[name]}{printable(explained(code, say))}"
