"""The one path by which any command becomes an event, and what its sender is told."""

from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from itertools import product
from typing import Literal
from zoneinfo import ZoneInfo

from ledger.domain.kernel.almanac import Almanac, Calendars
from ledger.domain.kernel.case import Case, Setting
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Command, CommandRefused, Event, Refusal
from ledger.domain.standing.charter import Charter, OpenFund
from ledger.domain.values.times import local

CLOCK_SKEW = timedelta(minutes=5)


@dataclass(slots=True)
class Result:
    """The answer to one command. `seq` is None if the journal holds no event for it."""

    fund: str
    id: str
    outcome: Literal["recorded", "refused", "duplicate"]
    seq: int | None
    status: str | None
    reasons: tuple[str, ...]
    flags: tuple[str, ...]
    details: tuple[str, ...] = ()


def result_of(event: Event, *, again: bool = False) -> Result:
    outcome: Literal["recorded", "refused", "duplicate"] = (
        "refused" if type(event) is CommandRefused else "duplicate" if again else "recorded"
    )
    return Result(
        event.fund, event.command.id, outcome, event.seq, event.status, event.reasons, event.flags, event.details()
    )


class Desk:
    """Decides one fund's commands at one moment of the clock."""

    def __init__(self, fund: Fund, setting: Setting, last_recorded: datetime) -> None:
        self._fund = fund
        self._setting = setting
        self._charter = fund.register(Charter)
        self._calendars = fund.register(Calendars)
        self._latest = setting.now + CLOCK_SKEW
        self._recorded_at = max(setting.now, last_recorded)
        self._zone: tzinfo | None = None
        self._years_held: set[tuple[str, str, int]] = set()

    def decide(self, command: Command) -> Event | Result:
        """The event to append for a command, or its answer if there is nothing to append."""
        opening = self._charter.opening
        if opening:
            terms = opening.terms
        elif isinstance(command, OpenFund):
            terms, self._zone = command.resolved(self._setting.profiles), None
        else:
            return Result(command.fund, command.id, "refused", None, None, ("unknown_fund",), ())
        zone = self._zone
        if zone is None:
            zone = self._zone = ZoneInfo(terms.time_zone)
            self._recorded_at = local(self._recorded_at, zone)

        if earlier := self._fund.event(command.id):
            if content(earlier.command, zone) == content(command, zone):
                return result_of(earlier, again=True)
            return Result(command.fund, command.id, "refused", None, None, ("id_reused",), ())

        at = local(command.at, zone) if command.at else self._recorded_at
        if opening:
            terms = self._charter.in_force(at).terms
        almanac = Almanac(self._calendars, self._setting.published_year)
        case = Case(self._fund, command, self._setting, terms, almanac, zone, at, self._recorded_at)
        # Today's terms too, or backdating would get round it.
        case.four_eyes |= bool(opening) and self._charter.in_force(self._recorded_at).terms.four_eyes
        try:
            if command.at and at > self._latest:
                raise Refusal("in_the_future")
            # Views look ahead from any event, so the journal always holds its year and the next.
            wanted = (terms.calendars.banking, terms.calendars.trading, at.year)
            if wanted not in self._years_held:
                self._years_held.add(wanted)
                for calendar, year in product(wanted[:2], (at.year, at.year + 1)):
                    almanac.year(calendar, year)
            event = command.decide(case)
            if command.second_person and case.four_eyes:
                case.by_another_person()
            return event
        except Refusal as refusal:
            subject = refusal.subject or command.subject
            return case.record(CommandRefused, None, reasons=refusal.reasons, subject=subject, detail=refusal.detail)


def content(command: Command, zone: tzinfo) -> dict[str, object]:
    """What the caller asked for, by value. Who sent it, and in which file, makes no other request."""
    given = command.model_dump(exclude_unset=True, exclude={"id", "by", "origin"})
    return {name: local(value, zone) if isinstance(value, datetime) else value for name, value in given.items()}
