"""An archive of evidence about one subject, for the other side."""

import os
from typing import Unpack

from ledger.domain.standing.charter import Charter
from ledger.errors import LedgerError
from ledger.formats.language import Language
from ledger.formats.out.pages import render
from ledger.proofs.archive import pack
from ledger.proofs.checkpoint import Checkpoint
from ledger.proofs.keys import private_key
from ledger.workflows.auditing import checkpoint_of
from projections.duties.explain import Story
from projections.view import Ledger, Point, read


def evidence_archive(
    ledger: Ledger,
    fund: str,
    id: str,
    *,
    key: str | os.PathLike[str] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    language: str = "en",
    **point: Unpack[Point],
) -> bytes:
    """A zip of the events that bear on a subject, their inclusion proofs, a checkpoint and a report.

    `key` is the file of the private key that signs it. `checkpoint` is one that the other side already holds.
    """
    signer, say = None if key is None else private_key(key), Language(language)
    given = None if checkpoint is None else Checkpoint.read(checkpoint)
    with read(ledger, fund, point) as reading:
        story = Story(reading, id, say)
        seqs = {event.seq for event in story.events}
        if given and (given.fund != fund or given.size < max(seqs)):
            raise LedgerError(
                f"the checkpoint must be of {fund} and reach seq {max(seqs)}: make a new one, or give --seq"
            )
        own, lines, proofs = checkpoint_of(
            reading.history.session, fund, given.size if given else reading.history.seq, seqs
        )
        if given and given.root != own.root:
            raise LedgerError("the journal does not extend this checkpoint: run `custody verify` with it")
        report = render(
            "report.html",
            say,
            story=story.told(),
            plot=story.plot(),
            checkpoint=own,
            fund_name=reading.register(Charter).name,
            zone=reading.zone,
            now=reading.now,
            seq=reading.history.seq,
        )
    return pack(story.matter.id, given or (own.signed(signer) if signer else own), lines, proofs, report, signer)
