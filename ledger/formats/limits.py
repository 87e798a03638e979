"""The limits on what is read. Each is well above what users bring, and docs/formats.md states them."""

from pathlib import Path

from ledger.errors import MalformedInput, malformed

MEGABYTE = 1 << 20
COMMAND_FILE_BYTES = 4096 * MEGABYTE
COMMAND_LINE_CHARACTERS = 64 * MEGABYTE
FILE_BYTES = 128 * MEGABYTE
TERMS_FILE_BYTES = MEGABYTE
UNPACKED_BYTES = 1024 * MEGABYTE
ZIP_BYTES = 256 * MEGABYTE
ZIP_FILES = 2000
ZIP_NESTING = 3
FOLDER_FILES = 10_000
LINE_CHARACTERS = MEGABYTE
ROWS = 1_000_000
COLUMNS = 500
CELLS = 30_000_000
MERGED_CELLS = 5_000_000
# As far as a spreadsheet reaches.
SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384
WORKBOOK_SECONDS = 120
NESTING = 32
XML_NESTING = 64
PROBLEMS_SHOWN = 1000


def unreadable(name: str, error: OSError) -> MalformedInput:
    return malformed(name, "there is no such file" if isinstance(error, FileNotFoundError) else str(error.strerror))


def too_large(name: str, limit: int) -> MalformedInput:
    return malformed(name, f"the file is over the limit of {limit // MEGABYTE} MB: split it")


def check_lines(text: str, name: str) -> None:
    """For formats that are read line by line."""
    if text.count("\n") > 10 * ROWS:
        raise malformed(name, f"the file has over {10 * ROWS:,} lines: split it")
    start = 0
    while len(text) - start > LINE_CHARACTERS:
        end = text.rfind("\n", start, start + LINE_CHARACTERS + 1)
        if end < 0:
            line = text.count("\n", 0, start) + 1
            raise malformed(f"{name}, line {line}", f"the line is over {LINE_CHARACTERS:,} characters long")
        start = end + 1


def read_file(path: str | Path, limit: int = FILE_BYTES) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise unreadable(str(path), error) from None
    if len(data) > limit:
        raise too_large(str(path), limit)
    return data
