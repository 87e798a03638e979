"""Working days, from the years that a fund's journal holds and its own corrections."""

from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta, tzinfo

from ledger.domain.kernel.items import Register
from ledger.domain.kernel.messages import CALENDAR_TAG, Event
from ledger.domain.values.calendars import CalendarYear, published_year
from ledger.domain.values.times import DAY, at_time


class Correction(Event, abstract=True):
    calendar: str
    # For a country, the payment system and the market that its accounts follow.
    also: tuple[str, ...] = ()

    def ruling(self) -> tuple[date, bool]:
        """The day, and whether it is a working day."""
        raise NotImplementedError

    def tags(self) -> tuple[str, ...]:
        return (CALENDAR_TAG,)


class Calendars(Register):
    tag = CALENDAR_TAG

    def __init__(self) -> None:
        self.years: dict[tuple[str, int], CalendarYear] = {}
        self.corrections: dict[tuple[str, date], list[Correction]] = {}

    def apply(self, event: Event) -> None:
        self.years.update(((year.calendar, year.year), year) for year in event.calendars)
        if isinstance(event, Correction):
            for calendar in (event.calendar, *event.also):
                self.corrections.setdefault((calendar, event.ruling()[0]), []).append(event)


class Almanac:
    """Answers questions about days, and notes which years the journal did not yet hold.

    A year in the journal outranks the installed package. Only a decision, which names its `source`,
    replaces a provisional year with a published one, so that a view depends on the journal alone.
    """

    __slots__ = ("_as_of", "_calendars", "_source", "new_years", "provisional")

    def __init__(
        self, calendars: Calendars, source: Callable[[str, int], CalendarYear] | None, as_of: datetime | None = None
    ) -> None:
        self._calendars = calendars
        self._source = source
        self._as_of = as_of
        self.new_years: dict[tuple[str, int], CalendarYear] = {}
        self.provisional = False

    def year(self, calendar: str, number: int) -> CalendarYear:
        held = self._calendars.years.get((calendar, number))
        if held is not None and not (held.provisional and self._source):
            return held
        published = (self._source or published_year)(calendar, number)
        if held is not None and published.provisional:
            return held
        self.new_years[calendar, number] = published
        return published

    def correction(self, calendar: str, day: date) -> Correction | None:
        for event in reversed(self._calendars.corrections.get((calendar, day), ())):
            if self._as_of is None or event.at <= self._as_of:
                return event
        return None

    def is_working(self, calendar: str, day: date) -> bool:
        if self._calendars.corrections and (corrected := self.correction(calendar, day)):
            return corrected.ruling()[1]
        year = self.year(calendar, day.year)
        self.provisional |= year.provisional
        return day not in year.closed if day.weekday() < 5 else day in year.open

    def add_days(self, calendar: str, day: date, count: int) -> date:
        """The working day that is `count` of them after `day`, or before it if negative."""
        step = DAY if count > 0 else -DAY
        for _ in range(abs(count)):
            day += step
            while not self.is_working(calendar, day):
                day += step
        return day

    def working_time_before(
        self, calendar: str, sessions: Sequence[tuple[time, time]], due: datetime, lead: timedelta, zone: tzinfo
    ) -> datetime:
        """The last moment that leaves `lead` of working time before `due`."""
        day = due.date()
        while lead:
            if self.is_working(calendar, day):
                for opens, closes in reversed(sessions):
                    start, end = at_time(day, opens, zone), min(at_time(day, closes, zone), due)
                    if end - start >= lead:
                        return end - lead
                    lead -= max(end - start, timedelta())
            day -= DAY
        return due
