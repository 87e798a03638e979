"""A fund's terms."""

from collections.abc import Iterator
from typing import Any, TypedDict, Unpack

from projections.view import Ledger, Point, read

EXAMPLE = "F1 --as-of 2026-03-02"


class Row(TypedDict):
    term: str
    value: Any


def terms_in_force(ledger: Ledger, fund: str, **point: Unpack[Point]) -> list[Row]:
    """The terms in force, as the journal holds them. A term that is not set is left out."""
    with read(ledger, fund, point) as reading:
        terms = reading.terms_at(reading.now).model_dump(mode="json", exclude_none=True, exclude_unset=True)
        return list(_flattened("", terms)) if reading.is_open else []


def _flattened(prefix: str, section: dict[str, Any]) -> Iterator[Row]:
    for name, value in section.items():
        if isinstance(value, dict):
            yield from _flattened(f"{prefix}{name}.", value)
        elif name == "limits":
            for limit in value:
                yield Row(term=f"{prefix}limits.{limit.pop('number')}", value=limit)
        else:
            yield Row(term=prefix + name, value=value)
