"""Walking a workbook's XML without holding it."""

from collections.abc import Callable
from typing import IO
from xml.parsers import expat

from ledger.formats.tables.containers.sheet import Unreadable

Attributes = dict[str, str]


def _refuse_doctype(*_: object) -> None:
    raise Unreadable("the XML has a DOCTYPE, which is not allowed")


def walk(
    source: IO[bytes] | str,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Elements are named without their prefixes, which each writer chooses for itself."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler = lambda name, attributes: start(name.rpartition(":")[2], attributes)
    if end:
        parser.EndElementHandler = lambda name: end(name.rpartition(":")[2])
    if text:
        parser.CharacterDataHandler = text
    if isinstance(source, str):
        parser.Parse(source, True)
    else:
        parser.ParseFile(source)


def unprefixed(attributes: Attributes) -> Attributes:
    return {name.rpartition(":")[2]: value for name, value in attributes.items()}


def is_on(flag: str | None) -> bool:
    return flag in ("1", "true")
