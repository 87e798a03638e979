"""What changed between two points on either clock."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Annotated, TypedDict, Unpack

from ledger.api import database_of
from ledger.domain.kernel.fund import due_key
from ledger.domain.kernel.holdings import held
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Event
from ledger.domain.reconciliation.breaks import Reconciliation
from ledger.domain.settlement.expectation import Expectation
from ledger.domain.standing.account import Accounts
from ledger.domain.values.money import ZERO, trimmed
from ledger.domain.values.times import ticks
from ledger.errors import LedgerError
from projections.view import Ledger, Point, Reading

EXAMPLE = "F1 --as-of 2026-03-02 --from-known-at 2026-03-02"
Time = str | date | None


class Row(TypedDict):
    what: str
    id: str
    before: Decimal | str | None
    after: Decimal | str | None
    change: Decimal | None
    events: list[str]


def differences(
    ledger: Ledger,
    fund: str,
    *,
    from_as_of: Annotated[Time, "The first point's --as-of. Default: the second's."] = None,
    from_known_at: Annotated[Time, "The first point's --known-at."] = None,
    from_seq: Annotated[int | None, "The first point's --seq."] = None,
    **point: Unpack[Point],
) -> list[Row]:
    """What differs between two points, and which events made it so.

    The --from flags give the first point, and the usual flags the second. What the first leaves out,
    it takes from the second.
    """
    if (from_as_of, from_known_at, from_seq) == (None, None, None):
        raise LedgerError("give the point to compare with: --from-as-of, --from-known-at or --from-seq")
    first = Point(as_of=from_as_of or point.get("as_of"), known_at=from_known_at, seq=from_seq)
    if from_known_at is None and from_seq is None:
        first = Point(as_of=from_as_of, known_at=point.get("known_at"), seq=point.get("seq"))
    with database_of(ledger).session() as session:
        before, after = Reading(session, fund, first), Reading(session, fund, point)
        events = _between(before, after)
        return [*_figures(before, after, events), *_statuses(before, after, events)]


def _between(before: Reading, after: Reading) -> list[Event]:
    """The events that one point sees and the other does not."""
    shorter, longer = sorted((before.history, after.history), key=lambda history: history.seq)
    found = {event.seq: event for event in longer.events(range(shorter.seq + 1, longer.seq + 1))}
    if before.as_of != after.as_of:
        days = sorted(at.date() if at else date.max for at in (before.as_of, after.as_of))
        found |= {event.seq: event for event in shorter.dated(*days)}
    sides = (before, after)
    return [
        e for _, e in sorted(found.items()) if sum(e.seq <= side.history.seq and side.sees(e) for side in sides) == 1
    ]


def _causes(reading: Reading, book: str, events: list[Event]) -> dict[str, list[str]]:
    """For each total of a book, the ids of the events that changed it."""
    names, times = {event.seq: event.command.id for event in events}, [event.at for event in events]
    causes: defaultdict[str, list[str]] = defaultdict(list)
    for change in reading.history.changes(book, ticks(min(times)) - 1, ticks(max(times))):
        for key in change.amounts if change.seq in names else ():
            causes[key].append(names[change.seq])
    return causes


def _figures(before: Reading, after: Reading, events: list[Event]) -> Iterator[Row]:
    if not events:
        return
    fuller = max(before, after, key=lambda reading: reading.history.seq)
    old, new, causes = before.totals("cash"), after.totals("cash"), _causes(fuller, "cash", events)
    for name, account in sorted(fuller.register(Accounts).by_name.items()):
        for what, key, sign in (
            ("balance", name, 1),
            ("due_in", due_key(name, True), 1),
            ("due_out", due_key(name, False), -1),
        ):
            was, now = (account.money(sign * totals.get(key, ZERO)) for totals in (old, new))
            if was != now:
                yield Row(what=what, id=name, before=was, after=now, change=now - was, events=causes[key])
    old, new, causes = (
        held(before.totals("securities")),
        held(after.totals("securities")),
        _causes(fuller, "securities", events),
    )
    for security in sorted({*old, *new}):
        was, now = (trimmed(totals.get(security, ZERO)) for totals in (old, new))
        if was != now:
            yield Row(
                what="holding", id=security, before=was, after=now, change=trimmed(now - was), events=causes[security]
            )


def _standing(reading: Reading, subject: str) -> dict[tuple[str, str], str]:
    item = reading.item(Item, subject)
    if isinstance(item, Reconciliation):
        return {("break", name): item.status_of(name) for name, _ in item.numbered()}
    if isinstance(item, Expectation):
        return {(item.kind, subject.removeprefix("/")): item.claim(reading).standing_at(reading.now, reading.zone)}
    return {(item.kind, subject): item.status} if item else {}


def _statuses(before: Reading, after: Reading, events: list[Event]) -> Iterator[Row]:
    causes: defaultdict[str, list[str]] = defaultdict(list)
    for event in events:
        for subject in dict.fromkeys((event.command.id, *event.advances())):
            causes[subject].append(event.command.id)
    for subject, names in causes.items():
        old, new = _standing(before, subject), _standing(after, subject)
        for key in dict.fromkeys((*old, *new)):
            if old.get(key) != new.get(key):
                yield Row(what=key[0], id=key[1], before=old.get(key), after=new.get(key), change=None, events=names)
