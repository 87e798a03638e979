"""Finding what earlier statements of a cash account say of some days, without reading any other."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date, tzinfo
from decimal import Decimal
from functools import cached_property

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Event
from ledger.domain.kernel.movements import Movement
from ledger.domain.reconciliation.breaks import Compared, Reconciliation
from ledger.domain.reconciliation.life import Life
from ledger.domain.reconciliation.lines import CashStatement
from ledger.domain.reconciliation.records import Marking, Pair, Span, resolved_tag, span_tags, stated_tag
from ledger.domain.standing.account import Account
from ledger.domain.values.money import ZERO
from ledger.domain.values.times import DAY, EPOCH, TICK, end_of, start_of, ticks

# How far from a day a statement is still looked for, where no index says how many days it has.
LONGEST_STATEMENT = 35 * DAY


class CashCompared(Compared, abstract=True):
    pairs: tuple[Pair, ...] = ()
    # The days of other statements that it compared afresh, because they had changed.
    revisits: tuple[Span, ...] = ()
    # All the days that it bears on. The first format has none, and no pairs.
    span: Span | None = None

    def days(self) -> tuple[Span, ...]:
        """Those that it compared."""
        return (self.command.span(), *self.revisits) if isinstance(self.command, CashStatement) else self.revisits

    def cash_tags(self, account: str | None) -> tuple[str, ...]:
        if not (account and self.span):
            return ()
        found = (*self.breaks, *self.timing)
        resolved = [found[each.number - 1] for each in self.inherited if each.resolution]
        days = {each.day for each in resolved if each.kind != "balance_differs"}
        return stated_tag(account), *span_tags(account, self.span), *(resolved_tag(account, day) for day in days)


def within(day: date, spans: Iterable[Span]) -> bool:
    return any(first <= day <= last for first, last in spans)


def merged(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for first, last in sorted(spans):
        if joined and first <= joined[-1][1] + DAY:
            joined[-1] = joined[-1][0], max(last, joined[-1][1])
        else:
            joined.append((first, last))
    return joined


def is_of_first_format(statement: Reconciliation) -> bool:
    return isinstance(statement.first, CashCompared) and statement.first.span is None


class Coverage:
    """With `withdrawing`, as things would stand had that statement never been."""

    def __init__(self, fund: Fund, account: Account, zone: tzinfo, withdrawing: Reconciliation | None = None) -> None:
        self.fund, self.account, self.zone, self.withdrawing = fund, account, zone, withdrawing
        self._touched = withdrawing.first.advances() if withdrawing else ()
        self._statements: dict[str, Reconciliation | None] = {}
        self._events: dict[int, Event] = {}
        self._tag = stated_tag(account.name)

    def statement(self, name: str) -> Reconciliation | None:
        if name not in self._statements:
            self._fold([name])
        return self._statements[name]

    def _fold(self, names: Iterable[str]) -> None:
        """Many at a time, because they share their later events."""
        wanted = sorted(set(names).difference(self._statements))
        self._statements.update(dict.fromkeys(wanted))
        for found in self.fund.items(Reconciliation, wanted):
            if found.account == self.account.name:
                gone = self.withdrawing if found.id in self._touched else None
                self._statements[found.id] = found.without(gone.first.seq) if gone else found

    def _named(self, names: Iterable[str]) -> list[Reconciliation]:
        """The newest first."""
        self._fold(wanted := set(names))
        found = filter(None, map(self.statement, wanted))
        return sorted(found, key=lambda statement: -statement.first.seq)

    def life(self, name: str) -> Life | None:
        statement = self.statement(name.partition("/")[0])
        return statement.life(name) if statement else None

    def _read(self, seqs: Iterable[int]) -> list[Event]:
        wanted = sorted(seqs)
        unread = [seq for seq in wanted if seq not in self._events]
        self._events.update((event.seq, event) for event in self.fund.history.events(unread))
        return [self._events[seq] for seq in wanted if self.fund.sees(self._events[seq])]

    @cached_property
    def _first_indexed(self) -> int:
        history = self.fund.history
        return min(history.seqs_between(self._tag, f"{self._tag}!"), default=history.seq + 1)

    def _unindexed(self, span: Span) -> list[int]:
        """Those that may be of the first format."""
        low, high = f"/{Reconciliation.kind}/{span[0]}", f"/{Reconciliation.kind}/{span[1] + LONGEST_STATEMENT}~"
        return [seq for seq in self.fund.history.seqs_between(low, high) if seq < self._first_indexed]

    def events(self, span: Span) -> list[Marking]:
        """In order, those that bear on any of these days."""
        between, tag = self.fund.history.seqs_between, self._tag
        seqs = set(between(f"{tag}to/{span[0]}", f"{tag}to/~"))
        if seqs:
            seqs.intersection_update(between(f"{tag}from/", f"{tag}from/{span[1]}~"))
        found = [
            event
            for event in self._read(seqs.union(self._unindexed(span)))
            if isinstance(event, Marking) and (event.seq in seqs or self._states(event, span))
        ]
        self._fold(name for event in found for name in event.marks)
        return found

    def _states(self, event: Event, span: Span) -> bool:
        stated = event.command
        return isinstance(stated, CashStatement) and stated.account == self.account.name and stated.span()[0] <= span[1]

    def statements(self, span: Span) -> list[Reconciliation]:
        """Those that stand, with lines or breaks on any of these days. The newest first."""
        found = self._named(event.command.id for event in self.events(span) if event.opens)
        withdrawn = self.withdrawing.id if self.withdrawing else None
        return [statement for statement in found if not statement.superseded_by and statement.id != withdrawn]

    def stated(self, span: Span) -> list[CashStatement]:
        """What the bank says of any of these days. Of two statements of a day, the one that comes first here stands."""
        commands = (statement.first.command for statement in self.statements(span))
        return [c for c in commands if isinstance(c, CashStatement) and c.span()[0] <= span[1] and span[0] <= c.date]

    def open(self) -> list[Reconciliation]:
        still_open = [
            statement for statement in self.fund.open(Reconciliation) if statement.account == self.account.name
        ]
        return [s for s in self._named([*(statement.id for statement in still_open), *self._touched]) if s.is_open]

    def of_first_format(self, since: date, until: date) -> list[Reconciliation]:
        events = self._read(self._unindexed((since, until)))
        return self._named(event.subject for event in events if self._states(event, (since, until)))

    def with_resolved(self, since: date, until: date) -> list[Reconciliation]:
        """Those that may have a resolved line of a day from `since` on."""
        name = self.account.name
        events = self._read(self.fund.history.seqs_between(resolved_tag(name, since), resolved_tag(name, "~")))
        names = (event.command.id if event.opens else event.subject.partition("/")[0] for event in events)
        return [*self._named(names), *self.of_first_format(since, until)]

    def members(self, life: Life) -> list[Life] | None:
        """The breaks of its link, if that still stands."""
        found = [self.life(name) for name in life.link.breaks] if life.link else []
        standing = [each for each in found if each and each.holds_lines and each.link_id == life.link_id]
        return standing if found and len(standing) == len(found) else None

    def links(self, day: date) -> Iterator[list[Life]]:
        """The breaks of each standing link whose days take in this one."""
        for event in self.events((day, day)):
            for index, link in enumerate(event.links):
                life = self.life(link.breaks[0]) if within(day, [link.span]) else None
                if life and life.link_id == (event.seq, index) and (members := self.members(life)):
                    yield members

    def last_compared(self) -> Event | None:
        return self.fund.latest(self._tag)

    def compared_after(self, seq: int) -> Iterator[CashCompared]:
        for event in self.fund.history.newest(self._tag):
            if event.seq <= seq:
                break
            if isinstance(event, CashCompared) and self.fund.sees(event):
                yield event

    def changes_since(self, seq: int, until: date | None = None) -> list[tuple[int, date, Decimal]]:
        """The `seq`, the day and the amount of each movement that was recorded after an event."""
        limit = min(filter(None, (end_of(until, self.zone) if until else None, self.fund.as_of)), default=None)
        return [
            (change.seq, (EPOCH + change.at * TICK).astimezone(self.zone).date(), amount)
            for change in self.fund.history.changes_since("cash", seq, ticks(limit) if limit else None)
            if (amount := change.amounts.get(self.account.name))
        ]

    def moved(self, since: date, until: date | None, is_wanted: Callable[[Decimal], bool]) -> list[Movement]:
        """The movements of some days that stand. Only those of the wanted amounts are read."""
        limit = min(filter(None, (end_of(until, self.zone) if until else None, self.fund.as_of)), default=None)
        start, end = ticks(start_of(since, self.zone)) - 1, ticks(limit) if limit else None
        amounts = {
            change.seq: amount
            for change in self.fund.history.changes("cash", start, end)
            if (amount := change.amounts.get(self.account.name)) and is_wanted(amount)
        }
        events = (event for event in self._read(amounts) if not (event.undoes() or self.fund.is_reversed(event)))
        return [Movement(event, amounts[event.seq]) for event in events]

    def balance(self, day: date) -> Decimal:
        return self.account.money(self.fund.totals("cash", end_of(day, self.zone)).get(self.account.name, ZERO))
