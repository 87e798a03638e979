"""A statement of any kind, and the breaks that it found."""

from collections.abc import Callable, Iterator, Sequence
from datetime import tzinfo
from decimal import Decimal

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event, EventType
from ledger.domain.reconciliation.life import BreakStep, Findings, Life, given
from ledger.domain.reconciliation.records import Break as Break
from ledger.domain.reconciliation.records import Inherited, Marking
from ledger.domain.values.fields import Day


class Statement(Command):
    """Another party's record of some period, to compare with the ledger's."""

    date: Day

    def period(self) -> str:
        """The tag shared by statements of the same thing and period."""
        raise NotImplementedError

    def differences(self, fund: Fund, zone: tzinfo) -> list[Break]:
        """The breaks, as the ledger stands, for a statement that carries nothing forward."""
        raise NotImplementedError

    def _conclude(self, case: Case, kind: EventType, flags: Sequence[str] = ()) -> Event:
        return self._record(case, kind, flags, self._earlier(case), Findings(self.differences(case.fund, case.zone)))

    def _earlier(self, case: Case) -> list["Reconciliation"]:
        """The statements that this one supersedes."""
        earlier = []
        for statement in self._of_its_period(case.fund):
            earlier.append(statement)
            # By this one's time, it had superseded all before it.
            if statement.first.at <= case.at and not statement.withdrawn_by:
                break
        return earlier

    def _of_its_period(self, fund: Fund) -> Iterator["Reconciliation"]:
        for event in fund.history.newest(self.period()):
            yield from fund.items(Reconciliation, [event.subject])

    def _record(
        self, case: Case, kind: EventType, flags: Sequence[str], earlier: Sequence["Reconciliation"], found: Findings
    ) -> Event:
        facts = found.recorded(
            self.id, (each.lives for each in self._of_its_period(case.fund) if not each.withdrawn_by)
        )
        facts |= given(supersedes_sooner=[statement.id for statement in earlier[1:]])
        status, supersedes = "breaks" if found.breaks else "agreed", earlier[0].id if earlier else None
        return case.record(kind, status, flags=flags, supersedes=supersedes, **facts)


class Compared(Marking, abstract=True):
    """An event that finds breaks."""

    opens = "statement"
    breaks: tuple[Break, ...]
    # Lines whose twins are of other days. They are numbered after the breaks, and are none while their pairs stand.
    timing: tuple[Break, ...] = ()
    inherited: tuple[Inherited, ...] = ()

    def superseded(self) -> tuple[str, ...]:
        return ()

    def advances(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.superseded(), *super().advances())))


class Reconciled(Compared, abstract=True):
    command: Statement
    supersedes: str | None
    # Those that were superseded already, but only by statements dated after this one.
    supersedes_sooner: tuple[str, ...] = ()

    def superseded(self) -> tuple[str, ...]:
        return (self.supersedes, *self.supersedes_sooner) if self.supersedes else ()

    def tags(self) -> tuple[str, ...]:
        return (self.command.period(),)

    def is_withdrawn(self, fund: Fund) -> bool:
        return any(event.undoes() == self.seq for event in fund.tagged(withdrawn_tag(self.subject)))

    def still_holds(self, fund: Fund, zone: tzinfo) -> bool:
        """Whether comparing the statement again would show nothing new."""
        return not self.is_withdrawn(fund) and self.is_current(fund, zone)

    def is_current(self, fund: Fund, zone: tzinfo) -> bool:
        return list(self.breaks) == self.command.differences(fund, zone)


def withdrawn_tag(statement: str) -> str:
    return f"/withdrawn/{statement}"


class Reconciliation(Item):
    """A statement and what has become of its breaks."""

    kind = "statement"
    first: Compared

    def __init__(self, first: Compared) -> None:
        super().__init__(first)
        self.withdrawn_by: Event | None = None
        self._latest, self._applied = first.at, 0
        self._has_reopened = self._is_out_of_order = False
        self._replay([])

    def _replay(self, later: Sequence[Event]) -> None:
        first = self.first
        self.lives = [
            Life(self.id, number, found, first.at, is_shown=number <= len(first.breaks))
            for number, found in enumerate((*first.breaks, *first.timing), 1)
        ]
        for inherited in first.inherited:
            self.lives[inherited.number - 1].inherit(inherited)
        for mark in first.marks.get(self.id, ()):
            self.lives[mark.number - 1].take(mark, first)
        self._open = {life.number for life in self.lives if life.status == "open"}
        self.superseded_by: Event | None = None
        self._later: list[Event] = []
        for event in later:
            self._take(event)

    def apply(self, event: Event) -> None:
        self._applied += 1
        self._is_out_of_order |= max(event.at, self.first.at) < self._latest
        self._latest = max(self._latest, event.at)
        if (undone := event.undoes()) == self.first.seq:
            self.withdrawn_by = event
            self.steps.append(event)
        elif undone:
            self._has_reopened = True
            self._replay([step for step in self._later if step.seq != undone])
        self._take(event)

    def without(self, seq: int) -> "Reconciliation":
        """A copy, as it would stand had one of its later events never been."""
        copy = Reconciliation(self.first)
        copy.withdrawn_by = self.withdrawn_by
        copy._replay([step for step in self._later if step.seq != seq])
        return copy

    def _take(self, event: Event) -> None:
        self._later.append(event)
        changed: dict[int, Life] = {}
        ends = event is self.withdrawn_by or (isinstance(event, Compared) and self.id in event.superseded())
        if ends and self.superseded_by is None:
            self.superseded_by = event
            changed = {life.number: life for life in self.lives if life.status == "open"}
            for life in self.lives:
                life.is_superseded = True
        if isinstance(event, Marking):
            for mark in event.marks.get(self.id, ()):
                (life := self.lives[mark.number - 1]).take(mark, event)
                if mark.change != "set_aside":
                    changed[mark.number] = life
                self._has_reopened |= mark.change == "reopened"
        if isinstance(event, BreakStep):
            if own := self.life(event.subject):
                changed[own.number] = own
            for life in changed.values():
                event.act_on(life)
        for number, life in changed.items():
            life.steps.append(event)
            (self._open.add if life.status == "open" else self._open.discard)(number)

    def open_parts(self) -> int | Decimal:
        # Once breaks have both closed and opened, and not in the order of their times, a count summed up to some
        # moment can be zero by chance. The fraction keeps the statement in the index, and `is_open` decides.
        is_unsure = self._has_reopened and self._is_out_of_order
        return len(self._open) + Decimal(self._applied).scaleb(-9) if is_unsure else len(self._open)

    @property
    def is_open(self) -> bool:
        return bool(self._open)

    @property
    def account(self) -> str | None:
        """The cash account, if it is of one."""
        return getattr(self.first.command, "account", None) or getattr(self.first, "account", None)

    def has_part(self, number: str) -> bool:
        plain = number.isascii() and number.isdigit() and not number.startswith("0")
        return plain and int(number) <= len(self.lives)

    def life(self, break_id: str) -> Life | None:
        statement, _, number = break_id.partition("/")
        return self.lives[int(number) - 1] if statement == self.id and self.has_part(number) else None

    def cleared_others(self, life_named: Callable[[str], Life | None]) -> Iterator[Life]:
        """The breaks of other statements that it cleared by its figures, and that nothing else has cleared since."""
        for name, marks in self.first.marks.items():
            for mark in marks if name != self.id else ():
                life = life_named(f"{name}/{mark.number}") if mark.change == "cleared" and mark.link is None else None
                if life and life.cleared_by == self.first.seq:
                    yield life

    def open_lives(self) -> list[Life]:
        return [self.lives[number - 1] for number in sorted(self._open)]

    def shown(self) -> list[Life]:
        return [life for life in self.lives if life.is_shown]

    def numbered(self) -> Iterator[tuple[str, Break]]:
        return ((life.id, life.found) for life in self.shown())

    def status_of(self, break_id: str) -> str:
        return self.lives[int(break_id.partition("/")[2]) - 1].status


def break_named(fund: Fund, break_id: str) -> tuple[Reconciliation, Life] | None:
    statement = fund.item(Reconciliation, break_id.partition("/")[0])
    life = statement.life(break_id) if statement else None
    return (statement, life) if statement and life else None


def heir_of(fund: Fund, statement: Reconciliation, life: Life) -> Life | None:
    """What a superseded break has become, however often it was stated again."""
    for event in (*life.steps, statement.superseded_by):
        if isinstance(event, Compared) and event.seq > statement.first.seq:
            for each in event.inherited:
                if each.was == life.id and (found := break_named(fund, f"{event.command.id}/{each.number}")):
                    return heir_of(fund, *found) if found[1].is_superseded else found[1]
    return None


def open_breaks(fund: Fund) -> Iterator[tuple[Reconciliation, Life]]:
    return ((statement, life) for statement in fund.open(Reconciliation) for life in statement.open_lives())
