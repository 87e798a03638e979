"""Each view as a subcommand, from its function's signature."""

from argparse import ArgumentParser, Namespace
from typing import Any

from ledger.app.cli.action import Action, add_output, flag, open_to_read, write_out
from ledger.errors import LedgerError
from ledger.formats.language import LANGUAGES, Language
from ledger.formats.out.json_rows import to_json
from ledger.formats.out.table import table
from ledger.journal.reading import Point
from projections.view import View

FORMATS = ("table", "json", "csv", "xlsx")


def add_point(parser: ArgumentParser) -> None:
    parser.add_argument("--as-of", metavar="TIME", help="Only what had happened by then. A date means its end.")
    parser.add_argument("--known-at", metavar="TIME", help="Only what had been recorded by then.")
    parser.add_argument("--seq", type=int, metavar="N", help="Only the first N events.")


def point(options: Namespace) -> Point:
    return Point(as_of=options.as_of, known_at=options.known_at, seq=options.seq)


def _encoded(rows: list[dict[str, Any]], view: View, form: str, say: Language) -> bytes:
    if form == "json":
        return to_json(rows) + b"\n"
    if form == "table":
        return "".join(f"{line}\n" for line in table(rows, view.columns, say=say)).encode()
    from ledger.formats.out.sheets import to_sheet

    return to_sheet(form, rows, view.fields, view.name, say)


def view_action(name: str) -> Action:
    view = View(name)

    def arguments(parser: ArgumentParser) -> None:
        for option in view.options():
            if option.positional:
                nargs = None if option.required else "?"
                parser.add_argument(option.name, metavar=option.name.upper(), nargs=nargs, help=option.help)
            elif option.kind is bool:
                parser.add_argument(flag(option.name), action="store_true", help=option.help)
            else:
                parser.add_argument(flag(option.name), type=option.kind, required=option.required, help=option.help)
        add_point(parser)
        parser.add_argument("--format", choices=FORMATS, help="Default: by the name of --output, else a table.")
        parser.add_argument("--csv", dest="format", action="store_const", const="csv", help="Print CSV.")
        parser.add_argument("--language", choices=LANGUAGES, help="Of headings and errors. Default: en.")
        add_output(parser)

    def run(options: Namespace) -> int:
        given = {o.name: value for o in view.options() if (value := getattr(options, o.name)) is not None}
        with open_to_read(options) as ledger:
            rows = view.rows(ledger, **given, **point(options))
        suffix = (options.output or "").rpartition(".")[2].lower()
        form = options.format or (suffix if options.output else "table")
        if options.json and not (options.output and form in FORMATS):
            form = "json"
        if form not in FORMATS:
            raise LedgerError(f"{options.output} must end in .csv, .xlsx or .json, or be given a --format")
        say = Language(options.language or "en", name)
        if form == "table" and not options.output:
            print(*(table(rows, view.columns, say=say) if rows else [say("Nothing to show.")]), sep="\n")
        else:
            write_out(options, _encoded(rows, view, form, say), form)
        return 0

    return Action(name, view.help, view.example, arguments, run)
