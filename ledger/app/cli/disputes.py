"""`custody explain`, `evidence` and `what-if`."""

import re
import sys
from argparse import ArgumentParser, Namespace
from textwrap import fill

from ledger.api import database_of
from ledger.app.cli.action import Action, add_output, open_to_read, write_out
from ledger.app.cli.one_off import terms_named
from ledger.app.cli.output import print_json, print_table
from ledger.app.cli.views import add_point, point
from ledger.errors import LedgerError
from ledger.formats.jsonl import parse_json, read_lines
from ledger.formats.language import LANGUAGES, Language
from ledger.formats.out.table import cell, printable, width
from ledger.journal.files import opened
from ledger.workflows.hypothetical import what_if
from projections.duties.evidence import evidence_archive
from projections.duties.explain import Explanation, explanation


def _subject_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("fund", metavar="FUND", help="The fund.")
    parser.add_argument("id", metavar="ID", help="An instruction, a trade, a break, a day of netting, or any other id.")
    parser.add_argument("--language", choices=LANGUAGES, default="en", help="Default: en.")
    add_point(parser)


def _wrapped(text: str, first: str, indent: int) -> str:
    return fill(printable(text), 110, initial_indent=first, subsequent_indent=" " * indent)


def print_findings(story: Explanation, say: Language) -> None:
    for finding in story["findings"]:
        behind = say("Events: {}.").format(", ".join(map(str, finding["events"])))
        print(_wrapped(f"{finding['code']} ({say(finding['party'])}): {finding['text']} {behind}", "  - ", 4))
    if not story["findings"]:
        print(f"  {say('No term was missed.')}")


def _explain(options: Namespace) -> int:
    with open_to_read(options) as ledger:
        story = explanation(ledger, options.fund, options.id, language=options.language, **point(options))
    if options.json:
        print_json([story])
        return 0
    say = Language(options.language)
    print(printable(f"{say(story['kind'])} {story['id']}: {say(story['status'])}"))
    widest = max(map(width, story["facts"]), default=0)
    for label, value in story["facts"].items():
        print(f"  {label}{' ' * (widest - width(label))}  {printable(value)}")
    print(f"\n{say('Timeline')}")
    for entry in story["timeline"]:
        cash = "" if entry["balance"] is None else " " + say("Cash: {}.").format(cell(entry["balance"]))
        seq = "" if entry["seq"] is None else f"#{entry['seq']}"
        print(_wrapped(entry["text"] + cash, f"  {cell(entry['at'])} {seq:>6}  ", 30))
    print(f"\n{say('Findings')}")
    print_findings(story, say)
    print(f"\n{say('Findings say which term was missed. They are no legal ruling.')}")
    return 0


def _evidence_arguments(parser: ArgumentParser) -> None:
    _subject_arguments(parser)
    parser.add_argument(
        "--key", metavar="FILE", help="Your private key. Without it, nothing in the archive is vouched for."
    )
    parser.add_argument("--checkpoint", metavar="FILE", help="Prove the events against this one. Default: a new one.")
    add_output(parser, "FUND-ID.zip")


def _evidence(options: Namespace) -> int:
    given = {"key": options.key, "checkpoint": options.checkpoint, "language": options.language}
    with open_to_read(options) as ledger:
        archive = evidence_archive(ledger, options.fund, options.id, **given, **point(options))
    options.output = options.output or re.sub(r"[^\w-]", "_", f"{options.fund}-{options.id}") + ".zip"
    said = f"Wrote {options.output}. The other side checks it with: custody verify {options.output} --trust YOUR.pub"
    write_out(options, archive, "zip", said, signed=bool(options.key))
    if not options.key:
        print(
            "custody: it is unsigned, so it will not verify. Make a key with `custody keygen`, and give --key.",
            file=sys.stderr,
        )
    return 0


def _what_if_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("fund", metavar="FUND", help="The fund.")
    parser.add_argument("--drop", action="append", default=[], metavar="ID", help="Leave this command out.")
    parser.add_argument("--move", action="append", default=[], metavar="ID=TIME", help="Give a command another time.")
    parser.add_argument(
        "--add", action="append", default=[], metavar="FILE", help="JSON Lines, or one command in JSON."
    )
    parser.add_argument("--terms", help="A profile or a TOML file, in place of the fund's terms.")
    add_point(parser)


def _added(given: str) -> list[tuple[str, object]]:
    if given.lstrip().startswith("{"):
        try:
            return [("--add", parse_json(given))]
        except ValueError as error:
            raise LedgerError(f"--add: {error}") from None
    with opened(given) as (file, name):
        return list(read_lines(file, name))


def _what_if(options: Namespace) -> int:
    moves = dict(move.rpartition("=")[::2] for move in options.move)
    if "" in moves:
        raise LedgerError("--move takes ID=TIME, as in C-2=2026-03-02T09:00")
    added, terms = (
        [line for given in options.add for line in _added(given)],
        options.terms and terms_named(options.terms),
    )
    with open_to_read(options) as ledger, database_of(ledger).read(options.fund, point(options)) as reading:
        rows = [difference._asdict() for difference in what_if(reading, options.drop, moves, added, terms)]
    if options.json:
        print_json([rows])
    elif rows:
        print_table(rows, list(rows[0]))
    else:
        print("No difference.")
    return 0


ACTIONS = {
    "explain": Action(
        "explain",
        "Tell what happened to an instruction, a trade or a break, and which terms were missed.",
        "F1 I-7",
        _subject_arguments,
        _explain,
    ),
    "evidence": Action(
        "evidence",
        "Pack the events that bear on a matter, their proofs and a report, for the other side.",
        "F1 I-7 --key custodian.key --language zh",
        _evidence_arguments,
        _evidence,
    ),
    "what-if": Action(
        "what-if",
        "Decide the recorded commands again with a change, and show what would differ. It writes nothing.\n\n"
        "A command that is added or moved is decided just before the first that is dated after it.",
        "F1 --move C-2=2026-03-02T09:00",
        _what_if_arguments,
        _what_if,
    ),
}
