"""The blocks and qualified fields of the messages about securities, which follow ISO 15022."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import TypeVar

from ledger.domain.values.fields import parse_day, shown
from ledger.errors import MalformedInput, malformed
from ledger.formats import limits
from ledger.formats.codes import check_layout, meaning
from ledger.formats.settlements import one_quantity
from ledger.formats.swift.fin import Message, Placed, swift_amount

Value = TypeVar("Value")
_NUMBER = r"([0-9]+(?:[,.][0-9]*)?)"


class Block:
    """The fields between a :16R: and its :16S:. A field is named by its digits and its qualifier, as `98:SETT`."""

    def __init__(self, message: Message, name: str, row: int) -> None:
        self.message, self.name, self.row = message, name, row
        self.inside: list[tuple[str, Block | Placed]] = []

    def parts(self) -> Iterable[tuple[str, Block | Placed]]:
        return self.inside

    def code(self) -> str:
        return self.name

    def fault(self, message: str) -> MalformedInput:
        return malformed(f"{self.message.file}, line {self.row}", message, self.name and f":16R:{self.name}")

    def _all(self, path: str) -> Iterator[Block | Placed]:
        first, _, rest = path.partition("/")
        for name, part in self.inside:
            if name == first and not rest:
                yield part
            elif name == first and isinstance(part, Block):
                yield from part._all(rest)

    def blocks(self, path: str) -> list[Block]:
        return [part for part in self._all(path) if isinstance(part, Block)]

    def fields(self, path: str) -> list[Placed]:
        return [part for part in self._all(path) if isinstance(part, Placed)]

    def own_fields(self) -> list[Placed]:
        return [part for _, part in self.inside if isinstance(part, Placed)]

    def one(self, path: str) -> Placed | None:
        """Blocks that repeat must not say two things."""
        found = self.fields(path)
        for other in found[1:]:
            if other.lines != found[0].lines:
                raise other.fault("is given twice")
        return found[0] if found else None

    def need(self, path: str) -> Placed:
        field = self.one(path)
        if field is None or not field.code():
            raise self.fault(f"the MT{self.message.type} has no {path}")
        return field

    def text(self, path: str) -> str | None:
        field = self.one(path)
        return value_of(field) if field else None

    def meaning(self, path: str, table: str) -> str | None:
        field = self.one(path)
        return meaning(table, field) if field else None

    def day(self, path: str) -> date | None:
        """None also where a code says that the day is not known."""
        field = self.one(path)
        if field is None or (not field.code()[:1].isdigit() and meaning("date_code", field)):
            return None
        return _parsed(field, lambda text: parse_day(text[:8]))

    def money(self, path: str) -> tuple[str | None, Decimal | None]:
        field = self.one(path)
        return _parsed(field, _money) if field else (None, None)

    def quantity(self, path: str) -> dict[str, Decimal]:
        return one_quantity((field, *_parsed(field, _quantity)) for field in self.fields(path))

    def security(self, path: str) -> str | None:
        """The ISIN, else the local code, else the description."""
        field = self.one(path)
        match = re.match(r"ISIN +(\w+)|/\w+/([^\s|]+)", field.text) if field else None
        return (match[1] or match[2]) if match else field.text if field else None

    def function(self, table: str) -> tuple[str, str | None]:
        """What field 23G says the message does, and whether it is a `copy` or a `duplicate`."""
        field = self.need("GENL/23G")
        _, marked, mark = field.text.partition("/")
        return meaning(table, field), meaning("copy", field, mark) if marked else None

    def page(self) -> tuple[int, bool]:
        """Its number, and whether it is the last."""
        field = self.one("GENL/28E")
        if field is None:
            return 1, True
        if (match := re.fullmatch(r"([0-9]{1,5})/(\w+)", field.text)) is None:
            raise field.fault("must be a page such as 1/ONLY")
        return int(match[1]), meaning("page", field, match[2]) == "last"


def value_of(field: Placed) -> str:
    """What follows `:QUAL/scheme/`. A narrative or a name goes on over its lines."""
    more = field.lines[1:] if field.label[1:3] in ("70", "95") else []
    return "".join([field.text[6:].partition("/")[2], *more])


def blocks_of(message: Message, layout: str) -> Block:
    stack = [Block(message, "", message.row)]
    for field in message.fields:
        part = message.placed(field)
        if field.tag == "16R":
            if len(stack) > limits.NESTING:
                raise part.fault(f"blocks are nested over {limits.NESTING} deep")
            stack.append(Block(message, part.text, field.row))
            stack[-2].inside.append((part.text, stack[-1]))
        elif field.tag == "16S":
            if len(stack) == 1 or stack[-1].name != part.text:
                raise part.fault(f"it closes block {part.text}, but the open block is {stack[-1].name or 'none'}")
            stack.pop()
        else:
            is_qualified = part.text.startswith(":")
            stack[-1].inside.append((field.tag[:2] + part.text.partition("/")[0] if is_qualified else field.tag, part))
    if len(stack) > 1:
        raise stack[-1].fault(f"the message is cut short: block {stack[-1].name} is not closed")
    check_layout("swift", layout, stack[0])
    return stack[0]


def _parsed(field: Placed, parse: Callable[[str], Value]) -> Value:
    try:
        # A figure that goes on in a second line is not the figure in the first.
        return parse(" ".join([field.code(), *field.lines[1:]]))
    except ValueError as error:
        raise field.fault(str(error)) from None


def _quantity(text: str) -> tuple[str, Decimal]:
    match = re.fullmatch(rf"([A-Z]{{4}})/(N?){_NUMBER}", text)
    if match is None:
        raise ValueError(f"{shown(text)} is not a quantity such as FAMT/1000,")
    return match[1], swift_amount(match[3]) * (-1 if match[2] else 1) + 0


def _money(text: str) -> tuple[str, Decimal]:
    match = re.fullmatch(rf"(N?)([A-Z]{{3}}){_NUMBER}", text)
    if match is None:
        raise ValueError(f"{shown(text)} is not an amount such as CNY1200,50")
    return match[2], swift_amount(match[3]) * (-1 if match[1] else 1)
