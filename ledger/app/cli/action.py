"""One subcommand: its help, its arguments, and what it does."""

import os
import sys
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Iterable
from typing import NamedTuple, NoReturn

from ledger.api import Ledger
from ledger.errors import LedgerError
from ledger.journal.files import replacing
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
    return Ledger.open(location(options), create=False)


def add_output(parser: ArgumentParser, default: str = "standard output") -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help=f"The file to write. Default: {default}.")


def write_out(options: Namespace, data: bytes | Iterable[bytes], *, binary: bool = False) -> None:
    parts = [data] if isinstance(data, bytes) else data
    if not options.output:
        if binary and sys.stdout.isatty():
            raise LedgerError("this is not text: name a file with --output")
        sys.stdout.buffer.writelines(parts)
        return
    if os.path.isfile(options.output):
        with open(options.output, "rb") as existing:
            if existing.read(40).startswith((b"SQLite format 3\0", b"-----BEGIN")):
                raise LedgerError(f"{options.output} is a database or a key, and will not be overwritten")
    if os.path.exists(options.output) and not os.path.isfile(options.output):
        with open(options.output, "wb") as device:
            device.writelines(parts)
    else:
        with replacing(options.output) as draft, open(draft, "wb") as file:
            file.writelines(parts)
