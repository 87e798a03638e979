"""`Ledger`: the public door to a database of journals."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import TYPE_CHECKING, Any, Self, Unpack

from ledger.errors import Damaged, StorageError
from ledger.journal.bulk import collector_paused
from ledger.journal.database import Database, OnProgress
from ledger.journal.reading import Point

# Posting loads its modules when it is used, so that a view starts quickly.
if TYPE_CHECKING:
    from eventsourcing.application import NotificationLog

    from ledger.domain.decision import Result
    from ledger.formats.options import FileOptions
    from ledger.journal.verify import Verdict
    from ledger.workflows.inbox.report import ImportReport
    from ledger.workflows.running import RunStep
    from ledger.workflows.sending import SentOrder
    from ledger.workflows.signing_off import DayClosing


class Ledger:
    """A database of journals, one a fund. Threads may share it, and processes may share its database."""

    def __init__(self, database: Database) -> None:
        """Use `Ledger.open`."""
        self._database = database

    @classmethod
    def open(cls, database: str | os.PathLike[str], *, create: bool = True, read_only: bool = False) -> Self:
        """Open a SQLite file by its path, or a PostgreSQL database by its `postgresql://` URL.

        A missing file is made, and an empty database gets its tables, unless `create` is off or `read_only` is on.
        An older release's database is upgraded, unless `read_only` is on.
        """
        opened = Database(database, create=create and not read_only, read_only=read_only)
        if not read_only:
            # One that is damaged, or is not ours to upgrade, can still be read. A command will say why it fails.
            with suppress(StorageError):
                opened.upgrade()
        return cls(opened)

    def close(self) -> None:
        """Let go of the database, as the end of a `with` block does."""
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def post(self, commands: Iterable[Mapping[str, Any]]) -> list[Result]:
        """Decide and record the commands in order, and return their results once all are durable.

        If any is malformed, `MalformedInput` names each fault and nothing is recorded.
        """
        from ledger.workflows.intake import parse_commands
        from ledger.workflows.posting import post

        if isinstance(commands, Mapping | str):
            raise TypeError("post takes a list of commands: put a single one in a list")
        placed = ((f"command {number}", given) for number, given in enumerate(commands, 1))
        with collector_paused():
            return post(self._database, list(parse_commands(placed)))

    def import_file(
        self, fund: str, file: str | os.PathLike[str], *, dry_run: bool = False, **options: Unpack[FileOptions]
    ) -> list[Result]:
        """Post what a table, a SWIFT message or an ISO 20022 file holds. A dry run records nothing."""
        from ledger.workflows.importing import import_document, open_document

        return import_document(self._database, fund, open_document(file, options), dry_run=dry_run)

    def import_files(
        self,
        files: Sequence[str | os.PathLike[str]],
        fund: str | None = None,
        *,
        dry_run: bool = False,
        progress: OnProgress | None = None,
        **options: Unpack[FileOptions],
    ) -> ImportReport:
        """Post what files, folders and zip archives hold, in one fund or each row in its own.

        What cannot be read or placed is in the report's `unplaced`, and stops no other file or fund.
        """
        from ledger.formats.options import hints_from
        from ledger.workflows.inbox.delivery import import_files

        if isinstance(files, str | os.PathLike):
            raise TypeError("import_files takes a list of paths: put a single one in a list")  # not a message
        return import_files(self._database, files, hints_from(options), fund, dry_run=dry_run, progress=progress)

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
        from ledger.workflows.importing import import_document, open_statement

        document = open_statement(file, account, options)
        return import_document(self._database, fund, document, number=number, dry_run=dry_run)

    def run(
        self, fund: str | None = None, *, at: str | date | None = None, by: str | None = None, dry_run: bool = False
    ) -> list[RunStep]:
        """Execute and settle all that is due in one fund, or in all. A dry run records nothing."""
        from ledger.workflows.running import run

        funds = self._database.funds() if fund is None else [fund]
        return [step for name in funds for step in run(self._database, name, at, by, dry_run)]

    def send(
        self,
        fund: str,
        orders: Sequence[str] = (),
        *,
        since: str | date | None = None,
        account: str | None = None,
        message: str | None = None,
        at: str | date | None = None,
        by: str | None = None,
        dry_run: bool = False,
    ) -> list[SentOrder]:
        """Record files of the orders that are to be sent, or of those named. `sent_file` then gives each one's bytes.

        `since` adds any order due from that day on that no file has taken. A dry run records nothing.
        """
        from ledger.workflows.sending import Choice, send

        return send(self._database, fund, Choice(orders, since, account, message), at, by, dry_run)

    def sent_file(self, fund: str, file: str) -> bytes:
        """A file that was sent, byte for byte."""
        from ledger.workflows.sending import sent_file

        return sent_file(self._database, fund, file)[1]

    def close_day(
        self,
        date: str | date,
        fund: str | None = None,
        *,
        catch_up: bool = False,
        despite: str | None = None,
        at: str | date | None = None,
        by: str | None = None,
        dry_run: bool = False,
    ) -> list[DayClosing]:
        """Close a day in one fund, or in each that can, and say what stops the others. It is safe to repeat.

        `catch_up` also tries the days of the month before that were blocked.
        """
        from ledger.workflows.signing_off import close_days

        funds = self._database.funds() if fund is None else fund
        return close_days(
            self._database, funds, date, at=at, by=by, despite=despite, catch_up=catch_up, dry_run=dry_run
        )

    def supervise(
        self,
        fund: str | None = None,
        *,
        date: str | date | None = None,
        at: str | date | None = None,
        by: str | None = None,
    ) -> list[Result]:
        """Review a day's NAV and check its limits, in one fund or in all that describe their securities."""
        from ledger.workflows.supervising import supervise

        return supervise(self._database, fund, date, at, by)

    def verify(
        self,
        *,
        deep: bool = False,
        checkpoint: str | os.PathLike[str] | None = None,
        trust: Sequence[str | os.PathLike[str]] = (),
        progress: OnProgress | None = None,
    ) -> list[Verdict]:
        """Check each journal's chain, numbering and postings.

        With `deep`, also that all that is derived equals a fresh replay. With `checkpoint`, also that its
        fund's journal extends it, and that each public key in `trust` signed it.
        """
        from ledger.workflows.auditing import verify_database

        return verify_database(self._database, deep, checkpoint, trust, progress)

    def checkpoint(self, fund: str, key: str | os.PathLike[str], *, seq: int | None = None) -> bytes:
        """A checkpoint file of the journal, up to `seq` or its end, signed with the private key in a file."""
        from ledger.proofs.keys import private_key
        from ledger.workflows.auditing import checkpoint_of

        signer = private_key(key)
        return self._database.look(lambda session: checkpoint_of(session, fund, seq))[0].signed(signer).to_bytes()

    def export(self, fund: str, *, seq: int | None = None) -> Iterator[bytes]:
        """The journal's lines, up to `seq` or its end, exactly as they are stored."""
        from ledger.workflows.auditing import exported

        return exported(self._database, fund, seq)

    def notification_log(self, fund: str) -> NotificationLog:
        """The journal as an `eventsourcing` notification log, whose ids are the `seq`s. `EventMapper` reads it."""
        from eventsourcing.application import LocalNotificationLog

        from ledger.journal.notifications import FundRecorder
        from ledger.workflows.auditing import known_length

        self._database.look(lambda session: known_length(session, fund))
        return LocalNotificationLog(FundRecorder(self._database, fund), section_size=10_000)

    def restore(self, file: str | os.PathLike[str], *, progress: OnProgress | None = None) -> int:
        """Verify an export and load it unchanged. Returns how many of its events were new here."""
        from ledger.journal.export import open_export
        from ledger.workflows.auditing import verify_export

        with open_export(file) as export:
            verdict = verify_export(export, None, ())
            if not verdict.whole:
                raise Damaged(f"{export.name}: fund {verdict.fund}, seq {verdict.bad_seq}: {verdict.problem}")
            return self._database.restore(export, verdict.events, progress)

    def backup(self, file: str | os.PathLike[str]) -> None:
        """Copy a SQLite ledger to a new file, consistently, while others write to it. PostgreSQL has `pg_dump`."""
        self._database.back_up(file)

    def what_if(
        self,
        fund: str,
        *,
        drop: Sequence[str] = (),
        move: Mapping[str, str | date] | None = None,
        add: Iterable[Mapping[str, Any]] = (),
        terms: str | Mapping[str, Any] | None = None,
        **point: Unpack[Point],
    ) -> list[dict[str, Any]]:
        """Decide the recorded commands again with a change, and list what would differ. It writes nothing."""
        from ledger.workflows.hypothetical import what_if

        placed = [(f"added command {number}", given) for number, given in enumerate(add, 1)]
        with collector_paused(), self._database.read(fund, point) as reading:
            return [difference._asdict() for difference in what_if(reading, drop, move or {}, placed, terms)]

    def rebuild(self, *, progress: OnProgress | None = None) -> dict[str, int]:
        """Drop all that is derived, replay the journals, and return each one's number of events."""
        return self._database.rebuild(progress)


def database_of(ledger: Ledger) -> Database:
    """For this distribution's own views and commands. Not public."""
    return ledger._database
