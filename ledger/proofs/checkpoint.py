"""A fund's size and Merkle root, signed. It alone shows a lost tail or a rewritten chain."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Literal, Self

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from pydantic import Field, StrictInt, ValidationError

from ledger.domain.values.fields import Model, Name
from ledger.errors import LedgerError, malformed
from ledger.formats import limits
from ledger.formats.text import decode
from ledger.journal.store import Line
from ledger.journal.verify import Verdict
from ledger.proofs.keys import FilePath, Signature, has_signed, public_key, sign
from ledger.proofs.merkle import Tree

Hash = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]


class Checkpoint(Model):
    format: Literal["custody-ledger checkpoint 1"] = "custody-ledger checkpoint 1"
    fund: Name
    size: Annotated[StrictInt, Field(ge=1)]
    root: Hash
    signatures: tuple[Signature, ...] = ()

    @classmethod
    def parse(cls, data: bytes, name: str) -> Self:
        try:
            return cls.model_validate_json(decode(data, name))
        except ValidationError:
            raise malformed(name, "this is not a checkpoint, or is one of a newer release") from None

    @classmethod
    def read(cls, path: FilePath) -> Self:
        return cls.parse(limits.read_file(os.fspath(path), limits.TERMS_FILE_BYTES), os.fspath(path))

    def to_bytes(self) -> bytes:
        return self.model_dump_json(indent=2).encode() + b"\n"

    def statement(self) -> str:
        return f"{self.format}\n{self.fund}\n{self.size}\n{self.root}"

    def signed(self, key: Ed25519PrivateKey) -> Self:
        return self.model_copy(update={"signatures": (*self.signatures, sign(key, self.statement()))})

    def unsigned_by(self, trust: Sequence[FilePath]) -> str | None:
        """What is wrong, unless every trusted key has signed it."""
        if not trust:
            raise LedgerError(
                "name the public key that you trust with --trust FILE: a key inside the file proves nothing"
            )
        for path in trust:
            if not has_signed(public_key(path), self.statement(), self.signatures):
                return f"the checkpoint was not signed by {os.fspath(path)}, or has been changed since"
        return None


class Comparison:
    """Watches a journal's lines go by, to see whether it extends a checkpoint."""

    def __init__(self, checkpoint: Checkpoint, trust: Sequence[FilePath]) -> None:
        self.checkpoint = checkpoint
        self._unsigned = checkpoint.unsigned_by(trust)
        self._tree = Tree()

    def watch(self, lines: Iterable[Line]) -> Iterator[Line]:
        for line in lines:
            if self._tree.size < self.checkpoint.size:
                self._tree.add(line[2])
            yield line

    def judge(self, verdict: Verdict) -> Verdict:
        size = self.checkpoint.size
        if not verdict.whole:
            return verdict
        if self._unsigned:
            return replace(verdict, problem=self._unsigned)
        if verdict.fund != self.checkpoint.fund:
            return replace(verdict, problem=f"the checkpoint is of fund {self.checkpoint.fund}")
        if verdict.events < size:
            problem = f"the journal ends here, but the checkpoint has {size} events: its tail is lost"
            return replace(verdict, bad_seq=verdict.events + 1, problem=problem)
        if self._tree.finish()[0].hex() != self.checkpoint.root:
            return replace(
                verdict, problem=f"the first {size} events are not those that were signed: the chain was rewritten"
            )
        return replace(verdict, checkpoint=size)
