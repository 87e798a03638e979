"""`Ledger`: the public door to a database of journals."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from datetime import date
from typing import TYPE_CHECKING, Any, Self

from ledger.journal.bulk import collector_paused
from ledger.journal.database import Database, OnProgress

# Posting loads its modules when it is used, so that a view starts quickly.
if TYPE_CHECKING:
    from ledger.domain.decision import Result
    from ledger.journal.verify import Verdict
    from ledger.running import RunStep


class Ledger:
    """A database of journals, one a fund. Threads may share it, and processes may share its file."""

    def __init__(self, database: Database) -> None:
        """Use `Ledger.open`."""
        self._database = database

    @classmethod
    def open(cls, database: str | os.PathLike[str], *, create: bool = True, read_only: bool = False) -> Self:
        """Open a database. One that is missing is made, unless `create` is off or `read_only` is on."""
        return cls(Database(database, create=create and not read_only, read_only=read_only))

    def close(self) -> None:
        self._database.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def post(self, commands: Iterable[Mapping[str, Any]]) -> list[Result]:
        """Decide and record the commands in order, and return their results once all are durable.

        If any is malformed, `MalformedInput` names each fault and nothing is recorded.
        """
        from ledger.intake import parse_commands
        from ledger.posting import post

        if isinstance(commands, Mapping | str):
            raise TypeError("post takes a list of commands: put a single one in a list")
        placed = ((f"command {number}", given) for number, given in enumerate(commands, 1))
        with collector_paused():
            return post(self._database, list(parse_commands(placed)))

    def reconcile(
        self,
        fund: str,
        account: str,
        file: str | os.PathLike[str],
        *,
        number: str | None = None,
        encoding: str | None = None,
    ) -> list[Result]:
        """Post a bank's file as statements of one account. `number` picks one of several in the file."""
        from ledger.formats.document import read_document
        from ledger.posting import post
        from ledger.reconciling import statement_commands

        document = read_document(file, encoding)
        with self._database.read(fund, {}) as reading:
            commands = statement_commands(reading, account, document, number)
        return post(self._database, commands)

    def run(
        self, fund: str | None = None, *, at: str | date | None = None, by: str | None = None, dry_run: bool = False
    ) -> list[RunStep]:
        """Execute and settle all that is due in one fund, or in all. A dry run records nothing."""
        from ledger.running import run

        funds = self._database.funds() if fund is None else [fund]
        return [step for name in funds for step in run(self._database, name, at, by, dry_run)]

    def verify(self, *, progress: OnProgress | None = None) -> list[Verdict]:
        """Check each journal's chain, numbering and postings."""
        return self._database.verify(progress)

    def rebuild(self, *, progress: OnProgress | None = None) -> dict[str, int]:
        """Drop all that is derived, replay the journals, and return each one's number of events."""
        return self._database.rebuild(progress)


def database_of(ledger: Ledger) -> Database:
    """For this distribution's own views and commands. Not public."""
    return ledger._database
