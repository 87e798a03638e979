"""Exact arithmetic on amounts and quantities."""

from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache

MAX_WHOLE_DIGITS = 18
MAX_DECIMALS = 30
ZERO = Decimal(0)

# Python's default of 28 digits would round silently. This holds the product of any two inputs,
# and the journal installs it around every decision and every view.
EXACT = Context(prec=120, rounding=ROUND_HALF_UP)

_UNITS = [Decimal((0, (1,), -places)) for places in range(MAX_DECIMALS + 1)]


@cache
def currency_decimals(code: str) -> int | None:
    """The ISO 4217 decimals of a currency, or None if it is not one."""
    from iso4217 import Currency

    try:
        decimals: int | None = Currency(code).exponent
    except ValueError:
        return None
    return decimals


def rounded(amount: Decimal, decimals: int) -> Decimal:
    # Adding zero turns -0.00 into 0.00.
    return amount.quantize(_UNITS[decimals], ROUND_HALF_UP) + ZERO


def fits(amount: Decimal, decimals: int) -> bool:
    """Whether the amount is no finer than so many decimals."""
    return amount == amount.quantize(_UNITS[decimals])


def is_payable(amount: Decimal, decimals: int | None) -> bool:
    """Whether the amount is above zero and, if the currency is known, no finer than it."""
    return amount > 0 and (decimals is None or fits(amount, decimals))


def trimmed(quantity: Decimal) -> Decimal:
    """The quantity with no trailing zeros and no exponent."""
    whole = quantity.to_integral_value()
    return rounded(whole, 0) if whole == quantity else quantity.normalize()


def as_written(amount: Decimal | None, decimals: int | None) -> Decimal | None:
    """The amount with its currency's decimals. One that is finer, and so was rejected, stays as it came."""
    return (
        rounded(amount, decimals) if amount is not None and decimals is not None and fits(amount, decimals) else amount
    )
