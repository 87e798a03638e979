"""`custody send` and `custody sent-file`."""

import os
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from ledger.api import Ledger, database_of
from ledger.app.cli.action import Action, add_output, open_to_read, open_to_write, write_out
from ledger.app.cli.output import plural, print_json, print_table
from ledger.errors import LedgerError
from ledger.formats.out.table import printable
from ledger.journal.files import replacing
from ledger.workflows.sending import SentOrder, sent_file

_COLUMNS = (
    "order",
    "status",
    "message",
    "account",
    "currency",
    "amount",
    "party",
    "file",
    "reasons",
    "flags",
    "details",
)


def _arguments(parser: ArgumentParser) -> None:
    parser.add_argument("fund", metavar="FUND", help="The fund.")
    parser.add_argument("orders", nargs="*", metavar="ORDER", help="Default: all that are to be sent.")
    parser.add_argument("--since", metavar="DATE", help="Also any order due from this day on that no file has taken.")
    parser.add_argument("--account", help="Only this account's.")
    parser.add_argument("--message", choices=("pain.001", "pacs.008"), help="For payments. Default: the account's.")
    parser.add_argument("--folder", default=".", help="Where to write the files. Default: here.")
    parser.add_argument("--at", metavar="TIME", help="The time that they go out. Default: now.")
    parser.add_argument("--by", help="Who sends them. Default: the login name.")
    parser.add_argument("--dry-run", action="store_true", help="Show what would go, and record and write nothing.")


def _send(options: Namespace) -> int:
    folder = Path(options.folder)
    if not (options.dry_run or (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK))):
        raise LedgerError(f"{folder} is not a folder that can be written to, so nothing was sent")
    given = {name: getattr(options, name) for name in ("orders", "since", "account", "message", "at", "by", "dry_run")}
    with open_to_write(options) as ledger:
        sent = ledger.send(options.fund, **given)
        paths = _write(ledger, options.fund, sent, folder)
    rows = [asdict(order) | {"path": paths.get(order.file or "")} for order in sent]
    left = sum(order.status == "left_out" for order in sent)
    if options.json:
        print_json([rows])
    elif rows:
        print_table(rows, _COLUMNS)
        for path in paths.values():
            print(f"Wrote {printable(path)}")
        print(f"{plural(len(rows) - left, 'order')} {'ready' if options.dry_run else 'sent'}, {left:,} left out.")
    else:
        print("Nothing is to be sent. `custody outgoing` lists the files, and `custody sent-file` writes one again.")
    return int(bool(left))


def _write(ledger: Ledger, fund: str, sent: list[SentOrder], folder: Path) -> dict[str, str]:
    """Only once their events are durable. So a file may be lost and written again, but none is ever unrecorded."""
    names, paths = list(dict.fromkeys(order.file for order in sent if order.file)), {}
    try:
        for name in names:
            file_name, data = sent_file(database_of(ledger), fund, name)
            with replacing(folder / file_name) as draft:
                draft.write_bytes(data)
            paths[name] = str(folder / file_name)
    except (OSError, LedgerError, KeyboardInterrupt) as error:
        unwritten = ", ".join(name for name in names if name not in paths)
        cause = getattr(error, "strerror", None) or str(error) or "interrupted"
        raise LedgerError(
            f"recorded as sent, but not written ({cause}): {unwritten}. Write each with `custody sent-file`"
        ) from None
    return paths


def _file_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("fund", metavar="FUND", help="The fund.")
    parser.add_argument("file", metavar="ID", help="The file's id, as `custody outgoing` shows it.")
    add_output(parser)


def _file(options: Namespace) -> int:
    with open_to_read(options) as ledger:
        name, data = sent_file(database_of(ledger), options.fund, options.file)
    write_out(options, data, "xml", file_name=name)
    return 0


ACTIONS = {
    "send": Action(
        "send",
        "Write executed payments as pain.001 or pacs.008, and trades as sese.023.\n\n"
        "Each order goes into one file only. One that cannot go is left out with the reason, and the exit status is 1.",
        "F1 I-6 --dry-run",
        _arguments,
        _send,
    ),
    "sent-file": Action(
        "sent-file", "Write a file that was sent again, byte for byte.", "F1 OUT-1 -o again.xml", _file_arguments, _file
    ),
}
