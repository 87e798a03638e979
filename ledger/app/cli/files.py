"""`custody reconcile`, `inspect` and `template`, and what `import` shares with them."""

import os
import sys
from argparse import ArgumentParser, Namespace
from itertools import groupby
from typing import Any, cast

from ledger.api import Ledger, database_of
from ledger.app.cli.action import Action, add_encoding, add_output, open_to_write, write_out
from ledger.app.cli.output import plural, print_json, print_table
from ledger.app.cli.post import all_or_nothing, report
from ledger.domain.decision import Result
from ledger.errors import LedgerError
from ledger.formats.document import Document
from ledger.formats.language import LANGUAGES, Language
from ledger.formats.options import FileOptions, values_from
from ledger.formats.out.table import cell, printable
from ledger.formats.tables.vocabulary import KINDS, TEMPLATES
from ledger.workflows.importing import import_document, inspect_file, open_statement
from projections.reconciliation.breaks import reconciliation_breaks

_NOTES_SHOWN = 20


def _file_argument(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="A table, a SWIFT message or ISO 20022 XML.")


def _reading_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--kind", choices=list(KINDS), help="The kind of table. Default: by its headings.")
    parser.add_argument("--mapping", metavar="TOML", help="A file that names the columns of another layout.")
    parser.add_argument("--sheet", help="The one sheet to read. Default: all that have known headings.")
    parser.add_argument("--date-order", choices=("ymd", "dmy", "mdy"), help="For dates that can be read two ways.")
    parser.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="The decimal mark, . or ,")
    add_encoding(parser)
    parser.add_argument("--prefix", help="Put this before each id, if the sender uses its references again.")
    parser.add_argument("--date", help="The day that it is for, if the file does not say.")
    parser.add_argument("--at", metavar="TIME", help="When it arrived, if the file does not say. Default: now.")
    parser.add_argument(
        "--set", action="append", default=[], metavar="FIELD=VALUE", help="Any field that the file lacks."
    )
    parser.add_argument("--language", choices=LANGUAGES, default="en", help="Of notes and errors. Default: en.")


def file_options(options: Namespace) -> FileOptions:
    values = values_from(options.set)
    values |= {name: given for name in ("account", "date", "at", "by") if (given := getattr(options, name, None))}
    names = ("mapping", "kind", "encoding", "sheet", "date_order", "decimal", "prefix")
    return cast(FileOptions, {"values": values, **{name: getattr(options, name) for name in names}})


def _print_notes(notes: list[str], language: str) -> None:
    more = [f"and {len(notes) - _NOTES_SHOWN:,} more"] * (len(notes) > _NOTES_SHOWN)
    for note in notes[:_NOTES_SHOWN] + more:
        print(f"custody: note: {printable(Language(language).sentence(note))}", file=sys.stderr)


def _inspect_arguments(parser: ArgumentParser) -> None:
    _file_argument(parser)
    _reading_arguments(parser)


def _inspect(options: Namespace) -> int:
    found = inspect_file(options.file, **file_options(options))
    if options.json:
        print_json([found])
        return 0
    counts = (plural(len(found[name]), name[:-1]) for name in ("statements", "commands") if name in found)
    print(f"{found['format']}: {', '.join(counts)}")
    for statement in found.get("statements", ()):
        texts = {name: cell(value) or "?" for name, value in statement.items() if name != "entries"}
        print("\nAccount {account}, {currency}: {opening} on {opening_date}, {closing} on {date}".format_map(texts))
        if statement.get("intraday"):
            print("It is an intraday report.")
        if statement["entries"]:
            print_table(statement["entries"], ("date", "amount", "ref", "text"), "  ")
    for kind, group in groupby(found.get("commands", ()), key=lambda command: command["type"]):
        print(f"\n{kind}")
        _print_commands(list(group))
    _print_notes(found["notes"], options.language)
    return 0


def _print_commands(commands: list[dict[str, Any]]) -> None:
    def lines_of(value: object) -> list[dict[str, Any]]:
        return value if isinstance(value, list) and value and isinstance(value[0], dict) else []

    for rows in (commands, *(lines_of(value) for command in commands for value in command.values())):
        names = dict.fromkeys(
            name for row in rows for name, value in row.items() if name != "type" and not lines_of(value)
        )
        if rows:
            print_table([names | row for row in rows], list(names), "  " if rows is commands else "      ")


def post_document(options: Namespace, ledger: Ledger, document: Document) -> int:
    number = getattr(options, "number", None)
    results = import_document(database_of(ledger), options.fund, document, number=number, dry_run=options.dry_run)
    status = report(options, [results], len(results))
    _print_notes(document.content.notes, options.language)
    if options.dry_run:
        print("This was a dry run: nothing was recorded.", file=sys.stderr if options.json else sys.stdout)
    elif not options.json:
        _print_breaks(ledger, results)
    return status


def _print_breaks(ledger: Ledger, results: list[Result]) -> None:
    rows = [row for r in results if r.status == "breaks" for row in reconciliation_breaks(ledger, r.fund, id=r.id)]
    if rows:
        print()
        print_table(rows, ("id", "kind", "status", "date", "security", "ref", "ledger", "external"))


def posting_arguments(parser: ArgumentParser) -> None:
    _reading_arguments(parser)
    parser.add_argument("--by", help="Who imports it. Default: the login name.")
    parser.add_argument("--dry-run", action="store_true", help="Show what would be decided, and record nothing.")


def _reconcile_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("fund", metavar="FUND", help="The fund.")
    parser.add_argument("account", nargs="?", metavar="ACCOUNT", help="The cash account. Default: by its number.")
    _file_argument(parser)
    posting_arguments(parser)
    parser.add_argument("--number", help="The account as the file names it. Default: the account's number.")


def _reconcile(options: Namespace) -> int:
    with all_or_nothing(), open_to_write(options) as ledger:
        return post_document(options, ledger, open_statement(options.file, options.account, file_options(options)))


def _template_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("kind", choices=TEMPLATES, metavar="KIND", help=f"One of: {', '.join(TEMPLATES)}.")
    parser.add_argument("--language", choices=("zh", "en"), default="zh", help="Of the headings. Default: zh.")
    add_output(parser, "KIND.xlsx")


def _template(options: Namespace) -> int:
    from ledger.formats.out.blank_workbook import template

    options.output = options.output or f"{options.kind}.xlsx"
    if os.path.isfile(options.output) and os.path.getsize(options.output):
        raise LedgerError(f"{options.output} is already there, and may have been filled in: give another --output")
    said = f"Wrote {options.output}. Fill it in, then: custody import FUND {options.output} --dry-run"
    write_out(options, template(options.kind, options.language), "xlsx", said)
    return 0


ACTIONS = {
    "reconcile": Action(
        "reconcile",
        "Compare a statement or a valuation table with the ledger, and record the breaks.\n\n"
        "Run it again after a correction: the new result supersedes the old breaks.",
        "F1 custody statement.sta",
        _reconcile_arguments,
        _reconcile,
    ),
    "inspect": Action(
        "inspect", "Show how a file reads, and record nothing.", "statement.sta", _inspect_arguments, _inspect
    ),
    "template": Action(
        "template", "Write a workbook to fill in and import.", "instructions", _template_arguments, _template
    ),
}
