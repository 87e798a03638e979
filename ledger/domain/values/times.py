"""Moments in a fund's time zone."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import MAXYEAR, UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
TICK = timedelta(microseconds=1)
DAY = timedelta(days=1)

_fixed_zone = cache(timezone)


def local(moment: datetime, zone: tzinfo) -> datetime:
    """The moment as read in `zone`; one without an offset is taken to be in it.

    The result has a fixed offset, because Python compares two times of one named zone by the wall
    clock, which is wrong in the hour when the clocks go back.
    """
    if moment.tzinfo is not None:
        moment = moment.astimezone(zone)
    return datetime.combine(moment, moment.time(), _fixed_zone(zone.utcoffset(moment) or timedelta()))


def at_time(day: date, clock: time, zone: tzinfo) -> datetime:
    return local(datetime.combine(day, clock), zone)


def start_of(day: date, zone: tzinfo) -> datetime:
    return at_time(day, time.min, zone)


def end_of(day: date, zone: tzinfo) -> datetime:
    return local(start_of(day + DAY, zone) - TICK, zone)


def by_time(day: date, clock: time | None, zone: tzinfo) -> datetime:
    """A deadline: that time of the day, else its end."""
    return end_of(day, zone) if clock is None else at_time(day, clock, zone)


def add_months(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1])) if year <= MAXYEAR else date.max


def days_from(first: date, last: date) -> Iterator[date]:
    return (first + timedelta(count) for count in range((last - first).days + 1))


def ticks(moment: datetime) -> int:
    """Microseconds since 1970, which is how the indexes order moments."""
    since = moment - EPOCH
    return (since.days * 86_400 + since.seconds) * 1_000_000 + since.microseconds
