"""A fund at one point on both clocks, for the views."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import UTC, date, datetime, tzinfo
from functools import cached_property
from typing import TYPE_CHECKING, TypedDict, cast
from zoneinfo import ZoneInfo

from ledger.domain.catalog import CATALOG
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import TERMS_TAG
from ledger.domain.values.fields import parse_day_or_moment
from ledger.domain.values.times import end_of, local
from ledger.errors import NotFound, malformed
from ledger.journal.history import IndexedHistory, stored_field
from ledger.journal.store import Session, funds_in, length

if TYPE_CHECKING:
    from ledger.domain.kernel.almanac import Almanac
    from ledger.domain.kernel.terms import Terms
    from ledger.domain.standing.charter import FundOpened


class Point(TypedDict, total=False):
    """The keyword arguments of every view. A bare date means the end of that day."""

    as_of: str | date | None
    known_at: str | date | None
    seq: int | None


class Reading(Fund):
    """A fund as of one moment and as known at another. `now` is what counts as the present."""

    history: IndexedHistory

    def __init__(self, session: Session, fund: str, point: Point, *, lenient: bool = False) -> None:
        if unknown := point.keys() - Point.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
        end = length(session, fund)
        super().__init__(fund, IndexedHistory(session, fund, end), CATALOG)
        first = self.history.first_line(TERMS_TAG)
        if first is None:
            others = funds_in(session)
            listed = f" Its funds: {', '.join(others[:10])}{', ...' * (len(others) > 10)}." if others else ""
            raise NotFound(f"the database has no fund {fund}.{listed}")
        # The zone is fixed for good, and is needed to read the flags even at a point before the opening.
        # Most views need no other term, and the models of the terms take a fifth of a cold start.
        self._opening_line = first
        self.zone = stored_field(fund, first, lambda event: ZoneInfo(event["terms"]["time_zone"]))
        self.as_of = moment("as_of", point.get("as_of"), self.zone)
        self.known_at = moment("known_at", point.get("known_at"), self.zone)
        self.now = self.as_of or self.known_at or local(datetime.now(UTC), self.zone)

        seq = point.get("seq")
        if seq is not None:
            if not isinstance(seq, int) or seq < 0:
                raise malformed("", f"{seq!r} is not a whole number from 0 up", "seq")
            if seq > end and not lenient:
                raise NotFound(f"the journal of {fund} ends at seq {end}, so there is no seq {seq}")
            self.history.seq = min(seq, end)
        if self.known_at:
            self.history.seq = self.history.seq_known_at(self.known_at)

    @cached_property
    def opening(self) -> FundOpened:
        return cast("FundOpened", self.history.event_of(self._opening_line))

    @property
    def is_open(self) -> bool:
        return self.opening.seq <= self.history.seq and self.sees(self.opening)

    def terms_at(self, at: datetime) -> Terms:
        from ledger.domain.standing.charter import Charter

        charter = self.register(Charter)
        return charter.in_force(min(at, self.as_of or at)).terms if charter.opening else self.opening.terms

    def almanac(self) -> Almanac:
        from ledger.domain.kernel.almanac import Almanac, Calendars

        return Almanac(self.register(Calendars), None, self.as_of)


def moment(field: str, value: str | date | None, zone: tzinfo) -> datetime | None:
    if value is None:
        return None
    try:
        parsed = parse_day_or_moment(value.strip() if isinstance(value, str) else value)
    except ValueError as error:
        raise malformed("", str(error), field) from None
    return local(parsed, zone) if isinstance(parsed, datetime) else end_of(parsed, zone)


def readings(session: Session, point: Point) -> Iterator[Reading]:
    """Each fund that is open at this point. A `seq` past one journal's end means all of that one."""
    for fund in funds_in(session):
        try:
            reading = Reading(session, fund, point, lenient=True)
        except NotFound:
            # Its journal holds only a refused opening.
            continue
        if reading.is_open:
            yield reading
