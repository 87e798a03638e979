"""The stored record of access. A class's name is its stored topic: never rename one.

Only the hash of a secret is stored. A secret is 256 random bits, so a slow hash would add nothing.
"""

import secrets
from datetime import datetime
from hashlib import sha256
from typing import Literal

from pydantic import ValidationError

from ledger.domain.values.fields import Model, Stamp
from ledger.errors import StorageError

Role = Literal["auditor", "manager", "operator", "admin"]


def new_secret() -> str:
    # The prefix lets a scanner of leaked secrets know it.
    return f"custody_{secrets.token_urlsafe(32)}"


def digest(secret: str) -> str:
    return sha256(secret.encode(errors="replace")).hexdigest()


class Entry(Model):
    version: Literal[1]
    at: Stamp
    by: str


class TokenGranted(Entry):
    id: str
    sha256: str
    name: str
    role: Role
    # None is every fund, those opened later too.
    funds: tuple[str, ...] | None
    signer: str | None
    expires_at: Stamp

    def covers(self, fund: str) -> bool:
        return self.funds is None or fund in self.funds


class TokenRevoked(Entry):
    token: str


class SignedIn(Entry):
    sha256: str
    token: str
    expires_at: Stamp

    def is_live(self, now: datetime) -> bool:
        return now < self.expires_at


class SignedOut(Entry):
    sha256: str


_TOPICS: dict[str, type[Entry]] = {kind.__name__: kind for kind in (TokenGranted, TokenRevoked, SignedIn, SignedOut)}


def read_entry(number: int, topic: str, line: bytes) -> Entry:
    try:
        return _TOPICS[topic].model_validate_json(line)
    except (KeyError, ValidationError):
        # To pass over it might be to miss a revocation.
        raise StorageError(
            f"entry {number} of the record of access cannot be read: it is damaged, or a newer release wrote it"
        ) from None
