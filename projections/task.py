"""One thing that needs a person."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.kernel.messages import Objection


class Task(NamedTuple):
    deadline: datetime | None
    kind: str
    id: str
    status: str
    what: str
    # The type of the command that would deal with it.
    action: str | None
    amount: Decimal | None = None
    currency: str | None = None
    reasons: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()
    # What the action needs besides the subject.
    fields: Mapping[str, str] = {}
    objections: Sequence[Objection] = ()
