"""Undoing a wrongly recorded movement."""

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import WITHDRAWN_TAG, Command, Event, Refusal, review_id
from ledger.domain.kernel.postings import OUTSIDE, opposite
from ledger.domain.settlement.entry import shortfalls
from ledger.domain.settlement.matching import is_relied_on
from ledger.domain.settlement.obligation import Obligation
from ledger.domain.settlement.order import Braked, Dispatch, Order
from ledger.domain.settlement.ties import is_or_ties, paid_by, settled_by
from ledger.domain.standing.account import known_account
from ledger.domain.values.fields import Code, Text


class ReverseEntry(Command, name="entry.reverse"):
    """Undo, once, a wrongly recorded event that moved cash or securities, or withdraw a wrong fact.

    The reversal takes the entry's own time, so history reads as it should have, while --known-at
    still shows what was believed. An execution or settlement must be its subject's latest step,
    holds and fails aside.
    """

    acts_on = "entry"
    is_reviewed = True
    example = 'F1 C-1 --reason "Keyed twice"'

    entry: Code = Field(description="The id of the command to undo.")
    reason: Text = Field(description="Why.")

    def decide(self, case: Case) -> Event:
        entry = case.fund.event(self.entry)
        if entry is None:
            raise Refusal("unknown_subject")
        fund, item = case.fund, case.fund.item(Item, entry.subject)
        # A remark or a paper is no step of its subject, and can be undone whatever has followed.
        is_step = item is not None and any(step.seq == entry.seq for step in item.steps)
        steps = _firm_steps(item) if item and is_step else []
        is_last = not steps or steps[-1].seq == entry.seq
        if fund.is_reversed(entry) or not (entry.postings or entry.is_reversible) or entry.undoes() or not is_last:
            last = _firm_steps(item)[-1] if item else None
            can_be = last and last.postings and not last.undoes()
            detail = (
                f"the step of {entry.subject} that can be reversed is {last.command.id}" if last and can_be else None
            )
            raise Refusal("wrong_status", subject=entry.subject, detail=detail)
        if later := _built_on(fund, entry, item if is_step else None):
            raise Refusal("wrong_status", subject=entry.subject, detail=f"{later} rests on it: reverse that first")
        gone = _require_not_sent(fund, entry, item)
        for name in {posting.account for posting in entry.postings if posting.book == "cash"} - {OUTSIDE}:
            known_account(case, name).require_open()
        earlier = [step for step in item.steps if step.seq < entry.seq or not is_step] if item else []
        steps_of = {
            name for event in fund.tagged(self.entry) if is_or_ties(event, entry.seq) for name in event.advances()
        }
        steps_of.update([entry.subject] if is_step else (), [review_id(self.entry)] if entry.doubts else ())
        postings = opposite(entry.postings)
        days = entry.restates, entry.command.books_day(), entry.at.date() if entry.is_entry else None
        return case.record(
            EntryReversed,
            (earlier[-1].status_of(entry.subject) if earlier else None) or "reversed",
            flags=[*shortfalls(fund, postings, entry.at), *gone],
            postings=postings,
            restates=min(filter(None, days), default=None),
            at=entry.at,
            subject=entry.subject,
            reverses=entry.seq,
            steps_of=sorted(steps_of),
        )


def _require_not_sent(fund: Fund, entry: Event, item: Item | None) -> list[str]:
    """No reversal may leave a file and the books at odds. A payment that went some other way is only flagged."""
    if isinstance(entry, Dispatch) and not entry.sends:
        for order in fund.items(Order, entry.orders()):
            is_changed = entry.is_of_payments() and (order.status != "executed" or order.last.seq > entry.seq)
            if is_changed or order.dispatches()[-1].seq != entry.seq:
                detail = f"{order.id} has been sent or changed since"
                raise Refusal("wrong_status", subject=entry.subject, detail=detail)
    sent = item.sent() if isinstance(item, Order) and entry.postings and entry.status == "executed" else None
    if isinstance(sent, Dispatch) and sent.opens:
        detail = f"it is in the file {sent.subject}: withdraw that if it never went out, or record the payment's return"
        raise Refusal("already_sent", subject=entry.subject, detail=detail)
    return ["already_sent"] if isinstance(sent, Dispatch) else []


def _firm_steps(item: Item) -> list[Event]:
    """Without the holds, fails and lifted suspensions, which moved nothing."""
    if item.status == "suspended":
        return item.steps
    return [step for step in item.steps if not isinstance(step, Braked) and step.status not in ("held", "failing")]


def _built_on(fund: Fund, entry: Event, item: Item | None) -> str | None:
    """A step and a credit for the same money are undone in the opposite order to that in which they came."""
    if is_relied_on(fund, entry):
        return settled_by(fund, entry)
    credits = paid_by(item.ties, item.id, "") if isinstance(item, Obligation) else ()
    return next((tie.subject for tie, _ in credits if tie.seq > entry.seq), None)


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
        return (self.command.entry,) if self.postings else (self.command.entry, WITHDRAWN_TAG)
