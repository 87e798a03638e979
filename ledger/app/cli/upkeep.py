"""`custody verify`, `custody rebuild` and `custody profiles`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from ledger.app.cli.action import Action, open_to_read, open_to_write
from ledger.app.cli.output import plural, print_json, print_rows, progress
from ledger.formats.table import printable
from ledger.profiles import PROFILES, profile_text


def _no_arguments(parser: ArgumentParser) -> None:
    pass


def _verify(options: Namespace) -> int:
    with open_to_read(options) as ledger, progress("Verifying") as show:
        verdicts = ledger.verify(progress=show)
    if options.json:
        print_json([[asdict(verdict) | {"whole": verdict.whole} for verdict in verdicts]])
    else:
        for verdict in verdicts:
            found = f"whole, {plural(verdict.events, 'event')}, last hash {verdict.hash}"
            if not verdict.whole:
                found = f"BROKEN at seq {verdict.bad_seq}: {verdict.problem}"
            print(printable(f"{verdict.fund}: {found}"))
        if not verdicts:
            print("The database holds no journal.")
    return int(not all(verdict.whole for verdict in verdicts))


def _rebuild(options: Namespace) -> int:
    with open_to_write(options) as ledger, progress("Rebuilding") as show:
        lengths = ledger.rebuild(progress=show)
    if options.json:
        print_json([[{"fund": fund, "events": events} for fund, events in lengths.items()]])
    else:
        print(f"Replayed {plural(sum(lengths.values()), 'event')} of {plural(len(lengths), 'fund')}.")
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
        print(profile_text(options.name), end="")
    return 0


ACTIONS = {
    "verify": Action(
        "verify",
        "Check every journal's hash chain, numbering and postings.\n\n"
        "Exit status: 0 if all are whole; else 1, naming the fund and the first bad seq.",
        "",
        _no_arguments,
        _verify,
    ),
    "rebuild": Action(
        "rebuild", "Drop every index and snapshot, and replay the journals.", "", _no_arguments, _rebuild
    ),
    "profiles": Action(
        "profiles",
        "List the built-in terms, or print one as TOML to copy and edit.",
        "money-market",
        _profiles_arguments,
        _profiles,
    ),
}
