"""What reconciling leaves for a person."""

from collections.abc import Iterator
from datetime import date

from ledger.domain.reconciliation.breaks import open_breaks
from ledger.domain.standing.account import account_named
from ledger.domain.values.times import end_of
from projections.reconciliation.breaks import age_of, due_date
from projections.task import Task
from projections.view import Reading


def breaks(reading: Reading, through: date) -> Iterator[Task]:
    for statement, life in open_breaks(reading):
        age, found = age_of(reading, life), life.found
        what = f"Resolve it ({age} day{'s' * (age != 1)} old)"
        yield Task(
            end_of(due_date(reading, life), reading.zone),
            "break",
            life.id,
            "open",
            f"{what}, with {life.owner}" if life.owner else what,
            "break.resolve",
            found.difference(),
            account_named(reading, statement.account).currency if statement.account else None,
            (found.kind,),
        )
