"""Checking that a journal is whole."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise
from typing import Any, NamedTuple

import orjson

from ledger.domain.kernel.postings import is_balanced
from ledger.domain.values.times import EPOCH
from ledger.journal.chain import GENESIS, hash_of, is_intact, previous_of
from ledger.journal.store import END, PAGE, Line, Session, stored_lines

Progress = Callable[[int], None]

_SPAN = 20_000


def quiet(count: int) -> None:
    """The `Progress` that nobody watches."""


class Span(NamedTuple):
    """A stretch of a journal. The first and the last are open at their ends, so that no row escapes."""

    fund: str
    after: int = -END
    last: int = END


def spans_of(fund: str, length: int) -> dict[Span, int]:
    """Stretches that can be checked side by side, in order, each with its size."""
    # A forged number may make a short journal seem endless.
    cuts = range(_SPAN, length, max(_SPAN, length // 1000))
    return {Span(fund, a, b): min(b, length) - max(a, 0) for a, b in pairwise((-END, *cuts, END))}


@dataclass(frozen=True, slots=True)
class Verdict:
    """`events` and `hash` describe the part that is whole. `bad_seq` is the first event after it."""

    fund: str
    events: int
    hash: str
    bad_seq: int | None = None
    problem: str | None = None
    # The size of the signed checkpoint that it was found to extend.
    checkpoint: int | None = None

    @property
    def whole(self) -> bool:
        return self.problem is None


class Chain:
    """Takes one fund's lines in order, and says what is wrong with the first that does not follow."""

    def __init__(self, fund: str) -> None:
        self.fund = fund
        self.seq = 0
        self.hash = GENESIS
        self._recorded_at = EPOCH
        self._as_given: object = EPOCH

    @classmethod
    def from_line(cls, session: Session, fund: str, seq: int) -> "Chain":
        """One that goes on from an event up to which another checks. If that cannot be read, no line follows it."""
        chain = cls(fund)
        for _, _, state in stored_lines(session, fund, seq - 1, seq) if seq > 0 else ():
            with suppress(ValueError, KeyError, TypeError):
                chain._recorded_at = datetime.fromisoformat(orjson.loads(state)["recorded_at"])
                chain.seq, chain.hash = seq, hash_of(state)
        return chain

    def fault(self, seq: int, topic: str, state: bytes, parsed: dict[str, Any] | None = None) -> str | None:
        """`parsed` is the line's fields, if the caller has read them already."""
        if seq != self.seq + 1:
            return "the event is missing"
        if not is_intact(state):
            return "the event does not match its hash"
        try:
            event = parsed or orjson.loads(state)
            if event["fund"] != self.fund:
                return f"the event belongs to fund {event['fund']}"
            if event["seq"] != seq:
                return f"event {event['seq']} stands in its place"
            if previous_of(state) != self.hash:
                return "the event does not follow from the one before"
            if event["event"] != topic:
                return "the event is filed under another topic"
            # The events of one commit have one time.
            if (given := event["recorded_at"]) != self._as_given:
                recorded_at = given if parsed else datetime.fromisoformat(given)
                if recorded_at < self._recorded_at:
                    return "the event is recorded earlier than the one before"
                self._recorded_at, self._as_given = recorded_at, given
            if event["postings"] and not is_balanced(event["postings"]):
                return "its postings do not sum to zero"
        except (ValueError, KeyError, TypeError, ArithmeticError):
            return "the event is not in the stored format"
        self.seq, self.hash = seq, hash_of(state)
        return None

    def verdict(self, problem: str | None = None) -> Verdict:
        return Verdict(self.fund, self.seq, self.hash.decode(), self.seq + 1 if problem else None, problem)


def verify_lines(fund: str, lines: Iterable[Line], progress: Progress) -> Verdict:
    return _verify(Chain(fund), lines, progress)


def _verify(chain: Chain, lines: Iterable[Line], progress: Progress) -> Verdict:
    fault = chain.fault
    for seq, topic, state in lines:
        if problem := fault(seq, topic, state):
            return chain.verdict(problem)
        if seq % PAGE == 0:
            progress(PAGE)
    progress(chain.seq % PAGE)
    return chain.verdict()


def lost_tail(session: Session, fund: str, events: int) -> str | None:
    beyond = session.rows("SELECT 1 FROM tags WHERE fund = ? AND seq > ? LIMIT 1", (fund, events))
    return "the event is missing, though the indexes still name it" if beyond else None


def verdict_on(session: Session, span: Span, indexed: bool, progress: Progress) -> Verdict:
    """For a span that does not begin the journal, only a verdict of whole can be relied on."""
    fund = span.fund
    verdict = _verify(Chain.from_line(session, fund, span.after), stored_lines(session, *span), progress)
    if span.last != END:
        return verdict if verdict.events == span.last else replace(verdict, problem="the event is missing")
    if verdict.whole and indexed and (problem := lost_tail(session, fund, verdict.events)):
        return replace(verdict, bad_seq=verdict.events + 1, problem=problem)
    return verdict
