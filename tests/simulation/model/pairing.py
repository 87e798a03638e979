"""The rules that pair a bank's lines with ours, from the contract and docs/reconciliation.md. It knows no batch."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal


@dataclass(eq=False)
class Line:
    """Ours has an `entry`. `was` is the break that stands for it."""

    date: date
    amount: Decimal
    ref: str | None
    statement: str
    entry: str | None = None
    was: str | None = None
    apart: bool = False

    @property
    def difference(self):
        return -self.amount if self.entry else self.amount


def _total(lines):
    return sum(line.amount for line in lines)


def _groups(lines, *names):
    keys = dict.fromkeys(tuple(getattr(line, name) for name in names) for line in lines)
    return [[line for line in lines if tuple(getattr(line, name) for name in names) == key] for key in keys]


def _days_apart(one, other):
    return abs((one.date - other.date).days)


def _no_choice(theirs, ours, mark):
    """Whether the breaks would be the same, whichever were paired."""
    return any(len(a) >= len(b) and len({mark(x) for x in a}) == 1 for a, b in ((theirs, ours), (ours, theirs)))


def _form(ref):
    return ref and ("9" * len(ref) if ref.isdigit() else re.sub("[0-9]+", "9", ref))


class Pairing:
    def __init__(self, lines, by_hand, by_rule, repeats):
        self.left, self.agreed, self.unequal = sorted(lines, key=lambda line: line.apart), [], []
        for group in by_hand:
            self._take(group, "by_hand")
        self._one_to_one("ref", "amount", "date")
        for within in (["statement"], []):
            for group in () if within else by_rule:
                if len(group) == 2 and group[0].ref == group[1].ref and bool(group[0].entry) != bool(group[1].entry):
                    self._take(group)
            self._one_to_one("ref", "amount", *within)
            self._by_sum(*within)
        for theirs, ours in self._sides("was"):
            self._differ(theirs[0], ours[0])
        self._by_reference("statement", "date")
        self._by_reference("statement")
        # A line of the bank's that names a movement is no other, whatever its amount.
        refs = {line.ref for line in lines if line.entry}
        self.named = [x for x in self.left if not x.entry and x.ref and (x.ref in refs or repeats(x))]
        self._one_to_one("date", "amount", but=self.named)
        for group in by_rule:
            self._take(group)
        self._by_amount()
        self._by_reference(most_days=10)

    def _sides(self, *names):
        for group in _groups([line for line in self.left if getattr(line, names[0]) is not None], *names):
            theirs, ours = [x for x in group if not x.entry], [x for x in group if x.entry]
            if theirs and ours:
                yield theirs, ours

    def _take(self, lines, rule="rule"):
        if all(line in self.left for line in lines) and (rule == "by_hand" or not all(x.apart for x in lines)):
            self.left = [line for line in self.left if line not in lines]
            self.agreed.append((rule, lines))

    def _differ(self, one, other):
        self.left = [line for line in self.left if line not in (one, other)]
        self.unequal.append((one, other))

    def _one_to_one(self, *names, but=()):
        for theirs, ours in self._sides(*names):
            for both in zip([x for x in theirs if x not in but], ours, strict=False):
                self._take(both)

    def _by_sum(self, *within):
        for theirs, ours in self._sides("ref", *within):
            for their_day in _groups(theirs, "date"):
                equal = [day for day in _groups(ours, "date") if _total(day) == _total(their_day) and day[0] in self.left]  # fmt: skip
                if equal:
                    self._take(their_day + equal[0])
            theirs, ours = ([line for line in side if line in self.left] for side in (theirs, ours))
            if theirs and ours and _total(theirs) == _total(ours):
                self._take(theirs + ours)

    def _by_reference(self, *within, most_days=10**6):
        for theirs, ours in self._sides("ref", *within):
            for one, other in zip(theirs, ours, strict=False) if _no_choice(theirs, ours, lambda x: x.amount) else ():
                if _days_apart(one, other) <= most_days and not (one.apart and other.apart):
                    self._differ(one, other)

    def _by_amount(self):
        for theirs, ours in self._sides("amount"):
            theirs = [line for line in theirs if _form(line.ref) not in [_form(other.ref) for other in ours]]
            theirs = [line for line in theirs if line not in self.named]
            near = [x for a, b in ((theirs, ours), (ours, theirs)) for x in a if any(_days_apart(x, y) <= 10 for y in b)]  # fmt: skip
            spells = []
            for line in sorted(near, key=lambda line: line.date):
                is_new = not spells or _days_apart(line, spells[-1][-1]) > 10
                spells += [[]] * is_new
                spells[-1].append(line)
            for spell in spells:
                theirs, ours = [x for x in spell if not x.entry], [x for x in spell if x.entry]
                is_clear = _no_choice(theirs, ours, lambda x: (x.date, None if x.ref == x.entry else x.ref))
                for one, other in zip(theirs, ours, strict=False) if is_clear or len(theirs) == len(ours) else ():
                    if one.statement != other.statement and _days_apart(one, other) <= 10:
                        self._take([one, other])
