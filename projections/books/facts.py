"""What the ledger has been told of the fund, its securities and their issuers."""

from typing import Annotated, Any, TypedDict, Unpack

from ledger.domain.books.facts import Facts, FundFacts, IssuerFacts, SecurityFacts
from ledger.domain.values.fields import Model
from projections.view import Ledger, Point, read

EXAMPLE = "F1 --id 019547"
_KINDS: dict[str, type[Model]] = {"fund": FundFacts, "security": SecurityFacts, "issuer": IssuerFacts}


class Row(TypedDict):
    about: str
    id: str
    fact: str
    value: Any


def known_facts(
    ledger: Ledger,
    fund: str,
    *,
    id: Annotated[str | None, "Only this security or issuer."] = None,
    **point: Unpack[Point],
) -> list[Row]:
    """The facts that the valuation and the limits go by."""
    with read(ledger, fund, point) as reading:
        facts = Facts(reading, reading.now)
        return [
            Row(about=about, id=name or fund, fact=fact, value=value)
            for about, kind in _KINDS.items()
            for name, told in facts.all_of(kind)
            if id in (None, name or fund)
            for fact, value in told.model_dump(include=set(kind.model_fields) - {about}, exclude_none=True).items()
        ]
