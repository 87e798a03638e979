"""Telling how a text file is encoded: the one place where bytes become text."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from typing import IO

from ledger.errors import MalformedInput, malformed

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"\x84\x31\x95\x33", "gb18030"),
)
_CHUNK = 1 << 20
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_INSIDE_A_WORD = re.compile(r"(?<=[A-Za-z])[\u4e00-\u9fff](?=[a-z])")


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


def _reads_as_chinese(stream: IO[bytes]) -> bool:
    # Western accents and Cyrillic can also pass as GB18030, but then as rare characters in the middle of words.
    common = other = 0
    for text in _chunks(stream, "gb18030"):
        characters = "".join(_NOT_ASCII.findall(text))
        # GB2312 has its punctuation and its 3,755 everyday characters below this first byte.
        usual = sum(first < 0xD8 for first in characters.encode("gb2312", "ignore")[::2])
        usual -= len(_INSIDE_A_WORD.findall(text))
        common, other = common + usual, other + len(characters) - usual
    return common > 2 * other


def find_encoding(stream: IO[bytes], name: str, given: str | None = None, fallback: str | None = None) -> str:
    """The stream's encoding. A legacy code page is never guessed, unless the caller has a `fallback`."""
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
    if _bad_line(stream, "gb18030") is None and _reads_as_chinese(stream):
        return "gb18030"
    if fallback:
        with suppress(LookupError):
            b"a".decode(fallback, "ignore")
            return fallback if _bad_line(stream, fallback) is None else "latin-1"
    raise _undecodable(name, line, "the text is not UTF-8, UTF-16 or GB18030")


def _undecodable(name: str, line: int, what: str) -> MalformedInput:
    cure = "save the file as UTF-8 (or, for commands and tables, name its encoding, as in --encoding cp1252)"
    return malformed(f"{name}, line {line}", f"{what}: {cure}")


def decode(data: bytes, name: str, given: str | None = None, fallback: str | None = None) -> str:
    """The whole of a small file, with plain line ends."""
    text = data.decode(find_encoding(BytesIO(data), name, given, fallback))
    return re.sub(r"\r\r?\n|\r", "\n", text.removeprefix("\ufeff").rstrip("\x1a"))
