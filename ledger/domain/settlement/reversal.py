"""Undoing a wrongly recorded movement."""

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.kernel.postings import opposite
from ledger.domain.settlement.entry import shortfalls
from ledger.domain.settlement.expectation import EntryMatched
from ledger.domain.values.fields import Code, Text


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
        about = case.fund.tagged(self.entry)
        undone = any(event.undoes() == entry.seq for event in about)
        item = case.fund.item(Item, entry.subject)
        if undone or not entry.postings or entry.undoes() or (item and item.last.seq != entry.seq):
            last = item.last if item and item.last.postings and not item.last.undoes() else None
            detail = f"the step of {entry.subject} that can be reversed is {last.command.id}" if last else None
            raise Refusal("wrong_status", subject=entry.subject, detail=detail)
        status = "reversed"
        if item and item.last is not item.first:
            status = item.steps[-2].status or status
        steps_of = {subject for event in about if _is_or_ties(event, entry) for subject in event.advances()}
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
            steps_of=sorted(steps_of | ({item.id} if item else set())),
        )


def _is_or_ties(event: Event, entry: Event) -> bool:
    return event.seq == entry.seq or (isinstance(event, EntryMatched) and event.matches == entry.seq)


class EntryReversed(Event):
    command: ReverseEntry
    reverses: int
    # The subjects that the entry had advanced.
    steps_of: tuple[str, ...]

    def advances(self) -> tuple[str, ...]:
        return self.steps_of

    def undoes(self) -> int:
        return self.reverses

    def tags(self) -> tuple[str, ...]:
        return (self.command.entry,)
