"""Telling a file's format from its content, and reading it."""

import os
import re
from dataclasses import dataclass
from decimal import localcontext
from hashlib import sha256
from io import BytesIO

from ledger.domain.values.money import EXACT
from ledger.errors import MalformedInput, Problem, malformed
from ledger.formats import limits
from ledger.formats.content import Content, Draft
from ledger.formats.options import Hints
from ledger.formats.swift.mt940 import is_mt940, read_mt940
from ledger.formats.text import decode

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PAGE = re.compile(r"mime-version:|(?=<).*?<(?:html|table|(?:\w+:)?Workbook)[\s>]", re.IGNORECASE | re.DOTALL)
_UNREAD = {b"%PDF": "a PDF", b"\x89PNG": "a picture", b"\xff\xd8\xff": "a picture", b"\x1f\x8b": "a gzip archive"}
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")


@dataclass(frozen=True, slots=True)
class Document:
    name: str
    sha256: str
    hints: Hints
    content: Content

    def origin(self, row: int) -> dict[str, object]:
        name = os.path.basename(self.name).encode(errors="replace").decode()
        return {"file": name, "sha256": self.sha256, "row": row}


def read_document(data: bytes, name: str, hints: Hints, *, reconciling: bool = False) -> Document:
    with localcontext(EXACT):
        return Document(name, sha256(data).hexdigest(), hints, _content(data, name, hints, reconciling))


def _content(data: bytes, name: str, hints: Hints, reconciling: bool) -> Content:
    # Each reader is loaded only for its own files.
    if data[:4] in _WORKBOOKS:
        from ledger.formats.tables.reading import read_workbook

        return read_workbook(data, name, hints, reconciling)
    if what := next((what for start, what in _UNREAD.items() if data.startswith(start)), None):
        raise malformed(name, f"this is {what}, which is not read: ask for a spreadsheet, SWIFT or ISO 20022 file")
    # In a SWIFT statement only descriptions are outside ASCII, so a guessed code page moves no money.
    guessed = decode(data, name, hints.encoding, fallback="cp1252")
    if not guessed.strip():
        raise malformed(name, "the file is empty")
    if _PAGE.match(guessed[:20_000].lstrip()):
        from ledger.formats.tables.reading import read_page

        return read_page(data, name, hints, reconciling)
    if guessed.lstrip().startswith("<"):
        return _xml(data, name, hints)
    if re.match(r'\s*\[?\s*\{\s*"', guessed):
        return _json_lines(data, name, hints)
    limits.check_lines(guessed, name)
    if is_mt940(guessed):
        types = set(re.findall(r"\{2:[IO]([0-9]{3})", guessed))
        if other := types - {"940", "942", "950"}:
            raise malformed(name, f"it holds an MT{min(other)} beside statements: put each kind in a file of its own")
        statements = read_mt940(guessed, name)
        is_intraday = all(statement.is_intraday for statement in statements)
        return Content("mt942" if is_intraday else "mt950" if "950" in types else "mt940", statements)
    text = decode(data, name, hints.encoding)
    if "{1:F01" in text or re.search(r"^:(16R|32A):", text, re.MULTILINE):
        from ledger.formats.swift.reading import read_messages

        return read_messages(text, name)
    from ledger.formats.tables.reading import read_delimited

    return read_delimited(text, name, hints, reconciling)


def _json_lines(data: bytes, name: str, hints: Hints) -> Content:
    from ledger.formats.jsonl import read_lines

    content = Content("jsonl")
    for place, value in read_lines(BytesIO(data), name, hints.encoding):
        if not isinstance(value, dict) or not value.get("id"):
            fault = Problem(place, "", "a command must be an object with type and id")
            raise MalformedInput([value if isinstance(value, Problem) else fault])
        content.drafts.append(Draft(place, int(place.rpartition(" ")[2]), value))
    return content


def _xml(data: bytes, name: str, hints: Hints) -> Content:
    from ledger.formats.iso20022.reading import read_messages

    declared = _XML_ENCODING.match(data)
    encoding = declared[1].decode().lower() if declared else ""
    # An editor that saves in another encoding leaves the declaration as it was.
    fallback = None if encoding.startswith("utf") else {"gb2312": "gb18030", "gbk": "gb18030"}.get(encoding, encoding)
    text = decode(data, name, hints.encoding, fallback or None)
    return read_messages(text, name)
