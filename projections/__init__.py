"""Views of a ledger at any point on both clocks. The names in `__all__` are the public ones.

Each returns a list of rows, which are dicts, and takes `as_of`, `known_at` and `seq`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from projections.audit import audit_trail as audit_trail
    from projections.authorizations import authorization_notices as authorization_notices
    from projections.breaks import reconciliation_breaks as reconciliation_breaks
    from projections.calendar import calendar_exceptions as calendar_exceptions
    from projections.cash import cash_positions as cash_positions
    from projections.dvp import dvp_status as dvp_status
    from projections.funds import fund_list as fund_list
    from projections.holdings import holding_positions as holding_positions
    from projections.instructions import instruction_status as instruction_status
    from projections.movements import account_movements as account_movements
    from projections.terms import terms_in_force as terms_in_force

# Each view's name, which is also its module's, and its function.
_VIEWS = {
    "funds": "fund_list",
    "cash": "cash_positions",
    "movements": "account_movements",
    "holdings": "holding_positions",
    "authorizations": "authorization_notices",
    "instructions": "instruction_status",
    "dvp": "dvp_status",
    "breaks": "reconciliation_breaks",
    "audit": "audit_trail",
    "terms": "terms_in_force",
    "calendar": "calendar_exceptions",
}

__all__ = sorted(_VIEWS.values())


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that each run of the command line pays only for its own view.
    for module, function in _VIEWS.items():
        if function == name:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
