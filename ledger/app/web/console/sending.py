"""Sending orders: first what would go, then the files for just those."""

from collections.abc import Sequence
from dataclasses import asdict
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

from fastapi import APIRouter, Request
from starlette.responses import RedirectResponse, Response

from ledger.app.access import roles
from ledger.app.web import rows
from ledger.app.web.console.cells import table_of
from ledger.app.web.console.visit import Visit
from ledger.app.web.queries import Count, Query, asked
from ledger.app.web.sending import OneFile, SendQuery, file_download, send_as
from ledger.domain.sending.files import SentFile
from ledger.domain.standing.routes import PaymentMessage
from ledger.domain.values.fields import Text
from ledger.errors import MalformedInput, NotFound, Problem
from ledger.workflows.sending import SentOrder, sent_file

_COLUMNS = ("id", "status", "message", "account", "currency", "amount", "party", "reasons", "details")
# A form has at most 10,000 fields.
_MOST_AT_ONCE, _FILES_SHOWN = 5000, 20

router = APIRouter()


class _Choice(Query):
    since: Text | None = None
    message: PaymentMessage | None = None
    # The journal's length before the visitor's files, and after.
    after: Count | None = None
    upto: Count | None = None


async def _begin(request: Request, fund: str) -> Visit:
    visit = await Visit.begin(request, fund)
    roles.require_type(visit.token, "sending.file")
    return visit


def _files(visit: Visit, choice: _Choice) -> tuple[list[SentFile], list[SentFile]]:
    """Those that the visitor has just made, and the latest of the others."""
    with visit.service.database.read(visit.fund, {}) as reading:
        names: list[str] = []
        for event in reading.history.newest(SentFile.tag):
            if len(names) >= _FILES_SHOWN and (choice.after is None or event.seq <= choice.after):
                break
            names.append(event.subject)
        files = list(reading.items(SentFile, names))
    own = [
        file
        for file in files
        if (choice.after or 0) < file.first.seq <= (choice.upto or 0)
        if file.first.by == visit.token.name and file.status == "sent"
    ]
    return own, [file for file in files if file not in own]


@router.get("/funds/{fund}/send")
async def preview(request: Request, fund: str) -> Response:
    visit = await _begin(request, fund)
    choice, problems, is_unset = visit.asked(_Choice), list[Problem](), False
    orders: Sequence[SentOrder] = ()
    try:
        query = SendQuery(since=choice.since, message=choice.message, dry_run=True)
        orders = () if visit.clocks else await send_as(visit.service, visit.token, fund, query)
    except MalformedInput as error:
        problems += error.problems
    except NotFound:
        is_unset = True

    def page() -> Response:
        made, earlier = _files(visit, choice)
        return visit.page(
            "send.html",
            422 if problems else 200,
            choice=choice,
            problems=problems,
            is_unset=is_unset,
            table=table_of(visit, "send", [asdict(order) | {"id": order.order} for order in orders], _COLUMNS),
            ready=[order.order for order in orders if order.status == "ready"][:_MOST_AT_ONCE],
            made=made,
            earlier=earlier,
        )

    return await visit.service.read(page)


@router.post("/funds/{fund}/send")
async def send(request: Request, fund: str) -> Response:
    """Only the orders that were shown. One that has changed since stays, and the next page says why."""
    visit = await _begin(request, fund)
    service, form = visit.service, await visit.form()
    visit.require_present()
    given = [(name, str(value)) for name, value in form.multi_items() if name in ("order", "message", "since")]
    query = asked(given, SendQuery)

    def length() -> int | None:
        return rows.pinned(service, fund, {})["seq"]

    after = await service.read(length)
    if query.order:
        await send_as(service, visit.token, fund, query.model_copy(update={"since": None}))
    kept = {"since": query.since, "message": query.message, "after": after, "upto": await service.read(length)}
    return RedirectResponse(visit.fund_url("send", **kept), 303)


@router.get("/funds/{fund}/sent-file")
async def one_file(request: Request, fund: str) -> Response:
    visit = await Visit.begin(request, fund)
    return await file_download(visit.service, fund, visit.asked(OneFile).id)


@router.get("/funds/{fund}/sent-files")
async def files_just_made(request: Request, fund: str) -> Response:
    visit = await _begin(request, fund)
    choice = visit.asked(_Choice)

    def packed() -> Response:
        with ZipFile(data := BytesIO(), "w", ZIP_DEFLATED) as archive:
            for file in _files(visit, choice)[0]:
                archive.writestr(*sent_file(visit.service.database, fund, file.id))
        return rows.download(data.getvalue(), f"{fund}-sent-{choice.upto}", "zip")

    return await visit.service.read(packed)
