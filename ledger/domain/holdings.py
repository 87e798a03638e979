"""What a fund holds."""

from datetime import datetime
from decimal import Decimal

from ledger.domain.fund import Fund


def holdings(fund: Fund, at: datetime | None = None) -> dict[str, Decimal]:
    """The quantity of each security held, none at zero."""
    return fund.totals("securities", at)
