"""The state of one fund, read from its history as it is needed, and how an event evolves it."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from itertools import islice
from typing import TypeVar, cast

from ledger.domain.kernel.history import Footprint, History, Totals
from ledger.domain.kernel.items import Catalog, Item, Register, Share, Withdrawn
from ledger.domain.kernel.messages import CALENDAR_TAG, Event
from ledger.domain.kernel.postings import OUTSIDE
from ledger.domain.kernel.timeline import Timeline
from ledger.domain.values.money import ZERO
from ledger.domain.values.times import ticks

AnyItem = TypeVar("AnyItem", bound=Item)
AnyRegister = TypeVar("AnyRegister", bound=Register)

# The book of what has been paid of each fee and distribution.
PAID = "paid"

_NOTHING: Share = ()
_ITEMS_PER_LOOKUP = 400
# Sorts after any character that a tag can go on with.
_TOP = "\U0010ffff"


class Fund:
    """A fund as its history shows it. With `as_of`, events dated later are left out."""

    def __init__(self, name: str, history: History, catalog: Catalog, as_of: datetime | None = None) -> None:
        self.id = name
        self.catalog = catalog
        self.history = history
        self.as_of = as_of
        self._items: dict[str, Item] = {}
        self._standing: dict[type[Item], list[Item]] = {}
        self._open: dict[type[Item], dict[str, Item]] = {}
        # One day's netting is asked for by every redemption of that day, also once it is closed.
        self._last_read: tuple[str | None, Item | None] = None, None
        self._latest: dict[str, Event | None] = {}
        self._registers: dict[str, Register] = {}
        self._timelines: dict[str, Timeline] = {}

    def until(self, moment: datetime) -> "Fund":
        """The same history, without what is dated after a moment."""
        earlier = Fund(self.id, self.history, self.catalog, min(moment, self.as_of or moment))
        earlier._registers = self._registers
        return earlier

    def sees(self, event: Event) -> bool:
        return self.as_of is None or event.at <= self.as_of

    def tagged(self, tag: str) -> list[Event]:
        return list(filter(self.sees, self.history.tagged([tag]).get(tag, ())))

    def tagged_between(self, low: str, high: str) -> Iterator[Event]:
        """In order, the events with a tag from `low` to `high`, or one that begins with `high`."""
        return filter(self.sees, self.history.events(self.history.seqs_between(low, high + _TOP)))

    def facts(self, low: str, high: str | None = None) -> Iterator[Event]:
        """The events with a tag, or in a range of tags, without those that were withdrawn."""
        withdrawn = self.register(Withdrawn).seqs
        return (
            event
            for event in (self.tagged_between(low, high) if high else self.tagged(low))
            if event.seq not in withdrawn
        )

    def is_reversed(self, entry: Event) -> bool:
        return any(event.undoes() == entry.seq for event in self.tagged(entry.command.id))

    def event(self, command_id: str) -> Event | None:
        for event in self.history.tagged((command_id,)).get(command_id, ()):
            if event.command.id == command_id and self.sees(event):
                return event
        return None

    def register(self, kind: type[AnyRegister]) -> AnyRegister:
        register = self._registers.get(kind.tag)
        if register is None:
            register = kind()
            for event in self.history.tagged([kind.tag]).get(kind.tag, ()):
                register.apply(event)
            self._registers[kind.tag] = register
        return cast(AnyRegister, register)

    def item(self, kind: type[AnyItem], subject: str) -> AnyItem | None:
        item = self._items.get(subject)
        if item is None and subject == self._last_read[0]:
            item = self._last_read[1]
        elif item is None:
            if item := self._fold(subject, self.tagged(subject)):
                self._keep(item)
            if subject.startswith("/"):
                self._last_read = subject, item
        return item if isinstance(item, kind) else None

    def opened(self, event: Event) -> Item | None:
        """The subject that this event brings into being, if any."""
        return self.catalog.kinds[event.opens](event) if event.opens else None

    def _fold(self, subject: str, events: Iterable[Event]) -> Item | None:
        """Replay one subject from the events that mention it."""
        item = None
        for event in events:
            if event.command.id == subject:
                item = self.opened(event)
            elif subject in event.subjects():
                item = self._advanced(item, subject, event)
        return item

    def _advanced(self, item: Item | None, subject: str, event: Event) -> Item | None:
        """The subject after a step. One named "/kind/...", which no command creates, begins with its first."""
        if item is not None:
            item.apply(event)
        elif subject.startswith("/"):
            item = self.catalog.kinds[subject.split("/")[1]](event)
            item.id = subject
        return item

    def holds(self, subject: str) -> bool:
        """Whether `item` would answer from memory."""
        return subject in self._items

    def items(self, kind: type[AnyItem], subjects: Iterable[str]) -> Iterator[AnyItem]:
        remaining = iter(subjects)
        while chunk := list(islice(remaining, _ITEMS_PER_LOOKUP)):
            events = self.history.tagged(subject for subject in chunk if subject not in self._items)
            for subject in chunk:
                item = self._items.get(subject) or self._fold(subject, filter(self.sees, events.get(subject, ())))
                if isinstance(item, kind):
                    yield item

    def every(self, kind: type[AnyItem]) -> Iterable[AnyItem]:
        """All subjects of a kind, in the order they were first recorded."""
        if kind in self._standing:
            return cast(list[AnyItem], self._standing[kind])
        prefix = f"/{kind.kind}/"
        found = self.items(kind, (event.command.id for event in self.tagged_between(prefix, prefix)))
        if not kind.standing:
            return found
        standing = [cast(AnyItem, self._items.setdefault(item.id, item)) for item in found]
        self._standing[kind] = list(standing)
        return standing

    def open(self, kind: type[AnyItem]) -> list[AnyItem]:
        """The open subjects of a class, in the order they were first recorded."""
        if kind not in self._open:
            keys = (key.partition("/") for key in self.totals("open"))
            subjects = [subject for name, _, subject in keys if issubclass(self.catalog.kinds[name], kind)]
            self._open[kind] = {item.id: item for item in self.items(kind, subjects) if item.is_open}
            self._items.update(self._open[kind])
        found = self._open[kind]
        return cast(list[AnyItem], sorted(found.values(), key=lambda item: item.first.seq)) if found else []

    def latest(self, tag: str) -> Event | None:
        """The last event recorded with a tag."""
        if tag not in self._latest:
            self._latest[tag] = next(filter(self.sees, self.history.newest(tag)), None)
        return self._latest[tag]

    def totals(self, book: str, at: datetime | None = None) -> Totals:
        limit = min(filter(None, (at, self.as_of)), default=None)
        return self.history.totals(book, ticks(limit) if limit else None)

    def lowest(self, book: str, key: str, since: datetime, until: datetime | None = None) -> Decimal:
        """The lowest balance or holding at any known moment from `since` on."""
        timeline = self._timelines.get(book)
        if timeline is None:
            timeline = self._timelines[book] = Timeline(self.history, book)
        return timeline.lowest(key, ticks(since), ticks(until) if until else None)

    def evolve(self, event: Event) -> Footprint:
        """Apply the next event, checking no rule. The caller then adds it to the history."""
        changes: dict[str, Totals] = {}
        for posting in event.postings:
            if posting[1] != OUTSIDE:
                totals = changes.setdefault(posting[0], {})
                key = posting.key
                totals[key] = totals.get(key, ZERO) + posting[3]
        if item := self.opened(event):
            self._count_in(changes, item, _NOTHING)
            if item.standing and type(item) in self._standing:
                self._standing[type(item)].append(item)
        subjects = event.subjects()
        for subject in subjects:
            item = self._items.get(subject) or self.item(Item, subject)
            before = _NOTHING if item is None else item.share if item.share is not None else _share(item)
            if item := self._advanced(item, subject, event):
                self._count_in(changes, item, before)
            if subject == self._last_read[0]:
                self._last_read = None, None

        tags = {event.command.id, event.subject, *subjects, *event.tags()}
        for flag in event.flags:
            tags.add(flag_tag(flag))
        if event.calendars:
            tags.add(CALENDAR_TAG)
        for tag in tags:
            if tag in self._registers:
                self._registers[tag].apply(event)
            if tag in self._latest:
                self._latest[tag] = event
        at = ticks(event.at)
        for book, timeline in self._timelines.items():
            if book in changes:
                timeline.apply(at, changes[book])
        return at, tags, changes

    def _count_in(self, changes: dict[str, Totals], item: Item, before: Share) -> None:
        """Change the totals by the difference that a step has made to its subject's share of them."""
        after = item.share = _share(item)
        if after != before:
            for book, key, amount in before:
                _add(changes, book, key, -amount)
            for book, key, amount in after:
                _add(changes, book, key, amount)
        self._keep(item)

    def weight(self) -> int:
        """Roughly how much is held in memory, counted in moments of a timeline."""
        return 20 * len(self._items) + sum(timeline.size for timeline in self._timelines.values())

    def _keep(self, item: Item) -> None:
        is_open = item.is_open
        if is_open or item.standing:
            self._items[item.id] = item
        else:
            self._items.pop(item.id, None)
        for kind, found in self._open.items():
            if not isinstance(item, kind):
                continue
            if is_open:
                found[item.id] = item
            else:
                found.pop(item.id, None)


def flag_tag(flag: str) -> str:
    return f"/flag/{flag}"


def due_key(account: str, incoming: bool) -> str:
    """The total, in the cash book, of what is yet to come into an account or to leave it."""
    return f"/in/{account}" if incoming else f"/out/{account}"


def _share(item: Item) -> Share:
    """What a subject adds to the totals: that it is open and the cash that it awaits, or the fee that it paid."""
    parts = item.open_parts()
    if not parts:
        return [(PAID, *item.pays)] if item.pays and item.status == "executed" else _NOTHING
    share = [("open", f"{item.kind}/{item.id}", Decimal(parts))]
    for account, amount, _ in item.dues():
        share.append(("cash", due_key(account, amount > ZERO), amount))
    return share


def _add(changes: dict[str, Totals], book: str, key: str, amount: Decimal) -> None:
    totals = changes.setdefault(book, {})
    if total := totals.pop(key, ZERO) + amount:
        totals[key] = total
