"""Closing a day in many funds, each by an ordinary `day.close`."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any, Literal

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Event
from ledger.domain.reconciliation.closing import DAYS_TAG, DayBlocked, DayClosed, DayReviewed, restatements_since
from ledger.domain.values.fields import parse_day
from ledger.domain.values.times import DAY, end_of
from ledger.errors import malformed
from ledger.journal.database import Database
from ledger.journal.reading import Reading, moment
from ledger.journal.writer import Journal
from ledger.workflows.intake import parse_command
from ledger.workflows.posting import setting

CAUGHT_UP_DAYS = 31


@dataclass(frozen=True, slots=True)
class DayClosing:
    """One fund's day. If it is `unchanged`, `id` and `seq` are those of the event that already says so."""

    fund: str
    date: datetime.date
    status: Literal["closed", "blocked"]
    outcome: Literal["recorded", "unchanged"]
    reasons: tuple[str, ...]
    flags: tuple[str, ...]
    details: tuple[str, ...]
    id: str | None
    seq: int | None


def standing_review(fund: Fund, day: datetime.date) -> tuple[str, DayReviewed | None]:
    """Whether a day is `open`, `blocked`, `closed` or `restated`, and the latest attempt that bears on that."""
    reviews = [event for event in fund.tagged(f"{DAYS_TAG}{day}") if isinstance(event, DayReviewed)]
    if closings := [event for event in reviews if isinstance(event, DayClosed)]:
        return ("restated", reviews[-1]) if restatements_since(fund, closings[-1]) else ("closed", closings[-1])
    return ("blocked", reviews[-1]) if reviews else ("open", None)


def close_days(
    database: Database,
    funds: str | Sequence[str],
    day: str | datetime.date,
    *,
    at: str | datetime.date | None = None,
    by: str | None = None,
    despite: str | None = None,
    catch_up: bool = False,
    dry_run: bool = False,
) -> list[DayClosing]:
    """One fund that was named, or a list. An attempt that would only say again what the journal says is left out."""
    if despite and not isinstance(funds, str):
        raise malformed("", "goes only with one fund", "despite")
    try:
        day = parse_day(day)
    except ValueError as error:
        raise malformed("", str(error), "date") from None
    plans, have_come = list[dict[str, Any]](), []
    with database.session() as session:
        for reading in (Reading(session, fund, {}) for fund in ([funds] if isinstance(funds, str) else funds)):
            asked = moment("at", at, reading.zone)
            when = None if asked == end_of(reading.now.date(), reading.zone) else asked
            if when and when > reading.now:
                raise malformed("", "lies in the future", "at")
            have_come.append(day <= (when or reading.now).date())
            if reading.opening.at.date() <= day:
                plans.append({"type": "day.close", "fund": reading.id, "at": when, "by": by})
            elif isinstance(funds, str):
                raise malformed("", f"the fund was not yet open on {day}", "date")
    if funds and not any(have_come):
        raise malformed("", f"{day} has not come", "date")
    work = partial(_close, day=day, despite=despite, catch_up=catch_up)
    return [row for plan in plans for row in database.conduct(plan["fund"], partial(work, plan), commit=not dry_run)]


def _close(
    plan: dict[str, Any], journal: Journal, *, day: datetime.date, despite: str | None, catch_up: bool
) -> list[DayClosing]:
    earlier = list(_left_blocked(journal.state, day)) if catch_up else []
    attempts: list[dict[str, Any]] = [*({"date": each} for each in earlier), {"date": day, "despite": despite}]
    return [_attempt(journal, plan | attempt) for attempt in attempts]


def _left_blocked(fund: Fund, day: datetime.date) -> Iterator[datetime.date]:
    days = (day - before * DAY for before in range(CAUGHT_UP_DAYS, 0, -1))
    return (each for each in days if standing_review(fund, each)[0] == "blocked")


def _attempt(journal: Journal, fields: dict[str, Any]) -> DayClosing:
    fund, day = journal.state, fields["date"]
    status, last = standing_review(fund, day)
    if last and status == "closed":
        return _closing(last, day, "unchanged")
    name = next(name for name in (f"close-{day:%Y%m%d}-{n}" for n in count(1)) if not fund.event(name))
    command = parse_command({**fields, "id": name}, "")
    trial = journal.trial(command, setting())
    if not isinstance(trial, DayReviewed):
        # The day has not yet come in this fund's zone.
        return DayClosing(fund.id, day, "blocked", "unchanged", trial.reasons, (), trial.details(), None, None)
    if isinstance(trial, DayBlocked) and isinstance(last, DayBlocked) and set(trial.obstacles) == set(last.obstacles):
        return _closing(last, day, "unchanged")
    journal.post([command], setting())
    return _closing(trial, day, "recorded")


def _closing(event: Event, day: datetime.date, outcome: Literal["recorded", "unchanged"]) -> DayClosing:
    status: Literal["closed", "blocked"] = "closed" if isinstance(event, DayClosed) else "blocked"
    return DayClosing(
        event.fund, day, status, outcome, event.reasons, event.flags, event.details(), event.command.id, event.seq
    )
