"""Reading ISO 20022 XML safely, whatever its version, prefixes or envelope."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from lxml import etree

from ledger.domain.values.fields import parse_currency, parse_day, parse_decimal
from ledger.errors import MalformedInput, malformed
from ledger.formats import limits
from ledger.formats.codes import meaning

_DECLARATION = re.compile(r"<\?xml[^>]*\?>")
_ACCOUNT_FORMS = "Id/IBAN Id/Othr/Id Id/PrtryAcct/Id Id/BBAN IBAN Prtry"


@cache
def _any_namespace(path: str) -> str:
    return re.sub(r"(?<![^/])(?=[A-Za-z])", "{*}", path)


class Node:
    """An element. A path may list alternatives, separated by spaces; the first that is there counts."""

    __slots__ = ("element", "file")

    def __init__(self, element: etree._Element, file: str) -> None:
        self.element, self.file = element, file

    @property
    def tag(self) -> str:
        return self.element.tag.rpartition("}")[2]

    @property
    def row(self) -> int:
        line: int | None = getattr(self.element, "sourceline", None)
        return line or 1

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.row}"

    def fault(self, message: str, field: str | None = None) -> MalformedInput:
        return malformed(self.place, message, field or self.tag)

    def parts(self) -> Iterator[tuple[str, "Node"]]:
        return ((node.tag, node) for node in (Node(element, self.file) for element in self.element))

    def code(self) -> str:
        """Its text, or that of its `Cd`. A sender's own code is told from the standard's."""
        own = self.one("Prtry") if len(self.element) else None
        return (
            f"Prtry/{own.text() or own.text('Id')}"
            if own
            else self.text() or self.text("Cd") or self.text("Code") or ""
        )

    def meaning(self, paths: str, table: str) -> str | None:
        found = self.one(paths)
        return meaning(table, found) if found else None

    def all(self, paths: str) -> Iterator["Node"]:
        for path in paths.split():
            for element in self.element.iterfind(_any_namespace(path)):
                yield Node(element, self.file)

    def one(self, paths: str) -> "Node | None":
        return next(self.all(paths), None)

    def need(self, paths: str) -> "Node":
        found = self.one(paths)
        if found is None:
            raise self.fault("is missing", f"{self.tag}/{paths.split()[0]}")
        return found

    def text(self, paths: str = ".") -> str | None:
        return next((text for node in self.all(paths) if (text := (node.element.text or "").strip())), None)

    def number(self) -> Decimal:
        try:
            return parse_decimal(self.text() or "")
        except ValueError as error:
            raise self.fault(str(error)) from None

    def currency(self) -> str | None:
        try:
            return parse_currency(code) if (code := self.element.get("Ccy")) else None
        except ValueError as error:
            raise self.fault(str(error), "Ccy") from None

    def money(self) -> tuple[str, Decimal]:
        """An amount that moves. Its currency is never taken for granted."""
        if (currency := self.currency()) is None:
            raise self.fault("is missing", f"{self.tag}/@Ccy")
        return currency, self.number()

    def account(self, path: str) -> str | None:
        """One that is given in a form that is not known must not pass for none."""
        given = self.one(path)
        if given and len(given.element) and not given.text(_ACCOUNT_FORMS):
            raise given.fault("is missing", f"{given.tag}/Id")
        return given.text(_ACCOUNT_FORMS) if given else None

    def day(self, paths: str) -> date | None:
        """The date in an element, or in the choice of date and time within it, as its writer saw it."""
        node = self.one(paths)
        if node and (code := node.one("DtCd")) and meaning("date_code", code):
            return None
        text = node and "".join(map(str, node.element.itertext())).strip()
        try:
            return parse_day(text[:10]) if text else None
        except ValueError as error:
            raise (node or self).fault(str(error)) from None


class Message(NamedTuple):
    """A message, and what its business header says, if it has one."""

    body: Node
    sender: str | None = None
    reference: str | None = None


def parse_xml(text: str, name: str) -> Node:
    """The file's elements under one root of our own, since a header and its document may stand side by side."""
    if re.search(r"<!(DOCTYPE|ENTITY)", text, re.IGNORECASE):
        raise malformed(name, "XML with a DOCTYPE or entities is not read")
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(f"<file>{_DECLARATION.sub('', text)}</file>".encode(), parser)
    except etree.XMLSyntaxError as error:
        cause = str(error.msg).partition(", line")[0].replace("and file", "and the end of the file")
        cause = f"it is nested over {limits.XML_NESTING} deep" if "depth" in cause else cause
        raise malformed(f"{name}, line {error.lineno}", f"the XML is damaged or cut short: {cause}") from None
    if root.find("/".join("*" * (limits.XML_NESTING + 1))) is not None:
        raise malformed(name, f"it is nested over {limits.XML_NESTING} deep")
    return Node(root, name)
