"""A fund's own corrections to a calendar."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING, Any

from pydantic import Field, StrictBool

from ledger.domain.kernel.almanac import Correction
from ledger.domain.kernel.messages import Command, Event
from ledger.domain.values.calendars import check_calendar, code_of, followed
from ledger.domain.values.fields import Day, Name, Text

if TYPE_CHECKING:
    from ledger.domain.kernel.case import Case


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
            check_calendar("calendar", code_of(self.calendar))

    def decide(self, case: Case) -> Event:
        named = {"banking": case.terms.calendars.banking, "trading": case.terms.calendars.trading}
        calendar, meant = named.get(self.calendar, code_of(self.calendar)), followed(self.calendar, "EUR")
        # Whoever named a country for an account names it here too.
        also = sorted(filter(None, {meant.payments, meant.deals} - {calendar, *named, *named.values()}))
        reach: dict[str, Any] = {"also": also} if also else {}
        return case.record(CalendarCorrected, "corrected", calendar=calendar, **reach)


class CalendarCorrected(Correction):
    command: CorrectCalendar

    def ruling(self) -> tuple[date, bool]:
        return self.command.date, self.command.working
