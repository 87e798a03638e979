"""The two shapes of state: subjects with a life of steps, and a fund's standing data."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar, Protocol, TypeVar

from ledger.domain.kernel.messages import WITHDRAWN_TAG, Event, Objection

AnyEvent = TypeVar("AnyEvent", bound=Event)
# An account, an amount that is negative for money out, and the day that it should move.
Due = tuple[str, Decimal, date]
# Amounts by book and key.
Share = Sequence[tuple[str, str, Decimal]]


class Item:
    """A subject, such as an instruction or a trade: its first event and its unreversed steps."""

    # The first event is tagged "/kind/" and then whatever helps to find it.
    kind: ClassVar[str]
    open_statuses: ClassVar[frozenset[str]] = frozenset()
    # Whether decisions need all of this kind so often that they are kept in memory.
    standing: ClassVar[bool] = False
    # The fee or distribution that it is a payment of, and for how much in the fund's currency.
    pays: tuple[str, Decimal] | None = None
    # What it adds to the fund's totals, once `Fund.evolve` has worked that out.
    share: Share | None = None

    def __init__(self, first: Event) -> None:
        self.id = first.command.id
        self.first = first
        self.steps = [first]

    @property
    def last(self) -> Event:
        return self.steps[-1]

    @property
    def status(self) -> str:
        return self.steps[-1].status_of(self.id) or ""

    @property
    def is_open(self) -> bool:
        return self.steps[-1].status_of(self.id) in self.open_statuses

    def apply(self, event: Event) -> None:
        undone = event.undoes()
        if undone is None:
            self.steps.append(event)
        elif undone == self.first.seq:
            # There is no earlier state to go back to, so it ends as reversed.
            self.steps.append(event)
        else:
            self.steps = [step for step in self.steps if step.seq != undone]

    def step(self, kind: type[AnyEvent]) -> AnyEvent | None:
        """Its latest step of a kind."""
        return next((step for step in reversed(self.steps) if isinstance(step, kind)), None)

    def open_parts(self) -> int | Decimal:
        """How much of it is still open. Its changes are summed over time, to find what was open when.

        So a subject whose steps can come out of time order must have each step add to it or take from it.
        """
        return int(self.is_open)

    def dues(self) -> Iterable[Due]:
        """While it is open, the cash that is yet to move."""
        return ()

    def has_part(self, number: str) -> bool:
        """Whether "id/number" names a part of it, as it does a statement's break."""
        return False

    def is_overdue(self, today: date) -> bool:
        return self.is_open and any(day < today for _, _, day in self.dues())


class Catalog(Protocol):
    """What the packages above hand in. `ledger.domain.catalog` has the one that there is."""

    @property
    def kinds(self) -> Mapping[str, type[Item]]: ...

    @property
    def screens(self) -> Sequence[Callable[..., None]]: ...

    @property
    def objections(self) -> Sequence[Callable[..., Iterable[Objection]]]: ...

    @property
    def late_objections(self) -> Sequence[Callable[..., Iterable[Objection]]]: ...

    @property
    def worth(self) -> Callable[..., Decimal | None]: ...

    @property
    def claims(self) -> Sequence[Callable[..., Iterable[Any]]]: ...


class Register:
    """Standing data, replayed from all known events with one tag, whatever their `at`."""

    tag: ClassVar[str]

    def apply(self, event: Event) -> None:
        raise NotImplementedError


class Withdrawn(Register):
    """The `seq` of each fact that moved nothing, and was reversed."""

    tag = WITHDRAWN_TAG

    def __init__(self) -> None:
        self.seqs: set[int | None] = set()

    def apply(self, event: Event) -> None:
        self.seqs.add(event.undoes())
