"""The tokens and sign-ins of one database, as its `grants` table has them."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from threading import Lock

from eventsourcing.persistence import StoredEvent

from ledger.app.access.record import (
    Entry,
    Role,
    SignedIn,
    SignedOut,
    TokenGranted,
    TokenRevoked,
    digest,
    new_secret,
    read_entry,
)
from ledger.errors import LedgerError, NotFound
from ledger.journal.database import Database
from ledger.journal.store import Session

STREAM = "/access"
SIGN_IN_LASTS = timedelta(hours=12)
# Each is a row that can never be deleted, so one token may not make them without end.
MOST_SIGN_INS = 200


class TooManySignIns(LedgerError):
    pass


@dataclass
class _Held:
    length: int = 0
    last_line: bytes = b""
    by_id: dict[str, TokenGranted] = field(default_factory=dict)
    by_hash: dict[str, TokenGranted] = field(default_factory=dict)
    revoked: dict[str, TokenRevoked] = field(default_factory=dict)
    sign_ins: dict[str, SignedIn] = field(default_factory=dict)
    signed_out: set[str] = field(default_factory=set)

    def apply(self, entry: Entry) -> None:
        match entry:
            case TokenGranted():
                self.by_id[entry.id] = self.by_hash[entry.sha256] = entry
            case TokenRevoked():
                self.revoked[entry.token] = entry
            case SignedOut():
                self.signed_out.add(entry.sha256)
            case SignedIn():
                self.sign_ins[entry.sha256] = entry
                while not (oldest := next(iter(self.sign_ins.values()))).is_live(entry.at):
                    del self.sign_ins[oldest.sha256]
                    self.signed_out.discard(oldest.sha256)


class Grants:
    """It answers from memory, as of the last `catch_up`. Threads may share it."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._held = _Held()
        self._lock = Lock()

    def catch_up(self) -> None:
        """Read what any process has recorded since. When there is nothing, it costs one seek."""
        with self._lock:
            self._held = self._database.look(lambda session: _caught_up(session, self._held))

    def tokens(self) -> list[TokenGranted]:
        return list(self._held.by_id.values())

    def revocation(self, token: TokenGranted) -> TokenRevoked | None:
        return self._held.revoked.get(token.id)

    def status(self, token: TokenGranted) -> str:
        if token.id in self._held.revoked:
            return "revoked"
        return "live" if datetime.now(UTC) < token.expires_at else "expired"

    def bearer(self, secret: str) -> TokenGranted | None:
        """The live token with this secret."""
        token = self._held.by_hash.get(digest(secret))
        return token if token and self.status(token) == "live" else None

    def signed_in(self, secret: str) -> TokenGranted | None:
        """The live token behind a live sign-in."""
        held = self._held
        found = held.sign_ins.get(digest(secret))
        if found is None or found.sha256 in held.signed_out or not found.is_live(datetime.now(UTC)):
            return None
        token = held.by_id[found.token]
        return token if self.status(token) == "live" else None

    def grant(
        self, name: str, role: Role, *, funds: Sequence[str] | None, signer: str | None, expires_at: datetime, by: str
    ) -> tuple[str, TokenGranted]:
        """The secret, which is kept nowhere, and its grant."""
        secret = new_secret()
        token = TokenGranted(
            version=1,
            at=datetime.now(UTC),
            by=by,
            id=secrets.token_hex(6),
            sha256=digest(secret),
            name=name,
            role=role,
            funds=None if funds is None else tuple(dict.fromkeys(funds)),
            signer=signer,
            expires_at=expires_at,
        )
        self._append(lambda held: [token])
        return secret, token

    def revoke(self, which: str, by: str) -> list[TokenGranted]:
        """Revoke the token with this id, or all of this holder's, and return them."""
        named: list[TokenGranted] = []

        def revocations(held: _Held) -> list[Entry]:
            named[:] = (token for token in held.by_id.values() if which.casefold() in (token.id, token.name.casefold()))
            if not named:
                raise NotFound("no token has that id or holder. See `custody token list`.")
            now = datetime.now(UTC)
            return [TokenRevoked(version=1, at=now, by=by, token=t.id) for t in named if t.id not in held.revoked]

        self._append(revocations)
        return named

    def sign_in(self, token: TokenGranted) -> str:
        """A secret for the browser to hold in place of the token."""
        secret, now = new_secret(), datetime.now(UTC)
        entry = SignedIn(
            version=1, at=now, by=token.name, sha256=digest(secret), token=token.id, expires_at=now + SIGN_IN_LASTS
        )

        def within_limit(held: _Held) -> list[Entry]:
            if sum(other.token == token.id and other.is_live(now) for other in held.sign_ins.values()) >= MOST_SIGN_INS:
                raise TooManySignIns("This token has signed in too often today.")
            return [entry]

        self._append(within_limit)
        return secret

    def sign_out(self, secret: str, by: str) -> None:
        self._append(lambda held: [SignedOut(version=1, at=datetime.now(UTC), by=by, sha256=digest(secret))])

    def _append(self, decide: Callable[[_Held], Sequence[Entry]]) -> None:
        def appended(session: Session) -> None:
            # Taken only once the store's lock is held, so that a wait for that holds up no reader.
            with self._lock:
                self._held = _caught_up(session, self._held)
                entries = enumerate(decide(self._held), self._held.length + 1)
            stored = [StoredEvent(STREAM, n, type(e).__name__, e.model_dump_json().encode()) for n, e in entries]
            if stored:
                session.record("grants", stored)

        self._database.write([STREAM], appended)
        self.catch_up()


def _caught_up(session: Session, held: _Held) -> _Held:
    rows = list(session.recorder("grants").select_events(STREAM, gt=held.length - 1))
    if held.length and not (rows and rows.pop(0).state == held.last_line):
        # The database was put back to an earlier state, and its numbers now stand for other entries.
        return _caught_up(session, _Held())
    for stored in rows:
        held.apply(read_entry(stored.originator_version, stored.topic, stored.state))
        held.length, held.last_line = stored.originator_version, stored.state
    return held
