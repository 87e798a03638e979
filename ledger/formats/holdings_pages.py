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
    basis: str
    number: int
    is_last: bool
    positions: list[dict[str, Any]]


def joined_holdings(pages: list[Page]) -> Iterator[Draft]:
    """One statement for each day and safekeeping account. A part would show false breaks, so none is taken."""
    statements: defaultdict[tuple[date | None, str | None, str], dict[int, Page]] = defaultdict(dict)
    for page in pages:
        if statements[page.day, page.account, page.basis].setdefault(page.number, page).positions != page.positions:
            raise malformed(page.place, f"page {page.number} is in the file twice, with different holdings")
    for (day, account, basis), found in statements.items():
        whole = [found[number] for number in sorted(found)]
        if [page.number for page in whole] != list(range(1, len(whole) + 1)) or not whole[-1].is_last:
            have = ", ".join(map(str, sorted(found)))
            raise malformed(
                whole[-1].place,
                f"the statement is incomplete: the file has only page {have}. Put all its pages in one file",
            )
        fields = {
            "type": "statement.holdings",
            "date": day,
            "safekeeping": account,
            "basis": None if basis == "settled" else basis,
            "positions": [position for page in whole for position in page.positions],
        }
        yield Draft(whole[0].place, whole[0].row, fields, (account,) if account else ())
