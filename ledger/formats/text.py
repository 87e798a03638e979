"""Telling how a text file is encoded: the one place where bytes become text."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from typing import IO

from ledger.errors import MalformedInput, malformed
from ledger.formats.scripts import Tally

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"\x84\x31\x95\x33", "gb18030"),
)
_CHUNK = 1 << 20
_WESTERN = re.compile("8859-1$|latin|1252")
# How many characters outside ASCII are enough to tell a script by.
_SAMPLE = 100_000


def _chunks(stream: IO[bytes], encoding: str) -> Iterator[str]:
    stream.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)()
    while data := stream.read(_CHUNK):
        yield decoder.decode(data)
    yield decoder.decode(b"", final=True)


def _bad_line(stream: IO[bytes], encoding: str) -> int | None:
    """The line of the first byte that is not in this encoding."""
    line = 1
    try:
        for text in _chunks(stream, encoding):
            line += text.count("\n")
    except UnicodeDecodeError as error:
        return line + error.object[: error.start].count(b"\n")
    except UnicodeError:
        return line
    return None


def _tally(stream: IO[bytes]) -> Tally:
    tally = Tally()
    for text in _chunks(stream, "gb18030"):
        tally.add(text)
        if tally.counts.total() > _SAMPLE:
            break
    return tally


def _is_in(stream: IO[bytes], encoding: str) -> bool:
    try:
        b"a".decode(encoding, "ignore")
    except (LookupError, ValueError):
        return False
    return _bad_line(stream, encoding) is None


def find_encoding(
    stream: IO[bytes], name: str, given: str | None = None, fallback: str | None = None, declared: str | None = None
) -> str:
    """A legacy code page is never guessed, unless the file has `declared` it or the caller has a `fallback`."""
    stream.seek(0)
    start = stream.read(400)
    marked = given or next((encoding for mark, encoding in _MARKS if start.startswith(mark)), None)
    if marked is None and start.count(0) > len(start) // 8:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if marked:
        try:
            b"a".decode(marked, "ignore")
            line = _bad_line(stream, marked)
        except LookupError:
            raise malformed("--encoding", f"{marked!r} is not an encoding such as gb18030 or cp1252") from None
        if line:
            raise _undecodable(name, line, f"this is not {marked} text")
        return marked
    line = _bad_line(stream, "utf-8")
    if line is None:
        return "utf-8"
    tally = _tally(stream) if _bad_line(stream, "gb18030") is None else None
    # Any bytes pass as a Western code page, which many writers declare whatever they write.
    if declared and _is_in(stream, declared) and not (tally and tally.is_chinese() and _WESTERN.search(declared)):
        return declared
    if tally and tally.is_chinese():
        return "gb18030"
    if fallback:
        with suppress(LookupError):
            b"a".decode(fallback, "ignore")
            return fallback if _bad_line(stream, fallback) is None else "latin-1"
    if tally and tally.is_korean():
        cure = "save the file as UTF-8, or give --encoding cp949 (or gb18030, if it is Chinese)"
        raise malformed(f"{name}, line {line}", f"the text looks like Korean in the encoding cp949: {cure}")
    raise _undecodable(name, line, "the text is not UTF-8, UTF-16 or GB18030")


def _undecodable(name: str, line: int, what: str) -> MalformedInput:
    cure = "save the file as UTF-8 (or, for commands and tables, name its encoding, as in --encoding cp1252)"
    return malformed(f"{name}, line {line}", f"{what}: {cure}")


def decode(
    data: bytes, name: str, given: str | None = None, fallback: str | None = None, declared: str | None = None
) -> str:
    """The whole of a small file, with plain line ends."""
    text = data.decode(find_encoding(BytesIO(data), name, given, fallback, declared))
    return re.sub(r"\r\r?\n|\r", "\n", text.removeprefix("\ufeff").rstrip("\x1a"))
