"""Posting checked commands, with the clock, the login name and the profiles of this machine."""

import getpass
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from functools import cache
from typing import Any

from ledger.domain.decision import Result
from ledger.domain.kernel.case import Setting
from ledger.domain.kernel.messages import Command
from ledger.domain.values.calendars import published_year
from ledger.journal.database import Database
from ledger.journal.spool import batches
from ledger.profiles import PROFILES


@cache
def login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


def write_parcel(parcel: Any) -> bytes:
    # Few commands write a file, and the others need not load the writers.
    from ledger.formats.out.orders import written

    return written(parcel)


def setting() -> Setting:
    return Setting(datetime.now(UTC), login_name(), PROFILES, published_year, write_parcel)


def post_batches(database: Database, commands: Iterable[Command]) -> Iterator[list[Result]]:
    """Yield each batch's results once its events are durable."""
    for batch in batches(commands):
        yield database.commit(batch, setting)


def post(database: Database, commands: Iterable[Command]) -> list[Result]:
    return [result for results in post_batches(database, commands) for result in results]


def rehearse(database: Database, fund: str, commands: Iterable[Command]) -> list[Result]:
    """Decide one fund's commands as `post` would, and record nothing."""
    held = list(batches(commands))
    return database.conduct(
        fund, lambda journal: [result for batch in held for result in journal.post(batch, setting())], commit=False
    )
