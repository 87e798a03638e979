"""Spreadsheets that are text: a web page, one that is packed as a mail (MHTML), or Excel 2003's XML."""

import email
import re

from ledger.errors import malformed
from ledger.formats.tables.containers.sheet import Sheet, Unreadable
from ledger.formats.tables.containers.web_page import read_web_page
from ledger.formats.tables.containers.xml_sheet import read_xml_sheets
from ledger.formats.text import decode

_DECLARED = re.compile(rb"""(?:charset|encoding)\s*=\s*["']?([\w.-]+)""", re.I)


def _text(data: bytes, name: str, encoding: str | None, declared: str | None = None) -> str:
    found = _DECLARED.search(data[:4000])
    declared = (found[1].decode() if found else declared or "utf-8").lower()
    # An editor that saves in another encoding leaves the declaration as it was.
    fallback = None if declared.startswith("utf") else {"gb2312": "gb18030", "gbk": "gb18030"}.get(declared, declared)
    return decode(data, name, encoding, declared=fallback)


def page_sheets(data: bytes, name: str, encoding: str | None) -> tuple[str, list[Sheet]]:
    """Its format and its sheets."""
    try:
        if data.lstrip()[:12].lower() == b"mime-version":
            parts = [part for part in email.message_from_bytes(data).walk() if part.get_content_type() == "text/html"]
            bodies = [(part.get_payload(decode=True), part.get_content_charset()) for part in parts]
            texts = [_text(body, name, encoding, charset) for body, charset in bodies if isinstance(body, bytes)]
            # The first part of a workbook holds only its frames and the script that draws its tabs.
            pages = [text for text in texts if "<frameset" not in text.lower()] or [""]
            sheets = [sheet for page in pages for sheet in read_web_page(page)]
            for number, sheet in enumerate(sheets if len(sheets) > 1 else (), 1):
                sheet.name = str(number)
            return "html", sheets
        text = _text(data, name, encoding)
        if re.search(r"<(\w+:)?Workbook\b", text[:4000]) and not re.search(r"<html\b", text[:4000], re.I):
            return "xml", read_xml_sheets(text)
        return "html", read_web_page(text)
    except Unreadable as error:
        raise malformed(name, str(error)) from None
    except RecursionError:
        raise malformed(name, "it is nested too deeply") from None
