"""`Ledger`: the public door to a database of journals."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from datetime import date
from typing import TYPE_CHECKING, Any, Self, Unpack

from ledger.journal.bulk import collector_paused
from ledger.journal.database import Database, OnProgress

# Posting loads its modules when it is used, so that a view starts quickly.
if TYPE_CHECKING:
    from ledger.domain.decision import Result
    from ledger.formats.options import FileOptions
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

    def import_file(
        self, fund: str, file: str | os.PathLike[str], *, dry_run: bool = False, **options: Unpack[FileOptions]
    ) -> list[Result]:
        """Post what a table, a SWIFT message or an ISO 20022 file holds. A dry run records nothing."""
        from ledger.importing import import_document, open_document

        return import_document(self._database, fund, open_document(file, options), dry_run=dry_run)

    def reconcile(
        self,
        fund: str,
        account: str | None,
        file: str | os.PathLike[str],
        *,
        number: str | None = None,
        dry_run: bool = False,
        **options: Unpack[FileOptions],
    ) -> list[Result]:
        """Compare a statement of cash, holdings or trades. `number` picks one of a file's several accounts."""
        from ledger.importing import import_document, open_statement

        document = open_statement(file, account, options)
        return import_document(self._database, fund, document, number=number, dry_run=dry_run)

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
