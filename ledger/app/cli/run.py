"""`custody run`."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from dataclasses import asdict

from ledger.app.cli.action import Action, open_to_write
from ledger.app.cli.output import print_json, print_table

_COLUMNS = ("fund", "deadline", "subject", "type", "account", "amount", "status", "seq", "reasons", "flags", "details")


def _arguments(parser: ArgumentParser) -> None:
    parser.add_argument("fund", nargs="?", metavar="FUND", help="The fund. Default: all.")
    parser.add_argument("--at", metavar="TIME", help="The time to run at. A date means its end. Default: now.")
    parser.add_argument("--by", help="Who runs it. Default: the login name.")
    parser.add_argument("--dry-run", action="store_true", help="Show the plan, and record nothing.")


def _run(options: Namespace) -> int:
    with open_to_write(options) as ledger:
        rows = list(map(asdict, ledger.run(options.fund, at=options.at, by=options.by, dry_run=options.dry_run)))
    if options.json:
        print_json([rows])
        return 0
    if rows:
        print_table(rows, _COLUMNS)
    counts = ", ".join(f"{number:,} {status}" for status, number in Counter(row["status"] for row in rows).items())
    print(f"{counts or 'Nothing is due'}.{' This was a dry run: nothing was recorded.' * options.dry_run}")
    return 0


ACTIONS = {
    "run": Action(
        "run",
        "Execute and settle all that is due, in deadline order.\n\n"
        "Held items are tried again as cash arrives. An order with an objection is left, with the reason. "
        "It is safe to repeat.",
        "F1 --dry-run",
        _arguments,
        _run,
    )
}
