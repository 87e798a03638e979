"""Every command and event. Importing a subject's module here is all that it takes to add it."""

from ledger.domain import (  # noqa: F401
    account,
    authorization,
    breaks,
    calendar,
    charter,
    entry,
    instruction,
    reconciliation,
    reversal,
    trade,
)
from ledger.domain.messages import COMMANDS, EVENTS

__all__ = ["COMMANDS", "EVENTS"]
