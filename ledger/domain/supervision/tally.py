"""Adding up, for each group, the holdings that a limit picks out."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from ledger.domain.books.bonds import PAR
from ledger.domain.books.portfolio import Line, Portfolio, total
from ledger.domain.kernel.limit_terms import Limit
from ledger.domain.supervision.selecting import Sieve
from ledger.domain.values.money import ZERO


@dataclass(slots=True)
class Tally:
    # Of what is known.
    amount: Decimal = ZERO
    lines: list[Line] = field(default_factory=list)
    missing: set[str] = field(default_factory=set)


def tallies(limit: Limit, portfolio: Portfolio, sieve: Sieve, day: date) -> dict[str | None, Tally]:
    """Under None is the whole fund or, where the limit has groups, what cannot be placed in one."""
    found: dict[str | None, Tally] = {} if limit.per else {None: Tally()}
    for line in _taken(portfolio) if limit.as_collateral else portfolio.lines:
        if fit := sieve.fits(line, limit.holdings):
            group = _group(limit, line)
            tally = found.get(group) or found.setdefault(group, Tally())
            if fit is not True:
                tally.missing.add(fit)
            elif limit.per and group is None:
                tally.missing.add(f"{limit.per} of {line.id}")
            elif (amount := figure(line, limit.measure, day)) is None:
                tally.missing.update(gaps(line, limit.measure))
            else:
                tally.amount += amount
                tally.lines.append(line)
    return found


def _taken(portfolio: Portfolio) -> Iterator[Line]:
    """The collateral of reverse repos, each piece under the name of the party that gave it."""
    for line in portfolio.lines:
        if line.kind == "reverse_repo":
            unknown = Line("security", f"the collateral of {line.id}", line.currency, None)
            for piece in line.collateral or [replace(unknown, labels=frozenset({"security"}))]:
                yield replace(piece, party=line.party)


def _group(limit: Limit, line: Line) -> str | None:
    if limit.per == "country":
        return line.facts.country if line.facts else None
    return line.id if limit.per == "holding" else line.party if limit.per else None


def figure(line: Line, measure: str, day: date) -> Decimal | None:
    """What one holding adds. Borrowing counts by its size."""
    match measure:
        case "count":
            return Decimal(1)
        case "quantity":
            return line.quantity
        case "face":
            return line.quantity and line.quantity * ((line.facts and line.facts.face) or PAR)
        case "collateral":
            return total(piece.value for piece in line.collateral) if line.collateral else None
        case "maturity" | "life":
            reset = line.facts.reset_date if line.facts and measure == "maturity" else None
            due = min(reset, line.due or reset) if reset and reset >= day else line.due
            return None if due is None or line.value is None else line.value * max((due - day).days, 0)
    amount = line.principal if measure == "principal" else line.value
    return -amount if amount and line.kind in ("repo", "advance") else amount


def gaps(line: Line, measure: str) -> tuple[str, ...]:
    """Why a holding has no such figure."""
    if measure == "collateral":
        return tuple(words for piece in line.collateral for words in piece.missing) or (f"collateral of {line.id}",)
    return line.missing or (f"{'maturity_date' if measure in ('maturity', 'life') else measure} of {line.id}",)
