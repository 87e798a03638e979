"""Any view as a page, with search, filters, paging and a download."""

from collections.abc import Iterable, Sequence
from decimal import localcontext
from itertools import islice
from typing import Any, Literal, NamedTuple

from fastapi import APIRouter, Request
from starlette.responses import RedirectResponse, Response

from ledger.app.web import rows
from ledger.app.web.console.breakdowns import BREAKDOWNS
from ledger.app.web.console.cells import STATUSES, table_of, wording_of
from ledger.app.web.console.offers import offer_for
from ledger.app.web.console.reconciling import suggested_offer
from ledger.app.web.console.visit import Visit
from ledger.app.web.queries import FUND_VIEWS, Count, Query, view_named, view_query
from ledger.app.web.rows import Row
from ledger.domain.values.fields import Text
from ledger.domain.values.money import EXACT
from ledger.errors import MalformedInput, NotFound
from ledger.formats.out.json_rows import to_json
from ledger.formats.out.table import cell
from projections.duties.today import todays_work
from projections.settlement.cash import cash_positions
from projections.view import View

PAGE = 50
NEWEST_FIRST = {
    *("audit", "instructions", "dvp", "movements", "deliveries", "breaks", "clearing", "netting", "days", "nav"),
    *("repos", "deposits", "disputes", "authorizations", "breaches", "yields", "distributions"),
}
# Where a page has room for more than a terminal, or sets two sides against each other.
_COLUMNS = {
    "instructions": "id status kind value_date due_time account currency amount payee_name to_account purpose"
    " reasons objections grounds",
    "dvp": "id status settle_date overdue side security counterparty quantity settled_quantity amount settled_amount"
    " advice reasons objections grounds",
    "breaks": "id kind status date account safekeeping security entry ledger external ref text difference age owner"
    " resolution",
    "suggestions": "id kind twins twin_fund twin_account amount",
    "movements": "at seq subject type ref amount balance reversed_by text",
    "audit": "seq id event subject at recorded_at by status reasons",
    "nav": "date class manager custodian error_percent verdict manager_net_assets custodian_net_assets",
    "limits": "limit text group status value side bound headroom unit breach details",
}
_WITH_ACTIONS = ("instructions", "dvp", "breaks", "authorizations", "breaches")
_LANES = {
    "To match": ("unmatched", "mismatched"),
    "To settle": ("matched", "partial", "half_settled"),
    "Failing": ("failing",),
    "Settled": ("settled",),
}

router = APIRouter()


class Sieve(Query):
    q: Text | None = None
    status: Text | None = None
    page: Count = 1
    # The journal's length when the first page was shown, so that later pages skip and repeat nothing.
    upto: Count | None = None
    format: Literal["xlsx"] | None = None

    def passes(self, row: Row, visit: Visit) -> bool:
        if self.status and status_of(row) not in self.status.split():
            return False
        if not self.q:
            return True
        own = {name: value for name, value in row.items() if name != "hash"}
        # As it is stored, as it is shown, and in the visitor's language.
        texts = [to_json(list(own.values())).decode(), *map(cell, own.values())]
        texts += wording_of(visit.say, own)
        found = " ".join(texts).casefold()
        return all(word in found for word in self.q.casefold().split())

    def download(self, visit: Visit, view: View, found: Iterable[Row], fund: str | None = None) -> Response:
        return rows.sheet([row for row in found if self.passes(row, visit)], view, fund or "all", "xlsx", visit.say)


class Sifted(NamedTuple):
    rows: Sequence[Row]
    first: int
    # None where to count would be to read the whole journal.
    total: int | None
    statuses: list[str]
    previous: str | None
    next: str | None


def status_of(row: Row) -> str | None:
    return next((row[name] for name in STATUSES if name in row), None)


def sift(visit: Visit, sieve: Sieve, found: Iterable[Row]) -> Sifted:
    """The page that was asked for. Rows that are not a list are read no further than that."""
    number = min(max(sieve.page, 1), 1 << 32)
    start, passing = (number - 1) * PAGE, (row for row in found if sieve.passes(row, visit))
    if isinstance(found, Sequence):
        kept = list(passing)
        shown, total, statuses = kept[start : start + PAGE + 1], len(kept), {status_of(row) for row in found}
    else:
        shown, total, statuses = list(islice(passing, start, start + PAGE + 1)), None, set()
    upto = sieve.upto or visit.point.get("seq")
    return Sifted(
        shown[:PAGE],
        start + 1,
        total,
        sorted(filter(None, {*statuses, sieve.status})),
        visit.here(page=number - 1, upto=upto) if number > 1 else None,
        visit.here(page=number + 1, upto=upto) if len(shown) > PAGE else None,
    )


@router.get("/funds/{fund}/{name}")
async def view_page(request: Request, fund: str, name: str) -> Response:
    visit = await Visit.begin(request, fund)
    if name not in FUND_VIEWS and name not in BREAKDOWNS:
        raise NotFound("There is no such page.")
    if name in ("today", "cash") and "format" not in visit.query:
        return RedirectResponse(visit.url("/", fund=fund) if name == "today" else visit.fund_url(), 303)
    return await visit.service.read(lambda: _view_page(visit, BREAKDOWNS.get(name) or view_named(name)))


def _view_page(visit: Visit, view: View) -> Response:
    service, fund, point = visit.service, visit.fund, visit.point
    controls = [option for option in view.options() if option.name != "fund"]
    sieve = visit.asked(Sieve, *(option.name for option in controls))
    accounts = [row["account"] for row in cash_positions(service.ledger, fund, **point)]
    if view.name == "movements" and accounts and not visit.query.get("account"):
        return RedirectResponse(visit.here(account="custody" if "custody" in accounts else accounts[0]), 303)
    values: dict[str, Any] = {"view": view.name, "controls": controls, "accounts": accounts, "sieve": sieve}
    lacking = any(option.required and not visit.query.get(option.name) for option in controls)
    if lacking or (view.name == "diff" and not any(visit.query.get(option.name) for option in controls)):
        return visit.page("listing.html", **values, sifted=None, problems=())
    if sieve.upto:
        point = {**point, "seq": min(sieve.upto, point["seq"] or 0)}
    try:
        options = visit.asked(view_query(view), *Sieve.model_fields).options() | rows.scope(view, visit.token)
        if view.name == "audit" and not options and not sieve.format:
            with service.database.read(fund, point) as reading:
                return _shown(visit, view, sieve, rows.journal_rows(reading, range(reading.history.seq, 0, -1)), values)
        found = rows.pager_of(visit.request).rows(view, fund, options, point)
    except MalformedInput as error:
        # Shown with the filters, so that the one at fault can be put right.
        return visit.page("listing.html", 422, **values, sifted=None, problems=error.problems)
    if sieve.format:
        return sieve.download(visit, view, found, fund)
    found = found[::-1] if view.name in NEWEST_FIRST else found
    if view.name == "dvp":
        values["lanes"] = [
            (title, " ".join(statuses), [row for row in found if row["status"] in statuses])
            for title, statuses in _LANES.items()
        ]
    return _shown(visit, view, sieve, found, values)


def _shown(visit: Visit, view: View, sieve: Sieve, found: Iterable[Row], values: dict[str, Any]) -> Response:
    sifted, columns = sift(visit, sieve, found), _COLUMNS.get(view.name, "").split() or view.columns
    shown = [_with_difference(row) for row in sifted.rows] if view.name == "breaks" else sifted.rows
    actions = []
    if view.name in _WITH_ACTIONS and not visit.clocks and visit.token.role != "auditor":
        tasks = {task["id"]: task for task in todays_work(visit.service.ledger, visit.fund, **visit.point)}
        actions = [offer_for(visit, tasks[row["id"]]) if row["id"] in tasks else None for row in shown]
    elif view.name == "suggestions":
        actions = [suggested_offer(visit, row) for row in shown]
    table = table_of(visit, view.name, shown, columns)
    return visit.page("listing.html", **values, sifted=sifted, problems=(), table=table, actions=actions)


def _with_difference(row: Row) -> Row:
    sides = row["external"], row["ledger"]
    with localcontext(EXACT):
        return {**row, "difference": None if sides == (None, None) else (sides[0] or 0) - (sides[1] or 0)}
