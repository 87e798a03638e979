"""`custody verify`, `keygen`, `checkpoint` and `countersign`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from ledger.app.cli.action import Action, add_output, open_to_read, write_out
from ledger.app.cli.output import complain, plural, print_done, print_json, progress
from ledger.errors import Damaged, LedgerError
from ledger.formats.out.table import printable
from ledger.journal.files import on_windows
from ledger.journal.verify import Verdict
from ledger.proofs.checkpoint import Checkpoint
from ledger.proofs.keys import PASSPHRASE, make_key, private_key
from ledger.workflows.auditing import verify_file


def add_trust(parser: ArgumentParser, *, checkpoint: bool = True) -> None:
    if checkpoint:
        parser.add_argument("--checkpoint", metavar="FILE", help="Also check that the journal extends this checkpoint.")
    parser.add_argument(
        "--trust", action="append", default=[], metavar="PUB", help="A public key that must have signed."
    )


def report_verdicts(options: Namespace, verdicts: list[Verdict], is_evidence: bool = False) -> int:
    if options.json:
        print_json([[asdict(verdict) | {"whole": verdict.whole} for verdict in verdicts]])
    elif not verdicts:
        print("The database holds no journal.")
    for verdict in () if options.json else verdicts:
        signed = f"the signed checkpoint of {plural(verdict.checkpoint or 0, 'event')}"
        if not verdict.whole:
            found = f"BROKEN{f' at seq {verdict.bad_seq}' if verdict.bad_seq else ''}: {verdict.problem}"
        elif is_evidence:
            found = (
                f"{plural(verdict.events, 'event')} proved to be in {signed}. This does not show that no others are."
            )
        else:
            found = f"whole, {plural(verdict.events, 'event')}, last hash {verdict.hash}"
            found += f"; it extends {signed}" * bool(verdict.checkpoint)
        print(printable(f"{verdict.fund}: {found}"))
    return int(not all(verdict.whole for verdict in verdicts))


def _verify_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="An export or an evidence archive. Default: the database."
    )
    parser.add_argument("--journal", metavar="FILE", help="An export. - is standard input.")
    parser.add_argument("--evidence", metavar="FILE", help="An evidence archive.")
    parser.add_argument(
        "--deep", action="store_true", help="Also compare every index and snapshot with a fresh replay."
    )
    add_trust(parser)


def _verdicts(options: Namespace, file: str | None, deep: bool = False) -> list[Verdict]:
    if file:
        return [verify_file(file, checkpoint=options.checkpoint, trust=options.trust)]
    with open_to_read(options) as ledger, progress("Verifying") as show:
        return ledger.verify(deep=deep, checkpoint=options.checkpoint, trust=options.trust, progress=show)


def _verify(options: Namespace) -> int:
    files = list(filter(None, (options.file, options.journal, options.evidence)))
    if len(files) > 1:
        raise LedgerError("give one file to verify")
    try:
        verdicts = _verdicts(options, files[0] if files else None, options.deep)
    except Damaged as error:
        complain(error)
        return 1
    return report_verdicts(options, verdicts, is_evidence=bool(files and options.trust and not options.checkpoint))


def _keygen_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="It writes NAME.key and NAME.pub.")


def _keygen(options: Namespace) -> int:
    private, public = make_key(options.name)
    said = f"Wrote {private}, which only you can read, and {public}. Hand over {public} by a channel that they trust."
    if on_windows():
        said = f"Wrote {private} and {public}. Keep {private} in a folder that only you can read."
    print_done({"private_key": str(private), "public_key": str(public)}, said, options.json)
    return 0


def _checkpoint_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("fund", metavar="FUND", help="The fund.")
    parser.add_argument("--key", required=True, metavar="FILE", help="Your private key, from `custody keygen`.")
    parser.add_argument("--seq", type=int, metavar="N", help="Only the first N events.")
    add_output(parser)


def _checkpoint(options: Namespace) -> int:
    with open_to_read(options) as ledger:
        write_out(options, ledger.checkpoint(options.fund, options.key, seq=options.seq))
    return 0


def _countersign_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("checkpoint", metavar="CHECKPOINT", help="The checkpoint.")
    parser.add_argument("--key", required=True, metavar="FILE", help="Your private key.")
    add_trust(parser, checkpoint=False)
    parser.add_argument("--journal", metavar="FILE", help="First check that this export extends it.")
    add_output(parser, "the checkpoint itself")


def _countersign(options: Namespace) -> int:
    checkpoint, key = Checkpoint.read(options.checkpoint), private_key(options.key)
    unsigned = Verdict(checkpoint.fund, 0, "", problem=checkpoint.unsigned_by(options.trust))
    (verdict,) = _verdicts(options, options.journal) if options.journal else [unsigned]
    if not verdict.whole:
        return report_verdicts(options, [verdict])
    options.output = options.output or options.checkpoint
    write_out(options, checkpoint.signed(key).to_bytes(), said=f"Countersigned {options.output}.")
    return 0


ACTIONS = {
    "verify": Action(
        "verify",
        "Check every journal, an export or an evidence archive.\n\n"
        "It checks the hash chain, the numbering and the postings. Only a signed checkpoint shows a lost\n"
        "tail or a rewritten chain. Exit status: 0 if whole; else 1, naming the fund and the first bad seq.",
        "--checkpoint F1.checkpoint --trust custodian.pub",
        _verify_arguments,
        _verify,
    ),
    "keygen": Action(
        "keygen",
        f"Make an Ed25519 key for signing checkpoints.\n\nIf ${PASSPHRASE} is set, it locks the private key.",
        "custodian",
        _keygen_arguments,
        _keygen,
    ),
    "checkpoint": Action(
        "checkpoint",
        "Sign a fund's size and Merkle root, to hand to the manager or an auditor.",
        "F1 --key custodian.key -o F1.checkpoint",
        _checkpoint_arguments,
        _checkpoint,
    ),
    "countersign": Action(
        "countersign",
        "Add your signature to a checkpoint.",
        "F1.checkpoint --key auditor.key --trust custodian.pub",
        _countersign_arguments,
        _countersign,
    ),
}
