"""Checking, copying and vouching for journals."""

import os
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from decimal import localcontext

from ledger.domain.values.money import EXACT
from ledger.errors import Damaged, LedgerError, NotFound
from ledger.formats import limits
from ledger.journal.database import Database, OnProgress
from ledger.journal.export import Export, open_export
from ledger.journal.store import PAGE, Line, Session, length, stored_lines
from ledger.journal.verify import Verdict, quiet, verify_lines
from ledger.proofs.archive import verify_archive
from ledger.proofs.checkpoint import Checkpoint, Comparison
from ledger.proofs.keys import FilePath
from ledger.proofs.merkle import Tree


def _comparison(checkpoint: FilePath | None, trust: Sequence[FilePath]) -> Comparison | None:
    if trust and checkpoint is None:
        raise LedgerError("--trust checks nothing without --checkpoint")
    return None if checkpoint is None else Comparison(Checkpoint.read(checkpoint), trust)


def verify_database(
    database: Database, deep: bool, checkpoint: FilePath | None, trust: Sequence[FilePath], progress: OnProgress | None
) -> list[Verdict]:
    comparison = _comparison(checkpoint, trust)
    verdicts = {verdict.fund: verdict for verdict in database.verify(deep, progress)}
    if comparison:
        fund = comparison.checkpoint.fund
        if fund not in verdicts or verdicts[fund].whole:
            with database.store.reading() as session:
                verdicts[fund] = comparison.judge(
                    verify_lines(fund, comparison.watch(stored_lines(session, fund)), quiet)
                )
    return list(verdicts.values())


def verify_export(export: Export, checkpoint: FilePath | None, trust: Sequence[FilePath]) -> Verdict:
    comparison = _comparison(checkpoint, trust)
    with localcontext(EXACT):
        verdict = verify_lines(export.fund, comparison.watch(export.lines()) if comparison else export.lines(), quiet)
    if verdict.whole and not verdict.events:
        return replace(verdict, bad_seq=1, problem="the file holds no event")
    return comparison.judge(verdict) if comparison else verdict


def verify_file(file: FilePath, *, checkpoint: FilePath | None = None, trust: Sequence[FilePath] = ()) -> Verdict:
    """Check an export or an evidence archive, with no database. Each key in `trust` must have signed."""
    with open_export(file) as export:
        if next(export.lines(), (0, "", b""))[2].startswith(b"PK"):
            if checkpoint:
                raise LedgerError("an evidence archive holds its own checkpoint: leave out --checkpoint")
            return verify_archive(limits.read_file(os.fspath(file)), export.name, trust)
        return verify_export(export, checkpoint, trust)


def exported(database: Database, fund: str, seq: int | None = None) -> Iterator[bytes]:
    """The journal as it stands now, a page at a time. No transaction stays open between pages."""
    end = database.look(lambda session: known_length(session, fund, seq))

    def page(start: int) -> list[Line]:
        return database.look(lambda session: list(stored_lines(session, fund, start, min(start + PAGE, end))))

    return (line + b"\n" for start in range(0, end, PAGE) for _, _, line in page(start))


def known_length(session: Session, fund: str, seq: int | None = None) -> int:
    last = length(session, fund)
    if not last:
        raise NotFound(f"the database has no fund {fund}")
    if seq is not None and not 1 <= seq <= last:
        raise NotFound(f"the journal of {fund} runs from seq 1 to {last}, so there is no seq {seq}")
    return seq or last


def checkpoint_of(
    session: Session, fund: str, size: int | None = None, watched: Collection[int] = ()
) -> tuple[Checkpoint, dict[int, bytes], dict[int, list[bytes]]]:
    """An unsigned checkpoint, and the line and proof of each watched `seq`. Nothing broken is vouched for."""
    size = known_length(session, fund, size)
    tree, lines = Tree(seq - 1 for seq in watched), {}

    def watch() -> Iterator[Line]:
        for line in stored_lines(session, fund, 0, size):
            tree.add(line[2])
            if line[0] in watched:
                lines[line[0]] = line[2]
            yield line

    verdict = verify_lines(fund, watch(), quiet)
    if not verdict.whole or verdict.events != size:
        raise Damaged(f"fund {fund}, seq {verdict.events + 1}: {verdict.problem or 'the event is missing'}")
    root, paths = tree.finish()
    return Checkpoint(fund=fund, size=size, root=root.hex()), lines, {index + 1: path for index, path in paths.items()}
