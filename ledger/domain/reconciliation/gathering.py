"""The lines that one comparison takes in: its own days', those of days that have changed, and those carried."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from datetime import date
from functools import cache, partial

from ledger.domain.kernel.movements import standing_movements
from ledger.domain.reconciliation.breaks import Reconciliation
from ledger.domain.reconciliation.coverage import CashCompared, Coverage, is_of_first_format, merged, within
from ledger.domain.reconciliation.life import Life
from ledger.domain.reconciliation.lines import CashStatement, Line, lines_of, moved
from ledger.domain.reconciliation.matching import Match
from ledger.domain.reconciliation.records import Span
from ledger.domain.values.times import end_of, start_of


class Gathering:
    """A day is compared whole or not at all. On any other day, each line that has no twin of that day has a break.

    `own` is the new statement, if there is one, and `ending` are those that give way. Resolved lines are
    looked for on the days of `recent`.
    """

    def __init__(
        self, coverage: Coverage, own: CashStatement | None, ending: Sequence[Reconciliation], recent: Span
    ) -> None:
        self.coverage, self.own, self.ending = coverage, own, {statement.id for statement in ending}
        # A statement that is not open is folded anew for each who asks, and a break must be one object here.
        ending = list(filter(None, (coverage.statement(statement.id) for statement in ending)))
        self._window = [own.span()] if own else []
        still_open = coverage.open()
        self.revisits = self._revisits(ending, still_open, recent)
        self.days = merged([*self._window, *self.revisits])
        self.is_compared = cache(partial(within, spans=self.days))
        fresh = list(self._lines())

        nearby = [statement for span in self.days for statement in coverage.statements(span)]
        lives = [life for statement in (*nearby, *ending) for life in statement.lives if self._is_at_hand(life)]
        lives += [life for statement in still_open for life in statement.open_lives()]
        resolved = (
            life for statement in coverage.with_resolved(*recent) for life in statement.lives if life.resolution
        )
        lives += [life for life in resolved if not life.link and (life.found.day or date.min) >= recent[0]]
        links = {life.link_id: life for life in lives if life.link and life.holds_lines}
        lives += filter(None, (coverage.life(name) for x in links.values() if x.link for name in x.link.breaks))

        # Each break's lines as they are now, and the breaks that have lost one.
        self.lines_of: dict[Life, list[Line]] = {}
        self.lost: dict[Life, Line] = {}
        self.replaced: set[Life] = set()
        self._attach([life for life in dict.fromkeys(lives) if life.holds_lines], fresh)
        # Those that a statement of another period lacked, and that the bank now states again.
        aside = [life for statement in still_open for life in statement.open_lives() if life.set_aside_by]
        self._stated = set(map(_identity, fresh)) if aside or self.lost else set()
        self.confirmed = [life for life in aside if _identity(lines_of(life)[0]) in self._stated]
        self.earlier: list[Match] = []
        self.dissolved: set[Hashable] = set()
        settled = self._links_that_stand()
        carried = [line for lines in self.lines_of.values() for line in lines if not self.is_compared(line.listed_on)]
        carried.sort(key=lambda line: line.day)
        self.lines = [line for line in (*carried, *fresh) if line.life not in settled]
        self.lines_of = {life: lines for life, lines in self.lines_of.items() if life not in settled}

    def _revisits(self, ending: Sequence[Reconciliation], still_open: list[Reconciliation], recent: Span) -> list[Span]:
        coverage, spans = self.coverage, []
        if last := coverage.last_compared():
            since = last.seq
        else:
            # The first format carried nothing forward, so what it left open is looked at once more.
            old = [*still_open, *coverage.of_first_format(*recent)]
            since = max((statement.first.seq for statement in old), default=coverage.fund.history.seq)
            spans += [span for statement in still_open for span in _days_of(statement)]
        self.changed = {day for _, day, _ in coverage.changes_since(since) if not within(day, self._window)}
        spans += [(day, day) for day in self.changed if coverage.stated((day, day))]

        lives = [life for statement in ending for life in statement.lives]
        if gone := coverage.withdrawing:
            marked = (f"{name}/{mark.number}" for name, marks in gone.first.marks.items() for mark in marks)
            lives += filter(None, map(coverage.life, marked))
            spans += _days_of(gone)
        spans += {(x.listed_on, x.listed_on) for life in lives if life.holds_lines for x in lines_of(life)}

        # The first format did not record which lines were paired across days, so its statements are taken whole.
        days: list[Span] = []
        while days != (days := merged([*self._window, *spans])):
            nearby = (statement for span in days for statement in coverage.statements(span))
            spans += [span for statement in nearby if is_of_first_format(statement) for span in _days_of(statement)]
        return merged(span for span in spans if not all(within(day, self._window) for day in span))

    def _lines(self) -> Iterator[Line]:
        """The bank's, statement by statement, and then ours in the journal's order."""
        coverage, zone = self.coverage, self.coverage.zone
        by_span = {span: [*filter(None, [self.own]), *coverage.stated(span)] for span in self.days}

        @cache
        def standing(day: date) -> str | None:
            stated = next((stated for span, stated in by_span.items() if within(day, [span])), [])
            return next((x.id for x in stated if x.id not in self.ending and within(day, [x.span()])), None)

        statements = {x.id: x for stated in by_span.values() for x in stated if x.id not in self.ending}
        for each in sorted(statements.values(), key=lambda each: each.date):
            yield from (line for line in each.lines(coverage.account) if standing(line.listed_on) == each.id)
        moments = ((start_of(first, zone), end_of(last, zone)) for first, last in self.days)
        movements = [x for both in moments for x in standing_movements(coverage.fund, coverage.account.name, *both)]
        for movement in sorted(movements, key=lambda movement: movement.event.seq):
            if statement := standing(movement.event.at.date()):
                yield moved(movement, statement)

    def _is_at_hand(self, life: Life) -> bool:
        return life.holds_lines and any(self.is_compared(line.listed_on) for line in lines_of(life))

    def _attach(self, lives: list[Life], fresh: list[Line]) -> None:
        """Find each break's lines among those of the days that are compared."""
        sought = []
        for life in lives:
            recorded = lines_of(life)
            if life.statement in self.ending or any(within(line.listed_on, self._window) for line in recorded):
                self.replaced.add(life)
            self.lines_of[life] = [line for line in recorded if not self.is_compared(line.listed_on)]
            sought += [line for line in recorded if self.is_compared(line.listed_on)]
        # Of equal lines it is the last that are left over. A statement that gives way has the last pick.
        sought.reverse()
        sought.sort(key=lambda line: self._precedence(line.statement))
        # The same entry can have another reference in another kind of file.
        for key in (_identity, lambda line: line.entry or (line.day, line.amount)):
            free: defaultdict[Hashable, list[Line]] = defaultdict(list)
            for line in fresh if sought else ():
                if line.life is None:
                    free[key(line)].append(line)
            sought = [line for line in sought if not self._claim(line, free[key(line)], key is _identity)]
        self.lost = {line.life: line for line in sought if line.life}

    def _precedence(self, name: str) -> tuple[bool, int]:
        statement = self.coverage.statement(name)
        is_withdrawn = self.coverage.withdrawing is not None and name in self.ending
        return is_withdrawn, -statement.first.seq if statement else 0

    def _claim(self, recorded: Line, alike: list[Line], is_exact: bool) -> bool:
        assert recorded.life
        if not alike or not (is_exact or recorded.life in self.replaced):
            return False
        line = alike.pop()
        line.life = recorded.life
        self.lines_of[recorded.life].append(line)
        return True

    def is_contradicted(self, life: Life) -> bool:
        """Whether its own statement has its line and still stands, while a newer one of that day lacks it."""
        line, statement = self.lost.get(life), self.coverage.statement(life.statement)
        if line is None or line.entry or statement is None or _identity(line) in self._stated:
            return False
        stated = statement.first.command
        return isinstance(stated, CashStatement) and within(line.listed_on, [stated.span()])

    def _links_that_stand(self) -> set[Life]:
        settled: set[Life] = set()
        for link_id, life in {life.link_id: life for life in self.lines_of if life.link}.items():
            members = self.coverage.members(life) or []
            is_whole = bool(members) and not any(member in self.lost for member in members)
            if is_whole and self.replaced.isdisjoint(members):
                settled.update(members)
                continue
            self.dissolved.add(link_id)
            if is_whole and life.link:
                self.earlier.append(Match(life.link.rule, [line for x in members for line in self.lines_of[x]]))
        return settled


def _identity(line: Line) -> Hashable:
    return line.entry or (line.day, line.amount, line.ref)


def _days_of(statement: Reconciliation) -> Iterable[Span]:
    return statement.first.days() if isinstance(statement.first, CashCompared) else ()
