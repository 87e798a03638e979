"""The differences that a reconciliation finds, and their life."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from datetime import tzinfo
from decimal import Decimal
from typing import Any, TypeVar

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event, EventType, Refusal
from ledger.domain.values.fields import Code, Date, Day, Model, Text
from ledger.domain.values.money import ZERO

Line = TypeVar("Line")


class Break(Model):
    kind: str
    ledger: Decimal | None
    external: Decimal | None
    day: Date | None = None
    ref: str | None = None
    text: str | None = None
    security: str | None = None
    # The id of the command behind the ledger's side.
    entry: str | None = None

    def difference(self) -> Decimal:
        return (self.external or ZERO) - (self.ledger or ZERO)


def pair(theirs: dict[int, Line], ours: dict[int, Line], key: Callable[[Line], Hashable]) -> list[tuple[Line, Line]]:
    """Take out of both sides, in order, the lines that have the same key."""
    waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
    for index, line in ours.items():
        waiting[key(line)].append(index)
    return [
        (theirs.pop(index), ours.pop(queue.popleft()))
        for index, line in list(theirs.items())
        if (queue := waiting.get(key(line)))
    ]


class Statement(Command):
    """Another party's record of some period, to compare with the ledger's."""

    date: Day

    def period(self) -> str:
        """The tag shared by statements of the same thing and period."""
        raise NotImplementedError

    def differences(self, fund: Fund, zone: tzinfo) -> list[Break]:
        """The breaks, as the ledger stands."""
        raise NotImplementedError

    def _conclude(self, case: Case, kind: EventType, flags: Sequence[str] = ()) -> Event:
        breaks = self.differences(case.fund, case.zone)
        earlier = []
        for statement in case.fund.history.newest(self.period()):
            earlier.append(statement.subject)
            # By this one's time, it had superseded all before it.
            if statement.at <= case.at:
                break
        facts: dict[str, Any] = {"supersedes": earlier[0] if earlier else None}
        if earlier[1:]:
            facts["supersedes_sooner"] = earlier[1:]
        return case.record(kind, "breaks" if breaks else "agreed", flags=flags, breaks=breaks, **facts)


class Reconciled(Event, abstract=True):
    opens = "statement"
    command: Statement
    breaks: tuple[Break, ...]
    supersedes: str | None
    # Those that were superseded already, but only by statements dated after this one.
    supersedes_sooner: tuple[str, ...] = ()

    def advances(self) -> tuple[str, ...]:
        return (self.supersedes, *self.supersedes_sooner) if self.supersedes else ()

    def tags(self) -> tuple[str, ...]:
        return (self.command.period(),)

    def still_holds(self, fund: Fund, zone: tzinfo) -> bool:
        """Whether the statement would give the same breaks today."""
        return list(self.breaks) == self.command.differences(fund, zone)


class ResolveBreak(Command, name="break.resolve"):
    """Close a break, saying how it was explained. Reconciling never moves money."""

    acts_on = "break_id"
    example = 'F1 R-1/1 --resolution "The bank corrected its statement"'

    break_id: Code = Field(alias="break", description="The break's id, such as R-1/2.")
    resolution: Text = Field(description="How it was explained or put right.")

    def decide(self, case: Case) -> Event:
        statement, _, number = self.break_id.partition("/")
        found = case.fund.item(Reconciliation, statement)
        if found is None or not found.has_part(number):
            raise Refusal("unknown_subject")
        if found.status_of(self.break_id) != "open":
            raise Refusal("wrong_status")
        case.not_before(found.first.at)
        return case.record(BreakResolved, "resolved")


class BreakResolved(Event):
    command: ResolveBreak

    def advances(self) -> tuple[str, ...]:
        return (self.subject.partition("/")[0],)

    def narrative(self) -> str:
        return self.command.resolution


class Reconciliation(Item):
    """A statement and what has become of its breaks."""

    kind = "statement"
    first: Reconciled

    def __init__(self, first: Reconciled) -> None:
        super().__init__(first)
        self.resolutions: dict[str, Event] = {}
        self.superseded_by: Event | None = None

    def apply(self, event: Event) -> None:
        if isinstance(event, BreakResolved):
            self.resolutions[event.subject] = event
        elif self.superseded_by is None:
            self.superseded_by = event

    def open_parts(self) -> int:
        return 0 if self.superseded_by else len(self.first.breaks) - len(self.resolutions)

    @property
    def is_open(self) -> bool:
        return self.open_parts() > 0

    def has_part(self, number: str) -> bool:
        plain = number.isascii() and number.isdigit() and not number.startswith("0")
        return plain and int(number) <= len(self.first.breaks)

    def numbered(self) -> Iterator[tuple[str, Break]]:
        return ((f"{self.id}/{number}", found) for number, found in enumerate(self.first.breaks, 1))

    def status_of(self, break_id: str) -> str:
        return "resolved" if break_id in self.resolutions else "superseded" if self.superseded_by else "open"
