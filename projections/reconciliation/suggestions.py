"""What may lie behind each open break. Nothing here is ever applied unasked."""

import datetime
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from decimal import Decimal
from functools import cache, cached_property
from itertools import islice
from typing import Annotated, Any, NamedTuple, TypedDict, Unpack

from ledger.api import database_of
from ledger.domain.kernel.movements import standing_movements
from ledger.domain.reconciliation.booking import can_be_booked
from ledger.domain.reconciliation.breaks import Reconciliation, open_breaks
from ledger.domain.reconciliation.handling import MOST_PAIRED
from ledger.domain.reconciliation.life import Life
from ledger.domain.reconciliation.lines import Line, lines_of, moved
from ledger.domain.reconciliation.matching import NEAR
from ledger.domain.standing.account import Account, account_named
from ledger.domain.values.times import days_from, end_of, start_of
from ledger.journal.store import Session, funds_in
from projections.reconciliation.likeness import are_swapped, category_of, is_near, swaps
from projections.reconciliation.pairs import coverages
from projections.view import Ledger, Point, Reading

EXAMPLE = "F1"
COLUMNS = "id kind twins twin_fund twin_account amount action"

MOST_OTHER_FUNDS = 500
_MOST_OF_A_KIND, _MOST_LOOKED_AT = 3, 20
_NOT_YET_STATED = datetime.timedelta(days=3)


class Row(TypedDict):
    id: str
    kind: str
    twins: list[str]
    twin_fund: str | None
    twin_account: str | None
    amount: Decimal | None
    action: str | None
    fields: dict[str, Any]


class _Candidate(NamedTuple):
    fund: str
    account: Account
    line: Line

    @property
    def name(self) -> str:
        return self.line.life.id if self.line.life else self.line.entry or ""


def break_suggestions(
    ledger: Ledger,
    fund: str,
    *,
    id: Annotated[str | None, "Only for this break, or for the breaks of this statement."] = None,
    within: Collection[str] | None = None,
    **point: Unpack[Point],
) -> list[Row]:
    """For each open break, its likely twins or cause, and the command that would act on that.

    Other funds are looked in too, unless the answer is fixed by both --as-of and --seq.
    """
    with database_of(ledger).session() as session:
        reading = Reading(session, fund, point)
        adviser = _Adviser(reading, _others(session, reading, within, point))
        return [
            row
            for statement, life in open_breaks(reading)
            if id in (None, statement.id, life.id)
            for row in adviser.rows(statement, life)
        ]


def _others(session: Session, own: Reading, within: Collection[str] | None, point: Point) -> Iterator[Reading]:
    if not (point.get("as_of") and point.get("seq") is not None):
        names = (name for name in funds_in(session) if name != own.id and (within is None or name in within))
        for name in islice(names, MOST_OTHER_FUNDS):
            yield Reading(session, name, Point(as_of=own.as_of, known_at=own.known_at))


def _open_lines(reading: Reading) -> Iterator[_Candidate]:
    for statement, life in open_breaks(reading):
        if statement.account and life.holds_lines and len(lines := lines_of(life)) == 1:
            yield _Candidate(reading.id, account_named(reading, statement.account), lines[0])


class _Index:
    """Lines by a key, of which only the few nearest to a day are ever looked at."""

    def __init__(self) -> None:
        self._lines: defaultdict[Hashable, list[_Candidate]] = defaultdict(list)

    def add(self, key: Hashable, candidate: _Candidate) -> None:
        self._lines[key].append(candidate)

    def near(self, key: Hashable, day: datetime.date) -> list[_Candidate]:
        lines = self._lines.get(key, [])
        middle = bisect_left(lines, day, key=lambda each: each.line.day)
        found = lines[max(middle - _MOST_LOOKED_AT, 0) : middle + _MOST_LOOKED_AT]
        return sorted(found, key=lambda each: abs(each.line.day - day))


class _Adviser:
    def __init__(self, reading: Reading, others: Iterator[Reading]) -> None:
        self._reading, self._others = reading, others
        self._unstated = cache(self._not_yet_stated)
        self._own, self._swapped = _Index(), _Index()
        self._days: defaultdict[Hashable, list[_Candidate]] = defaultdict(list)
        for each in sorted(_open_lines(reading), key=lambda each: each.line.day):
            line, side = each.line, (each.account.name, bool(each.line.entry))
            self._own.add((*side, line.amount), each)
            self._days[*side, line.day, line.amount > 0].append(each)
            for amount in swaps(line.amount):
                self._swapped.add((*side, amount), each)
        self._sums = {key: sum(each.line.amount for each in lines) for key, lines in self._days.items()}

    @cached_property
    def _anywhere(self) -> _Index:
        index, found = _Index(), [each for fund in (self._reading, *self._others) for each in _open_lines(fund)]
        for each in sorted(found, key=lambda each: each.line.day):
            index.add((each.account.currency, bool(each.line.entry), each.line.amount), each)
        return index

    def _not_yet_stated(self, day: datetime.date) -> _Index:
        """The movements around a day that no statement has covered."""
        reading, index = self._reading, _Index()
        for each in days_from(day - _NOT_YET_STATED, day + _NOT_YET_STATED):
            start, end = start_of(each, reading.zone), end_of(each, reading.zone)
            for coverage in coverages(reading, None):
                movements = standing_movements(reading, coverage.account.name, start, end)
                for movement in movements if movements and not coverage.stated((each, each)) else ():
                    candidate = _Candidate(reading.id, coverage.account, moved(movement, ""))
                    index.add((coverage.account.currency, movement.amount), candidate)
        return index

    def rows(self, statement: Reconciliation, life: Life) -> Iterator[Row]:
        found = life.found
        row = Row(id=life.id, kind="", twins=[], twin_fund=None, twin_account=None, amount=None, action=None, fields={})
        if found.under_way:
            yield row | {"kind": "trade_under_way", "twins": list(found.under_way), "amount": found.difference()}
        if found.ledger and found.external and found.kind != "balance_differs":
            if found.ledger == -found.external:
                yield row | {"kind": "sign_turned", "amount": found.external}
            elif are_swapped(found.ledger, found.external):
                yield row | {"kind": "digits_swapped", "amount": found.external}
        if can_be_booked(statement, life) and (category := category_of(found.text, found.difference())):
            yield row | {
                "kind": category,
                "amount": found.difference(),
                "action": "break.book",
                "fields": {"category": category},
            }
        if statement.account and life.holds_lines and len(lines := lines_of(life)) == 1:
            counts: defaultdict[str, int] = defaultdict(int)
            for kind, twins in self._twins(account_named(self._reading, statement.account), lines[0]):
                counts[kind] += 1
                if counts[kind] <= _MOST_OF_A_KIND:
                    yield self._with_twins(row, kind, twins)

    def _with_twins(self, row: Row, kind: str, twins: list[_Candidate]) -> Row:
        names, first = [each.name for each in twins], twins[0]
        can_pair = kind in ("near_reference", "same_amount", "cancels_out", "adds_up")
        return row | {
            "kind": kind,
            "twins": names,
            "twin_fund": first.fund,
            "twin_account": first.account.name,
            "amount": sum((each.line.amount for each in twins), Decimal(0)),
            "action": "break.pair" if can_pair else None,
            "fields": {"with": names} if can_pair else {},
        }

    def _twins(self, account: Account, line: Line) -> Iterator[tuple[str, list[_Candidate]]]:
        """The likeliest first."""
        day, amount, is_ours = line.day, line.amount, bool(line.entry)
        own, other = (account.name, is_ours), (account.name, not is_ours)

        def close(found: list[_Candidate]) -> Iterator[_Candidate]:
            return (each for each in found if abs(each.line.day - day) <= NEAR and each.line.life is not line.life)

        equal = self._own.near((*other, amount), day)
        alike = [each for each in equal if _have_near_references(line, each.line)]
        yield from (("near_reference", [each]) for each in alike)
        yield from (("same_amount", [each]) for each in close(equal) if each not in alike)
        swapped = [each for x in swaps(amount) for each in self._own.near((*other, x), day)]
        swapped += self._swapped.near((*other, amount), day)
        yield from (("digits_swapped", [each]) for each in dict.fromkeys(close(swapped)))
        yield from (("sign_turned", [each]) for each in close(self._own.near((*other, -amount), day)))
        yield from (("cancels_out", [each]) for each in close(self._own.near((*own, -amount), day)))
        for key in ((*other, each, amount > 0) for each in days_from(day - NEAR, day + NEAR)):
            if key in self._sums:
                yield from (("adds_up", lines) for lines in self._adding_up(key, amount))
        for each in close(self._anywhere.near((account.currency, not is_ours, amount), day)):
            if (each.fund, each.account.name) != (self._reading.id, account.name):
                yield "other_account" if each.fund == self._reading.id else "other_fund", [each]
        for each in () if is_ours else self._unstated(day).near((account.currency, amount), day):
            yield "not_yet_stated" if each.account.name == account.name else "other_account", [each]

    def _adding_up(self, key: Hashable, amount: Decimal) -> Iterator[list[_Candidate]]:
        """All of a day's lines or, if they are few, two of them or all but one. No other subset is tried."""
        lines, total = self._days[key], self._sums[key]
        if total == amount and 1 < len(lines) <= MOST_PAIRED:
            yield lines
        seen: dict[Decimal, _Candidate] = {}
        for each in lines if 2 < len(lines) <= _MOST_LOOKED_AT else ():
            if other := seen.get(amount - each.line.amount):
                yield [other, each]
            if total - each.line.amount == amount and len(lines) > 3:
                yield [line for line in lines if line is not each]
            seen.setdefault(each.line.amount, each)


def _have_near_references(one: Line, other: Line) -> bool:
    ours, theirs = (one, other) if one.entry else (other, one)
    is_mentioned = bool(ours.ref and ours.ref[2:] and ours.ref in (theirs.text or ""))
    return is_mentioned or any(is_near(ours.ref, ref) for ref in theirs.refs[:_MOST_LOOKED_AT])
