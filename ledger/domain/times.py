"""Moments in a fund's time zone."""

from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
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


def ticks(moment: datetime) -> int:
    """Microseconds since 1970, which is how the indexes order moments."""
    return (moment - EPOCH) // TICK
