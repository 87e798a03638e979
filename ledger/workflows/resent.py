"""The rows of a table that were recorded before, and now come in another form or marked as void."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event
from ledger.formats.content import Draft
from ledger.formats.document import Document
from ledger.journal.reading import Reading
from ledger.workflows.drafting import SHARED, Named, as_id, named_drafts
from ledger.workflows.intake import parse_commands
from ledger.workflows.repeats import recorded_under

_MOVING = ("instruction.submit", "trade.book", "clearing.notice", "registrar.confirm")
_ENDED = ("rejected", "cancelled", "returned", "reversed")
# What one sheet spells out, and another leaves to be understood.
_UNDERSTOOD = ("currency", "account", "kind", "market", "method")


def _named(document: Document, drafts: list[Draft]) -> list[Named]:
    return named_drafts(replace(document, content=replace(document.content, drafts=drafts)))


def _stands(fund: Reading, event: Event) -> bool:
    item = fund.item(Item, event.command.id)
    return item is not None and item.status not in _ENDED


def _other_forms(drafts: list[Draft]) -> Iterator[list[Draft]]:
    for name in _UNDERSTOOD:
        if any(draft.fields.get(name) for draft in drafts):
            yield [replace(draft, fields=draft.fields | {name: None}) for draft in drafts]
    if not all(draft.fields.get("currency") for draft in drafts):
        yield [replace(d, fields=d.fields | {"currency": d.fields.get("currency") or "CNY"}) for d in drafts]


def _under(row: Named, event: Event, **fields: Any) -> Named:
    return row._replace(draft=replace(row.draft, fields=row.draft.fields | {"id": event.command.id, **fields}))


def known_rows(fund: Reading, document: Document) -> list[Named]:
    """The file's drafts with their ids. A row with none of its own takes that under which it was recorded, and so
    is a `duplicate`, or else is refused as `id_reused`."""
    rows, drafts = named_drafts(document), document.content.drafts
    ids = [str(row.draft.fields["id"]) for row in rows]
    new = {i for i, row in enumerate(rows) if row.reference is None and row.draft.fields["type"] in _MOVING}
    if document.content.is_of_messages or not new:
        return rows
    taken, recorded = set(ids), recorded_under(fund, (ids[index] for index in new))
    new = {index for index in new if ids[index] not in recorded}
    for form in _other_forms(drafts) if new else ():
        names = [str(row.draft.fields["id"]) for row in _named(document, form)]
        recorded = recorded_under(fund, (names[index] for index in new if names[index] not in taken))
        for index in sorted(new):
            if (event := recorded.get(names[index])) and names[index] not in taken:
                was, now = getattr(event.command, "currency", None), drafts[index].fields.get("currency")
                is_same = {was, now} == {None, "CNY"} and getattr(event, "currency", "CNY") == "CNY"
                if is_same or _stands(fund, event):
                    rows[index] = _under(rows[index], event, **({"currency": was} if is_same else {}))
                    new.remove(index)
                    taken.add(names[index])
    earlier = _read_in_format_1(fund, document, {drafts[index].fields["type"] for index in new}, taken)
    for index in sorted(new):
        if events := earlier.get((drafts[index].fields["type"], drafts[index].row)):
            rows[index] = _under(rows[index], event := events.pop(0))
            document.content.notes.append(
                f"{drafts[index].place} was recorded as {event.command.id} by an earlier release, which read it"
                " otherwise. If that one is wrong, cancel it and import the file again"
            )
    return rows


def _read_in_format_1(
    fund: Reading, document: Document, types: set[str], taken: set[str]
) -> dict[tuple[str, int | None], list[Event]]:
    """What still stands of these very bytes, by its type and row. Each sheet of a workbook has such a row."""
    found = defaultdict(list)
    for kind in sorted(types) if types and fund.opening.version == 1 else ():
        stem = as_id(f"{kind.partition('.')[0]}-", document.hints.prefix)
        for event in fund.history.mentioning(stem, document.sha256):
            command, origin = event.command, event.command.origin
            is_of_it = origin and origin.sha256 == document.sha256 and command.id.startswith(stem)
            if origin and is_of_it and command.id not in taken and _stands(fund, event):
                found[command.type, origin.row].append(event)
    return found


def stops_for_void_rows(fund: Reading, document: Document, commands: list[Command]) -> list[Command]:
    """A mark on a sheet bears no signature of its own, so it cancels nothing. It keeps a run from the order."""
    content = document.content
    if not content.voided:
        return []
    # Counted after the rows that stand, so that of two equal ones it is the second that is void.
    whole = replace(document, content=replace(content, drafts=[*content.drafts, *content.voided], notes=[]))
    rows = known_rows(fund, whole)[len(content.drafts) :]
    places = {reference or str(draft.fields["id"]): draft for draft, reference in rows}
    recorded, stops = recorded_under(fund, places), list[Command]()
    repeated = {c.id for c in commands if c.id in recorded and recorded[c.id].command == c}
    for name, draft in places.items():
        order = fund.item(Item, name) if name in recorded and name not in repeated else None
        if order is None or order.status in _ENDED or recorded[name].command.type != draft.fields["type"]:
            continue
        if not order.is_open:
            content.notes.append(f"{draft.place} is marked as void, but {name} is carried out: deal with it by hand")
            continue
        stop = f"{name}{SHARED}void"
        if earlier := fund.event(stop):
            stops.append(earlier.command)
            continue
        content.notes.append(f"{draft.place} is marked as void, so no run will carry out {name}: cancel it")
        given = {key: value for key, value in document.hints.values.items() if key in ("at", "by")}
        given |= {"type": "order.advise", "fund": fund.id, "id": stop, "origin": document.origin(draft.row)}
        said = {"order": name, "advice": "cancel_requested", "meaning": "cancel_requested"}
        stops += parse_commands([(draft.place, given | said)])
    return stops
