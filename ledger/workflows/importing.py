"""Posting what a user's file holds, as ordinary commands of one fund."""

import os
from collections.abc import Iterator
from datetime import date, datetime
from itertools import count
from typing import Any, Unpack

from ledger.domain.catalog import COMMANDS
from ledger.domain.decision import Result, content
from ledger.domain.kernel.messages import Command, Event
from ledger.domain.reconciliation.breaks import Reconciled, Statement
from ledger.domain.settlement.trade import Trade
from ledger.domain.standing.authorization import Notice
from ledger.domain.standing.charter import Charter
from ledger.domain.values.fields import shown
from ledger.domain.values.times import end_of
from ledger.errors import malformed
from ledger.formats import limits
from ledger.formats.content import Draft
from ledger.formats.document import Document, read_document
from ledger.formats.options import FileOptions, hints_from
from ledger.formats.tables.cells import narrow
from ledger.journal.bulk import collector_paused
from ledger.journal.database import Database
from ledger.journal.reading import Reading
from ledger.workflows.account_numbers import account_numbered, only_account, payee_account
from ledger.workflows.drafting import describe, named_drafts, with_kind
from ledger.workflows.intake import parse_commands
from ledger.workflows.posting import post, rehearse
from ledger.workflows.reconciling import statement_drafts

_DEAL = ("security", "quantity", "amount", "settle_date")


def open_document(file: str | os.PathLike[str], options: FileOptions, *, reconciling: bool = False) -> Document:
    name = os.fspath(file)
    with collector_paused():
        return read_document(limits.read_file(name), name, hints_from(options), reconciling=reconciling)


def open_statement(file: str | os.PathLike[str], account: str | None, options: FileOptions) -> Document:
    values = {**(options.get("values") or {}), **({"account": account} if account else {})}
    document = open_document(file, {**options, "values": values}, reconciling=True)
    for draft in document.content.drafts:
        if not str(draft.fields.get("type")).startswith("statement."):
            raise malformed(document.name, "this is not a statement. To record what it holds, use `custody import`")
    return document


def inspect_file(file: str | os.PathLike[str], **options: Unpack[FileOptions]) -> dict[str, Any]:
    """How a file reads: its `format`, its `statements` or `commands`, and `notes` on what was passed over."""
    return describe(open_document(file, options))


def import_document(
    database: Database, fund: str, document: Document, *, number: str | None = None, dry_run: bool = False
) -> list[Result]:
    with collector_paused():
        with database.read(fund, {}) as reading:
            commands = commands_for(reading, document, number)
        return rehearse(database, fund, commands) if dry_run else post(database, commands)


def _require_own(fund: Reading, document: Document) -> None:
    """One fund must not pay on a sheet that was meant for another."""
    own = (fund.id, fund.register(Charter).name, document.hints.values.get("fund", fund.id))
    # A spreadsheet may have dropped a code's leading zeros.
    names = {narrow(str(name)).casefold().lstrip("0") for name in own}
    for name, place in document.content.funds.items():
        if name.casefold().lstrip("0") not in names:
            cure = "If that is this fund's own code, give it with --set fund=CODE"
            raise malformed(place, f"is {shown(name)}, but the file is being imported into {fund.id}. {cure}", "fund")


def commands_for(fund: Reading, document: Document, number: str | None = None) -> list[Command]:
    _require_own(fund, document)
    common: dict[str, Any] = {
        name: document.hints.values[name] for name in ("at", "by") if name in document.hints.values
    }
    statements = [
        Draft(d.place, d.row, {"id": "unnamed", **common, **d.fields}) for d in statement_drafts(fund, document, number)
    ]
    is_json = document.content.format == "jsonl"
    placed = [
        (draft.place, {"fund": fund.id, **fields, "origin": document.origin(draft.row)})
        for draft in (*statements, *named_drafts(document))
        for fields in ([draft.fields] if is_json else _bound(fund, draft))
    ]
    commands = list(parse_commands(placed))
    earlier = fund.history.tagged(command.id for command in commands)
    taken: set[str] = set()
    for index, command in enumerate(commands):
        if command.fund != fund.id:
            raise malformed(
                placed[index][0], f"is {command.fund}, but the file is being imported into {fund.id}", "fund"
            )
        if isinstance(command, Statement) and not is_json:
            commands[index] = _statement_named(fund, command, taken)
        elif first := next((event for event in earlier.get(command.id, ()) if event.command.id == command.id), None):
            commands[index] = first.command if _is_again(first, command, fund) else command
    return commands


def _same_but_for_time(one: Command, other: Command, fund: Reading) -> bool:
    return content(one, fund.zone) | {"at": None} == content(other, fund.zone) | {"at": None}


def _is_again(first: Event, command: Command, fund: Reading) -> bool:
    """A row that comes again is the same row, though the time or the fund's accounts have moved on."""
    was, now = first.command.origin, command.origin
    if was and now and (was.sha256, was.row) == (now.sha256, now.row):
        return True
    return _same_but_for_time(first.command, command, fund)


def _statement_named(fund: Reading, command: Statement, taken: set[str]) -> Command:
    """The last statement of the period if this one would only repeat its findings, else this under a new id."""
    last = next(fund.history.newest(command.period()), None)
    if (
        isinstance(last, Reconciled)
        and last.subject not in taken
        and _same_but_for_time(last.command, command, fund)
        and last.still_holds(fund, fund.zone)
    ):
        taken.add(last.subject)
        return last.command
    stem = getattr(command, "account", command.type.partition(".")[2])[:150]
    names = (f"{stem}-{command.date:%Y%m%d}-{attempt}" for attempt in count(1))
    name = next(name for name in names if name not in taken and not fund.event(name))
    taken.add(name)
    return command.model_copy(update={"id": name})


def _bound(fund: Reading, draft: Draft) -> Iterator[dict[str, Any]]:
    """The draft with the fund's own names for its accounts and its sender, and any step that it implies."""
    fields = dict(draft.fields)
    if "account" in COMMANDS[fields["type"]].model_fields and fields["type"] != "statement.cash":
        _bind_accounts(fund, fields, draft)
    if len(signers := fields.get("signers", ())) == 1 and "seal" not in fields:
        # A head office's BIC is written with or without its XXX.
        forms = (signers[0], str(signers[0]).removesuffix("XXX"), f"{signers[0]}XXX")
        listed = {name for notice in fund.every(Notice) for name in notice.signers}
        fields["signers"] = [next((form for form in forms if form in listed), signers[0])]
    trade = fund.item(Trade, fields["trade"]) if "trade" in fields else None
    if fields["type"] == "trade.settle" and isinstance(day := fields.get("at"), date) and not isinstance(day, datetime):
        # A confirmation gives only the day. By its end, the cash that paid for it had come.
        fields["at"] = end_of(day, fund.zone) if day < fund.now.date() else None
    if fields["type"] in ("trade.match", "trade.settle"):
        # A status need not repeat the details that the depository matched.
        ours = {name: getattr(trade.order, name) or 0 for name in _DEAL} if trade and trade.status != "rejected" else {}
        if fields["type"] == "trade.match":
            if not ours and not fields.keys() >= set(_DEAL):
                fields = {"type": "trade.advise", "id": fields["id"], "trade": fields["trade"], "advice": "MTCH//MACH"}
            fields = ours | fields
        elif (
            trade and trade.status in ("unmatched", "mismatched") and fields.get("security") in (None, ours["security"])
        ):
            # What has settled was matched.
            implied = {
                "type": "trade.match",
                "id": f"{fields['id']}-matched",
                "trade": trade.id,
                "at": fields.get("at"),
            }
            yield ours | implied
    yield with_kind(fields)


def _bind_accounts(fund: Reading, fields: dict[str, Any], draft: Draft) -> None:
    currency, written = fields.get("currency"), fields.get("account")
    found = (account_numbered(fund, number, currency) for number in (written, *draft.numbers) if number)
    account = next(filter(None, found), None)
    if account is None and written is None and fields.get("method") != "free":
        account = only_account(fund, currency)
        if account is None:
            raise malformed(
                draft.place, "the file names no account, and no one account fits: give --account", "account"
            )
    # A number that no account has stays as it is, and is turned down like any other unknown account.
    fields["account"] = account.name if account else written
    if written_target := fields.get("to_account"):
        target = account_numbered(fund, written_target, None)
        fields["to_account"] = target.name if target else written_target
    elif own := payee_account(fund, fields.get("payee_account", ""), currency):
        for name in ("payee_name", "payee_account", "payee_bank"):
            fields.pop(name, None)
        fields["to_account"] = own.name
