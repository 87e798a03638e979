"""`custody import` of one file or many, with or without a fund, and of those that land in a folder."""

import glob
import os
import sys
import time
from argparse import ArgumentParser, Namespace
from collections import Counter
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path

from ledger.api import Ledger, database_of
from ledger.app.cli.action import Action, location, open_to_write
from ledger.app.cli.files import file_options, post_document, posting_arguments
from ledger.app.cli.output import complain, plural, print_json, print_table, progress
from ledger.app.cli.post import all_or_nothing
from ledger.errors import LedgerError, NotFound, Problem, StorageError
from ledger.formats.bundles import is_bundle
from ledger.formats.language import Language
from ledger.formats.options import FileOptions, hints_from
from ledger.formats.out.table import printable
from ledger.workflows.importing import open_document
from ledger.workflows.inbox.delivery import Delivery
from ledger.workflows.inbox.report import ImportReport
from ledger.workflows.inbox.watching import DONE, FAILED, QUIET_SECONDS, Watcher

_LINES_SHOWN = 200
_POLL_SECONDS, _RETRY_SECONDS = 0.5, 5


def _arguments(parser: ArgumentParser) -> None:
    fund = parser.add_argument("fund", metavar="[FUND]", help="The fund. Default: each row's own.")
    files = parser.add_argument("file", nargs="+", metavar="FILE", help="A file, a folder or a zip archive.")
    # With `?` or `*`, argparse would not let a flag stand between the two.
    fund.required = files.required = False
    posting_arguments(parser)
    parser.add_argument("--account", help="The cash account, if the file does not say.")
    parser.add_argument("--watch", metavar="FOLDER", help="Take files as they land there, until stopped.")
    parser.add_argument(
        "--quiet-for", type=float, metavar="SECONDS", help="How long a watched file must stay unchanged. Default: 3."
    )


def _import(options: Namespace) -> int:
    with all_or_nothing(), open_to_write(options) as ledger:
        fund, files = _fund_and_files(options, ledger)
        if options.watch:
            return _watch(options, ledger, fund, file_options(options))
        if fund is None or not _is_single(files):
            return _import_many(options, ledger, fund, files, file_options(options))
        return post_document(options, ledger, open_document(files[0], file_options(options)))


def _fund_and_files(options: Namespace, ledger: Ledger) -> tuple[str | None, list[str]]:
    """The first word is a fund if there is such a fund, or no such file, and more words follow."""
    first, rest = options.fund, options.file or []
    if options.watch:
        if rest:
            raise LedgerError("--watch takes its files from the folder: name none")
        return first, []
    if first is None:
        raise LedgerError("name a file, a folder or a zip archive to import, or a folder to --watch")
    is_fund, is_there = _is_fund(ledger, first), os.path.exists(_expanded(first)[0])
    if not rest and is_fund and not is_there:
        raise LedgerError(f"name a file, a folder or a zip archive to import into {first}")
    if not rest or (is_there and not is_fund):
        return None, [path for word in (first, *rest) for path in _expanded(word)]
    files = [path for word in rest for path in _expanded(word)]
    # `custody import *`, among folders that are named after their funds, must not put them all into the first.
    if is_there and not _is_single(files) and not all(Path(file).is_relative_to(first) for file in files):
        raise LedgerError(
            f"{first} is both a fund and a path here: write ./{first} for the path, or go to another folder"
        )
    return first, files


def _is_fund(ledger: Ledger, name: str) -> bool:
    # A path that is not text is no fund's name, and the database would not take it.
    with suppress(NotFound, UnicodeError), database_of(ledger).read(name, {}):
        return True
    return False


def _is_single(files: list[str]) -> bool:
    return len(files) == 1 and not is_bundle(files[0])


def _expanded(word: str) -> list[str]:
    """The shells of Windows leave `*.csv` to the program."""
    is_pattern = "*" in word and not os.path.exists(word)
    return (sorted(glob.glob(word)) if is_pattern else []) or [word]


def _import_many(options: Namespace, ledger: Ledger, fund: str | None, files: list[str], reading: FileOptions) -> int:
    with progress("Importing") as show:
        report = ledger.import_files(files, fund, dry_run=options.dry_run, progress=show, **reading)
    _print(report, options)
    return 2 if report.unplaced and not report.placed else int(bool(report.unplaced or report.refused))


def _watch(options: Namespace, ledger: Ledger, fund: str | None, reading: FileOptions) -> int:
    folder, quiet = Path(options.watch), QUIET_SECONDS if options.quiet_for is None else options.quiet_for
    if options.dry_run:
        raise LedgerError("--watch moves the files that it takes, so it has no --dry-run")
    if not 0 < quiet <= 3600:
        raise LedgerError("--quiet-for must be above 0, and at most 3600 seconds")
    for own in (location(options), options.mapping):
        if own and os.path.isfile(own) and Path(own).resolve().is_relative_to(folder.resolve()):
            raise LedgerError(f"{own} lies in the folder, and would be moved aside: watch a folder of its own")
    delivery = partial(Delivery, database_of(ledger), hints_from(reading), fund)
    # A wrong fund or flag is told now, and not when the first file comes.
    delivery()
    watcher, trouble = Watcher(folder, delivery, quiet), None
    with watcher.alone():
        print(f"Watching {folder}. Files go to {folder / DONE} or {folder / FAILED}. Ctrl+C stops.", file=sys.stderr)
        while True:
            try:
                for report in watcher.step():
                    _print(report, options)
                trouble = None
            except BrokenPipeError:
                raise
            except (StorageError, OSError) as error:
                if str(error) != trouble:
                    error.add_note("The files are kept, and will be tried again.")
                    complain(error, options.language)
                trouble = str(error)
            time.sleep(_RETRY_SECONDS if trouble else min(_POLL_SECONDS, quiet))


def _print(report: ImportReport, options: Namespace) -> None:
    if options.json:
        print_json([report])
        return
    parts = [
        {"file": part.file, "fund": part.fund, "format": part.format}
        | {name: outcomes[name] or None for name in ("recorded", "duplicate", "refused")}
        | {"status": [f"{count:,} {status}" for status, count in statuses.items() if status]}
        for part in report.placed
        for outcomes, statuses in [(Counter(r.outcome for r in part.results), Counter(r.status for r in part.results))]
    ]
    if parts:
        print_table(parts, list(parts[0]))
    results = (result for part in report.placed for result in part.results if result.outcome != "duplicate")
    if marked := [asdict(result) for result in results if result.reasons or result.flags]:
        print("\nTo look at:")
        print_table(marked[:_LINES_SHOWN], ("fund", "id", "outcome", "status", "reasons", "flags", "details"), "  ")
        _print_rest(len(marked))
    say = Language(options.language)
    _print_lines("Notes:", [say.sentence(note.text) for note in report.notes])
    _print_lines("Skipped, as hidden or temporary:", report.skipped)  # not a message
    unplaced = [say.problem(Problem(each.place, each.field, each.reason)) for each in report.unplaced]
    _print_lines("Not placed:", unplaced)  # not a message
    funds = plural(len({part.fund for part in report.placed}), "fund")
    print(
        f"\n{report.recorded:,} recorded in {funds}, {report.duplicate:,} there already, {report.refused:,} refused,"
        f" {len(report.unplaced):,} not placed.{' This was a dry run: nothing was recorded.' * report.dry_run}",
        flush=True,
    )


def _print_lines(heading: str, lines: list[str]) -> None:
    if lines:
        print(f"\n{heading}", *(f"  {printable(line)}" for line in lines[:_LINES_SHOWN]), sep="\n")
        _print_rest(len(lines))


def _print_rest(count: int) -> None:
    if count > _LINES_SHOWN:
        print(f"  and {count - _LINES_SHOWN:,} more, which --json lists")


ACTIONS = {
    "import": Action(
        "import",
        "Record what spreadsheets, SWIFT messages or ISO 20022 files hold, also in folders and zip archives.\n\n"
        "With no fund, each row goes to its own, by its fund code or its account number.\n"
        "The format is told from the content. Importing a file twice records nothing twice.\n"
        "Exit status: 0; 1 if something was refused or not placed; 2 if nothing could be read or placed.",
        "F1 instructions.xlsx --dry-run",
        _arguments,
        _import,
    )
}
