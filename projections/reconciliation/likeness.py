"""The slips by which two figures or two references can still be of one payment."""

import re
from decimal import Decimal

_CHARGES = (
    ("interest", re.compile(r"interest|\bint\b|利息|结息", re.IGNORECASE)),
    ("tax", re.compile(r"\b(tax|vat|duty)\b|税", re.IGNORECASE)),
    (
        "bank_charge",
        re.compile(r"\b(fees?|charges?|chgs?|commission)\b|(手续|汇划|维护|工本|服务|电汇|邮电)费", re.IGNORECASE),
    ),
)
_LONGEST_REFERENCE, _SHORTEST_PART = 64, 4


def swaps(amount: Decimal) -> list[Decimal]:
    """Each amount that comes of swapping two digits that stand side by side."""
    sign, digits, exponent = amount.as_tuple()
    return [
        Decimal((sign, (*digits[:place], digits[place + 1], digits[place], *digits[place + 2 :]), int(exponent)))
        for place in range(len(digits) - 1)
        if digits[place] != digits[place + 1]
    ]


def are_swapped(one: Decimal, other: Decimal) -> bool:
    # A zero that is swapped to the front is lost, so only the longer of the two leads to the other.
    return other in swaps(one) or one in swaps(other)


def is_near(one: str | None, other: str | None) -> bool:
    """But for case and marks, whether one holds the other, or they differ by one character or one swap."""
    short, long = sorted(
        (re.sub(r"[\W_]", "", (x or "")[:_LONGEST_REFERENCE]).casefold() for x in (one, other)), key=len
    )
    if not short or short == long or (len(short) >= _SHORTEST_PART and short in long):
        return bool(short)
    start = next((place for place, char in enumerate(short) if char != long[place]), len(short))
    short, long = short[start:], long[start:]
    return short == long[1:] or short[1:] == long[1:] or (short[:2], short[2:]) == (long[1::-1], long[2:])


def category_of(text: str | None, amount: Decimal) -> str | None:
    """What the bank's words say that it is, if the money goes the right way for that."""
    named = (name for name, words in _CHARGES if (name == "interest") == (amount > 0) and words.search(text or ""))
    return next(named, None)
