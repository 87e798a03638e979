"""Files of one import that state the same account and period differently."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import permutations
from typing import NamedTuple

from ledger.domain.decision import content
from ledger.domain.reconciliation.breaks import Statement
from ledger.domain.reconciliation.lines import CashStatement
from ledger.errors import MalformedInput, NotFound, Problem
from ledger.formats.content import Content
from ledger.formats.document import Document
from ledger.journal.reading import Reading
from ledger.workflows.importing import commands_for


class _Version(NamedTuple):
    turn: int
    figures: object
    is_recorded: bool


def made_at(held: Content) -> datetime | None:
    return max(filter(None, (page.created for page in held.statements)), key=datetime.timestamp, default=None)


def days_stated(held: Content) -> set[str]:
    drafts = (draft for draft in held.drafts if str(draft.fields.get("type")).startswith("statement."))
    return {*(str(page.date) for page in held.statements), *(str(draft.fields.get("date")) for draft in drafts)}


def in_doubt(fund: Reading, documents: Sequence[Document], number: str | None) -> dict[int, Problem]:
    """By their turns, the files that could supersede their own correction."""
    found = {}
    for versions in _by_period(fund, documents, number):
        for own, other in permutations(versions, 2):
            if own.is_recorded or own.turn == other.turn or own.figures == other.figures:
                continue
            name, rival = documents[own.turn].name, documents[other.turn].name
            ours, theirs = (made_at(documents[each.turn].content) for each in (own, other))
            if not (ours and theirs) or bool(ours.tzinfo) != bool(theirs.tzinfo) or ours == theirs:
                cure = "import the right one by itself"
                reason = f"{rival} states the same period differently, and neither says that it is the later: {cure}"
                found[own.turn] = Problem(name, "", reason)
            elif ours < theirs and (other.is_recorded or other.turn < own.turn):
                found[own.turn] = Problem(name, "", f"{rival} was made later and corrects it: leave this file out")
    return found


def _by_period(fund: Reading, documents: Sequence[Document], number: str | None) -> Iterator[list[_Version]]:
    days = [days_stated(each.content) if each.content.format != "jsonl" else set() for each in documents]
    files_of = Counter(day for own in days for day in own)
    periods = defaultdict(list)
    for turn, whole in enumerate(documents):
        if any(files_of[day] > 1 for day in days[turn]):
            # A file's own fault is reported when its turn comes.
            with suppress(MalformedInput, NotFound):
                for stated in commands_for(fund, replace(whole, content=replace(whole.content, notes=[])), number):
                    if isinstance(stated, Statement):
                        origins = (event.command.origin for event in fund.history.newest(stated.period()))
                        is_recorded = any(origin and origin.sha256 == whole.sha256 for origin in origins)
                        periods[stated.period()].append(_Version(turn, _figures(fund, stated), is_recorded))
    return iter(periods.values())


def _figures(fund: Reading, stated: Statement) -> object:
    """One statement may come in two formats, each with its own words."""
    if isinstance(stated, CashStatement):
        return stated.closing, sorted((entry.date, entry.amount) for entry in stated.entries)
    return content(stated, fund.zone) | {"at": None}
