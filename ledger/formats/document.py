"""Telling a file's format from its content."""

import os
from dataclasses import dataclass
from hashlib import sha256

from ledger.errors import malformed
from ledger.formats import limits
from ledger.formats.mt940 import is_mt940, read_mt940
from ledger.formats.statements import BankStatement
from ledger.formats.text import decode


@dataclass(frozen=True, slots=True)
class Document:
    name: str
    sha256: str
    format: str
    statements: list[BankStatement]

    def source(self, row: int) -> dict[str, object]:
        name = os.path.basename(self.name).encode(errors="replace").decode()
        return {"file": name, "sha256": self.sha256, "row": row}


def read_document(path: str | os.PathLike[str], encoding: str | None = None) -> Document:
    name = os.fspath(path)
    data = limits.read_file(name)
    # In a SWIFT statement only descriptions are outside ASCII, so a guessed code page moves no money.
    text = decode(data, name, encoding, fallback="cp1252")
    if not is_mt940(text):
        raise malformed(name, "this is not an MT940 or MT950 statement" if text.strip() else "the file is empty")
    return Document(name, sha256(data).hexdigest(), "mt940", read_mt940(text, name))
