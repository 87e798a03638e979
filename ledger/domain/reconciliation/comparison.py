"""Matching an account's lines, and what follows for its breaks."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import accumulate
from typing import Any

from ledger.domain.reconciliation.balances import BALANCE, Balances
from ledger.domain.reconciliation.breaks import Reconciliation
from ledger.domain.reconciliation.coverage import LONGEST_STATEMENT, Coverage
from ledger.domain.reconciliation.gathering import Gathering
from ledger.domain.reconciliation.life import Findings, Life, given
from ledger.domain.reconciliation.lines import CashStatement, Line, break_of, moved
from ledger.domain.reconciliation.matching import Match, Matching, grouped
from ledger.domain.reconciliation.records import BY_HAND, Break, Link, Pair, Span
from ledger.domain.values.fields import LAST_YEAR
from ledger.domain.values.money import ZERO
from ledger.domain.values.times import DAY


class Comparison:
    """`name` is the id of the event that is to record it. The rest is as for a `Gathering`."""

    def __init__(
        self, coverage: Coverage, name: str, own: CashStatement | None, ending: Sequence[Reconciliation], recent: Span
    ) -> None:
        self._coverage, self._name, self._own = coverage, name, own
        self._gathered = gathered = Gathering(coverage, own, ending, recent)
        self._matching = matching = Matching(gathered.lines, gathered.earlier, self._repeating)
        self.left_over = [*matching.theirs, *matching.ours, *(line for both in matching.unequal for line in both)]
        self.balances = Balances(coverage, (match.lines for match in matching.matches), gathered.dissolved)
        self._ending = ending

    def _repeating(self, lines: Sequence[Line]) -> Iterator[Line]:
        """The bank's lines that have the reference and the amount of a recent movement."""
        days, amounts = [line.day for line in lines], {line.amount for line in lines}
        found = self._coverage.moved(min(days) - LONGEST_STATEMENT, max(days), amounts.__contains__) if lines else ()
        ours = grouped((moved(movement, "") for movement in found), lambda line: (line.ref, line.amount))
        for line in lines:
            named = (each for ref in line.own_refs for each in ours.get((ref, line.amount), ()))
            if any(line.day - LONGEST_STATEMENT <= each.day <= line.day for each in named):
                yield line

    def findings(self) -> Findings:
        self._found = found = Findings()
        self._days = [day for span in self._gathered.days for day in span]
        self._kept = self._breaks_that_stay()
        self._place = {line: (line.statement != self._name, index) for index, line in enumerate(self._gathered.lines)}
        self._raise_breaks()
        own_balance = self._raise_balance()
        matches = [Match(rule, sorted(lines, key=self._place.__getitem__)) for rule, lines in self._matching.matches]
        matches.sort(key=lambda match: self._place[match.lines[0]])
        pairs = [pair for match in matches if (pair := self._record(match))]
        self._end_breaks()
        self._review_balances(own_balance)
        facts: dict[str, Any] = given(pairs=pairs, revisits=self._gathered.revisits)
        found.facts = facts | {"span": (min(self._days), max(self._days)) if self._days else None}
        return found

    def _breaks_that_stay(self) -> set[Life | None]:
        """Those that keep their ids: their lines are still there, are not stated again, and are still together."""
        gathered, matching = self._gathered, self._matching
        groups = (*(match.lines for match in matching.matches), *matching.unequal)
        group_of = {line: index for index, lines in enumerate(groups) for line in lines if line.life}
        kept: set[Life | None] = set()
        for life, lines in gathered.lines_of.items():
            if life not in gathered.replaced and life not in gathered.lost:
                homes = {group_of.get(line, -1) for line in lines}
                is_coupled = max(homes) >= len(matching.matches)
                if (len(homes) == 1 and -1 not in homes) if lines[1:] else not is_coupled:
                    kept.add(life)
        return kept

    def _raise_breaks(self) -> None:
        matching, found, place = self._matching, self._found, self._place
        unequal = sorted(matching.unequal, key=lambda both: place[both[0]])
        theirs, ours = (sorted(side, key=place.__getitem__) for side in (matching.theirs, matching.ours))
        for their, our in (*unequal, *((line, None) for line in theirs), *((None, line) for line in ours)):
            lines = [line for line in (their, our) if line]
            life = lines[0].life
            if life not in self._kept:
                found.breaks.append(break_of(their, our))
                self._days += [line.listed_on for line in lines]
            elif life and life.link:
                found.reopen(life)

    def _raise_balance(self) -> Break | None:
        coverage, own = self._coverage, self._own
        if own is None or (balance := coverage.balance(own.date)) == own.closing:
            return None
        found = Break(kind=BALANCE, ledger=balance, external=coverage.account.money(own.closing), day=own.date)
        self._found.breaks.append(found)
        if explained := self._resolved_before(own.date, found):
            self._found.continued[len(self._found.breaks)] = explained
        return found

    def _resolved_before(self, day: date, balance: Break) -> Life | None:
        """The last closing balance's break, if a person resolved it and the difference is still the same."""
        coverage, span = self._coverage, (day - LONGEST_STATEMENT, day - DAY)
        before = [each for each in coverage.stated(span) if each.date < day]
        last = max(before, key=lambda each: each.date, default=None)
        statement = coverage.statement(last.id) if last else None
        for life in statement.lives if statement else ():
            if life.found.kind == BALANCE and life.resolution and life.found.difference() == balance.difference():
                return life
        return None

    def _record(self, match: Match) -> Pair | None:
        """As a plain pair if that can be made again from its day alone, or else as a link between breaks."""
        lines, found = match.lines, self._found
        days = {line.listed_on for line in lines}
        is_plain = len(days) == 1 and match.rule != BY_HAND and self._gathered.is_compared(lines[0].listed_on)
        if is_plain and self._kept.isdisjoint(line.life for line in lines):
            theirs = [line for line in lines if not line.entry]
            numbers, entries = tuple(line.number for line in theirs), tuple(x.entry for x in lines if x.entry)
            amount = sum((line.amount for line in theirs), ZERO)
            return Pair(match.rule, lines[0].listed_on, amount, lines[0].statement, numbers, entries)
        names = []
        for line in lines:
            if line.life and line.life in self._kept:
                names.append(line.life.id)
            else:
                found.timing.append(break_of(None, line) if line.entry else break_of(line, None))
                names.append(f"{self._name}/{len(found.breaks) + len(found.timing)}")
        found.marks.link(Link(rule=match.rule, breaks=tuple(dict.fromkeys(names)), span=(min(days), max(days))))
        self._days += days
        return None

    def _end_breaks(self) -> None:
        gathered, found, left_over = self._gathered, self._found, set(self.left_over)
        for life, lines in gathered.lines_of.items():
            if life in self._kept:
                continue
            found.replaced.append(life)
            is_settled, lost = left_over.isdisjoint(lines), gathered.lost.get(life)
            if life.link and life.is_shown and not is_settled:
                # It goes on as another break, so it was not cleared after all.
                found.marks.add(life.id, "reopened")
            if life.statement in gathered.ending:
                continue
            if life.status == "open" and gathered.is_contradicted(life):
                found.marks.add(life.id, "set_aside")
            elif is_settled and not life.link and life not in gathered.replaced and not (lost and not lost.entry):
                found.marks.add(life.id, "cleared", rule="corrected")
            else:
                found.marks.add(life.id, "superseded")
        for life in gathered.confirmed:
            found.marks.add(life.id, "superseded")
        found.replaced += gathered.confirmed

    def _review_balances(self, own_balance: Break | None) -> None:
        own, found, balances, ending = self._own, self._found, self.balances, self._gathered.ending
        left = sorted((line.listed_on, line.difference) for line in self.left_over)
        days, sums = [day for day, _ in left], [ZERO, *accumulate(amount for _, amount in left)]
        # Even those that are superseded, since a withdrawal can bring them back.
        in_doubt = [x for statement in self._ending for x in statement.cleared_others(self._coverage.life)]
        doubted = (life.found.day for life in in_doubt if life.found.day)
        # No balance of an earlier day has changed.
        since = min((*self._days, *self._gathered.changed, *doubted), default=date(LAST_YEAR, 12, 31))
        agreed = max(balances.last_agreed(since, ending), own.date if own and not own_balance else date.min)

        def rule(balance: Break) -> str | None:
            if (day := balance.day or date.min) < agreed:
                return "later_balance"
            return balances.rule(balance, may_be_timing=not sums[bisect_right(days, day)]) if day >= since else None

        if own_balance and (why := rule(own_balance)):
            found.marks.add(f"{self._name}/{len(found.breaks)}", "cleared", rule=why)
        restated = self._restated_balances()
        for life in dict.fromkeys((*balances.open(), *in_doubt)):
            if life.found.kind != BALANCE or life.statement in ending or life in restated:
                continue
            if why := rule(life.found):
                found.marks.add(life.id, "cleared", rule=why)
            elif life.rule:
                found.reopen(life)

    def _restated_balances(self) -> list[Life]:
        """Those of statements of other periods that give the same closing balance for the same day."""
        own, found = self._own, self._found
        statements = self._coverage.statements((own.date, own.date)) if own else []
        restated = [
            life
            for statement in statements
            if statement.id not in self._gathered.ending
            for life in statement.lives[len(statement.first.breaks) - 1 :][:1]
            if own and (life.found.kind, life.found.day, life.found.external) == (BALANCE, own.date, own.closing)
            if not life.is_superseded
        ]
        for life in restated:
            found.marks.add(life.id, "superseded")
        found.replaced += restated
        return restated


def unsettled_lines(coverage: Coverage, day: date) -> list[Line]:
    """As the ledger stands, each line of this day or before that has no twin by then."""
    comparison = Comparison(coverage, "", None, (), (date.min, day))
    lines = [*(line for line in comparison.left_over if line.listed_on <= day), *comparison.balances.in_transit(day)]
    return sorted(lines, key=lambda line: line.day)
