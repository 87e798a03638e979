"""`custody post`, and how every posted command is reported."""

import sys
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from tempfile import TemporaryDirectory

from ledger.api import Ledger, database_of
from ledger.app.cli.action import Action, add_encoding, location
from ledger.app.cli.output import plural, print_json, print_table, progress
from ledger.domain.decision import Result
from ledger.domain.kernel.messages import Command
from ledger.errors import MalformedInput, NotFound, StorageError
from ledger.formats.jsonl import read_lines
from ledger.journal.files import opened
from ledger.journal.spool import BATCH, Spool
from ledger.workflows.intake import parse_commands
from ledger.workflows.posting import post_batches

_COLUMNS = ("fund", "id", "outcome", "seq", "status", "reasons", "flags", "details")
# Past this many commands the table lists only those with a reason or a flag.
_LISTED_IN_FULL = 200


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """Around reading input, so that a message about it says what became of the rest."""
    try:
        yield
    except MalformedInput as error:
        error.add_note("Nothing was recorded.")
        raise


def report(options: Namespace, batches: Iterable[list[Result]], count: int) -> int:
    """Print results as they become durable, and return the exit status."""
    outcomes: Counter[str] = Counter()
    listed: list[Result] = []
    try:
        with progress("Posting") as show:
            for results in batches:
                outcomes.update(result.outcome for result in results)
                if options.json:
                    print_json(results)
                else:
                    listed += (r for r in results if count <= _LISTED_IN_FULL or r.reasons or r.flags)
                # A bar would be torn by results that go to the same screen.
                if not (options.json and sys.stdout.isatty()):
                    show(outcomes.total(), count)
    except (StorageError, OSError, KeyboardInterrupt):
        if 0 < outcomes.total() < count:
            print(f"custody: stopped after {outcomes.total():,} of {count:,} commands.", file=sys.stderr)
        raise
    finally:
        if listed:
            print_table([asdict(result) for result in listed], _COLUMNS)
    if count != 1 and not options.json:
        counts = ", ".join(f"{number:,} {outcome}" for outcome, number in outcomes.most_common())
        print(f"{plural(count, 'command')}{': ' if counts else ''}{counts}.")
    return int("refused" in outcomes)


def post_and_report(options: Namespace, commands: Iterable[Command], count: int, types: Collection[str]) -> int:
    with ExitStack() as stack:
        try:
            ledger = Ledger.open(location(options), create="fund.open" in types)
        except NotFound as error:
            # Every command will be refused, and a mistyped path should leave no empty file behind.
            print(f"custody: {error}. `fund.open` makes one.", file=sys.stderr)
            ledger = Ledger.open(f"{stack.enter_context(TemporaryDirectory())}/empty.db")
        return report(options, post_batches(database_of(stack.enter_context(ledger)), commands), count)


def _counted(commands: Iterable[Command]) -> Iterator[Command]:
    with progress("Checking") as show:
        for number, command in enumerate(commands):
            if number % BATCH == 0:
                show(number, None)
            yield command


def _arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="One JSON command a line. - is standard input.")
    add_encoding(parser)


def _post(options: Namespace) -> int:
    with opened(options.file) as (source, name), ExitStack() as stack:
        with all_or_nothing():
            spool = stack.enter_context(Spool(_counted(parse_commands(read_lines(source, name, options.encoding)))))
        return post_and_report(options, spool, spool.count, spool.types)


ACTIONS = {
    "post": Action(
        "post",
        "Record a file of commands. If any line is malformed, nothing is recorded.\n\n"
        "Posting a file twice records nothing twice.\n"
        "Exit status: 0; 1 if a command was refused; 2 for malformed input or another error.",
        "commands.jsonl",
        _arguments,
        _post,
    )
}
