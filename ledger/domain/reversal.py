"""Undoing a wrongly recorded movement."""

from copy import copy

from pydantic import Field

from ledger.domain.case import Case
from ledger.domain.entry import shortfalls
from ledger.domain.fields import Code, Text
from ledger.domain.items import Item
from ledger.domain.messages import Command, Event, Refusal
from ledger.domain.postings import opposite


class ReverseEntry(Command, name="entry.reverse"):
    """Undo, once, a wrongly recorded event that moved cash or securities.

    The reversal takes the entry's own time, so history reads as it should have, while --known-at
    still shows what was believed. An execution or settlement must be its subject's latest step.
    """

    acts_on = "entry"
    example = 'F1 C-1 --reason "Keyed twice"'

    entry: Code = Field(description="The id of the command to undo.")
    reason: Text = Field(description="Why.")

    def decide(self, case: Case) -> Event:
        entry = case.fund.event(self.entry)
        if entry is None:
            raise Refusal("unknown_subject")
        undone = any(event.undoes() == entry.seq for event in case.fund.tagged(self.entry))
        item = case.fund.item(Item, entry.subject)
        if undone or not entry.postings or entry.undoes() or (item and item.last.seq != entry.seq):
            raise Refusal("wrong_status", subject=entry.subject)
        status = "reversed"
        if item:
            before = copy(item)
            before.steps = item.steps[:-1]
            status = before.status
        postings = opposite(entry.postings)
        flags = shortfalls(case.fund, postings, entry.at)
        return case.record(
            EntryReversed,
            status,
            flags=flags,
            postings=postings,
            at=entry.at,
            subject=entry.subject,
            reverses=entry.seq,
        )


class EntryReversed(Event):
    command: ReverseEntry
    reverses: int

    def undoes(self) -> int:
        return self.reverses

    def tags(self) -> tuple[str, ...]:
        return (self.command.entry,)
