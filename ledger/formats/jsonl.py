"""Commands as JSON Lines."""

import json
from collections import Counter
from collections.abc import Iterator
from io import TextIOWrapper
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from ledger.domain.values.fields import JsonNumber
from ledger.errors import Problem, malformed
from ledger.formats import limits
from ledger.formats.text import find_encoding


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        twice = Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"the field {twice} is given twice")
    return fields


# The standard parser, because it can hand over a number's digits before they become a float.
_DECODER = json.JSONDecoder(parse_float=JsonNumber, parse_constant=JsonNumber, object_pairs_hook=_object)


def parse_json(text: str) -> Any:
    """Raise ValueError, in plain words, for what is not one JSON value."""
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError as error:
        hint = " (JSON needs straight quotes)" if "“" in text[error.pos : error.pos + 1] else ""
        raise ValueError(f"this is not JSON: {error.msg} at column {error.colno}{hint}") from None
    except RecursionError:
        raise ValueError(f"it is nested over {limits.NESTING} deep") from None
    except ArithmeticError:
        raise ValueError("a number is too large") from None


def read_lines(source: IO[bytes], name: str, encoding: str | None = None) -> Iterator[tuple[str, Any]]:
    """The place and value of each line that is not blank. One that is not JSON gives a `Problem`."""
    with SpooledTemporaryFile(8 * limits.MEGABYTE) as copy:
        while data := source.read(limits.MEGABYTE):
            if copy.write(data) and copy.tell() > limits.COMMAND_FILE_BYTES:
                raise limits.too_large(name, limits.COMMAND_FILE_BYTES)
        found = find_encoding(copy, name, encoding)
        copy.seek(0)
        text = TextIOWrapper(copy, found)
        number = 0
        while line := text.readline(limits.COMMAND_LINE_CHARACTERS + 1):
            number += 1
            place = f"{name}, line {number}"
            if len(line) > limits.COMMAND_LINE_CHARACTERS:
                raise malformed(place, f"the line is over {limits.COMMAND_LINE_CHARACTERS:,} characters long")
            # Files joined end to end keep a byte-order mark in the middle.
            if line := line.strip().strip("\ufeff\x1a"):
                if line in ("{", "[") or line.startswith("[{"):
                    raise malformed(place, "this is one JSON document, not JSON Lines: put one command on each line")
                try:
                    yield place, parse_json(line)
                except ValueError as error:
                    yield place, Problem(place, "", str(error))
