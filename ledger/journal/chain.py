"""The stored form of an event, and the hash that links it to the one before.

A stored event is one line of JSON that begins `{"hash":"…","previous":"…",`. Its hash is the SHA-256
of that line without the `"hash":"…",` member.
"""

from hashlib import sha256

from eventsourcing.persistence import StoredEvent
from pydantic import ValidationError

from ledger.domain.catalog import COMMANDS, EVENTS
from ledger.domain.kernel.messages import EVENT_VERSION, Event
from ledger.errors import Damaged, StorageError

GENESIS = b"0" * 64

_HASH = slice(9, 73)
_PREVIOUS = slice(87, 151)
_BODY = 75


def hash_of(state: bytes) -> bytes:
    return state[_HASH]


def previous_of(state: bytes) -> bytes:
    return state[_PREVIOUS]


def is_intact(state: bytes) -> bool:
    """Whether the line is what its own hash says. It is never parsed or serialised again for this."""
    digest = sha256(b"{" + state[_BODY:]).hexdigest().encode()
    return state.startswith(b'{"hash":"%b","previous":"' % digest)


def seal(event: Event, previous: bytes) -> StoredEvent:
    fields = event.__pydantic_serializer__.to_json(event, exclude_unset=True, by_alias=True)
    body = b'{"previous":"%b",%b' % (previous, fields[1:])
    state = b'{"hash":"%b",%b' % (sha256(body).hexdigest().encode(), body[1:])
    return StoredEvent(event.fund, event.seq, event.event, state)


def unseal(fund: str, seq: int, topic: str, state: bytes) -> Event:
    try:
        event: Event | None = EVENTS[topic].__pydantic_validator__.validate_json(state, context=COMMANDS)
    except (KeyError, ValidationError):
        event = None
    if event is None or event.version != EVENT_VERSION:
        raise StorageError(
            f"event {seq} of fund {fund} ({topic}) cannot be read: it is damaged, or a newer release "
            "wrote it. Run `custody verify`."
        )
    return event


def damaged(fund: object, seq: int) -> Damaged:
    return Damaged(f"event {seq} of fund {fund} is missing or damaged. Run `custody verify`.")
