"""`custody close`."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from dataclasses import asdict

from ledger.app.cli.action import Action, open_to_write
from ledger.app.cli.output import print_json, print_table

_COLUMNS = ("fund", "date", "status", "outcome", "seq", "reasons", "flags", "details")
_DETAILS_SHOWN = 10


def _arguments(parser: ArgumentParser) -> None:
    parser.add_argument("fund", nargs="?", metavar="FUND", help="The fund. Default: all.")
    parser.add_argument("--date", required=True, help="The day.")
    parser.add_argument("--catch-up", action="store_true", help="Also the days of the month before that were blocked.")
    parser.add_argument("--despite", metavar="WHY", help="Close one fund's day whatever stands in the way.")
    parser.add_argument("--at", metavar="TIME", help="When it is signed off. Default: now.")
    parser.add_argument("--by", help="Who signs it off. Default: the login name.")
    parser.add_argument("--dry-run", action="store_true", help="Show what would be decided, and record nothing.")


def _close(options: Namespace) -> int:
    given = {name: getattr(options, name) for name in ("at", "by", "despite", "catch_up", "dry_run")}
    with open_to_write(options) as ledger:
        rows = list(map(asdict, ledger.close_day(options.date, options.fund, **given)))
    statuses = Counter(row["status"] for row in rows)
    if options.json:
        print_json([rows])
    else:
        for row in rows:
            if (more := len(row["details"]) - _DETAILS_SHOWN) > 0:
                row["details"] = (*row["details"][:_DETAILS_SHOWN], f"and {more:,} more")
        if rows:
            print_table(rows, _COLUMNS)
        counts = ", ".join(f"{number:,} {status}" for status, number in statuses.items())
        print(f"{counts or 'No fund was open'}.{' This was a dry run: nothing was recorded.' * options.dry_run}")
    return int("blocked" in statuses)


ACTIONS = {
    "close": Action(
        "close",
        "Close a day in each fund that can, and list what stops the others.\n\n"
        "It records nothing for a fund that is closed already, or stays blocked by the same things.\n"
        "Exit status: 0; 1 if a fund stays blocked; 2 for an error.",
        "--date 2026-03-02",
        _arguments,
        _close,
    )
}
