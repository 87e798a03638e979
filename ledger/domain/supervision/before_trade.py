"""Checking a deal against the limits before it is accepted."""

from typing import NamedTuple

from ledger.domain.books.valuation import Valuer
from ledger.domain.kernel.case import Case
from ledger.domain.kernel.messages import Event
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.supervision.limits import Measured, Supervisor, moved_by_deals
from ledger.domain.values.money import rounded


class Objections(NamedTuple):
    rejects: bool
    flags: list[str]
    notes: list[str]


def objections(case: Case, accepted: Event) -> Objections:
    """The fund with this deal is compared with the fund without it. Deals under way count as done in both."""
    deal = case.fund.opened(accepted)
    assert deal is not None
    # Prices that were not out at the time say nothing of what the manager knew.
    point = Standpoint.of(case)._replace(fund=case.fund.until(case.at))
    valuer = Valuer(point, case.at.date(), case.at, also=[deal], estimating=True)
    supervisor, inventory = Supervisor(valuer), valuer.inventory(next((day for *_, day in deal.dues()), valuer.day))
    moved = moved_by_deals(supervisor, valuer.portfolio(inventory), valuer.portfolio(inventory.changed([deal], 1)))
    broken = [measured for measured in moved if measured.status in ("breach", "building_up")]
    unchecked = [measured for measured in moved if measured.status == "not_checked"]
    response = supervisor.terms.before_trade
    return Objections(
        any(m.status == "breach" and (m.limit.before_trade or response) == "reject" for m in broken),
        [*["limit_breached"] * bool(broken), *["limits_not_checked"] * bool(unchecked)],
        [*map(in_words, broken), *_gaps(unchecked)],
    )


def in_words(measured: Measured) -> str:
    limit, unit = measured.limit, "%" if measured.limit.of else ""
    words = f"limit {limit.number}: {limit.text}" + (f" ({measured.group})" if measured.group else "")
    if limit.measure == "count" or measured.value is None:
        return words
    side = "must be at least" if limit.most is None else "may be at most"
    return f"{words} would be {rounded(measured.value, 4):,}{unit}, and {side} {limit.bound}{unit}"


def _gaps(unchecked: list[Measured]) -> list[str]:
    numbers: dict[str, dict[str, None]] = {}
    for measured in unchecked:
        for words in measured.missing:
            numbers.setdefault(words, {})[measured.limit.number] = None
    return [f"limit {', '.join(found)} not checked, lacking {words}" for words, found in numbers.items()]
