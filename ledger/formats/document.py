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
from ledger.formats.holdings_pages import joined_holdings
from ledger.formats.options import Hints
from ledger.formats.swift import fin as swift
from ledger.formats.swift.mt940 import is_mt940, read_mt940
from ledger.formats.text import decode

_WORKBOOKS = {b"PK\x03\x04": "xlsx", b"\xd0\xcf\x11\xe0": "xls"}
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
    if workbook := _WORKBOOKS.get(data[:4]):
        from ledger.formats.tables.grid import workbook_grids
        from ledger.formats.tables.reading import read_grids

        return read_grids(workbook_grids(data, name), name, workbook, hints, reconciling)
    if what := next((what for start, what in _UNREAD.items() if data.startswith(start)), None):
        raise malformed(name, f"this is {what}, which is not read: ask for a spreadsheet, SWIFT or ISO 20022 file")
    # In a SWIFT statement only descriptions are outside ASCII, so a guessed code page moves no money.
    guessed = decode(data, name, hints.encoding, fallback="cp1252")
    if not guessed.strip():
        raise malformed(name, "the file is empty")
    if guessed.lstrip().startswith("<"):
        return _xml(data, name, hints)
    if re.match(r'\s*\[?\s*\{\s*"', guessed):
        return _json_lines(data, name, hints)
    limits.check_lines(guessed, name)
    if is_mt940(guessed):
        if other := set(re.findall(r"\{2:[IO]([0-9]{3})", guessed)) - {"940", "950"}:
            raise malformed(name, f"it holds an MT{min(other)} beside statements: put each kind in a file of its own")
        return Content("mt950" if re.search(r"\{2:[IO]950", guessed) else "mt940", read_mt940(guessed, name))
    text = decode(data, name, hints.encoding)
    if "{1:F01" in text or re.search(r"^:(16R|32A):", text, re.MULTILINE):
        return _swift(text, name)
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
    from ledger.formats.iso20022 import camt053, pain001
    from ledger.formats.iso20022 import elements as iso20022
    from ledger.formats.iso20022 import securities as iso_securities

    declared = _XML_ENCODING.match(data)
    encoding = declared[1].decode().lower() if declared else ""
    # An editor that saves in another encoding leaves the declaration as it was.
    fallback = None if encoding.startswith("utf") else {"gb2312": "gb18030", "gbk": "gb18030"}.get(encoding, encoding)
    text = decode(data, name, hints.encoding, fallback or None)
    if re.search(r"<(html|table|Workbook)\b", text[:4000], re.IGNORECASE):
        raise malformed(
            name, "this is a web page or an XML spreadsheet, whatever its name: open it in Excel and save it as .xlsx"
        )
    root = iso20022.parse_xml(text, name)
    content, pages = Content(""), []
    for message in root.all(".//Document/*"):
        if message.tag.startswith("BkToCstmrStmt"):
            content.format = "camt.053"
            content.statements += camt053.read_camt053(message)
        elif message.tag.startswith(("CstmrCdtTrfInitn", "pain.001")):
            content.format = "pain.001"
            content.drafts += pain001.read_pain001(message)
        elif message.tag.startswith(("SctiesBalCtdyRpt", "SecuritiesBalanceCustodyReport", "CtdyStmtOfHldgs")):
            content.format = "semt.002"
            pages.append(iso_securities.read_semt002(message))
        elif message.tag.startswith("SctiesSttlmTxConf"):
            content.format = "sese.025"
            content.drafts.append(iso_securities.read_sese025(message))
        elif next(message.element.iterancestors("{*}SplmtryData"), None) is None:
            raise message.fault("this message is not read; camt.053, pain.001, semt.002 and sese.025 are")
    if not content.format:
        raise malformed(name, "the XML holds no ISO 20022 Document")
    content.drafts += joined_holdings(pages)
    return content


def _swift(text: str, name: str) -> Content:
    from ledger.formats.swift import payments as mt_payments
    from ledger.formats.swift import securities as mt_securities

    if "{1:F01" in text:
        found = list(swift.messages(text, name))
    elif ":16R:FIN" in text or ":28E:" in text:
        found = [swift.Message(name, 1, "535", "", list(swift.fields(text)), None)]
    else:
        raise malformed(name, "the SWIFT message has no header, so neither its type nor its sender is known")
    content, pages = Content("+".join(sorted({f"mt{message.type}" for message in found}))), []
    for message in found:
        if message.nak:
            raise malformed(
                message.place, f"the network turned this message down ({message.nak}), so it was never sent"
            )
        match int(message.type):
            case 103 | 202:
                content.drafts.append(mt_payments.read_payment(message))
            case 535:
                pages.append(mt_securities.read_holdings(message))
            case 540 | 541 | 542 | 543:
                content.drafts.append(mt_securities.read_instruction(message))
            case 544 | 545 | 546 | 547:
                content.drafts.append(mt_securities.read_confirmation(message))
            case 548:
                content.drafts += mt_securities.read_status(message)
            case _:
                raise malformed(
                    message.place, f"an MT{message.type} is not read; MT103, 202, 535, 540 to 548, 940 and 950 are"
                )
    content.drafts += joined_holdings(pages)
    return content
