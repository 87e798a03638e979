"""Whether the ledger may have a bank's charge already, on another day or in pieces."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import combinations

from ledger.domain.reconciliation.breaks import Reconciliation
from ledger.domain.reconciliation.coverage import LONGEST_STATEMENT, Coverage, within
from ledger.domain.reconciliation.life import BreakStep
from ledger.domain.reconciliation.lines import Line, moved
from ledger.domain.reconciliation.matching import NEAR, form_of, grouped
from ledger.domain.reconciliation.records import Break
from ledger.domain.values.fields import LAST_YEAR
from ledger.domain.values.money import ZERO

# Twos and threes are tried among so many lines, the nearest in time.
_MOST_COMBINED = 20


def entered_already(coverage: Coverage, statement: Reconciliation, found: Break) -> list[str]:
    """The ids of movements with no twin at the bank that come to just the break's difference."""
    assert found.day
    day, amount = found.day, found.difference()
    unpaired = {line.entry: line for line in _unpaired(coverage, statement, found, day)}
    lines = [line for line in unpaired.values() if not _is_another(line, found)]
    lines.sort(key=lambda line: abs(line.day - day))
    chosen = next((group for group in _groups(lines) if sum(line.amount for line in group) == amount), ())
    return [line.entry for line in chosen if line.entry]


def _unpaired(coverage: Coverage, statement: Reconciliation, found: Break, day: date) -> Iterator[Line]:
    """Those that a statement left over, and those that none has taken in."""
    since, amount = day - LONGEST_STATEMENT, found.difference()
    lives = [life for each in (*coverage.open(), *coverage.with_resolved(since, day)) for life in each.lives]
    left = {
        life.found.entry: life.found.first_day(day)
        for life in lives
        if life.found.kind == "missing_in_statement" and life.holds_lines and not life.link
    }
    last = coverage.last_compared() or statement.first
    new = {seq: when for seq, when, _ in coverage.changes_since(last.seq)}
    first = min((day - NEAR, *new.values(), *left.values()))
    stated = [each.span() for each in coverage.stated((day - NEAR, date(LAST_YEAR, 12, 31)))]
    for movement in coverage.moved(first, None, lambda each: min(amount, ZERO) <= each <= max(amount, ZERO)):
        line = moved(movement, "")
        is_unstated = line.day >= day - NEAR and not within(line.day, stated)
        # What was booked from another break is that break's.
        if not isinstance(movement.event, BreakStep) and (
            is_unstated or movement.event.seq in new or line.entry in left
        ):
            yield line


def _is_another(line: Line, found: Break) -> bool:
    """A reference of the same form as the bank's names another charge. An entry's own id names none."""
    return line.ref not in (line.entry, found.ref, found.ledger_ref) and form_of(line.ref) == form_of(found.ref)


def _groups(lines: Sequence[Line]) -> Iterator[Sequence[Line]]:
    yield from ([line] for line in lines)
    yield from grouped(lines, lambda line: line.day).values()
    for size in (2, 3):
        yield from combinations(lines[:_MOST_COMBINED], size)
    yield lines
