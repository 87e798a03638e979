"""`custody camt053` and `custody sese024`."""

from argparse import ArgumentParser, Namespace

from ledger.app.cli.action import Action, add_output, open_to_read, write_out
from ledger.app.cli.views import add_point, point
from projections.settlement.messages import account_statement, trade_status_advice


def _statement_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("fund", metavar="FUND", help="The fund.")
    parser.add_argument("account", metavar="ACCOUNT", help="The cash account.")
    parser.add_argument("--date", help="The last day. Default: today.")
    parser.add_argument("--from-date", help="The first day. Default: the last.")
    add_point(parser)
    add_output(parser)


def _statement(options: Namespace) -> int:
    days = {"date": options.date, "from_date": options.from_date}
    with open_to_read(options) as ledger:
        write_out(options, account_statement(ledger, options.fund, options.account, **days, **point(options)), "xml")
    return 0


def _advice_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("fund", metavar="FUND", help="The fund.")
    parser.add_argument("trade", metavar="TRADE", help="The trade's id.")
    add_point(parser)
    add_output(parser)


def _advice(options: Namespace) -> int:
    with open_to_read(options) as ledger:
        write_out(options, trade_status_advice(ledger, options.fund, options.trade, **point(options)), "xml")
    return 0


ACTIONS = {
    "camt053": Action(
        "camt053",
        "Write the ledger's own statement of an account as camt.053.",
        "F1 custody --date 2026-03-02 -o statement.xml",
        _statement_arguments,
        _statement,
    ),
    "sese024": Action("sese024", "Write a trade's status as sese.024.", "F1 T-1", _advice_arguments, _advice),
}
