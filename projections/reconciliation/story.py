"""What `explain` tells of a break."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ledger.domain.kernel.messages import Event
from ledger.domain.reconciliation.breaks import Reconciliation, break_named
from ledger.domain.reconciliation.handling import BreakNoted
from ledger.domain.reconciliation.life import BreakStep, Life
from ledger.domain.reconciliation.records import Marking
from ledger.formats.language import Language
from projections.reconciliation.breaks import MOST_TWINS, rows_of
from projections.view import Reading


def _generations(reading: Reading, name: str) -> list[tuple[Reconciliation, Life]]:
    """The breaks that it was in earlier statements, and then itself."""
    found = []
    while each := break_named(reading, name):
        found.append(each)
        name = each[1].was or ""
    return found[::-1]


def events_of(reading: Reading, name: str) -> list[Event]:
    """All that was done to it under any of its ids, and the entries on either side."""
    events, generations = [], _generations(reading, name)
    for statement, life in generations:
        events += [statement.first, *life.steps, *filter(None, [life.set_aside_by]), *reading.tagged(life.id)]
    link = generations[-1][1].link
    twins = [break_named(reading, twin) for twin in link.breaks[:MOST_TWINS]] if link else []
    for statement, life in filter(None, [generations[-1], *twins]):
        events += [statement.first, *(reading.tagged(life.found.entry) if life.found.entry else ())]
    return events


def facts_of(reading: Reading, statement: Reconciliation, life: Life) -> dict[str, Any]:
    row = next(rows_of(reading, statement, [life]))
    untold = ("id", "status", "date", "found_at", "seq")
    return {"account": row["account"], "day": row["date"]} | {k: value for k, value in row.items() if k not in untold}


def remarks_on(reading: Reading, name: str, say: Language) -> dict[int, list[str]]:
    """By `seq`, what each event did to it."""
    remarks: defaultdict[int, list[str]] = defaultdict(list)
    for statement, life in _generations(reading, name):
        remarks[statement.first.seq] += [say("It found {}.").format(life.id), *_marked(statement.first, life, say)]
        for step in life.steps:
            remarks[step.seq] += _marked(step, life, say)
            if step is statement.superseded_by:
                remarks[step.seq].append(say("It superseded {}.").format(life.id))
        if life.set_aside_by and not isinstance(life.set_aside_by, BreakStep):
            remarks[life.set_aside_by.seq].append(say("It lacks the line of {}.").format(life.id))
    return remarks


def _marked(event: Event, life: Life, say: Language) -> Iterator[str]:
    if isinstance(event, BreakNoted):
        noted = event.command
        told = {"owner": noted.owner, "cause": noted.cause and say(noted.cause), "clear_by": noted.clear_by}
        yield from (f"{say.label(name)}{say(': ')}{value}{say('.')}" for name, value in told.items() if value)
    marks = event.marks.get(life.statement, ()) if isinstance(event, Marking) else ()
    for mark in (mark for mark in marks if mark.number == life.number):
        if mark.change == "cleared":
            yield say("It cleared {} by the rule: {}.").format(life.id, say(mark.rule or ""))
        elif mark.change == "reopened":
            yield say("It opened {} again.").format(life.id)
        elif mark.change == "superseded":
            yield say("It superseded {}.").format(life.id)
