"""The fields of SWIFT MT messages, with or without their FIN envelope."""

import re
from calendar import monthrange
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.values.fields import parse_decimal
from ledger.errors import MalformedInput, malformed
from ledger.formats.codes import meaning

_FIELD = re.compile(r"[ \t]*:([0-9]{2}[A-Za-z]?|NS):")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufeff]")
_END = re.compile(r"-\}|-\s*$|\{[1-5S]:|\$\s*$")
_HEADER = re.compile(r"\{1:F01(?P<own>\w{12})\w*\}\s*\{2:(?P<way>[IO])(?P<type>[0-9]{3})(?P<rest>\w*)\}")
_TAGGED_BLOCK = re.compile(r"\{([35S]):\s*((?:\{[^{}]*\}\s*)*)")
_ENVELOPE = re.compile(_HEADER.pattern + r"\s*(?:\{3:\s*(?:\{[^{}]*\}\s*)*\}\s*)?")
_STRAY_FIELD = re.compile(r"^[ \t]*:[0-9]{2}[A-Z]?:", re.MULTILINE)
_LETTERED = re.compile(r"25P|50[AFK]|5[1-9][ABCDF]")
_TEXT_BLOCK = re.compile(r"\{4:\s*(?=:)")


class Field(NamedTuple):
    row: int
    tag: str
    lines: list[str]


def fields(text: str, tags: frozenset[str] | None = None, first_row: int = 1, *, ends: bool = True) -> Iterator[Field]:
    """Each field with its lines. A line that only looks like a field, not being in `tags`, is text.

    `ends` says that the text may hold the ends and the envelopes of messages.
    """
    current: Field | None = None
    for row, line in enumerate(_CONTROL.sub("", text).split("\n"), first_row):
        if ends and _END.match(line):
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


class Placed(NamedTuple):
    """A field, or a tag of the envelope, that knows its file."""

    file: str
    row: int
    label: str
    lines: list[str]

    @property
    def text(self) -> str:
        return self.lines[0].strip()

    def parts(self) -> Iterable[tuple[str, "Placed"]]:
        return ()

    def code(self) -> str:
        """What follows its qualifier, with any issuer's scheme. In a field with no qualifier, its first word."""
        if self.text.startswith(":"):
            return self.text[5:].removeprefix("//").removeprefix("/")
        return self.text.lstrip("/").partition("/")[0]

    def fault(self, message: str) -> MalformedInput:
        return malformed(f"{self.file}, line {self.row}", message, self.label)


class Message(NamedTuple):
    file: str
    row: int
    type: str
    sender: str
    fields: list[Field]
    # `training` or `copy`, if its envelope says so.
    standing: str | None = None
    uetr: str | None = None

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.row}"

    def placed(self, field: Field) -> Placed:
        return Placed(self.file, field.row, f":{field.tag}:", field.lines)

    def parts(self) -> Iterable[tuple[str, Placed]]:
        """For a message with no blocks. A party's field is one field, whichever its letter."""
        return (
            (field.tag[:2] if _LETTERED.fullmatch(field.tag) else field.tag, self.placed(field))
            for field in self.fields
        )

    def code(self) -> str:
        return self.type

    def fault(self, message: str) -> MalformedInput:
        return malformed(self.place, message)


def envelopes(text: str, name: str) -> Iterator[tuple[int, str, str | None]]:
    """The row, text and standing of each FIN message, past its acknowledgement."""
    starts = [found.start() for found in re.finditer(r"\{1:F01", text)]
    row, before = 1, 0
    for start, end in zip(starts, [*starts[1:], None], strict=False):
        row += text.count("\n", before, start)
        if nak := re.search(r"\{451:1\}(?:\{405:(\w+)\})?", text[before:start]):
            message = f"the network turned this message down ({nak[1] or 'NAK'}), so it was never sent"
            raise malformed(f"{name}, line {row}", message)
        before = start
        yield row, text[start:end], _standing(text[start:end].partition("{1:F21")[0], name, row)


def _standing(text: str, name: str, row: int) -> str | None:
    header = _HEADER.match(text)
    # The addresses of the network's test and training service have a zero in this place.
    found = {"training"} if header and "0" in (header["own"][7], _other_end(header)[7:8]) else set()
    for block in _TAGGED_BLOCK.finditer(text):
        line = row + text.count("\n", 0, block.start())
        for tag, value in re.findall(r"\{([^{}:]*):?([^{}]*)\}", block[2]):
            part = Placed(name, line, f"{{{block[1]}:{{{tag}:}}}}", [value])
            if block[1] == "5":
                found.add(meaning("trailer", part, tag))
            elif block[1] == "3" and (table := meaning("user_header", part, tag)) != "informs":
                meaning(table, part)
            elif block[1] == "S" and tag == "COP":
                # The rest of this block is the receiving interface's own.
                found.add(meaning("local_copy", part))
    return next((standing for standing in ("training", "copy") if standing in found), None)


def _other_end(header: re.Match[str]) -> str:
    return header["rest"][:12] if header["way"] == "I" else header["rest"][10:22]


def messages(text: str, name: str) -> Iterator[Message]:
    for row, whole, standing in envelopes(text, name):
        header = _HEADER.match(whole)
        if header is None:
            raise malformed(f"{name}, line {row}", "the header of a SWIFT message is damaged")
        body, closed, rest = whole.partition("\n-}")
        if not closed:
            raise malformed(f"{name}, line {row}", "the message is cut short: it does not end with -}")
        if _STRAY_FIELD.search(rest):
            raise malformed(f"{name}, line {row}", "fields follow the end of this message: is a header damaged?")
        # The address has a terminal's letter between the BIC's first eight and its last three.
        address = header["own"] if header["way"] == "I" else _other_end(header)
        sender, uetr = address[:8] + address[9:], re.search(r"\{121:([^{}]+)\}", body.partition("{4:")[0])
        yield Message(name, row, header["type"], sender, _body(body, name, row), standing, uetr[1] if uetr else None)


def _body(body: str, name: str, row: int) -> list[Field]:
    envelope, opened, inside = body.partition("{4:")
    if not opened or not _ENVELOPE.fullmatch(envelope):
        raise malformed(f"{name}, line {row}", "the header of a SWIFT message is damaged")
    found = list(fields(inside, first_row=row + envelope.count("\n"), ends=False))
    if not found or not _FIELD.match(_CONTROL.sub("", inside).lstrip()):
        raise malformed(f"{name}, line {row}", "the message does not begin with a field")
    return found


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
