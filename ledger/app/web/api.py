"""The routes of the HTTP API. Their docstrings are the schema's descriptions."""

import asyncio
import time
from collections.abc import AsyncIterator
from datetime import UTC, datetime
from itertools import islice
from urllib.parse import quote, urlencode

from fastapi import APIRouter, Request
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.exceptions import HTTPException
from starlette.responses import Response, StreamingResponse

from ledger.app.access import roles
from ledger.app.access.record import TokenGranted
from ledger.app.web import across, queries, rows, uploads
from ledger.app.web.limits import ACCRUING_VIEWS
from ledger.app.web.queries import FUND_VIEWS, asked, view_named, view_query
from ledger.app.web.service import Service, commands_from, service_of
from ledger.domain.kernel.messages import Command
from ledger.errors import NotFound, malformed
from ledger.formats.bundles import is_archive
from ledger.formats.jsonl import parse_json
from ledger.formats.language import Language
from ledger.formats.out.json_rows import to_json
from ledger.journal.store import PAGE, Session, length
from ledger.workflows.intake import suggestion
from projections.duties.evidence import evidence_archive
from projections.duties.explain import explanation

JSON_LINES = "application/x-ndjson"
# A body up to this size is checked sooner than it could be handed to a thread.
_SMALL_BODY = 16_384
_POLL_SECONDS = 0.25

router = APIRouter(generate_unique_id_function=lambda route: route.name)


def _json(value: object, headers: dict[str, str] | None = None) -> Response:
    return Response(to_json(value), headers=headers, media_type="application/json")


def _next_link(request: Request, **changed: int | str) -> dict[str, str]:
    query = request.query_params
    pairs = [*((name, value) for name, value in query.multi_items() if name not in changed), *changed.items()]
    target = f"{quote(request.scope['path'])}?{urlencode(pairs)}"
    return {"Link": f'<{str(request.base_url).rstrip("/")}{target}>; rel="next"'}


async def _bearer(request: Request) -> TokenGranted:
    service = service_of(request)
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        raise HTTPException(401, "send a token as `Authorization: Bearer TOKEN`", {"WWW-Authenticate": "Bearer"})
    await service.catch_up()
    token = service.grants.bearer(secret.strip())
    if token is None:
        challenge = {"WWW-Authenticate": 'Bearer error="invalid_token"'}
        raise HTTPException(401, "the token is unknown, has expired or was revoked", challenge)
    return token


async def _caller(request: Request, fund: str | None = None) -> tuple[Service, TokenGranted]:
    service = service_of(request)
    token = service.admit(request, await _bearer(request))
    if fund is not None:
        await service.enter(token, fund)
    return service, token


def _commands_in(body: bytes, service: Service, token: TokenGranted) -> list[Command]:
    try:
        given = parse_json(body.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise malformed("body", "it is not UTF-8") from None
    except ValueError as error:
        raise malformed("body", str(error)) from None
    if not isinstance(given, list):
        raise malformed("body", "it must be a JSON array of commands: put a single one in [ ]")
    uploads.require_batch(service, len(given))
    return commands_from(token, [(f"command {number}", fields) for number, fields in enumerate(given, 1)])


async def _body(request: Request, takes: type[queries.Query] = queries.Query) -> bytes:
    if request.scope["query_string"]:
        # A `dry_run` that the route does not know must not be taken for an order to record.
        asked(request.query_params.multi_items(), takes)
    started = time.monotonic()
    body = await request.body()
    if time.monotonic() - started > _POLL_SECONDS:
        # The token may have been revoked while the body was on its way.
        await _bearer(request)
    return body


@router.post("/v1/commands")
async def post_commands(request: Request) -> Response:
    """Decide and record commands in order, in one transaction, and answer once they are durable.

    `by` is the token's holder. For a manager, `at` is the server's clock. If any command is malformed or
    not allowed, none is recorded. A rejected or refused command is a result, not an error.
    """
    service, token = await _caller(request)
    roles.require_writer(token)
    body = await _body(request)
    if len(body) <= _SMALL_BODY:
        commands = _commands_in(body, service, token)
    else:
        commands = await asyncio.to_thread(_commands_in, body, service, token)
    return _json(await service.post(token, commands))


@router.get("/healthz")
async def health() -> Response:
    """The process is serving. It does not ask the database."""
    return _json({"status": "ok"})


@router.get("/readyz")
async def readiness(request: Request) -> Response:
    """The database answers."""
    await service_of(request).catch_up()
    return _json({"status": "ok"})


@router.get("/metrics")
async def metrics(request: Request) -> Response:
    """Prometheus metrics. They count every fund's work, so the token must be for every fund."""
    service, token = await _caller(request)
    if token.funds is not None:
        raise roles.Forbidden("metrics need a token for every fund")
    return Response(generate_latest(service.metrics.registry), media_type=CONTENT_TYPE_LATEST)


@router.get("/v1/funds")
async def list_funds(request: Request) -> Response:
    """The caller's funds."""
    service, token = await _caller(request)
    point = asked(request.query_params.multi_items(), queries.Clocks).point()
    return _json(await service.read(lambda: rows.fund_rows(service, token, point)))


@router.get("/v1/today")
async def list_today(request: Request) -> Response:
    """Everything that needs a person in the caller's funds, by deadline."""
    service, token = await _caller(request)
    query = asked(request.query_params.multi_items(), queries.AllFundsToday)
    return _json(await service.read(lambda: rows.today_rows(service, token, query.days, query.point())))


@router.get("/v1/desk")
async def list_desk(request: Request) -> Response:
    """The day of each of the caller's funds, as `custody desk` shows it."""
    service, token = await _caller(request)
    query = asked(request.query_params.multi_items(), across.DeskQuery)
    return _json(await across.desk_rows(service, token, query.fund, query.date, query.point()))


@router.get("/v1/find")
async def find(request: Request) -> Response:
    """The orders and movements of the caller's funds that fit. A `Link` header leads to the next page."""
    service, token = await _caller(request)
    query = asked(request.query_params.multi_items(), across.FindQuery)
    # Later pages leave out what is recorded meanwhile, so that no row is skipped or shown twice.
    known_at, end = query.known_at or datetime.now(UTC).isoformat(), query.cursor + query.limit
    found = await across.found_rows(service, token, query, query.point())
    more = _next_link(request, known_at=known_at, cursor=end) if end < len(found) else None
    return _json(found[query.cursor : end], more)


@router.post("/v1/close")
async def close_day(request: Request) -> Response:
    """Close a day in each of the caller's funds that can, and say what stops the others. It is safe to repeat."""
    service, token = await _caller(request)
    roles.require_writer(token)
    query = asked(request.query_params.multi_items(), across.CloseQuery)
    if (await _body(request, across.CloseQuery)).strip() not in (b"", b"{}"):
        # A `fund` or a `dry_run` in it must not be passed over.
        raise malformed("body", "this route takes no body: put its parameters in the query")
    return _json(await across.close(service, token, query))


async def _file(request: Request, token: TokenGranted) -> tuple[bytes, queries.FileQuery]:
    roles.require_writer(token)
    query = asked(request.query_params.multi_items(), queries.FileQuery)
    if request.headers.get("content-type", "").startswith("multipart/"):
        raise HTTPException(415, "send the file itself as the body, as `curl --data-binary @FILE` does")
    return await _body(request, queries.FileQuery), query


@router.post("/v1/files")
async def post_files(request: Request) -> Response:
    """Record a file or a zip archive, each row in its own fund. What fits none of the caller's is in `unplaced`.

    The body is the file itself. Sending it twice records nothing twice.
    """
    service, token = await _caller(request)
    return _json(await across.deliver(service, token, None, *await _file(request, token)))


@router.post("/v1/funds/{fund}/files")
async def post_file(request: Request, fund: str) -> Response:
    """Record what a spreadsheet, a statement, a SWIFT message or an ISO 20022 file holds.

    The body is the file itself. Sending it twice records nothing twice. A zip archive is answered as by `/v1/files`.
    """
    service, token = await _caller(request, fund)
    data, query = await _file(request, token)
    if await asyncio.to_thread(is_archive, query.name, data):
        return _json(await across.deliver(service, token, fund, data, query))
    upload = await uploads.read_upload(service, token, fund, data, query)
    results = await (uploads.preview(service, fund, upload) if query.dry_run else service.post(token, upload.commands))
    notes = list(map(Language(query.language).sentence, upload.notes))
    return _json({"format": upload.format, "dry_run": query.dry_run, "results": results, "notes": notes})


@router.get("/v1/funds/{fund}/explain")
async def explain(request: Request, fund: str) -> Response:
    """What happened to one subject, and which terms were missed."""
    service, _ = await _caller(request, fund)
    query = asked(request.query_params.multi_items(), queries.OneSubject)
    point = await service.read(lambda: rows.pinned(service, fund, query.point()))
    return _json(
        await service.read(lambda: explanation(service.ledger, fund, query.id, language=query.language, **point))
    )


@router.get("/v1/funds/{fund}/evidence")
async def evidence(request: Request, fund: str) -> Response:
    """A zip of the events that bear on one subject, their proofs and a report, signed if the server has a key."""
    service, _ = await _caller(request, fund)
    return await evidence_download(service, fund, asked(request.query_params.multi_items(), queries.OneSubject))


async def evidence_download(service: Service, fund: str, query: queries.OneSubject) -> Response:
    def pack() -> bytes:
        point = rows.pinned(service, fund, query.point())
        return evidence_archive(service.ledger, fund, query.id, key=service.key, language=query.language, **point)

    return rows.download(await service.read(pack), f"{fund}-{query.id}", "zip")


@router.get("/v1/funds/{fund}/events")
async def feed(request: Request, fund: str) -> Response:
    """The events after a `seq`, in order and with no gap, one a line, exactly as they are stored.

    The `Link` header always says where to go on from.
    """
    service, _ = await _caller(request, fund)
    query = asked(request.query_params.multi_items(), queries.Feed)

    def newer(session: Session) -> list[bytes]:
        end = length(session, fund)
        if query.after > end:
            raise malformed("query", f"the journal ends at seq {end}, so you hold events that it does not", "after")
        found = session.recorder("events").select_events(fund, gt=query.after, limit=query.limit)
        return [stored.state + b"\n" for stored in found]

    until = time.monotonic() + query.wait
    while not (lines := await service.read(lambda: service.database.look(newer))):
        if time.monotonic() >= until or service.stopping:
            break
        await asyncio.sleep(_POLL_SECONDS)
    if query.wait:
        # A token that was revoked during the wait gets nothing that came after.
        await _bearer(request)
    return Response(b"".join(lines), headers=_next_link(request, after=query.after + len(lines)), media_type=JSON_LINES)


@router.get("/v1/funds/{fund}/export")
async def export(request: Request, fund: str) -> Response:
    """The whole journal, as `custody export` writes it."""
    service, _ = await _caller(request, fund)
    seq = asked(request.query_params.multi_items(), queries.Export).seq
    lines = await service.read(lambda: service.ledger.export(fund, seq=rows.pinned(service, fund, {"seq": seq})["seq"]))

    async def parts() -> AsyncIterator[bytes]:
        # Not through `service.read`: a generator that failed would seem, when tried again, to have ended.
        while part := await asyncio.to_thread(b"".join, islice(lines, PAGE)):
            yield part

    return StreamingResponse(parts(), media_type=JSON_LINES)


@router.get("/v1/funds/{fund}/{view}")
async def view_rows(request: Request, fund: str, view: str) -> Response:
    """A view's rows, as on the command line. While there are more, a `Link` header leads to the next page."""
    service, token = await _caller(request, fund)
    if view not in FUND_VIEWS:
        raise NotFound(f"there is no such view{suggestion(view, FUND_VIEWS)}")
    chosen = view_named(view)
    query = asked(request.query_params.multi_items(), view_query(chosen))
    if view in ACCRUING_VIEWS:
        rows.require_near(query.point())

    def answer() -> Response:
        options = query.options() | rows.scope(chosen, token)
        if query.format != "json":
            point = rows.pinned(service, fund, query.point())
            found = chosen.rows(service.ledger, fund, **options, **point)
            return rows.sheet(found, chosen, fund, query.format, Language(query.language))
        page = rows.pager_of(request).page(chosen, fund, options, query.point(), query.cursor, query.limit)
        return _json(page.rows, None if page.next is None else _next_link(request, seq=page.seq, cursor=page.next))

    return await service.read(answer)
