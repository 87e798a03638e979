"""One break, from when it is found until it ends."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import chain
from typing import Any

from ledger.domain.kernel.messages import Event
from ledger.domain.reconciliation.records import Break, Change, Inherited, Link, Mark, Marking


@dataclass(slots=True, eq=False)
class Life:
    statement: str
    number: int
    found: Break
    # When it was first found, by whichever statement.
    since: datetime
    # The events that changed it, after the one that found it.
    steps: list[Event] = field(default_factory=list)
    was: str | None = None
    owner: str | None = None
    cause: str | None = None
    due: date | None = None
    resolution: str | None = None
    # The rule that cleared it, and the `seq` of that event.
    rule: str | None = None
    cleared_by: int | None = None
    link: Link | None = None
    # The `seq` of the event that made the link, and its place there.
    link_id: tuple[int, int] | None = None
    is_superseded: bool = False
    # What booked its line, or the statement of another period that lacks it.
    set_aside_by: Event | None = None
    # A person undid its pair, so the rules do not make that pair again.
    is_kept_apart: bool = False
    # False for a line that had its twin from the first, until it loses it.
    is_shown: bool = True

    @property
    def id(self) -> str:
        return f"{self.statement}/{self.number}"

    @property
    def status(self) -> str:
        if self.resolution is not None:
            return "resolved"
        return "cleared" if self.rule else "superseded" if self.is_superseded else "open"

    @property
    def holds_lines(self) -> bool:
        """For a break of cash: whether it stands for lines that are still there."""
        is_over = self.is_superseded or self.set_aside_by or (self.rule and not self.link)
        return not is_over and self.found.kind != "balance_differs"

    def take(self, mark: Mark, event: Marking) -> None:
        if mark.change == "cleared":
            self.rule, self.link = mark.rule, None if mark.link is None else event.links[mark.link]
            self.link_id = None if mark.link is None else (event.seq, mark.link)
            self.cleared_by = event.seq
        elif mark.change == "reopened":
            self.rule = self.cleared_by = self.link = self.link_id = None
            self.is_shown = True
        elif mark.change == "superseded":
            self.is_superseded = True
        else:
            self.set_aside_by = event

    def inherit(self, inherited: Inherited) -> None:
        self.was, self.since, self.owner, self.cause = inherited.was, inherited.since, inherited.owner, inherited.cause
        self.due, self.resolution, self.is_kept_apart = inherited.due, inherited.resolution, inherited.is_kept_apart

    def bequeath(self, number: int) -> Inherited:
        own = {name: getattr(self, name) for name in ("owner", "cause", "due", "resolution", "is_kept_apart")}
        return Inherited(number=number, was=self.id, since=self.since, **given(**own))


class BreakStep(Marking, abstract=True):
    """A person's step on the break that is its subject."""

    def advances(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self.subject.partition("/")[0], *self.marks)))

    def act_on(self, life: Life) -> None:
        """Change the subject, or a break that the step marks."""


class Marks:
    """Gathers what one decision does to breaks."""

    def __init__(self) -> None:
        self._marks: defaultdict[str, list[Mark]] = defaultdict(list)
        self.links: list[Link] = []

    def add(self, name: str, change: Change, **more: Any) -> None:
        statement, _, number = name.partition("/")
        self._marks[statement].append(Mark(number=int(number), change=change, **more))

    def link(self, link: Link) -> None:
        for name in link.breaks:
            self.add(name, "cleared", rule=link.rule, link=len(self.links))
        self.links.append(link)

    def facts(self) -> dict[str, Any]:
        return given(marks=self._marks, links=self.links)

    def cleared_in(self, statement: str) -> set[int]:
        return {mark.number for mark in self._marks.get(statement, ()) if mark.change == "cleared"}


@dataclass
class Findings:
    """What a comparison has to record."""

    breaks: list[Break] = field(default_factory=list)
    timing: list[Break] = field(default_factory=list)
    marks: Marks = field(default_factory=Marks)
    # The earlier breaks whose places the new ones may take.
    replaced: list[Life] = field(default_factory=list)
    # By number, the breaks that go on from one of an earlier day, unless they have a past of their own.
    continued: dict[int, Life] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    _reopened: list[Life] = field(default_factory=list)

    def reopen(self, life: Life) -> None:
        self.marks.add(life.id, "reopened")
        self._reopened.append(life)

    def recorded(self, name: str, before: Iterable[Iterable[Life]] = ()) -> dict[str, Any]:
        """The fields of the event with this id. It `restates` the first day that has a break open which had not."""
        inherited = inheritance([*self.breaks, *self.timing], chain([self.replaced], before))
        heirs = {each.number for each in inherited}
        inherited += [life.bequeath(number) for number, life in self.continued.items() if number not in heirs]
        were_cleared = {life.id for life in self.replaced if life.status == "cleared"}
        known = {each.number for each in inherited if each.was not in were_cleared} | self.marks.cleared_in(name)
        days = [found.day for number, found in enumerate(self.breaks, 1) if number not in known]
        days += [life.found.day for life in self._reopened if life.resolution is None and not life.is_superseded]
        facts = given(timing=self.timing, inherited=inherited) | self.marks.facts() | self.facts
        return {"breaks": self.breaks, "restates": min(filter(None, days), default=None), **facts}


def given(**facts: Any) -> dict[str, Any]:
    """Only those that say something, since an event stores whatever it is given."""
    return {name: value for name, value in facts.items() if value}


def inheritance(breaks: Sequence[Break], generations: Iterable[Iterable[Life]]) -> list[Inherited]:
    """For each break that is found again unchanged, what it was in the latest generation that had it."""
    wanted: defaultdict[Hashable, list[int]] = defaultdict(list)
    for number, found in enumerate(breaks, 1):
        wanted[found.key()].append(number)
    inherited: list[Inherited] = []
    for generation in generations if wanted else ():
        alike: defaultdict[Hashable, list[Life]] = defaultdict(list)
        for life in generation:
            alike[life.found.key()].append(life)
        for key in alike.keys() & wanted.keys():
            lives, numbers = alike[key], wanted.pop(key)
            if len(numbers) < len(lives):
                # Nobody can tell which of equal lines has gone, so the one that needs a person stays.
                lives.sort(key=lambda life: life.resolution is not None)
            inherited += [life.bequeath(number) for life, number in zip(lives, numbers, strict=False)]
        if not wanted:
            break
    return sorted(inherited, key=lambda each: each.number)
