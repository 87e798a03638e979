"""One subcommand: its help, its arguments, and what it does."""

import os
import sys
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NamedTuple, NoReturn

from ledger.api import Ledger
from ledger.app.cli.output import print_done, print_json
from ledger.errors import LedgerError
from ledger.journal.database import Database
from ledger.journal.files import on_windows, replacing
from ledger.journal.location import without_passwords


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        super().error(without_passwords(message))


class Action(NamedTuple):
    name: str
    help: str
    example: str
    arguments: Callable[[ArgumentParser], None]
    run: Callable[[Namespace], int]

    @property
    def summary(self) -> str:
        return " ".join(self.help.partition("\n\n")[0].split()).partition(". ")[0].removesuffix(".")

    def parser(self) -> ArgumentParser:
        parser = _Parser(
            prog=f"custody {self.name}",
            description=self.help,
            epilog=f"example:\n  custody {self.name} {self.example}".rstrip(),
            formatter_class=RawDescriptionHelpFormatter,
            # An abbreviation that works today could become ambiguous in a later release.
            allow_abbrev=False,
        )
        self.arguments(parser)
        parser.add_argument("--db", help="A SQLite file or a postgresql:// URL. Default: $CUSTODY_DB, else custody.db.")
        parser.add_argument("--json", action="store_true", help="Print JSON.")
        return parser


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_encoding(parser: ArgumentParser) -> None:
    parser.add_argument("--encoding", help="The file's encoding, if it is not UTF-8, UTF-16 or GB18030.")


def location(options: Namespace) -> str:
    return options.db or os.environ.get("CUSTODY_DB") or "custody.db"


def open_to_read(options: Namespace) -> Ledger:
    return Ledger.open(location(options), read_only=True)


def open_to_write(options: Namespace) -> Ledger:
    if getattr(options, "dry_run", False):
        # `Ledger.open` would upgrade it.
        return Ledger(Database(location(options), create=False, read_only=False))
    return Ledger.open(location(options), create=False)


def add_output(parser: ArgumentParser, default: str = "standard output") -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help=f"The file to write. Default: {default}.")


def _is_standard_output(file: str) -> bool:
    with suppress(OSError):
        return os.path.samestat(os.stat(file), os.fstat(sys.stdout.fileno())) and not on_windows()
    return False


def write_out(
    options: Namespace, data: bytes | Iterable[bytes], form: str = "json", said: str = "", **facts: object
) -> None:
    """Write a document to --output, and say so; or print it. With --json, all that is printed is JSON."""
    parts = [data] if isinstance(data, bytes) else data
    if options.output not in (None, "", "-") and not _is_standard_output(options.output):
        _write_file(options.output, parts)
        if said or options.json:
            print_done({"file": options.output, **facts}, said, options.json)
    elif form in ("xlsx", "zip") and (options.json or sys.stdout.isatty()):
        raise LedgerError("this is not text: name a file with --output")
    elif options.json and form != "json":
        print_json([{form: b"".join(parts).decode()}])
    else:
        sys.stdout.buffer.writelines(parts)


def _write_file(file: str, parts: Iterable[bytes]) -> None:
    if os.path.isfile(file):
        with open(file, "rb") as existing:
            if existing.read(40).startswith((b"SQLite format 3\0", b"-----BEGIN")):
                raise LedgerError(f"{file} is a database or a key, and will not be overwritten")
    if os.path.exists(file) and not os.path.isfile(file):
        with open(file, "wb") as device:
            device.writelines(parts)
    else:
        with replacing(file) as draft, open(draft, "wb") as written:
            written.writelines(parts)
