"""The fields of SWIFT MT messages, with or without their FIN envelope."""

import re
from calendar import monthrange
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.fields import parse_decimal

_FIELD = re.compile(r"[ \t]*:([0-9]{2}[A-Za-z]?|NS):")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufeff]")
_END = re.compile(r"-\}|-\s*$|\{[1-5S]:|\$\s*$")
_TEXT_BLOCK = re.compile(r"\{4:\s*(?=:)")


class Field(NamedTuple):
    row: int
    tag: str
    lines: list[str]


def fields(text: str, tags: frozenset[str] | None = None) -> Iterator[Field]:
    """Each field with its lines. A line that only looks like a field, not being in `tags`, is text."""
    current: Field | None = None
    for row, line in enumerate(_CONTROL.sub("", text).split("\n"), 1):
        if _END.match(line):
            if current:
                yield current
            current = None
            line = line[block.end() :] if (block := _TEXT_BLOCK.search(line)) else ""
        if (match := _FIELD.match(line)) and (tags is None or match[1].upper() in tags):
            if current:
                yield current
            current = Field(row, match[1].upper(), [line[match.end() :].rstrip()])
        elif current and line.strip():
            current.lines.append(line.rstrip())
    if current:
        yield current


def swift_amount(text: str) -> Decimal:
    """SWIFT has a decimal comma and no separators. Some banks write a dot, or leave it out."""
    return parse_decimal(text.replace(",", ".").removesuffix("."))


def calendar_day(year: int, month: int, day: int) -> date:
    """Banks that count 30/360 write 30 February for the month's last day."""
    return date(year, month, min(day, monthrange(year, 2)[1]) if month == 2 and day <= 30 else day)


def swift_date(text: str) -> date:
    """A date written YYMMDD, which SWIFT reads as a year from 1980 to 2079."""
    year = int(text[:2])
    try:
        return calendar_day(year + (1900 if year >= 80 else 2000), int(text[2:4]), int(text[4:6]))
    except ValueError:
        raise ValueError(f"{text} is not a date written YYMMDD") from None
