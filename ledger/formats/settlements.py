"""What messages about securities say, in whichever standard: an instruction, a status or a confirmation."""

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ledger.formats.codes import Part, meaning, not_read
from ledger.formats.content import Draft, PassedOver

_BIC = re.compile(r"[A-Z0-9]{4}([A-Z]{2})[A-Z0-9]{2}(?:[A-Z0-9]{3})?")


def one_quantity(given: Iterable[tuple[Part, str, Decimal]]) -> dict[str, Decimal]:
    """`quantity` or `face_amount`, from each part with its code of a quantity's type. Empty if none is given."""
    found: dict[str, Decimal] = {}
    part = None
    for part, code, number in given:
        if (name := meaning("quantity_type", part, code)) in found:
            raise part.fault("is given twice")
        found[name] = number
    if part and found.keys() == {"amortised"}:
        raise part.fault("there is no quantity in units or face amount")
    return next(({name: found[name]} for name in ("quantity", "face_amount") if name in found), {})


def market_of(places: Iterable[str | None]) -> str:
    """By the first that tells a country: the place of settlement, else a party there. Each is a BIC or a country."""
    found = (place if len(place) == 2 else (bic := _BIC.fullmatch(place)) and bic[1] for place in places if place)
    return "interbank" if next(filter(None, found), None) == "CN" else "overseas"


def require_outright(kind: Part | None) -> None:
    if kind and meaning("transaction_type", kind) != "outright":
        raise not_read(kind, kind.code())


def confirmed(kind: Part | None, *, is_free: bool) -> dict[str, Any]:
    """What a confirmation states of its deal, beside the figures."""
    if kind is None:
        return {"is_free": is_free}
    if (found := meaning("transaction_type", kind)) == "financing":
        raise not_read(kind, kind.code())
    return {"is_free": is_free} | ({} if found == "transfer" else {"is_repo": found != "outright"})


def status_draft(place: str, row: int, part: Part, status: str, fields: dict[str, Any], deal: dict[str, Any]) -> Draft:
    """A match and a fail are steps of the trade. Any other status is noted on it, with what it means."""
    stated = {name: deal.get(name) for name in ("side", "currency")}
    match found := meaning("trade_status", part, status):
        case "matched":
            details = {name: value for name, value in deal.items() if name not in stated}
            fields = fields | {"type": "trade.match", "reason": None, **details}
        case "failing":
            fields = fields | {"type": "trade.fail", "reason": fields["reason"] or status}
        case _:
            fields = fields | {
                "type": "trade.advise",
                "advice": status,
                "meaning": None if found == "informs" else found,
            }
    return Draft(place, row, fields, references=(fields["trade"],), stated=stated)


def pre_advice() -> PassedOver:
    return PassedOver("it is a pre-advice, which is not to be carried out")


def pre_confirmation() -> PassedOver:
    return PassedOver("it is a pre-confirmation, and the other leg has yet to move")


def part_told(kind: str, fields: dict[str, Any], before: dict[str, Decimal], partial: str | None) -> dict[str, Any]:
    """Which part a confirmation is of. What had settled `before` is counted in such parts, so it needs no unit."""
    shares = (Fraction(settled) / Fraction(fields[unit]) for unit, settled in before.items() if fields.get(unit))
    return {"kind": kind, "before": next(shares, None), "is_last": partial == "PARC"}
