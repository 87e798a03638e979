"""Views of a ledger at any point on both clocks. The names in `__all__` are the public ones.

Each returns a list of rows, which are dicts, and takes `as_of`, `known_at` and `seq`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from projections.catalog import HOMES

if TYPE_CHECKING:
    from projections.books.accruals import fee_accruals as fee_accruals
    from projections.books.distributions import distribution_plans as distribution_plans
    from projections.books.facts import known_facts as known_facts
    from projections.books.fees import monthly_fees as monthly_fees
    from projections.books.nav import nav_review as nav_review
    from projections.books.revalued import revalued_navs as revalued_navs
    from projections.books.valuation import fund_valuation as fund_valuation
    from projections.books.yields import money_market_yields as money_market_yields
    from projections.desk.desk import desk_overview as desk_overview
    from projections.desk.find import find_entries as find_entries
    from projections.duties.disputes import dispute_status as dispute_status
    from projections.duties.evidence import evidence_archive as evidence_archive
    from projections.duties.explain import explanation as explanation
    from projections.duties.report import period_report as period_report
    from projections.duties.today import todays_work as todays_work
    from projections.kernel.audit import audit_trail as audit_trail
    from projections.kernel.diff import differences as differences
    from projections.reconciliation.breaks import reconciliation_breaks as reconciliation_breaks
    from projections.reconciliation.days import day_closes as day_closes
    from projections.reconciliation.pairs import paired_lines as paired_lines
    from projections.reconciliation.proof import balance_proof as balance_proof
    from projections.reconciliation.restatements import restated_entries as restated_entries
    from projections.reconciliation.suggestions import break_suggestions as break_suggestions
    from projections.settlement.advances import advance_status as advance_status
    from projections.settlement.cash import cash_positions as cash_positions
    from projections.settlement.clearing import clearing_notices as clearing_notices
    from projections.settlement.deposits import deposit_status as deposit_status
    from projections.settlement.dvp import dvp_status as dvp_status
    from projections.settlement.forecast import cash_forecast as cash_forecast
    from projections.settlement.holdings import holding_positions as holding_positions
    from projections.settlement.instructions import instruction_status as instruction_status
    from projections.settlement.messages import account_statement as account_statement
    from projections.settlement.messages import trade_status_advice as trade_status_advice
    from projections.settlement.movements import account_movements as account_movements
    from projections.settlement.netting import registrar_netting as registrar_netting
    from projections.settlement.outgoing import outgoing_orders as outgoing_orders
    from projections.settlement.receipts import expected_receipts as expected_receipts
    from projections.settlement.repos import repo_status as repo_status
    from projections.standing.authorizations import authorization_notices as authorization_notices
    from projections.standing.calendar import calendar_exceptions as calendar_exceptions
    from projections.standing.funds import fund_list as fund_list
    from projections.standing.lists import approved_parties as approved_parties
    from projections.standing.terms import terms_in_force as terms_in_force
    from projections.supervision.breaches import limit_breaches as limit_breaches
    from projections.supervision.limits import investment_limits as investment_limits
    from projections.supervision.shadow import shadow_prices as shadow_prices

__all__ = sorted(HOMES)


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that each run of the command line pays only for its own view.
    if name not in HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{HOMES[name]}"), name)
