"""Each view as a subcommand, from its function's signature."""

from argparse import ArgumentParser, Namespace

from ledger.app.cli.action import Action, flag, open_to_read
from ledger.app.cli.output import print_rows
from ledger.journal.reading import Point
from projections.view import View


def add_point(parser: ArgumentParser) -> None:
    parser.add_argument("--as-of", metavar="TIME", help="Only what had happened by then. A date means its end.")
    parser.add_argument("--known-at", metavar="TIME", help="Only what had been recorded by then.")
    parser.add_argument("--seq", type=int, metavar="N", help="Only the first N events.")


def point(options: Namespace) -> Point:
    return Point(as_of=options.as_of, known_at=options.known_at, seq=options.seq)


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

    def run(options: Namespace) -> int:
        given = {o.name: value for o in view.options() if (value := getattr(options, o.name)) is not None}
        with open_to_read(options) as ledger:
            rows = view.rows(ledger, **given, **point(options))
        print_rows(rows, view.columns, options.json)
        return 0

    return Action(name, view.help, view.example, arguments, run)
