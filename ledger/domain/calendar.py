"""Working days, from the years that a fund's journal holds and its own corrections."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from typing import TYPE_CHECKING

from pydantic import Field, StrictBool

from ledger.domain.fields import Day, Name, Text
from ledger.domain.holiday_source import check_calendar, published_year
from ledger.domain.items import Register
from ledger.domain.messages import CALENDAR_TAG, CalendarYear, Command, Event
from ledger.domain.times import DAY, at_time

if TYPE_CHECKING:
    from ledger.domain.case import Case


class CorrectCalendar(Command, name="calendar.correct"):
    """Record that a day is, or is not, a working day for this fund: a sudden closure, say.

    Decisions made from now on follow it. Those already recorded stand.
    """

    example = 'F1 --calendar banking --date 2026-07-20 --no-working --reason "Typhoon"'

    calendar: Name = Field(description="`banking`, `trading`, or a calendar's code such as XHKG.")
    date: Day = Field(description="The day.")
    working: StrictBool = Field(description="Whether it is a working day.")
    reason: Text = Field(description="Why.")

    def check(self) -> None:
        if self.calendar not in ("banking", "trading"):
            check_calendar("calendar", self.calendar)

    def decide(self, case: Case) -> Event:
        named = {"banking": case.terms.calendars.banking, "trading": case.terms.calendars.trading}
        return case.record(CalendarCorrected, "corrected", calendar=named.get(self.calendar, self.calendar))


class CalendarCorrected(Event):
    command: CorrectCalendar
    calendar: str

    def tags(self) -> tuple[str, ...]:
        return (CALENDAR_TAG,)


class Calendars(Register):
    tag = CALENDAR_TAG

    def __init__(self) -> None:
        self.years: dict[tuple[str, int], CalendarYear] = {}
        self.corrections: dict[tuple[str, date], list[CalendarCorrected]] = {}

    def apply(self, event: Event) -> None:
        self.years.update(((year.calendar, year.year), year) for year in event.calendars)
        if isinstance(event, CalendarCorrected):
            self.corrections.setdefault((event.calendar, event.command.date), []).append(event)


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

    def correction(self, calendar: str, day: date) -> CalendarCorrected | None:
        for event in reversed(self._calendars.corrections.get((calendar, day), ())):
            if self._as_of is None or event.at <= self._as_of:
                return event
        return None

    def is_working(self, calendar: str, day: date) -> bool:
        if self._calendars.corrections and (corrected := self.correction(calendar, day)):
            return corrected.command.working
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
