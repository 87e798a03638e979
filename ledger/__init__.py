"""An event-sourced ledger for fund custodians. The names in `__all__` are the public ones."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ledger.errors import LedgerError, MalformedInput, NotFound, StorageError

if TYPE_CHECKING:
    from ledger.api import Ledger
    from ledger.domain.decision import Result
    from ledger.journal.notifications import EventMapper
    from ledger.journal.verify import Verdict
    from ledger.workflows.auditing import verify_file
    from ledger.workflows.importing import inspect_file
    from ledger.workflows.inbox.report import ImportReport
    from ledger.workflows.intake import load_terms
    from ledger.workflows.running import RunStep
    from ledger.workflows.sending import SentOrder
    from ledger.workflows.signing_off import DayClosing

__all__ = [
    "DayClosing",
    "EventMapper",
    "ImportReport",
    "Ledger",
    "LedgerError",
    "MalformedInput",
    "NotFound",
    "Result",
    "RunStep",
    "SentOrder",
    "StorageError",
    "Verdict",
    "inspect_file",
    "load_terms",
    "verify_file",
]

_HOMES = {
    "DayClosing": "ledger.workflows.signing_off",
    "EventMapper": "ledger.journal.notifications",
    "ImportReport": "ledger.workflows.inbox.report",
    "Ledger": "ledger.api",
    "Result": "ledger.domain.decision",
    "RunStep": "ledger.workflows.running",
    "SentOrder": "ledger.workflows.sending",
    "Verdict": "ledger.journal.verify",
    "inspect_file": "ledger.workflows.importing",
    "load_terms": "ledger.workflows.intake",
    "verify_file": "ledger.workflows.auditing",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that each run of the command line pays only for what it needs.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
