"""`custody demo`: a few made-up business days, through the public API."""

import shlex
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stdout
from datetime import UTC, datetime, timedelta
from io import StringIO
from typing import Any

from ledger import Ledger, LedgerError, Result
from ledger.api import database_of
from ledger.app import demo_days as days
from ledger.app.cli.action import Action
from ledger.app.cli.disputes import print_findings
from ledger.app.cli.output import print_json, print_table
from ledger.app.cli.serve import add_address, require_extra, run_server
from ledger.app.web import demo_desk
from ledger.formats.language import Language
from ledger.formats.out.table import cell, explained
from ledger.journal.files import on_windows
from ledger.journal.location import without_passwords
from ledger.workflows.posting import login_name
from projections import audit_trail, cash_positions, dvp_status, explanation, fund_list, reconciliation_breaks

FUND = days.FUND
_NAMES = {FUND: days.NAME, **demo_desk.NAMES}


def _play(ledger: Ledger, heading: str, steps: Sequence[days.Step]) -> list[Result]:
    """Post a day, and tell what the ledger answered to each step that has a caption."""
    results = ledger.post(command for _, command in steps)
    print(f"\n{heading}")
    for (caption, command), result in zip(steps, results, strict=True):
        if result.outcome == "refused":
            raise LedgerError(
                f"this database was changed since the demo made it: delete it and run again ({result.id})"
            )
        if caption:
            print(f"  {command['at'][11:16]}  {caption} -> {result.status}")
            for code in result.reasons:
                print(f"           - {explained(code)}")
    return results


def _show(rows: Sequence[Mapping[str, Any]], columns: str) -> None:
    print_table(rows, columns.split(), " " * 9)


def tell(ledger: Ledger) -> None:
    print("custody-ledger demo. The fund, the people and the figures are made up.")
    ledger.post(days.OPENING)

    seq = _play(ledger, "Monday 2 March 2026: instructions", days.MONDAY)[-1].seq
    print("  14:55  Operations ask whether the cash is there:")
    _show(cash_positions(ledger, FUND, as_of="2026-03-02T14:55", seq=seq), "account balance due_out projected")
    _play(ledger, "Later that afternoon", days.MONDAY_LATE)

    seq = _play(ledger, "Tuesday 3 March: delivery versus payment", days.TUESDAY)[-1].seq
    _show(dvp_status(ledger, FUND, seq=seq), "id status settled_quantity settled_amount")

    believed = _play(ledger, "Wednesday 4 March: the bank's statement", days.WEDNESDAY)[-1].seq
    _show(reconciliation_breaks(ledger, FUND, seq=believed), "id kind ref ledger external")
    corrected = _play(ledger, "The correction", days.CORRECTION)[-1].seq

    recorded_at = audit_trail(ledger, FUND, id="R-1")[0]["recorded_at"]
    then = cash_positions(ledger, FUND, as_of="2026-03-03", known_at=recorded_at)[0]["balance"]
    now = cash_positions(ledger, FUND, as_of="2026-03-03", seq=corrected)[0]["balance"]
    print("\nTwo clocks: Tuesday's closing balance")
    print(f"  as known before the correction (--seq {believed})  {cell(then):>14}")
    print(f"  as known after it              (--seq {corrected})  {cell(now):>14}")

    seq = _play(ledger, "Thursday 5 March: a dispute", days.DISPUTE)[-1].seq
    print("  The journal's own account of it (custody explain):")
    print_findings(explanation(ledger, FUND, "I-2", seq=seq), Language("en"))
    (verdict,) = (verdict for verdict in ledger.verify() if verdict.fund == FUND)
    print(f"\nThe journal has {verdict.events} events, and its hash chain is {'whole' if verdict.whole else 'BROKEN'}.")


def _arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--serve", action="store_true", help="Add some open work, and open the web console on it.")
    add_address(parser)


def _tell_quietly(ledger: Ledger) -> None:
    with redirect_stdout(StringIO()):
        tell(ledger)


def _open_desk(ledger: Ledger, as_json: bool) -> Callable[[str], None]:
    """Add the open work and a day's tokens, and return what tells how to sign in."""
    from ledger.app.access.grants import Grants

    database = database_of(ledger)
    if not demo_desk.NAMES.keys() & set(database.funds()):
        ledger.post(demo_desk.open_work())
    grants, expiry, tokens = Grants(database), datetime.now(UTC) + timedelta(1), {}
    for role in ("operator", "manager", "auditor"):
        tokens[role], _ = grants.grant(
            f"demo-{role}", role, funds=list(_NAMES), signer=None, expires_at=expiry, by=login_name()
        )

    def announce(url: str) -> None:
        if as_json:
            print_json([{"url": url, "tokens": tokens}])
            return
        lines = (f"  {role:<9} {secret}" for role, secret in tokens.items())
        print("custody-ledger demo. The funds, the people and the figures are made up.")
        print(f"\nOpen {url} and sign in with one of these tokens, which last a day:\n", *lines, sep="\n")
        print("\nCtrl-C stops it.\n", flush=True)

    return announce


def _demo(options: Namespace) -> int:
    # Never $CUSTODY_DB: made-up events could not be taken out of a real ledger again.
    path = options.db or "custody-demo.db"
    if options.serve:
        require_extra()
    with Ledger.open(path) as ledger:
        if any(_NAMES.get(row["fund"]) != row["name"] for row in fund_list(ledger)):
            name = database_of(ledger).store.name
            raise LedgerError(f"{name} holds other funds, so the demo will not write to it. Give another --db.")
        (_tell_quietly if options.serve or options.json else tell)(ledger)
        if options.serve:
            return run_server(options, path, announce=_open_desk(ledger, options.json))
    shown = without_passwords(path)
    if options.json:
        print_json([{"database": shown, "fund": FUND, "next": [f"custody {line}" for line in days.NEXT]}])
        return 0
    setting = f"$env:CUSTODY_DB = '{shown}'" if on_windows() else f"export CUSTODY_DB={shlex.quote(shown)}"
    print(f"\nTry next:\n  {setting}")
    for line in days.NEXT:
        print(f"  custody {line}")
    return 0


ACTIONS = {
    "demo": Action(
        "demo",
        "Play a few made-up business days into a database of their own.\n\n"
        "The database is --db, else custody-demo.db. Running it again records nothing twice.",
        "--serve",
        _arguments,
        _demo,
    )
}
