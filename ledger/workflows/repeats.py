"""Knowing the rows that a fund already has, however their file was sorted, mended or added to."""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import count

from ledger.domain.decision import content
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event
from ledger.domain.reconciliation.breaks import Reconciled, Statement
from ledger.formats.document import Document
from ledger.formats.out.json_rows import to_json
from ledger.journal.reading import Reading
from ledger.workflows.drafting import SHARED, Named, as_id

# What one correction of a row can change together.
_MENDED_TOGETHER = (("amount", "amount_words", "quantity"), ("purpose", "kind", "fee", "period"))
# A date or a serial number after a hyphen is part of a sender's own reference.
_DIGEST = "(?!(?:20|00)[0-9]{6})[0-9a-f]{8}"
_ROWS_PER_LOOKUP = 500
_WORDS = ("text", "reason", "meaning", "settles", "may_repeat")


def recorded_under(fund: Fund, ids: Iterable[str]) -> dict[str, Event]:
    found = fund.history.tagged(ids)
    return {name: event for name, events in found.items() for event in events if event.command.id == name}


def sharing(fund: Fund, reference: str) -> list[Event]:
    """What is recorded under a reference: one command, or several that their sender gave the same one."""
    if first := fund.event(reference):
        # In format 1 the first of them had the bare reference, and the others a hyphen and a digest.
        return [first, *_with_ending(fund, reference, SHARED, ".+"), *_of_format_1(fund, reference, _DIGEST)]
    return _with_ending(fund, reference, SHARED, ".+")


def _with_ending(fund: Fund, stem: str, separator: str, ending: str) -> list[Event]:
    start, pattern = stem + separator, re.compile(re.escape(stem + separator) + ending)
    return [e for e in fund.tagged_between(start, start) if e.command.origin and pattern.fullmatch(e.command.id)]


def _of_format_1(fund: Fund, stem: str, ending: str) -> list[Event]:
    return [event for event in _with_ending(fund, stem, "-", ending) if event.version == 1]


def _said(command: Command, fund: Reading) -> dict[str, object]:
    """A row that comes again is the same row, though the time has moved on."""
    return content(command, fund.zone) | {"at": None}


def _is_again(first: Command, command: Command, fund: Reading, document: Document) -> bool:
    was, now = _said(first, fund), _said(command, fund)
    if document.content.is_of_messages and first.origin and first.origin.sha256 == document.sha256:
        # The bytes are the same. Only what the user adds, or an earlier misreading, makes it another request.
        return all(was.get(name) == now.get(name) for name in ("type", "account", "quantity", *document.hints.values))
    # One entry can come in two kinds of message, each with its own words.
    words = dict.fromkeys(_WORDS) if document.content.is_of_messages else {}
    if words and "entry.advise" in (first.type, command.type):
        # Which of two equal entries met a movement, and which movement, may depend on their order.
        return all(was.get(name) == now.get(name) for name in ("amount", "ref"))
    return was | words == now | words


def once_only(fund: Reading, document: Document, rows: list[tuple[Named, Command]]) -> list[Command]:
    """The commands to post. One that the fund has is the recorded one, and so a `duplicate`.

    One that looks like the correction of a recorded one takes its id, and so is refused as `id_reused`.
    """
    commands = [command for _, command in rows]
    recorded = recorded_under(fund, (command.id for command in commands))
    known: dict[int, Event] = {}
    for index, command in enumerate(commands):
        if (first := recorded.get(command.id)) and _is_again(first.command, command, fund, document):
            known[index] = first
    if document.content.is_of_messages:
        corrections = _by_reference(fund, document, rows, known)
    else:
        corrections = _by_likeness(fund, rows, known, recorded)
    for index, event in corrections.items():
        if commands[index].id != event.command.id:
            document.content.notes.append(
                f"{rows[index][0].draft.place} seems to correct {event.command.id}, which is recorded."
                " If it is another order, give it a reference of its own"
            )
            commands[index] = commands[index].model_copy(update={"id": event.command.id})
    return [known[index].command if index in known else command for index, command in enumerate(commands)]


def _by_reference(
    fund: Reading, document: Document, rows: list[tuple[Named, Command]], known: dict[int, Event]
) -> dict[int, Event]:
    """A message under a recorded reference is new only if its file also repeats all that has that reference."""
    claimed = {event.command.id for event in known.values()}
    families: dict[str, dict[Hashable, list[Event]]] = {}
    numbered: dict[str, dict[Hashable, list[Event]]] = {}
    taken_for: dict[str, Event] = {}
    new = {}

    def by_content(events: list[Event]) -> dict[Hashable, list[Event]]:
        found = defaultdict(list)
        for event in events:
            if event.command.id not in claimed:
                found[_key(_said(event.command, fund))].append(event)
        return found

    for index, ((draft, reference), command) in enumerate(rows):
        if index in known or reference is None or command.id != draft.fields["id"]:
            continue
        if reference not in families:
            families[reference] = by_content(sharing(fund, reference))
        batch = as_id(draft.batch, document.hints.prefix) if draft.batch else ""
        if batch not in numbered:
            # Format 1 named a payment with no reference of its own by its place in its message.
            numbered[batch] = by_content(_of_format_1(fund, batch, "[0-9]+") if batch else [])
        pools = families[reference], numbered[batch]
        key = _key(_said(command, fund)) if any(pools) else None
        equal = (event for pool in pools for event in pool.get(key, ()) if event.command.id not in claimed)
        if event := taken_for.get(command.id) or next(equal, None):
            known[index] = taken_for[command.id] = event
            claimed.add(event.command.id)
        else:
            new[index] = pools if command.id != reference else pools[:1]
    lacking = {
        index: next((e for pool in pools for same in pool.values() for e in same if e.command.id not in claimed), None)
        for index, pools in new.items()
    }
    return {index: event for index, event in lacking.items() if event}


def _by_likeness(
    fund: Reading, rows: list[tuple[Named, Command]], known: dict[int, Event], recorded: dict[str, Event]
) -> dict[int, Event]:
    """For rows with no id, in a sheet that repeats an earlier one but for a row, and has one very like it."""
    new = {
        index: command
        for index, (row, command) in enumerate(rows)
        if row.reference is None and command.id not in recorded and command.type in ("instruction.submit", "trade.book")
    }
    if not new:
        return {}
    dropped: dict[Hashable, Event] = {}
    for event in _imported_with(fund, known.values()):
        order = fund.item(Item, event.command.id) if event.command.id not in recorded else None
        if order and order.status not in ("rejected", "cancelled", "returned"):
            dropped |= dict.fromkeys(_all_but_one(event.command, fund), event)
    likes = {
        index: next(filter(None, map(dropped.get, _all_but_one(command, fund))), None)
        for index, command in (new if dropped else {}).items()
    }
    return {index: event for index, event in likes.items() if event}


def _all_but_one(command: Command, fund: Reading) -> Iterator[Hashable]:
    said, row = _said(command, fund), command.origin and command.origin.row
    alone = {(name,) for name in type(command).model_fields if name != "type"}
    for names in (*_MENDED_TOGETHER, *alone):
        # The same payment on another day, further down the sheet, is next month's.
        yield names, names[0].endswith("_date") and row, _key({n: v for n, v in said.items() if n not in names})


def _key(said: dict[str, object]) -> Hashable:
    try:
        return frozenset(said.items())
    except TypeError:
        return to_json(sorted(said.items()))


def _imported_with(fund: Reading, events: Iterable[Event]) -> Iterator[Event]:
    """The events that came from the same files as these. One import's events follow each other."""
    met: set[int] = set()
    for event in events:
        if event.seq in met or event.command.origin is None:
            continue
        for seqs in (range(event.seq, fund.history.seq + 1), range(event.seq - 1, 0, -1)):
            for other in _events(fund, seqs):
                if other.command.origin is None or other.command.origin.sha256 != event.command.origin.sha256:
                    break
                met.add(other.seq)
                yield other


def _events(fund: Reading, seqs: range) -> Iterator[Event]:
    for start in range(0, len(seqs), _ROWS_PER_LOOKUP):
        yield from list(fund.history.events(sorted(seqs[start : start + _ROWS_PER_LOOKUP])))[:: seqs.step]


def statements_named(fund: Reading, commands: list[Command]) -> list[Command]:
    taken: set[str] = set()
    periods = Counter(each.period() for each in commands if isinstance(each, Statement))
    return [
        _statement_named(fund, each, taken, periods[each.period()] == 1) if isinstance(each, Statement) else each
        for each in commands
    ]


def _statement_named(fund: Reading, command: Statement, taken: set[str], is_alone: bool) -> Command:
    """The last statement of the period if this one would only repeat its findings, else this under a new id."""
    last = next(fund.history.newest(command.period()), None)
    if (
        isinstance(last, Reconciled)
        and last.subject not in taken
        and (_said(last.command, fund) == _said(command, fund) or _was_in_format_1(last, command, fund))
        and last.still_holds(fund, fund.zone)
    ):
        taken.add(last.subject)
        return last.command
    if (old := _superseded(fund, command, is_alone)) and old.id not in taken:
        taken.add(old.id)
        return old
    stem = getattr(command, "account", command.type.partition(".")[2])[:150]
    names = (f"{stem}-{command.date:%Y%m%d}-{attempt}" for attempt in count(1))
    name = next(name for name in names if name not in taken and not fund.event(name))
    taken.add(name)
    return command.model_copy(update={"id": name})


def _superseded(fund: Reading, command: Statement, is_alone: bool) -> Statement | None:
    """This statement as its file brought it before, if a different one has since taken its place."""
    said, events = _said(command, fund), fund.history.newest(command.period())
    standing = (event for event in events if isinstance(event, Reconciled) and not event.is_withdrawn(fund))
    if (last := next(standing, None)) is None or _said(last.command, fund) == said or command.origin is None:
        return None
    own = (e.command for e in standing if e.command.origin and e.command.origin.sha256 == command.origin.sha256)
    # If the file has just one statement of the period, only the user's flags can have made it differ.
    is_same_file = last.command.origin and last.command.origin.sha256 == command.origin.sha256
    return None if is_same_file and is_alone else next((old for old in own if _said(old, fund) == said), None)


def _was_in_format_1(last: Reconciled, command: Statement, fund: Reading) -> bool:
    """That kept fewer details of each entry. They are news only if they change the findings."""
    was, now, details = last.command.origin, command.origin, {"entries": None}
    return (
        last.version == 1
        and bool(was and now and (was.sha256, was.row) == (now.sha256, now.row))
        and _said(last.command, fund) | details == _said(command, fund) | details
        and last.model_copy(update={"command": command}).still_holds(fund, fund.zone)
    )
