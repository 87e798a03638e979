"""A journal as a file: its stored lines, one after another."""

import codecs
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from io import TextIOWrapper
from tempfile import TemporaryFile
from typing import IO

import orjson

from ledger.formats import limits
from ledger.journal.files import opened
from ledger.journal.store import Line

_FUND = re.compile(rb'"fund": ?("(?:[^"\\]|\\.)*")')
_TOPIC = re.compile(rb'"event":"(\w+)"')
_LONGEST_LINE = 8 * limits.COMMAND_LINE_CHARACTERS


class Export:
    """An export of one fund, which can be read more than once."""

    def __init__(self, file: IO[bytes], name: str) -> None:
        self._file, self.name = file, name
        self.fund = "?"
        if found := _FUND.search(next(self.lines(), (0, "", b""))[2]):
            with suppress(ValueError):
                self.fund = orjson.loads(found[1])

    def lines(self) -> Iterator[Line]:
        """A line's number is its place. Line ends, blank lines and a byte-order mark are no part of it."""
        self._file.seek(0)
        seq = 0
        while line := self._file.readline(_LONGEST_LINE):
            if line := line.removeprefix(codecs.BOM_UTF8).strip():
                seq += 1
                topic = _TOPIC.search(line)
                yield seq, topic[1].decode() if topic else "", line


@contextmanager
def open_export(path: str | os.PathLike[str]) -> Iterator[Export]:
    """`-` is standard input."""
    with opened(path) as (file, name), ExitStack() as stack:
        if os.fspath(path) == "-" or not file.seekable():
            source, file = file, stack.enter_context(TemporaryFile())
            shutil.copyfileobj(source, file)
        file.seek(0)
        if file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
            # PowerShell saves what it redirects as UTF-16.
            file.seek(0)
            text, file = TextIOWrapper(file, "utf-16", "replace"), stack.enter_context(TemporaryFile())
            file.writelines(line.encode() for line in text)
        yield Export(file, name)
