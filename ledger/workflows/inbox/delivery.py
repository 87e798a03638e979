"""Many files, read and sorted by fund, and then recorded in one transaction a fund."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date
from functools import cache, partial

from ledger.domain.kernel.messages import Command
from ledger.domain.sending.files import sent_under
from ledger.errors import MalformedInput, NotFound, Problem
from ledger.formats import bundles
from ledger.formats.content import BankStatement, Content, Draft
from ledger.formats.document import Document, read_document
from ledger.formats.options import Hints
from ledger.journal.bulk import collector_paused
from ledger.journal.database import Database, OnProgress
from ledger.journal.reading import Reading, moment, readings
from ledger.journal.spool import batches
from ledger.journal.writer import Journal
from ledger.workflows.importing import commands_for
from ledger.workflows.inbox.placing import Directory, Part
from ledger.workflows.inbox.report import ImportReport, Note, Placed, Unplaced, report_of
from ledger.workflows.inbox.rivals import days_stated, in_doubt, made_at
from ledger.workflows.posting import setting

# Changes, or raises over, the commands of one file for one fund before they are posted.
Vetting = Callable[[list[Command], Reading], list[Command]]

# What a file's commands rest on comes before it. Any other type is of the first rank.
_RANKS = (
    "instruction.submit trade.book repo.book deposit.book clearing.notice registrar.confirm receipt.expect",
    "trade.match trade.advise order.advise",
    "trade.fail trade.cancel instruction.cancel receipt.cancel",
    "trade.settle",
    "cash.credit cash.debit",
    "instruction.return entry.reverse",
)  # not a message
_ROW = re.compile(r", (?:row|line) ([0-9]+)")
_RANK = {name: rank for rank, names in enumerate(_RANKS, 1) for name in names.split()}


class Delivery:
    """With `fund`, every file is for that one. `covers` says which funds the caller may write to."""

    def __init__(
        self,
        database: Database,
        hints: Hints,
        fund: str | None = None,
        *,
        covers: Callable[[str], bool] = lambda fund: True,
        reconciling: bool = False,
    ) -> None:
        self._database, self._hints, self._fund, self._reconciling = database, hints, fund, reconciling
        self._parts: list[Part] = []
        self._unplaced: list[Unplaced] = []
        self._notes: list[Note] = []
        self._skipped: list[str] = []
        self.rows = 0
        with database.session() as session:
            funds = [Reading(session, fund, {})] if fund is not None else list(readings(session, {}))
            for each in funds[:1]:
                # A mistyped flag is no fault of each file.
                moment("at", hints.values.get("at"), each.zone)
            self._directory = Directory(funds, covers, cache(self._senders))

    def _senders(self, message_id: str) -> list[str]:
        with self._database.session() as session:
            return [fund.id for fund in readings(session, {}) if any(sent_under(fund, message_id))]

    def take(self, files: Iterable[bundles.Found]) -> None:
        for name, data, fault in files:
            name = name.encode(errors="replace").decode()
            try:
                if fault:
                    raise fault
                if data is None:
                    self._skipped.append(name)
                    continue
                with collector_paused():
                    self._sort(read_document(data, name, self._hints, reconciling=self._reconciling))
            except MalformedInput as error:
                self._unplaced += (_unplaced(name, None, None, problem) for problem in error.problems)

    def _sort(self, document: Document) -> None:
        content = document.content
        if self._reconciling and not all(map(_is_statement, content.drafts)):
            reason = "this is not a statement. To record what it holds, leave out `reconcile`"
            raise MalformedInput([Problem(document.name, "", reason)])
        self.rows += len(content.drafts) + len(content.statements)
        self._notes += (Note(document.name, text) for text in content.notes)
        if not (content.drafts or content.statements or content.notes):
            self._notes.append(Note(document.name, f"{document.name} holds nothing to record"))
        if self._fund is not None:
            self._parts.append(Part(self._fund, document))
            return
        parts, strays = self._directory.split(document)
        self._parts += parts
        self._unplaced += (_unplaced(document.name, row, None, problem) for row, problem in strays)

    def record(
        self,
        *,
        dry_run: bool = False,
        number: str | None = None,
        vet: Vetting = lambda commands, fund: commands,
        progress: OnProgress | None = None,
    ) -> ImportReport:
        """A dry run decides the same in a transaction that it then drops, so a statement meets its day's credits."""
        by_fund: defaultdict[str, list[Document]] = defaultdict(list)
        for part in sorted(self._parts, key=lambda part: (part.fund, _turn(part.document.content))):
            by_fund[part.fund].append(part.document)
        placed, unplaced, notes = list[Placed](), list(self._unplaced), list(self._notes)
        for done, (fund, documents) in enumerate(by_fund.items(), 1):
            with collector_paused():
                own = self._database.conduct(fund, partial(_post, documents, number, vet), commit=not dry_run)
            placed, unplaced, notes = placed + own.placed, unplaced + own.unplaced, notes + own.notes
            if progress:
                progress(done, len(by_fund))
        return report_of(dry_run, placed, unplaced, notes, self._skipped)


def _is_statement(draft: Draft) -> bool:
    return str(draft.fields.get("type")).startswith("statement.")


def _turn(content: Content) -> tuple[bool, bool, int, int, str, float]:
    """Orders first, then what answers them, and last the statements that show them all, oldest first."""
    stated = [draft for draft in content.drafts if _is_statement(draft)]
    ranks = {_RANK.get(str(draft.fields.get("type")), 0) for draft in content.drafts if not _is_statement(draft)}
    days = [*(page.date or date.max for page in content.statements), *(draft.fields.get("date") for draft in stated)]
    first, made = min(map(str, days), default=""), made_at(content)
    return bool(days), not ranks, min(ranks, default=0), max(ranks, default=0), first, made.timestamp() if made else 0


def _post(documents: list[Document], number: str | None, vet: Vetting, journal: Journal) -> ImportReport:
    """What one file holds for one fund is recorded whole or not at all, as it is when the fund is named."""
    fund, placed, unplaced, notes = journal.state.id, list[Placed](), list[Unplaced](), list[Note]()
    doubts = None
    for turn, whole in enumerate(documents):
        # Binding adds to the notes, and the transaction may be run again.
        document = replace(whole, content=replace(whole.content, notes=[]))
        reading = Reading(journal.index.session, fund, {})
        if doubts is None and days_stated(whole.content):
            # Not sooner, since the files before may open the accounts.
            doubts = in_doubt(reading, documents, number)
        if doubts and turn in doubts:
            unplaced.append(_unplaced(document.name, None, fund, doubts[turn]))
            continue
        try:
            commands = commands_for(reading, document, number)
        except (MalformedInput, NotFound) as error:
            problems = error.problems if isinstance(error, MalformedInput) else [Problem("", "", str(error))]
            unplaced += _held_back(document, fund, problems)
            continue
        results = [result for batch in batches(vet(commands, reading)) for result in journal.post(batch, setting())]
        placed.append(Placed(document.name, fund, document.content.format, results))
        notes += (Note(document.name, text) for text in document.content.notes)
    return report_of(False, placed, unplaced, notes, [])


def _held_back(document: Document, fund: str, problems: Sequence[Problem]) -> list[Unplaced]:
    rows: list[Draft | BankStatement] = [*document.content.drafts, *document.content.statements]
    numbers = {row.place: row.row for row in rows}
    found = [_unplaced(document.name, numbers.get(problem.place), fund, problem) for problem in problems]
    if numbers.keys() - {problem.place for problem in problems}:
        reason = f"nothing that this file holds for {fund} was recorded: mend it, and import it again"
        found.append(_unplaced(document.name, None, fund, Problem("", "", reason)))
    return found


def _unplaced(file: str, row: int | None, fund: str | None, problem: Problem) -> Unplaced:
    place = problem.place.encode(errors="replace").decode() or file
    if row is None and (told := _ROW.search(place.removeprefix(file))):
        row = int(told[1])
    return Unplaced(file, row, fund, place, problem.field, problem.message)


def import_files(
    database: Database,
    paths: Sequence[str | os.PathLike[str]],
    hints: Hints,
    fund: str | None = None,
    *,
    dry_run: bool = False,
    progress: OnProgress | None = None,
) -> ImportReport:
    """Reading the files is the first half of the progress, and recording the funds the second."""
    delivery, files = Delivery(database, hints, fund), bundles.listed(paths)
    show: OnProgress = progress or (lambda done, total: None)
    for done, file in enumerate(files, 1):
        delivery.take(bundles.opened(file))
        show(done, 2 * len(files))
    size = len(files)
    return delivery.record(dry_run=dry_run, progress=lambda done, total: show(size + size * done // total, 2 * size))
