"""`custody export`, `restore`, `backup`, `rebuild` and `profiles`."""

import sys
from argparse import ArgumentParser, Namespace

from ledger.api import Ledger, database_of
from ledger.app.cli.action import Action, add_output, location, open_to_read, write_out
from ledger.app.cli.output import plural, print_done, print_json, print_rows, progress
from ledger.app.cli.proofs import add_trust, report_verdicts
from ledger.formats.out.table import printable
from ledger.journal.database import Database
from ledger.journal.export import open_export
from ledger.profiles import PROFILES, profile_text
from ledger.workflows.auditing import verify_export


def _export_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("fund", metavar="FUND", help="The fund.")
    parser.add_argument("--seq", type=int, metavar="N", help="Only the first N events.")
    add_output(parser)


def _export(options: Namespace) -> int:
    with open_to_read(options) as ledger:
        write_out(options, ledger.export(options.fund, seq=options.seq))
    return 0


def _restore_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="An export. - is standard input.")
    add_trust(parser)


def _restore(options: Namespace) -> int:
    with open_export(options.file) as export:
        # Before the database is opened, so that a bad export makes none.
        verdict = verify_export(export, options.checkpoint, options.trust)
        if not verdict.whole:
            return report_verdicts(options, [verdict])
        with Ledger.open(location(options)) as ledger, progress("Restoring") as show:
            new = database_of(ledger).restore(export, verdict.events, show)
    said = f"{verdict.fund}: restored {plural(new, 'event')}; {verdict.events - new:,} were already there."
    print_done({"fund": verdict.fund, "events": verdict.events, "restored": new}, printable(said), options.json)
    return 0


def _backup_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="The copy. It must not exist yet.")


def _backup(options: Namespace) -> int:
    with open_to_read(options) as ledger:
        ledger.backup(options.file)
    written = Database(options.file, create=False, read_only=True, alone=True)
    with Ledger(written) as copy, progress("Verifying the copy") as show:
        return report_verdicts(options, copy.verify(progress=show))


def _rebuild(options: Namespace) -> int:
    # Not `Ledger.open`, which would upgrade first, and so replay everything twice.
    database = Database(location(options), create=False, read_only=False)
    with Ledger(database) as ledger, progress("Rebuilding") as show:
        lengths = ledger.rebuild(progress=show)
    said = f"Replayed {plural(sum(lengths.values()), 'event')} of {plural(len(lengths), 'fund')}."
    print_done([{"fund": fund, "events": events} for fund, events in lengths.items()], said, options.json)
    return 0


def _profiles_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", choices=list(PROFILES), metavar="NAME", help="The profile to print.")


def _profiles(options: Namespace) -> int:
    if options.name is None:
        rows = [{"name": name, "about": profile_text(name).partition("\n")[0].lstrip("# ")} for name in PROFILES]
        print_rows(rows, ("name", "about"), options.json)
    elif options.json:
        print_json([PROFILES[options.name].model_dump(mode="json", exclude_none=True)])
    else:
        # TOML is UTF-8, whatever the code page of a desk.
        sys.stdout.buffer.write(profile_text(options.name).encode())
    return 0


ACTIONS = {
    "export": Action(
        "export", "Print a fund's journal, one event a line.", "F1 -o F1.jsonl", _export_arguments, _export
    ),
    "restore": Action(
        "restore",
        "Verify an export and load it unchanged.\n\n"
        "If the fund is there already, the export must agree with it, and only what is new is added.",
        "F1.jsonl --db copy.db",
        _restore_arguments,
        _restore,
    ),
    "backup": Action(
        "backup",
        "Copy a live SQLite ledger consistently, and verify the copy.",
        "monday.db",
        _backup_arguments,
        _backup,
    ),
    "rebuild": Action(
        "rebuild", "Drop every index and snapshot, and replay the journals.", "", lambda parser: None, _rebuild
    ),
    "profiles": Action(
        "profiles",
        "List the built-in terms, or print one as TOML to copy and edit.",
        "money-market",
        _profiles_arguments,
        _profiles,
    ),
}
