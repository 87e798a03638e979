"""The fields of SWIFT MT messages, with or without their FIN envelope."""

import re
from calendar import monthrange
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.values.fields import parse_decimal
from ledger.errors import MalformedInput, malformed

_FIELD = re.compile(r"[ \t]*:([0-9]{2}[A-Za-z]?|NS):")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufeff]")
_END = re.compile(r"-\}|-\s*$|\{[1-5S]:|\$\s*$")
_HEADER = re.compile(r"\{1:F01(?P<own>\w{12})\w*\}\s*\{2:(?P<way>[IO])(?P<type>[0-9]{3})(?P<rest>\w*)\}")
_TEXT_BLOCK = re.compile(r"\{4:\s*(?=:)")


class Field(NamedTuple):
    row: int
    tag: str
    lines: list[str]


def fields(text: str, tags: frozenset[str] | None = None, first_row: int = 1) -> Iterator[Field]:
    """Each field with its lines. A line that only looks like a field, not being in `tags`, is text."""
    current: Field | None = None
    for row, line in enumerate(_CONTROL.sub("", text).split("\n"), first_row):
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


class Message(NamedTuple):
    file: str
    row: int
    type: str
    sender: str
    fields: list[Field]
    # The network's code for turning it down, if its acknowledgement is a NAK.
    nak: str | None

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.row}"

    def fault(self, field: Field, message: str) -> MalformedInput:
        return malformed(f"{self.file}, line {field.row}", message, f":{field.tag}:")


def messages(text: str, name: str) -> Iterator[Message]:
    """The FIN messages in a file, past their acknowledgements."""
    headers = list(_HEADER.finditer(text))
    if len(headers) != text.count("{1:F01"):
        raise malformed(name, "the header of a SWIFT message is damaged")
    row, start = 1, 0
    for header, following in zip(headers, [*headers[1:], None], strict=True):
        nak = re.search(r"\{451:1\}(?:\{405:(\w+)\})?", text[start : header.start()])
        row, start = row + text.count("\n", start, header.start()), header.start()
        body, closed, _ = text[start : following.start() if following else None].partition("\n-}")
        if not closed:
            raise malformed(f"{name}, line {row}", "the message is cut short: it does not end with -}")
        # The address has a terminal's letter between the BIC's first eight and its last three.
        address = header["own"] if header["way"] == "I" else header["rest"][10:22]
        found = list(fields(body, first_row=row))
        yield Message(name, row, header["type"], address[:8] + address[9:], found, nak and (nak[1] or "NAK"))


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
