"""The two shapes of state: subjects with a life of steps, and a fund's standing data."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from functools import cache
from typing import ClassVar

from ledger.domain.messages import Event

_OPENED_BY: dict[type, type[Item]] = {}


class Item:
    """A subject, such as an instruction or a trade: its first event and its unreversed steps."""

    # The first event is tagged "/kind/" and then whatever helps to find it.
    kind: ClassVar[str]
    # Defined in the same module as the subject, so that an event is never seen before its kind.
    opened_by: ClassVar[type[Event]]
    open_statuses: ClassVar[frozenset[str]] = frozenset()
    # Whether decisions need all of this kind so often that they are kept in memory.
    standing: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        if "opened_by" in vars(cls):
            _OPENED_BY[cls.opened_by] = cls

    def __init__(self, first: Event) -> None:
        self.id = first.command.id
        self.first = first
        self.steps = [first]

    @property
    def last(self) -> Event:
        return self.steps[-1]

    @property
    def status(self) -> str:
        return self.steps[-1].status or ""

    @property
    def is_open(self) -> bool:
        return self.status in self.open_statuses

    def apply(self, event: Event) -> None:
        undone = event.undoes()
        if undone is None:
            self.steps.append(event)
        else:
            self.steps = [step for step in self.steps if step.seq != undone]

    def open_parts(self) -> int:
        """How many things in it are still open. Summed over time, it finds what was open when."""
        return int(self.is_open)

    def dues(self) -> Iterable[tuple[str, Decimal]]:
        """While it is open, the cash that is yet to move, by account. Money out is negative."""
        return ()


def opened(event: Event) -> Item | None:
    """The subject that this event brings into being, if any."""
    kind = _kind_opened_by(type(event))
    return None if kind is None else kind(event)


@cache
def _kind_opened_by(event: type) -> type[Item] | None:
    return next((_OPENED_BY[base] for base in event.__mro__ if base in _OPENED_BY), None)


def fold(subject: str, events: Iterable[Event]) -> Item | None:
    """Replay one subject from the events that mention it."""
    item = None
    for event in events:
        if event.command.id == subject:
            item = opened(event)
        elif item is not None and subject in event.advances():
            item.apply(event)
    return item


class Register:
    """Standing data, replayed from all known events with one tag, whatever their `at`."""

    tag: ClassVar[str]

    def apply(self, event: Event) -> None:
        raise NotImplementedError
