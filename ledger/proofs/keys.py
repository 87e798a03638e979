"""Ed25519 keys, as PEM files that OpenSSL also reads. None is ever in the database."""

import os
import stat
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from ledger.domain.values.fields import Model
from ledger.errors import LedgerError, malformed
from ledger.formats import limits

FilePath = str | os.PathLike[str]
PASSPHRASE = "CUSTODY_KEY_PASSPHRASE"


class Signature(Model):
    # Only a hint of who signed. A verifier uses the key that it trusts, never this one.
    key: str
    signed_at: str
    signature: str


def _passphrase() -> bytes | None:
    return os.environ.get(PASSPHRASE, "").encode() or None


def make_key(stem: str) -> tuple[Path, Path]:
    private, public = Path(f"{stem}.key"), Path(f"{stem}.pub")
    for path in (private, public):
        if path.exists():
            raise LedgerError(f"{path} is already there, and a key is never overwritten")
    key, passphrase = Ed25519PrivateKey.generate(), _passphrase()
    lock = serialization.BestAvailableEncryption(passphrase) if passphrase else serialization.NoEncryption()
    # Made with its mode, so that it is never readable by others, even for a moment.
    with open(os.open(private, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
        file.write(key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, lock))
    public.write_bytes(
        key.public_key().public_bytes(serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo)
    )
    return private, public


def private_key(path: FilePath) -> Ed25519PrivateKey:
    name = os.fspath(path)
    data = limits.read_file(name, limits.TERMS_FILE_BYTES)
    if b"PRIVATE KEY" in data and os.name == "posix" and stat.S_IMODE(os.stat(name).st_mode) & 0o077:
        raise malformed(name, f"others can read this private key: run `chmod 600 {name}`")
    with suppress(ValueError, TypeError, UnsupportedAlgorithm):
        key = serialization.load_pem_private_key(data, _passphrase() if b"ENCRYPTED" in data else None)
        if isinstance(key, Ed25519PrivateKey):
            return key
    raise malformed(name, f"this is not an Ed25519 private key, or ${PASSPHRASE} does not open it")


def public_key(path: FilePath) -> Ed25519PublicKey:
    with suppress(ValueError, UnsupportedAlgorithm):
        key = serialization.load_pem_public_key(limits.read_file(os.fspath(path), limits.TERMS_FILE_BYTES))
        if isinstance(key, Ed25519PublicKey):
            return key
    raise malformed(os.fspath(path), "this is not an Ed25519 public key, such as the .pub file of `custody keygen`")


def sign(key: Ed25519PrivateKey, statement: str) -> Signature:
    now = datetime.now(UTC).isoformat(timespec="seconds")
    signed = key.sign(f"{statement}\n{now}\n".encode())
    return Signature(key=key.public_key().public_bytes_raw().hex(), signed_at=now, signature=signed.hex())


def has_signed(key: Ed25519PublicKey, statement: str, signatures: tuple[Signature, ...]) -> bool:
    for signature in signatures:
        with suppress(InvalidSignature, ValueError):
            key.verify(bytes.fromhex(signature.signature), f"{statement}\n{signature.signed_at}\n".encode())
            return True
    return False
