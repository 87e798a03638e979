"""`custody inspect` and `custody reconcile`."""

from argparse import ArgumentParser, Namespace
from decimal import Decimal, localcontext
from typing import Any

from ledger.app.cli.action import Action, add_encoding, open_to_write
from ledger.app.cli.output import plural, print_json, print_table
from ledger.app.cli.post import report
from ledger.domain.money import EXACT, as_written, currency_decimals
from ledger.formats.document import read_document
from ledger.formats.statements import BankStatement
from ledger.formats.table import cell
from projections.breaks import reconciliation_breaks


def _described(statement: BankStatement) -> dict[str, Any]:
    decimals = currency_decimals(statement.currency) if statement.currency else None

    def money(amount: Decimal | None) -> Decimal | None:
        with localcontext(EXACT):
            return as_written(amount, decimals)

    return {
        "account": statement.account,
        "currency": statement.currency,
        "opening_date": statement.opening_date,
        "date": statement.date,
        "opening": money(statement.opening),
        "closing": money(statement.closing),
        "entries": [
            {"date": entry.date, "amount": money(entry.amount), "ref": entry.ref, "text": entry.text}
            for entry in statement.entries
        ],
    }


def _inspect_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="A bank's statement in MT940 or MT950.")
    add_encoding(parser)


def _inspect(options: Namespace) -> int:
    document = read_document(options.file, options.encoding)
    statements = list(map(_described, document.statements))
    if options.json:
        print_json([{"format": document.format, "statements": statements}])
        return 0
    print(f"{document.format}: {plural(len(statements), 'statement')}")
    for statement in statements:
        heading = "\nAccount {account}, {currency}: {opening} on {opening_date}, {closing} on {date}"
        print(heading.format_map({name: cell(value) for name, value in statement.items() if name != "entries"}))
        if statement["entries"]:
            print_table(statement["entries"], ("date", "amount", "ref", "text"), "  ")
    return 0


def _reconcile_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("fund", metavar="FUND", help="The fund.")
    parser.add_argument("account", metavar="ACCOUNT", help="The cash account.")
    _inspect_arguments(parser)
    parser.add_argument("--number", help="The account as the file names it. Default: the account's number.")


def _reconcile(options: Namespace) -> int:
    with open_to_write(options) as ledger:
        results = ledger.reconcile(
            options.fund, options.account, options.file, number=options.number, encoding=options.encoding
        )
        status = report(options, [results], len(results))
        if not options.json:
            breaks = [row for result in results for row in reconciliation_breaks(ledger, options.fund, id=result.id)]
            if breaks:
                print()
                print_table(breaks, ("id", "kind", "status", "date", "ref", "ledger", "external"))
    return status


ACTIONS = {
    "inspect": Action(
        "inspect", "Show how a file reads, and record nothing.", "statement.sta", _inspect_arguments, _inspect
    ),
    "reconcile": Action(
        "reconcile",
        "Compare a bank's file with an account, and record the breaks.\n\n"
        "Run it again after a correction: the new result supersedes the old breaks.",
        "F1 custody statement.sta",
        _reconcile_arguments,
        _reconcile,
    ),
}
