"""Pairing the bank's lines with ours. Every pass groups lines by a key, so none searches among subsets."""

import re
from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple, TypeVar

from ledger.domain.reconciliation.lines import Line
from ledger.domain.reconciliation.records import BY_HAND

# How far apart two lines may be that share only an amount, or only a reference. It outlasts the longest holiday.
NEAR = timedelta(days=10)

Side = TypeVar("Side")
Key = Callable[[Line], Hashable]
Repeating = Callable[[Sequence[Line]], Iterable[Line]]


class Match(NamedTuple):
    rule: str
    lines: Sequence[Line]


def pair(theirs: dict[int, Side], ours: dict[int, Side], key: Callable[[Side], Hashable]) -> list[tuple[Side, Side]]:
    """Take out of both sides, in order, the lines that have the same key."""
    waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
    for index, line in ours.items():
        waiting[key(line)].append(index)
    return [
        (theirs.pop(index), ours.pop(queue.popleft()))
        for index, line in list(theirs.items())
        if (queue := waiting.get(key(line)))
    ]


def grouped(lines: Iterable[Line], key: Key) -> dict[Hashable, list[Line]]:
    groups: defaultdict[Hashable, list[Line]] = defaultdict(list)
    for line in lines:
        groups[key(line)].append(line)
    return groups


def _same_day(line: Line) -> Hashable:
    return line.day


def _same_statement(line: Line) -> Hashable:
    return line.statement


def _anywhere(line: Line) -> Hashable:
    return None


class Matching:
    """`matches` agree, `unequal` share only a reference, and what is in `theirs` and `ours` is left over."""

    def __init__(self, lines: Sequence[Line], earlier: Sequence[Match], repeating: Repeating) -> None:
        """`earlier` are pairs that were made before, and are made again unless a surer rule takes their lines.

        `repeating` picks the bank's lines that name a movement of ours which may not be among these.
        """
        self.theirs: dict[Line, None] = {}
        self.ours: dict[Line, None] = {}
        for line in sorted(lines, key=lambda line: line.is_kept_apart):
            (self.ours if line.entry else self.theirs)[line] = None
        self.matches: list[Match] = []
        self.unequal: list[tuple[Line, Line]] = []

        self._again(match for match in earlier if match.rule == BY_HAND)
        self._by_reference_and_amount(_same_day)
        for within in (_same_statement, _anywhere):
            if within is _anywhere:
                # Or a statement that is only sent again could give its twin to an equal line of another day.
                self._again(match for match in earlier if _is_by_reference(match.lines))
            self._by_reference_and_amount(within)
            self._by_shared_reference(within)
            self._by_references_named(within)
        self._by_batch()
        self._as_they_were()
        self._by_reference_alone(lambda line: (line.statement, line.day))
        self._by_reference_alone(_same_statement)
        spoken_for = self._naming_others(lines, repeating)
        self._in_order("date_and_amount", lambda line: () if line in spoken_for else [(line.day, line.amount)])
        self._again(earlier)
        self._by_amount_alone(spoken_for)
        self._by_reference_alone(_anywhere, NEAR)

    def _are_free(self, lines: Iterable[Line]) -> bool:
        return all(line in self.theirs or line in self.ours for line in lines)

    def _remove(self, lines: Iterable[Line]) -> None:
        for line in lines:
            del (self.ours if line.entry else self.theirs)[line]

    def _take(self, rule: str, *lines: Line) -> bool:
        if rule != BY_HAND and all(line.is_kept_apart for line in lines):
            return False
        self._remove(lines)
        self.matches.append(Match(rule, lines))
        return True

    def _again(self, earlier: Iterable[Match]) -> None:
        for match in earlier:
            if self._are_free(match.lines):
                self._take(match.rule, *match.lines)

    def _in_order(self, rule: str, keys: Callable[[Line], Iterable[Hashable]]) -> None:
        """One to one. A line of ours has one key, and the bank's may have several."""
        waiting: defaultdict[Hashable, deque[Line]] = defaultdict(deque)
        for line in self.ours if self.theirs else ():
            for key in keys(line):
                waiting[key].append(line)
        for line in list(self.theirs) if waiting else ():
            for key in keys(line):
                if (queue := waiting.get(key)) and self._take(rule, line, queue[0]):
                    queue.popleft()
                    break

    def _by_reference_and_amount(self, within: Key) -> None:
        self._in_order("reference", lambda line: [(within(line), line.ref, line.amount)] if line.ref else ())
        if any(line.refs != (line.ref,) for line in self.theirs if line.refs):
            self._in_order("reference", lambda line: [(within(line), ref, line.amount) for ref in line.refs])

    def _sharing(self, within: Key, is_sure: bool = False) -> Iterator[tuple[list[Line], list[Line]]]:
        """Both sides' lines of each reference. With `is_sure`, none of the bank's that names two of ours."""
        ours = grouped(self.ours if self.theirs else (), lambda line: (within(line), line.ref))
        theirs: defaultdict[Hashable, list[Line]] = defaultdict(list)
        for line in self.theirs if ours else ():
            named = [key for ref in line.refs if (key := (within(line), ref)) in ours]
            for key in () if is_sure and named[1:] else named:
                theirs[key].append(line)
        for each, lines in theirs.items():
            if free := [line for line in lines if line in self.theirs]:
                yield free, ours[each]

    def _by_shared_reference(self, within: Key) -> None:
        for theirs, ours in self._sharing(within):
            # A day at a time first, since a reference can be used day after day.
            days = [dict(enumerate(grouped(side, _same_day).values())) for side in (theirs, ours)]
            for their_day, our_day in pair(days[0], days[1], _sum):
                self._take("sum", *their_day, *our_day)
            theirs, ours = [x for x in theirs if x in self.theirs], [x for x in ours if x in self.ours]
            if theirs and ours and _sum(theirs) == _sum(ours):
                self._take("sum", *theirs, *ours)

    def _by_references_named(self, within: Key) -> None:
        """One line of the bank's, and all of ours that its references name."""
        naming = [line for line in self.theirs if line.refs[1:]]
        ours = grouped(self.ours if naming else (), lambda line: (within(line), line.ref))
        sums = {key: _sum(lines) for key, lines in ours.items()}
        for line in naming:
            named = [key for ref in line.refs if (key := (within(line), ref)) in sums]
            if named and sum(sums[key] for key in named) == line.amount:
                self._take("batch", line, *(each for key in named for each in ours[key]))
                for key in named:
                    del sums[key]

    def _by_batch(self) -> None:
        """What is left of a batch, and one movement of that day for its sum."""
        batches = grouped((line for line in self.theirs if line.batch), lambda line: line.batch).values()
        theirs = dict(enumerate(batch for batch in batches if batch[1:]))
        ours = dict(enumerate([line] for line in self.ours)) if theirs else {}
        for batch, movement in pair(theirs, ours, lambda lines: (lines[0].day, _sum(lines))):
            self._take("batch", *batch, *movement)

    def _as_they_were(self) -> None:
        """The two lines of an `amount_differs` stay together, if neither has found a twin."""
        ours = {line.life: line for line in self.ours if line.life}
        for line in [line for line in self.theirs if line.life in ours]:
            assert line.life
            self._differ(line, ours[line.life])

    def _differ(self, theirs: Line, ours: Line) -> None:
        self._remove((theirs, ours))
        self.unequal.append((theirs, ours))

    def _by_reference_alone(self, within: Key, near: timedelta = timedelta.max) -> None:
        for theirs, ours in self._sharing(within, is_sure=True):
            if _is_clear(theirs, ours, lambda line: line.amount):
                for one, other in zip(theirs, ours, strict=False):
                    is_parted = one.is_kept_apart and other.is_kept_apart
                    if abs(one.day - other.day) <= near and not is_parted:
                        self._differ(one, other)

    def _naming_others(self, lines: Iterable[Line], repeating: Repeating) -> set[Line]:
        """The bank's lines that say which movement they are, so that an equal amount makes them no other."""
        amounts = {line.amount for line in self.ours}
        asked = [line for line in self.theirs if line.own_refs and line.amount in amounts]
        refs = {line.ref for line in lines if line.entry} if asked else set()
        return {*(line for line in asked if not refs.isdisjoint(line.own_refs)), *repeating(asked)}

    def _by_amount_alone(self, spoken_for: set[Line]) -> None:
        """A line and its twin in another statement, where no reference says that they are different things."""
        ours_by_amount = grouped(self.ours if self.theirs else (), lambda line: line.amount)
        for amount, theirs in grouped(self.theirs if ours_by_amount else (), lambda line: line.amount).items():
            if ours := ours_by_amount.get(amount):
                # A reference of the same form as ours names another payment. Any other is the bank's own number.
                forms = {form_of(line.ref) for line in ours}
                theirs = [line for line in theirs if line not in spoken_for]
                theirs = [line for line in theirs if not any(form_of(ref) in forms for ref in line.refs)]
                for spell in _spells([*_near(theirs, ours), *_near(ours, theirs)]):
                    self._pair_if_clear([x for x in spell if not x.entry], [x for x in spell if x.entry])

    def _pair_if_clear(self, theirs: list[Line], ours: list[Line]) -> None:
        if len(theirs) == len(ours) or _is_clear(theirs, ours, _marks):
            for one, other in zip(theirs, ours, strict=False):
                if one.statement != other.statement and abs(one.day - other.day) <= NEAR:
                    self._take("amount_alone", one, other)


def _sum(lines: Iterable[Line]) -> Decimal:
    return sum((line.amount for line in lines), Decimal(0))


def _is_by_reference(lines: Sequence[Line]) -> bool:
    theirs, ours = [x for x in lines if not x.entry], [x for x in lines if x.entry]
    return len(theirs) == len(ours) == 1 and ours[0].ref in theirs[0].refs


def _is_clear(theirs: Sequence[Line], ours: Sequence[Line], key: Key) -> bool:
    """Whether every way to pair them leaves the same breaks: the side that is no shorter is all alike."""
    return any(
        len(one) >= len(other) and len(set(map(key, one))) == 1 for one, other in ((theirs, ours), (ours, theirs))
    )


def _marks(line: Line) -> Hashable:
    """What tells a line from another of its amount. An entry's own id, standing in for a reference, does not."""
    return line.day, None if line.ref == line.entry else line.ref


def form_of(ref: str | None) -> str | None:
    return ref and ("9" * len(ref) if ref.isdigit() else re.sub(r"\d+", "9", ref))


def _near(lines: Iterable[Line], others: Iterable[Line]) -> Iterator[Line]:
    days: list[date] = sorted({line.day for line in others})
    for line in lines:
        if (index := bisect_left(days, line.day - NEAR)) < len(days) and days[index] <= line.day + NEAR:
            yield line


def _spells(lines: Iterable[Line]) -> list[list[Line]]:
    """The lines by day, parted wherever two are too far apart to pair."""
    spells: list[list[Line]] = []
    for line in sorted(lines, key=lambda line: line.day):
        if not spells or line.day - spells[-1][-1].day > NEAR:
            spells.append([])
        spells[-1].append(line)
    return spells
