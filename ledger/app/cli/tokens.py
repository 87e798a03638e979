"""`custody token create`, `list` and `revoke`."""

import sys
from argparse import ArgumentParser, Namespace
from datetime import UTC, datetime, timedelta
from typing import Any, get_args

from ledger.api import Ledger, database_of
from ledger.app.access.grants import Grants
from ledger.app.access.record import Role, TokenGranted
from ledger.app.cli.action import Action, location, open_to_read, open_to_write
from ledger.app.cli.output import print_json, print_rows
from ledger.errors import LedgerError
from ledger.formats.out.table import cell, printable
from ledger.journal.reading import moment
from ledger.workflows.posting import login_name

DAYS, MOST_DAYS = 90, 3660
_COLUMNS = "id name role funds signer status expires_at granted_by granted_at revoked_by revoked_at"


def _name(what: str, given: str) -> str:
    """Trimmed as a command's text is, so that the two compare equal."""
    name = given.strip()
    if not 0 < len(name) <= 200 or printable(name) != name:
        raise LedgerError(f"{what} must be 1 to 200 characters, with no control character")
    return name


def _expiry(options: Namespace) -> datetime:
    now = datetime.now().astimezone()
    if not 1 <= options.days <= MOST_DAYS:
        raise LedgerError(f"--days must be from 1 to {MOST_DAYS}")
    expiry = moment("--expires-at", options.expires_at, now.tzinfo or UTC) or now + timedelta(options.days)
    if not now < expiry <= now + timedelta(MOST_DAYS):
        raise LedgerError(f"--expires-at must be in the future, and within {MOST_DAYS} days")
    return expiry.astimezone(UTC)


def _row(grants: Grants, token: TokenGranted) -> dict[str, Any]:
    revocation = grants.revocation(token)
    return {
        "id": token.id,
        "name": token.name,
        "role": token.role,
        "funds": token.funds,
        "signer": token.signer,
        "status": grants.status(token),
        "expires_at": token.expires_at.astimezone(),
        "granted_by": token.by,
        "granted_at": token.at.astimezone(),
        "revoked_by": revocation and revocation.by,
        "revoked_at": revocation and revocation.at.astimezone(),
    }


def _print(options: Namespace, grants: Grants, tokens: list[TokenGranted]) -> int:
    rows = [_row(grants, token) for token in tokens]
    shown = rows if options.json else [row | {"funds": row["funds"] or "(all)"} for row in rows]
    print_rows(shown, _COLUMNS.split(), options.json)
    return 0


def _create_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="Its holder. What they send is recorded as `by` this name.")
    parser.add_argument("--role", required=True, choices=get_args(Role), help="What it may do.")
    parser.add_argument(
        "--fund", action="append", metavar="FUND", help="A fund that it is for; repeat for more. Default: every fund."
    )
    parser.add_argument("--signer", metavar="NAME", help="For a manager: the only signer that it may send as.")
    life = parser.add_mutually_exclusive_group()
    life.add_argument("--days", type=int, default=DAYS, metavar="N", help=f"How long it lasts. Default: {DAYS}.")
    life.add_argument("--expires-at", metavar="TIME", help="When it ends; without an offset, in this machine's zone.")


def _create(options: Namespace) -> int:
    name, expires_at = _name("NAME", options.name), _expiry(options)
    funds = options.fund and [_name("--fund", fund) for fund in options.fund]
    signer = None if options.signer is None else _name("--signer", options.signer)
    if signer and options.role != "manager":
        raise LedgerError("--signer is for the role manager only")
    with Ledger.open(location(options)) as ledger:
        database = database_of(ledger)
        unopened = sorted(set(funds) - set(database.funds())) if funds else []
        grants = Grants(database)
        secret, token = grants.grant(
            name, options.role, funds=funds, signer=signer, expires_at=expires_at, by=login_name()
        )
    if options.json:
        print_json([{"token": secret, **_row(grants, token)}])
    else:
        print(secret)
        print(
            f"That is token {token.id} of {name}, {token.role} of {cell(funds) or 'every fund'}, "
            f"until {cell(expires_at.astimezone())}. It is not shown again.",
            file=sys.stderr,
        )
    if unopened:
        print(f"custody: note: {database.store.name} has no fund {cell(unopened)} yet.", file=sys.stderr)
    return 0


def _list(options: Namespace) -> int:
    with open_to_read(options) as ledger:
        grants = Grants(database_of(ledger))
        grants.catch_up()
    return _print(options, grants, grants.tokens())


def _revoke_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("which", metavar="ID_OR_NAME", help="One token's id, or a holder's name for all of theirs.")


def _revoke(options: Namespace) -> int:
    with open_to_write(options) as ledger:
        grants = Grants(database_of(ledger))
        return _print(options, grants, grants.revoke(options.which.strip(), login_name()))


ACTIONS = {
    action.name: action
    for action in (
        Action(
            "token create",
            "Grant access to the server, and print the token once. Only its hash is stored.\n\n"
            "auditor   reads\n"
            "manager   reads; issues notices; submits, books and cancels; reports the manager's own figures\n"
            "operator  reads; sends every command but fund.open and changes of terms\n"
            "admin     does everything",
            "clerk-1 --role operator --fund F1",
            _create_arguments,
            _create,
        ),
        Action("token list", "Show every token, and who granted and revoked it.", "", lambda parser: None, _list),
        Action(
            "token revoke",
            "End a token and its console sign-ins, on every server at once.",
            "clerk-1",
            _revoke_arguments,
            _revoke,
        ),
    )
}
