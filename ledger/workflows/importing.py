"""Posting what a user's file holds, as ordinary commands of one fund."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from decimal import localcontext
from operator import attrgetter
from typing import Any, Unpack

from ledger.domain.decision import Result
from ledger.domain.kernel.messages import Command, Event
from ledger.domain.standing.charter import Charter
from ledger.domain.values.fields import shown
from ledger.domain.values.money import EXACT
from ledger.errors import MalformedInput, malformed
from ledger.formats import limits
from ledger.formats.content import Draft
from ledger.formats.document import Document, read_document
from ledger.formats.options import FileOptions, hints_from
from ledger.formats.tables.cells import narrow
from ledger.journal.bulk import collector_paused
from ledger.journal.database import Database
from ledger.journal.reading import Reading
from ledger.workflows.binding.arrival import Arrival
from ledger.workflows.binding.drafts import bound_fields
from ledger.workflows.binding.early import attempt, came_early, is_void, stops
from ledger.workflows.drafting import SUBJECTS, Named, describe
from ledger.workflows.intake import parse_commands
from ledger.workflows.posting import post, rehearse
from ledger.workflows.reconciling import statement_drafts
from ledger.workflows.repeats import once_only, recorded_under, statements_named
from ledger.workflows.resent import known_rows, stops_for_void_rows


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


def fund_key(name: str) -> str:
    """A fund's code or name as it is compared. A spreadsheet may have dropped a code's leading zeros."""
    return narrow(name).casefold().lstrip("0")


def _require_own(fund: Reading, document: Document) -> None:
    """One fund must not pay on a sheet that was meant for another."""
    own = (fund.id, fund.register(Charter).name, document.hints.values.get("fund", fund.id))
    names = {fund_key(str(name)) for name in own}
    for name, place in document.content.funds.items():
        if fund_key(name) not in names:
            cure = "If that is this fund's own code, give it with --set fund=CODE"
            raise malformed(place, f"is {shown(name)}, but the file is being imported into {fund.id}. {cure}", "fund")


def commands_for(fund: Reading, document: Document, number: str | None = None) -> list[Command]:
    """The file's commands for this fund. What the fund shows to need none is added to the document's notes."""
    _require_own(fund, document)
    with localcontext(EXACT):
        rows = _in_order(known_rows(fund, document))
        earlier = recorded_under(fund, (str(row.draft.fields["id"]) for row in rows))
        placed = list(_bound_rows(fund, document, rows, earlier))
        bound = zip((row for row, _ in placed), _parsed(fund, document, placed), strict=True)
        commands = once_only(fund, document, list(bound))
        is_plain = document.content.format == "jsonl"
        for order, fields in [] if is_plain else list(stops(fund, commands, document.hints.prefix)):
            document.content.notes.append(f"{order.id} will wait, since {fields['reason']} had called it off")
            origin = document.origin(order.origin.row or 1) if order.origin else None
            given = {"fund": fund.id, **_common(document), **fields, "origin": origin}
            commands += parse_commands([(document.name, given)])
        statements = [
            (Named(draft, None), {"id": "unnamed", **_common(document), **draft.fields})
            for draft in statement_drafts(fund, document, number)
        ]
        commands += stops_for_void_rows(fund, document, commands)
        # A statement comes last, so that it meets what the same file has booked.
        commands += _parsed(fund, document, statements)
        return commands if is_plain else statements_named(fund, commands)


def _common(document: Document) -> dict[str, Any]:
    return {name: document.hints.values[name] for name in ("at", "by") if name in document.hints.values}


def _in_order(rows: list[Named]) -> list[Named]:
    """However a file is sorted, a message about an order follows that order."""
    places = {str(row.draft.fields["id"]): index for index, row in enumerate(rows) if not row.draft.references}

    def rank(index: int) -> tuple[int, bool]:
        draft = rows[index].draft
        named = [places.get(draft.fields.get(name, ""), 0) for name in SUBJECTS if draft.references]
        return max([index, *named]), bool(draft.references)

    return [rows[index] for index in sorted(range(len(rows)), key=rank)]


def _bound_rows(
    fund: Reading, document: Document, rows: list[Named], earlier: Mapping[str, Event]
) -> Iterator[tuple[Named, dict[str, Any]]]:
    """A row that comes again is read by the fund as it then stood, so it is the same row whatever has moved on."""
    if document.content.format == "jsonl":
        yield from ((row, row.draft.fields) for row in rows)
        return
    present, past = Arrival(fund, document.hints, document.content.notes), dict[datetime, Arrival]()
    for first in sorted(earlier.values(), key=attrgetter("seq")):
        if first.recorded_at not in past:
            past[first.recorded_at] = present.before(first)
    seen: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        name = row.draft.fields["id"]
        if name not in seen:
            seen[name], draft, event = [], row.draft, earlier.get(name)
            if event and draft.references and (came_early(event) or is_void(fund, event)):
                last, again = attempt(fund, name)
                event = last or event
                seen[name] = _retried(present, _under(draft, again), event)
                draft = _under(draft, event.command.id)
            if event and not seen[name]:
                if event.recorded_at not in past:
                    past[event.recorded_at] = present.before(event)
                with suppress(MalformedInput):
                    seen[name] = list(bound_fields(past[event.recorded_at], draft))
            seen[name] = seen[name] or list(bound_fields(present, draft))
        yield from ((row, fields) for fields in seen[name])


def _under(draft: Draft, name: str) -> Draft:
    return replace(draft, fields=draft.fields | {"id": name})


def _retried(present: Arrival, draft: Draft, last: Event) -> list[dict[str, Any]]:
    """The commands of a message whose last record came to nothing, if it can now apply."""
    if not (came_early(last) or is_void(present.fund, last)):
        return []
    notes = len(present.notes)
    bound = list(bound_fields(present, draft))
    if came_early(last) and not all(present.knows(each[name]) for each in bound for name in SUBJECTS if name in each):
        del present.notes[notes:]
        return []
    return bound


def _borne(draft: Draft) -> dict[str, object]:
    borne = {"kind": draft.stated.get("kind"), "references": draft.aliases}
    return {name: value for name, value in borne.items() if value}


def _parsed(fund: Reading, document: Document, placed: list[tuple[Named, dict[str, Any]]]) -> list[Command]:
    given = (
        (draft.place, {"fund": fund.id, **fields, "origin": document.origin(draft.row) | _borne(draft)})
        for (draft, _), fields in placed
    )
    commands = list(parse_commands(given))
    for (row, _), command in zip(placed, commands, strict=True):
        if command.fund != fund.id:
            message = f"is {command.fund}, but the file is being imported into {fund.id}"
            raise malformed(row.draft.place, message, "fund")
    return commands
