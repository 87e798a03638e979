"""The pages across funds: each one's day, closing it, and the search."""

from collections.abc import Sequence
from dataclasses import asdict

from fastapi import APIRouter, Request
from starlette.responses import Response

from ledger.app.web import across
from ledger.app.web.console.cells import Piece, Table, status_piece, table_of
from ledger.app.web.console.listing import Sieve, sift
from ledger.app.web.console.visit import Visit
from ledger.app.web.queries import asked, view_named
from ledger.app.web.rows import Row
from ledger.domain.values.fields import Text
from ledger.errors import MalformedInput, Problem
from ledger.formats.language import Language
from ledger.formats.out.table import cell
from ledger.workflows.signing_off import DayClosing

_DESK_COLUMNS = {
    "fund": "short",
    "name": "prose",
    "due": "figure",
    "due_out": "figure",
    "held": "figure",
    "shortfall": "figure",
    "open_breaks": "figure",
    "missing_statements": "short",
    "stale_statements": "short",
    "reconciled": "short",
    "status": "short",
}
_FOUND_COLUMNS = (
    *("date", "fund", "id", "type", "status", "currency", "amount", "account"),
    *("payee_name", "payee_account", "counterparty", "security", "ref", "text"),
)

router = APIRouter()


class _Day(Sieve):
    date: Text | None = None


class _Find(Sieve, across.Search):
    pass


def _pieces(visit: Visit, row: Row, field: str) -> list[Piece]:
    say, fund, value = visit.say, row["fund"], row[field]
    match field, value:
        case "fund", _:
            return [Piece(cell(fund), visit.fund_url("", fund))]
        case "status", "open":
            return [Piece(say("not closed"), visit.fund_url("days", fund), "status")]
        case "status", str():
            text = say.label(value).lower() if value == "closed" else say(value)
            why = "\n".join(map(say.code_meaning, row["reasons"]))
            return [status_piece(visit, value)._replace(text=text, href=visit.fund_url("days", fund), title=why)]
        case _, bool():
            return [Piece(say("yes"))] * value
        case _, int():
            href = visit.fund_url("breaks", fund, open="true") if field == "open_breaks" else visit.url("/", fund=fund)
            return [Piece(cell(value), href, "nil" if not value else "" if field == "due" else "alarm")]
        case _, dict():
            href, style = visit.fund_url("forecast", fund), "alarm" if field == "shortfall" else ""
            return [Piece(cell(value), href, style)] * bool(value)
        case _, list():
            names = (say.label(name) if name in ("holdings", "trades") else cell(name) for name in value)
            return [Piece(", ".join(names), None, "alarm")] * bool(value)
    return [Piece(cell(value))]


def _desk_table(visit: Visit, rows: Sequence[Row]) -> Table:
    cells = [{name: _pieces(visit, row, name) for name in _DESK_COLUMNS} for row in rows]
    shown = [(name, style) for name, style in _DESK_COLUMNS.items() if any(row[name] for row in cells)]
    return Table(shown, [(row, [own[name] for name, _ in shown]) for row, own in zip(rows, cells, strict=True)])


async def _desk_page(
    visit: Visit, sieve: _Day, closings: Sequence[DayClosing] = (), problems: Sequence[Problem] = ()
) -> Response:
    visit.say = Language(visit.say.code, "desk")
    try:
        found = await across.desk_rows(visit.service, visit.token, None, sieve.date, visit.point)
    except MalformedInput as error:
        found, problems = [], error.problems

    def page() -> Response:
        if sieve.format and not problems:
            return sieve.download(visit, view_named("desk"), found)
        sifted = sift(visit, sieve, found)
        stopped = [asdict(closing) for closing in closings if closing.status == "blocked"]
        return visit.page(
            "desk.html",
            422 if problems else 200,
            sieve=sieve,
            sifted=sifted,
            table=_desk_table(visit, sifted.rows),
            day=min((row["date"] for row in found), default=None),
            counts=(len(found), sum(row["closed"] for row in found)),
            tried=len(closings),
            stopped=table_of(visit, "days", stopped, ("fund", "date", "reasons", "details")),
            problems=problems,
        )

    return await visit.service.read(page)


@router.get("/desk")
async def day(request: Request) -> Response:
    visit = await Visit.begin(request)
    return await _desk_page(visit, visit.asked(_Day))


@router.post("/desk")
async def close(request: Request) -> Response:
    """It is safe to send again, so the answer is the page itself."""
    visit = await Visit.begin(request)
    form = await visit.form()
    visit.require_present()
    query = asked(((name, str(form.get(name, ""))) for name in ("date", "catch_up")), across.CloseQuery)
    try:
        closings = await across.close(visit.service, visit.token, query)
    except MalformedInput as error:
        return await _desk_page(visit, _Day(date=query.date), problems=error.problems)
    return await _desk_page(visit, _Day(date=query.date), closings)


@router.get("/find")
async def find(request: Request) -> Response:
    visit = await Visit.begin(request)
    query = visit.asked(_Find)
    is_asked = any((query.text, query.amount, query.from_date, query.to_date, query.fund))
    problems: Sequence[Problem] = ()
    try:
        found = await across.found_rows(visit.service, visit.token, query, visit.point) if is_asked else []
    except MalformedInput as error:
        found, problems = [], error.problems

    def page() -> Response:
        if query.format and not problems:
            return query.download(visit, view_named("find"), found)
        sifted = sift(visit, query, found[::-1])
        table = table_of(visit, "find", sifted.rows, _FOUND_COLUMNS)
        status = 422 if problems else 200
        return visit.page(
            "find.html", status, sieve=query, sifted=sifted, table=table, asked=is_asked, problems=problems
        )

    return await visit.service.read(page)
