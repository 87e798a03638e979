"""An evidence archive: some events, the proof that each is in the journal, and a report."""

import zipfile
from collections.abc import Mapping, Sequence
from hashlib import sha256
from io import BytesIO
from typing import Literal

import orjson
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from pydantic import ValidationError

from ledger.domain.values.fields import Model
from ledger.errors import malformed
from ledger.formats import limits
from ledger.formats.zipped import unzipped
from ledger.journal.chain import is_intact
from ledger.journal.verify import Verdict
from ledger.proofs.checkpoint import Checkpoint, Hash
from ledger.proofs.keys import FilePath, Signature, has_signed, public_key, sign
from ledger.proofs.merkle import is_included

MANIFEST, CHECKPOINT, EVENTS, PROOFS, REPORT = (
    "manifest.json",
    "checkpoint.json",
    "events.jsonl",
    "proofs.json",
    "report.html",
)


class Manifest(Model):
    """Binds the report, and the choice of events, to whoever made the archive."""

    format: Literal["custody-ledger evidence 1"] = "custody-ledger evidence 1"
    subject: str
    files: dict[str, Hash]
    signatures: tuple[Signature, ...] = ()

    def statement(self) -> str:
        return "\n".join(
            [self.format, self.subject, *(f"{digest} {name}" for name, digest in sorted(self.files.items()))]
        )


def pack(
    subject: str,
    checkpoint: Checkpoint,
    lines: Mapping[int, bytes],
    proofs: Mapping[int, Sequence[bytes]],
    report: str,
    key: Ed25519PrivateKey | None,
) -> bytes:
    paths = {str(seq): [step.hex() for step in proofs[seq]] for seq in sorted(lines)}
    files = {
        REPORT: report.encode(),
        EVENTS: b"".join(lines[seq] + b"\n" for seq in sorted(lines)),
        PROOFS: orjson.dumps(paths, option=orjson.OPT_INDENT_2),
        CHECKPOINT: checkpoint.to_bytes(),
    }
    manifest = Manifest(subject=subject, files={name: sha256(data).hexdigest() for name, data in files.items()})
    if key:
        manifest = manifest.model_copy(update={"signatures": (sign(key, manifest.statement()),)})
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in (files | {MANIFEST: manifest.model_dump_json(indent=2).encode()}).items():
            archive.writestr(name, data)
    return packed.getvalue()


def _unpacked(data: bytes, name: str) -> dict[str, bytes]:
    with unzipped(data, name, "archive", 2 * limits.FILE_BYTES) as archive:
        # Of two files with one name, a reader might be shown the one that was not checked.
        if sorted(archive.namelist()) != sorted((MANIFEST, CHECKPOINT, EVENTS, PROOFS, REPORT)):
            raise malformed(name, "this is not an evidence archive, or files were added to it or taken out")
        return {member: archive.read(member) for member in archive.namelist()}


def verify_archive(data: bytes, name: str, trust: Sequence[FilePath]) -> Verdict:
    files = _unpacked(data, name)
    checkpoint = Checkpoint.parse(files[CHECKPOINT], f"{name}, {CHECKPOINT}")
    lines = files[EVENTS].split(b"\n")[:-1]
    seq, problem = None, checkpoint.unsigned_by(trust)
    try:
        proofs, manifest = orjson.loads(files[PROOFS]), Manifest.model_validate_json(files.pop(MANIFEST))
        for line in () if problem else lines:
            seq = orjson.loads(line)["seq"]
            path = list(map(bytes.fromhex, proofs[str(seq)]))
            if not (
                is_intact(line) and is_included(line, seq - 1, checkpoint.size, path, bytes.fromhex(checkpoint.root))
            ):
                problem = "its proof does not lead to the checkpoint's root"
                break
        if problem is None:
            seq = None
            changed = [
                file for file, content in files.items() if sha256(content).hexdigest() != manifest.files.get(file)
            ]
            if changed:
                problem = f"{changed[0]} was changed after the archive was made"
            elif not any(has_signed(public_key(key), manifest.statement(), manifest.signatures) for key in trust):
                problem = "no trusted key signed the report and the choice of events"
    except (ValidationError, ValueError, KeyError, TypeError):
        problem = "the archive's events, proofs or manifest are not in their format"
    bad_seq = seq if isinstance(seq, int) else None
    return Verdict(checkpoint.fund, len(lines), checkpoint.root, bad_seq, problem, None if problem else checkpoint.size)
