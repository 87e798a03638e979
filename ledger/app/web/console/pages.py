"""The pages that are more than a table: today, a fund's cash, one item and one event."""

from collections.abc import Sequence
from typing import Any

from fastapi import APIRouter, Request
from starlette.responses import Response

from ledger.app.web import rows
from ledger.app.web.api import evidence_download
from ledger.app.web.console.cells import TONES, subject_url, table_of
from ledger.app.web.console.listing import Sieve, sift
from ledger.app.web.console.offers import offer_for, other_offers
from ledger.app.web.console.outlook import outlook
from ledger.app.web.console.reconciling import break_parts
from ledger.app.web.console.visit import Visit
from ledger.app.web.queries import OneSubject, Query, asked, view_named
from ledger.app.web.rows import Row
from ledger.domain.kernel.messages import Event
from ledger.domain.kernel.postings import OUTSIDE
from ledger.domain.values.fields import Text
from ledger.domain.values.schema import fields_of
from ledger.errors import NotFound
from projections.duties.explain import Story
from projections.duties.today import todays_work
from projections.settlement.cash import cash_positions
from projections.settlement.forecast import cash_forecast
from projections.settlement.objected import standing_against

_TASK_COLUMNS = (
    "deadline",
    "fund",
    "kind",
    "id",
    "status",
    "currency",
    "amount",
    "what",
    "reasons",
    "objections",
    "grounds",
    "chased_at",
)
_FORECAST_COLUMNS = ("date", "money_in", "money_out", "closing", "shortfall")
_FORECAST_DAYS, _TASKS_ON_A_FUND = 8, 10

router = APIRouter()


class _Today(Sieve):
    fund: Text | None = None
    days: int = 0


class _Account(Query):
    account: Text | None = None


class _Subject(Query):
    id: Text


def _tasks(visit: Visit, tasks: Sequence[Row]) -> dict[str, Any]:
    columns = [name for name in _TASK_COLUMNS if name != "fund" or not visit.fund]
    return {"tasks": table_of(visit, "today", tasks, columns), "actions": [offer_for(visit, task) for task in tasks]}


@router.get("/")
async def today(request: Request) -> Response:
    visit = await Visit.begin(request)
    service, query = visit.service, visit.asked(_Today)
    if query.fund:
        await service.enter(visit.token, query.fund)

    def page() -> Response:
        found: Sequence[Row] = (
            todays_work(service.ledger, query.fund, days=query.days, **visit.point)
            if query.fund
            else rows.today_rows(service, visit.token, query.days, visit.point)
        )
        if query.format:
            return query.download(visit, view_named("today"), found, query.fund)
        sifted = sift(visit, query, found)
        counts = len(found), sum(row["overdue"] for row in found)
        funds = service.funds_of(visit.token)
        return visit.page(
            "today.html", sieve=query, sifted=sifted, counts=counts, funds=funds, **_tasks(visit, sifted.rows)
        )

    return await service.read(page)


@router.get("/funds")
async def funds(request: Request) -> Response:
    visit = await Visit.begin(request)
    sieve, view = visit.asked(Sieve), view_named("funds")

    def page() -> Response:
        found = rows.fund_rows(visit.service, visit.token, visit.point)
        if sieve.format:
            return sieve.download(visit, view, found)
        sifted = sift(visit, sieve, found)
        table = table_of(visit, "funds", sifted.rows, ("fund", "name", "terms", "time_zone", "opened_at"))
        return visit.page("funds.html", sieve=sieve, sifted=sifted, table=table)

    return await visit.service.read(page)


@router.get("/funds/{fund}")
async def cash(request: Request, fund: str) -> Response:
    visit = await Visit.begin(request, fund)
    ledger, chosen = visit.service.ledger, visit.asked(_Account).account

    def page() -> Response:
        positions = cash_positions(ledger, fund, **visit.point)
        accounts = [row["account"] for row in sorted(positions, key=lambda row: row["kind"] != "custody")]
        account = chosen if chosen in accounts else next(iter(accounts), None)
        days = [
            day for day in cash_forecast(ledger, fund, days=_FORECAST_DAYS, **visit.point) if day["account"] == account
        ]
        with visit.service.database.read(fund, visit.point) as reading:
            plot = outlook(reading, account, days, visit.say) if account else None
        tasks = todays_work(ledger, fund, **visit.point)
        return visit.page(
            "cash.html",
            positions=table_of(visit, "cash", positions, view_named("cash").columns),
            accounts=accounts,
            account=account,
            outlook=plot,
            forecast=table_of(visit, "forecast", days, _FORECAST_COLUMNS),
            task_count=len(tasks),
            **_tasks(visit, tasks[:_TASKS_ON_A_FUND]),
        )

    return await visit.service.read(page)


@router.get("/funds/{fund}/item")
async def item(request: Request, fund: str) -> Response:
    visit = await Visit.begin(request, fund)
    name = visit.asked(_Subject).id

    def page() -> Response:
        with visit.service.database.read(fund, visit.point) as reading:
            story = Story(reading, name, visit.say)
            told, plot = story.told(), story.plot()
            standing = standing_against(reading, story.matter.id, story.matter.item)
            own = break_parts(visit, reading, told["id"]) if told["kind"] == "break" else {}
        acts = not visit.clocks and visit.token.role != "auditor"
        tasks = todays_work(visit.service.ledger, fund, **visit.point) if acts else []
        return visit.page(
            "item.html",
            story=told,
            tone=TONES.get(told["status"], ""),
            first=min((event.seq for event in story.matter.events), default=None),
            plot=plot,
            objections=[(found, [(each, subject_url(visit, each)) for each in found.rests_on]) for found in standing],
            reasons=story.matter.item.last.reasons if story.matter.item else (),
            next_steps=[offer for task in tasks if task["id"] == told["id"] and (offer := offer_for(visit, task))],
            others=list(other_offers(visit, story.matter)),
            **own,
        )

    return await visit.service.read(page)


@router.get("/funds/{fund}/evidence")
async def evidence(request: Request, fund: str) -> Response:
    visit = await Visit.begin(request, fund)
    given = {**visit.clocks, "id": visit.asked(_Subject).id, "language": visit.say.code}
    return await evidence_download(visit.service, fund, asked(given.items(), OneSubject))


@router.get("/funds/{fund}/events/{number}")
async def event(request: Request, fund: str, number: str) -> Response:
    visit = await Visit.begin(request, fund)
    seq = int(number) if number.isascii() and number.isdigit() and len(number) < 19 else 0

    def page() -> Response:
        with visit.service.database.read(fund, visit.point) as reading:
            found = next(reading.history.events([seq])) if 0 < seq <= reading.history.seq else None
            if found is None or not reading.sees(found):
                raise NotFound("The journal has no such event at this point.")
            last = reading.history.seq
        return visit.page(
            "event.html",
            event=found,
            tone=TONES.get(found.status or "refused", ""),
            given=found.command.model_dump(exclude_unset=True, exclude={"type", "fund", "id", "at", "by"}),
            decided=found.model_dump(exclude=set(Event.model_fields), exclude_none=True),
            choices={spec.attribute for spec in fields_of(type(found.command)) if spec.choices and not spec.is_list},
            outside=OUTSIDE,
            last=last,
        )

    return await visit.service.read(page)
