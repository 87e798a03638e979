"""Joining the pages of a statement of holdings, from MT535 or semt.002."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple

from ledger.errors import malformed
from ledger.formats.content import Draft


class Page(NamedTuple):
    place: str
    row: int
    account: str | None
    day: date | None
    number: int
    is_last: bool
    positions: list[dict[str, Any]]


def joined_holdings(pages: list[Page]) -> Iterator[Draft]:
    """One statement for each day, over all its accounts. A part would show false breaks, so none is taken."""
    by_account: defaultdict[tuple[date | None, str | None], dict[int, Page]] = defaultdict(dict)
    for page in pages:
        if by_account[page.day, page.account].setdefault(page.number, page).positions != page.positions:
            raise malformed(page.place, f"page {page.number} is in the file twice, with different holdings")
    by_day: defaultdict[date | None, list[Page]] = defaultdict(list)
    for (day, _), found in by_account.items():
        last = found[max(found)]
        if len(found) != last.number or not last.is_last:
            have = ", ".join(map(str, sorted(found)))
            raise malformed(
                last.place, f"the statement is incomplete: the file has only page {have}. Put all its pages in one file"
            )
        by_day[day] += (found[number] for number in sorted(found))
    for day, whole in by_day.items():
        positions = [position for page in whole for position in page.positions]
        yield Draft(whole[0].place, whole[0].row, {"type": "statement.holdings", "date": day, "positions": positions})
