"""Commands, and the events that record what was decided about them."""

from __future__ import annotations

from datetime import date
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, Field, SerializeAsAny, StrictInt, ValidationInfo

from ledger.domain.kernel.postings import Postings, StoredPostings
from ledger.domain.values.calendars import CalendarYear
from ledger.domain.values.fields import Date, Model, Moment, Name, Stamp, Text

EVENT_VERSION = 1
TERMS_TAG = "/terms"
CALENDAR_TAG = "/calendar"
CLOSED_TAG = "/closed"
DESCRIBED_TAG = "/described"
WITHDRAWN_TAG = "/withdrawn"


def told_late_tag(trade_date: object) -> str:
    """For a deal that the custodian heard of on a later day, and that day's valuation must still count."""
    return f"/told-late/{trade_date}"


class Origin(Model):
    """Where in a file a command came from."""

    file: Text
    sha256: Name
    row: StrictInt | None = None
    # For a message that another may quote or repeat: its kind, and every reference that it bears.
    kind: Text | None = None
    references: tuple[Text, ...] = ()


class Command(Model):
    """A request to record something. Its docstring and field descriptions are the user's help."""

    # Its `type`. A base of other commands has none.
    posted_as: ClassVar[str | None] = None
    # The field that names the subject, for a command that acts on an earlier one.
    acts_on: ClassVar[str | None] = None
    # Whether, under four eyes, it takes someone other than whoever entered its subject.
    second_person: ClassVar[bool] = False
    # Whether, under four eyes, it stands at once but is flagged for a second person to review.
    is_reviewed: ClassVar[bool] = False
    # Arguments for the one-off form, shown by --help and run by the tests.
    example: ClassVar[str] = ""

    type: str
    fund: Name = Field(description="The fund.")
    id: Name = Field(description="Unique in the fund. Names what the command creates.")
    at: Moment | None = Field(None, description="When it happened. Default: now.")
    by: Text | None = Field(None, description="Who entered it. Default: the login name.")
    origin: Origin | None = Field(None, description="The file that it came from.")

    def __init_subclass__(cls, name: str | None = None) -> None:
        super().__init_subclass__()
        cls.posted_as = name

    @property
    def subject(self) -> str:
        return self.id if self.acts_on is None else self.__dict__[self.acts_on]

    def consults(self) -> tuple[str, ...]:
        """The tags, besides its id and its subject, that deciding it will look up. A batch reads them together."""
        return ()

    def needs_review(self, postings: Postings) -> bool:
        return self.is_reviewed

    def books_day(self) -> date | None:
        """The first day whose figures it changes, if that is not the day of its `at`."""
        return None

    def check(self) -> None:
        """Raise `FieldError` for new input that is malformed in a way no single type can tell."""

    def decide(self, case: Any) -> Event:
        """Return the event that a `Case` is to record, or raise `Refusal`. Changes nothing."""
        raise NotImplementedError


class Objection(Model):
    """Something that stands against an order, or a doubt about an entry."""

    code: str
    text: str | None = None
    # The ids of what it rests on: the twin, the notice, the price.
    rests_on: tuple[str, ...] = ()
    # A waiver holds only while this stays the same.
    grounds: str | None = None
    # On arrival: whether it rejects the order, and does not just flag it.
    rejects: bool = Field(False, exclude=True)


def review_id(entry: str) -> str:
    return f"/review/{entry}"


class Event(Model):
    """A command and the decision on it. The class's name is its stored topic: never rename one."""

    topic: ClassVar[str | None] = None
    # The kind of subject that it brings into being, if any.
    opens: ClassVar[str | None] = None
    # Whether it changes a day's books even when it has no postings.
    is_entry: ClassVar[bool] = False

    # Whether `entry.reverse` can undo it even when it has no postings.
    is_reversible: ClassVar[bool] = False

    hash: str = ""
    previous: str = ""
    fund: str
    seq: int
    event: str
    version: int
    at: Stamp
    recorded_at: Stamp
    by: str
    command: Command
    subject: str
    status: str | None
    reasons: tuple[str, ...]
    flags: tuple[str, ...]
    postings: StoredPostings
    # The calendar years that this decision was the first to rely on.
    calendars: tuple[CalendarYear, ...] = ()
    # What stood against an order as it arrived or was to move.
    objections: tuple[Objection, ...] = ()
    # Why a person should look at an entry, which stands meanwhile.
    doubts: tuple[Objection, ...] = ()
    # In words, each IBAN, ISIN or BIC in its command that cannot be right.
    mistyped: tuple[str, ...] = ()
    # The first closed day that it changes.
    restates: Date | None = None

    def __init_subclass__(cls, abstract: bool = False) -> None:
        super().__init_subclass__()
        cls.topic = None if abstract else cls.__name__

    @property
    def originator_id(self) -> str:
        """With `originator_version`, what `eventsourcing` expects of a domain event."""
        return self.fund

    @property
    def originator_version(self) -> int:
        return self.seq

    def advances(self) -> tuple[str, ...]:
        """The earlier subjects that this event is a step of."""
        return () if self.subject == self.command.id else (self.subject,)

    def subjects(self) -> tuple[str, ...]:
        """Those, and the review that it calls for."""
        return (*self.advances(), review_id(self.command.id)) if self.doubts else self.advances()

    def status_of(self, subject: str) -> str | None:
        """The status that it leaves one of its subjects in."""
        return self.status

    def undoes(self) -> int | None:
        """The `seq` of the event that this one reverses."""
        return None

    def tags(self) -> tuple[str, ...]:
        """What the event can be looked up by, besides its id and its subjects."""
        return (f"/{self.opens}/",) if self.opens else ()

    def details(self) -> tuple[str, ...]:
        """What the sender should be told beyond the codes."""
        return (*(found.text for found in (*self.objections, *self.doubts) if found.text), *self.mistyped)

    def reference(self) -> str:
        """What a bank statement would call the movement."""
        return self.subject

    def narrative(self) -> str | None:
        """The user's own words on why, if the command has any."""
        return getattr(self.command, "reason", None)


class Replacing(Event, abstract=True):
    """Its command may name, in `replaces`, an earlier one that it corrects. That one is then cancelled."""

    def advances(self) -> tuple[str, ...]:
        replaced = getattr(self.command, "replaces", None)
        return (*super().advances(), replaced) if replaced else super().advances()

    def status_of(self, subject: str) -> str | None:
        return self.status if subject == self.subject else "cancelled"


# For use inside a command's class, where `type` is a field.
EventType = type[Event]


def _stored_command(value: Any, info: ValidationInfo) -> Any:
    """Whoever reads a stored event gives the catalog's commands as the context."""
    return (info.context or {})[value["type"]].model_validate(value) if isinstance(value, dict) else value


# For an event that several kinds of command can lead to.
AnyCommand = Annotated[SerializeAsAny[Command], BeforeValidator(_stored_command)]


class CommandRefused(Event):
    """The command could not apply. It is kept as evidence, and its id is spent."""

    command: AnyCommand
    detail: str | None

    def details(self) -> tuple[str, ...]:
        return (self.detail,) if self.detail else ()

    def advances(self) -> tuple[str, ...]:
        return ()

    def tags(self) -> tuple[str, ...]:
        return (self.command.subject,)


class Refusal(Exception):
    """Raised by a guard, and recorded as `CommandRefused`."""

    def __init__(self, *reasons: str, subject: str | None = None, detail: str | None = None) -> None:
        super().__init__(*reasons)
        self.reasons = reasons
        self.subject = subject
        self.detail = detail
