"""The one path by which any command becomes an event, and what its sender is told."""

from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from typing import Literal
from zoneinfo import ZoneInfo

from ledger.domain.case import Case, Setting
from ledger.domain.charter import Charter, OpenFund
from ledger.domain.fund import Fund
from ledger.domain.messages import Command, CommandRefused, Event, Refusal
from ledger.domain.times import local

CLOCK_SKEW = timedelta(minutes=5)


@dataclass(frozen=True, slots=True)
class Result:
    """The answer to one command. `seq` is None if the journal holds no event for it."""

    fund: str
    id: str
    outcome: Literal["recorded", "refused", "duplicate"]
    seq: int | None
    status: str | None
    reasons: tuple[str, ...]
    flags: tuple[str, ...]


def result_of(event: Event, *, again: bool = False) -> Result:
    outcome: Literal["recorded", "refused", "duplicate"] = (
        "refused" if type(event) is CommandRefused else "duplicate" if again else "recorded"
    )
    return Result(event.fund, event.command.id, outcome, event.seq, event.status, event.reasons, event.flags)


def decide(fund: Fund, command: Command, setting: Setting, last_recorded: datetime) -> Event | Result:
    """The event to append for a command, or its answer if there is nothing to append."""
    charter = fund.register(Charter)
    if charter.opening:
        terms = charter.opening.terms
    elif isinstance(command, OpenFund):
        terms = command.resolved(setting.profiles)
    else:
        return Result(command.fund, command.id, "refused", None, None, ("unknown_fund",), ())
    zone = ZoneInfo(terms.time_zone)

    if earlier := fund.event(command.id):
        if content(earlier.command, zone) == content(command, zone):
            return result_of(earlier, again=True)
        return Result(command.fund, command.id, "refused", None, None, ("id_reused",), ())

    recorded_at = last_recorded if last_recorded >= setting.now else local(setting.now, zone)
    at = local(command.at, zone) if command.at else recorded_at
    if charter.opening:
        terms = charter.in_force(at).terms
    case = Case(fund, command, setting, terms, zone, at, recorded_at)
    try:
        if command.at and at - setting.now > CLOCK_SKEW:
            raise Refusal("in_the_future")
        # Views look ahead from any event, so the journal always holds its year and the next.
        for calendar in (terms.calendars.banking, terms.calendars.trading):
            case.almanac.year(calendar, at.year)
            case.almanac.year(calendar, at.year + 1)
        return command.decide(case)
    except Refusal as refusal:
        subject = refusal.subject or command.subject
        return case.record(CommandRefused, None, reasons=refusal.reasons, subject=subject)


def content(command: Command, zone: tzinfo) -> dict[str, object]:
    """What the caller asked for, by value. Who sent it, and in which file, makes no other request."""
    given = command.model_dump(exclude_unset=True, exclude={"id", "by", "source"})
    return {name: local(value, zone) if isinstance(value, datetime) else value for name, value in given.items()}
