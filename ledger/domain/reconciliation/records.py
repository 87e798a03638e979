"""What an event stores of breaks, of the pairs among them, and of what it does to earlier ones."""

from collections.abc import Hashable
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from ledger.domain.kernel.messages import Event
from ledger.domain.values.fields import Date, Model, Stamp
from ledger.domain.values.money import ZERO

Cause = Literal["timing", "bank_error", "our_error", "manager_error", "charge_or_interest", "trade_under_way", "other"]
Change = Literal["cleared", "reopened", "superseded", "set_aside"]
# The first day and the last.
Span = tuple[Date, Date]

BY_HAND = "by_hand"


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
    # The rest of a bank's line: its other references, its batch, and its day in the statement if that is not `day`.
    refs: tuple[str, ...] = ()
    batch: str | None = None
    listed_on: Date | None = None
    # The ledger's side of an `amount_differs`, where it is not as the bank's.
    ledger_day: Date | None = None
    ledger_ref: str | None = None
    # The trades whose settling would account for a holding's difference.
    under_way: tuple[str, ...] = ()

    def difference(self) -> Decimal:
        return (self.external or ZERO) - (self.ledger or ZERO)

    def first_day(self, otherwise: date) -> date:
        return min(filter(None, (self.day, self.ledger_day)), default=otherwise)

    def key(self) -> Hashable:
        """What must be the same for a break to be found again unchanged."""
        return self.kind, self.ledger, self.external, self.day, self.ref, self.security, self.entry


class Pair(NamedTuple):
    """Lines of one day that agree. A statement has many, so each is stored as a bare list."""

    rule: str
    day: Date
    amount: Decimal
    statement: str
    # The numbers of its entries, such as "3", or "3.1" for a part of a batch.
    lines: tuple[str, ...]
    entries: tuple[str, ...]


class Link(Model):
    """Breaks that account for each other. It stands while each of their lines does."""

    rule: str
    breaks: tuple[str, ...]
    span: Span


class Mark(Model):
    """What an event does to one break of a statement."""

    number: int
    change: Change
    rule: str | None = None
    # An index into the event's `links`.
    link: int | None = None


class Inherited(Model):
    """What a break takes over from the one that it was in an earlier statement."""

    number: int
    was: str
    since: Stamp
    owner: str | None = None
    cause: str | None = None
    due: Date | None = None
    resolution: str | None = None
    is_kept_apart: bool = False


class Marking(Event, abstract=True):
    """An event that can change breaks of several statements."""

    # By statement.
    marks: dict[str, tuple[Mark, ...]] = {}  # noqa: RUF012
    links: tuple[Link, ...] = ()

    def advances(self) -> tuple[str, ...]:
        return tuple(name for name in self.marks if name != self.command.id)


def stated_tag(account: str) -> str:
    """On each event that compared the account afresh."""
    return f"/stated/{account}/"


def span_tags(account: str, span: Span) -> tuple[str, str]:
    """By these two, the events that bear on some days are found without reading any other."""
    return f"{stated_tag(account)}from/{span[0]}", f"{stated_tag(account)}to/{span[1]}"


def resolved_tag(account: str, day: object = "") -> str:
    """A resolved line is not open, but its twin may yet come."""
    return f"/resolved/{account}/{day}"
