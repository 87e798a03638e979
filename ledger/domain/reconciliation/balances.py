"""When a closing balance that differed is accounted for."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from ledger.domain.reconciliation.coverage import Coverage
from ledger.domain.reconciliation.life import Life, Marks
from ledger.domain.reconciliation.lines import Line, lines_of
from ledger.domain.reconciliation.records import Break
from ledger.domain.values.fields import LAST_YEAR
from ledger.domain.values.money import ZERO

BALANCE = "balance_differs"


class Balances:
    """As they will stand once a decision has `paired` some lines, `dissolved` some links, and `booked` a line."""

    def __init__(
        self,
        coverage: Coverage,
        paired: Iterable[Sequence[Line]] = (),
        dissolved: Collection[Hashable] = (),
        booked: tuple[date, Decimal] | None = None,
    ) -> None:
        self._coverage, self._dissolved, self._booked = coverage, dissolved, booked
        spanned = ((lines, [line.listed_on for line in lines]) for lines in paired)
        self._spanning = [(min(days), max(days), lines) for lines, days in spanned if min(days) < max(days)]

    def in_transit(self, day: date) -> Iterator[Line]:
        """The lines of this day or before whose twins are of a later one."""
        groups = [lines for first, last, lines in self._spanning if first <= day < last]
        for members in self._coverage.links(day):
            link = members[0].link
            if link and day < link.span[1] and members[0].link_id not in self._dissolved:
                groups.append([line for life in members for line in lines_of(life)])
        return (line for lines in groups for line in lines if line.listed_on <= day)

    def _ours(self, day: date) -> Decimal:
        booked = self._booked[1] if self._booked and self._booked[0] <= day else ZERO
        return self._coverage.balance(day) + booked

    def rule(self, found: Break, *, may_be_timing: bool = True) -> str | None:
        """Why its own day no longer differs."""
        assert found.day
        if not (gap := (found.external or ZERO) - self._ours(found.day)):
            return "corrected"
        return "timing" if may_be_timing and gap == sum(x.difference for x in self.in_transit(found.day)) else None

    def last_agreed(self, since: date, but: Collection[str] = ()) -> date:
        """The latest day from this one on whose closing balance agrees, if there is any."""
        stated = [each for each in self._coverage.stated((since, date(LAST_YEAR, 12, 31))) if each.id not in but]
        stated.sort(key=lambda each: each.date, reverse=True)
        return next((each.date for each in stated if each.closing == self._ours(each.date)), date.min)

    def open(self) -> list[Life]:
        return [life for each in self._coverage.open() for life in each.open_lives() if life.found.kind == BALANCE]

    def clear(self, marks: Marks, since: date) -> None:
        """After a change to the days from this one on."""
        agreed = self.last_agreed(since)
        for life in self.open():
            day = life.found.day or date.min
            if rule := "later_balance" if day < agreed else self.rule(life.found) if day >= since else None:
                marks.add(life.id, "cleared", rule=rule)
