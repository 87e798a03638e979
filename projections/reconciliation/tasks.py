"""What reconciling leaves for a person."""

from collections.abc import Iterator
from datetime import date

from ledger.domain.reconciliation.breaks import Reconciliation
from ledger.domain.values.times import end_of
from projections.task import Task
from projections.view import Reading


def breaks(reading: Reading, through: date) -> Iterator[Task]:
    terms = reading.terms_at(reading.now)
    for statement in reading.open(Reconciliation):
        found_on = statement.first.at.date()
        day = reading.almanac().add_days(terms.calendars.trading, found_on, terms.reconciliation.break_days)
        age = (reading.now.date() - found_on).days
        what = f"Resolve it ({age} day{'s' * (age != 1)} old)"
        for name, found in statement.numbered():
            if statement.status_of(name) == "open":
                yield Task(
                    end_of(day, reading.zone),
                    "break",
                    name,
                    "open",
                    what,
                    "break.resolve",
                    found.difference(),
                    None,
                    (found.kind,),
                )
