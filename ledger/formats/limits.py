"""The limits on what is read. Each is well above what users bring, and docs/formats.md states them."""

from pathlib import Path

from ledger.errors import malformed

MEGABYTE = 1 << 20
COMMAND_FILE_BYTES = 4096 * MEGABYTE
COMMAND_LINE_CHARACTERS = 64 * MEGABYTE
FILE_BYTES = 128 * MEGABYTE
TERMS_FILE_BYTES = MEGABYTE
NESTING = 32
PROBLEMS_SHOWN = 1000


def unreadable(name: str, error: OSError) -> Exception:
    return malformed(name, "there is no such file" if isinstance(error, FileNotFoundError) else str(error.strerror))


def too_large(name: str, limit: int) -> Exception:
    return malformed(name, f"the file is over the limit of {limit // MEGABYTE} MB: split it")


def read_file(path: str | Path, limit: int = FILE_BYTES) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise unreadable(str(path), error) from None
    if len(data) > limit:
        raise too_large(str(path), limit)
    return data
