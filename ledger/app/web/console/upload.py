"""Uploading a file: first a preview that records nothing, then the same commands for good."""

from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from hashlib import sha256
from typing import Any

from fastapi import APIRouter, Request
from starlette.datastructures import UploadFile
from starlette.responses import Response

from ledger.app.access import roles
from ledger.app.web import across, uploads
from ledger.app.web.console.cells import table_of
from ledger.app.web.console.visit import Visit
from ledger.app.web.queries import FileQuery, asked
from ledger.domain.decision import Result
from ledger.domain.kernel.messages import Command
from ledger.domain.values.schema import fields_of
from ledger.errors import MalformedInput, NotFound, Problem, malformed
from ledger.formats.bundles import is_archive
from ledger.formats.limits import MEGABYTE
from ledger.formats.out.json_rows import to_json
from ledger.formats.out.table import cell
from ledger.formats.tables.vocabulary import KINDS
from projections.settlement.cash import cash_positions

_ROWS_SHOWN = 1000
_COLUMNS = ("row", "reference", "type", "date", "account", "amount", "text", "status", "reasons", "details")
_OWN_COLUMN = {"type", "fund", "id", "by", "origin", "account", "amount", "value_date", "settle_date", "date"}

router = APIRouter()


async def _begin(request: Request, fund: str | None) -> Visit:
    visit = await Visit.begin(request, fund)
    roles.require_writer(visit.token)
    return visit


def _choice_page(visit: Visit, values: dict[str, str], problems: Sequence[Problem] = ()) -> Response:
    accounts = [row["account"] for row in cash_positions(visit.service.ledger, visit.fund)] if visit.fund else []
    status = 422 if problems else 200
    return visit.page("upload.html", status, accounts=accounts, kinds=list(KINDS), values=values, problems=problems)


@router.get("/funds/{fund}/upload")
async def choose(request: Request, fund: str) -> Response:
    visit = await _begin(request, fund)
    return await visit.service.read(lambda: _choice_page(visit, {}))


@router.get("/upload")
async def choose_for_all(request: Request) -> Response:
    return _choice_page(await _begin(request, None), {})


@router.post("/funds/{fund}/upload")
async def send(request: Request, fund: str) -> Response:
    return await _send(await _begin(request, fund))


@router.post("/upload")
async def send_to_all(request: Request) -> Response:
    return await _send(await _begin(request, None))


async def _send(visit: Visit) -> Response:
    """The preview carries the file back with it, so any server can take the second step, and none stores it."""
    service, fund, form = visit.service, visit.fund, await visit.form()
    visit.require_present()
    values = {name: value for name, value in form.items() if isinstance(value, str) and not name.startswith("_")}
    try:
        if isinstance(file := form.get("_file"), UploadFile):
            data, values["name"] = await file.read(), file.filename or ""
            await file.close()
        else:
            data = _carried(str(form.get("_data", "")))
        # Carried as text it grows by a third, and must still fit a request.
        if len(data) > (most := service.limits.body_bytes * 5 // 8):
            raise malformed(values.get("name", ""), f"the file is over the limit of {most / MEGABYTE:g} MB: split it")
        query = asked(values.items(), FileQuery)
        if not fund or await service.read(lambda: is_archive(query.name, data)):
            return await _deliver(visit, data, query, values, form.get("_seen"))
        upload = await uploads.read_upload(service, visit.token, fund, data, query)
    except (MalformedInput, NotFound) as error:
        problems = error.problems if isinstance(error, MalformedInput) else [Problem("", "", str(error))]
        return await service.read(lambda: _choice_page(visit, values, problems))
    # How a file reads depends on the fund too. What is recorded must be what was shown.
    seen = await service.read(lambda: sha256(to_json([c.model_dump() for c in upload.commands])).hexdigest())
    recording = form.get("_seen") == seen
    results = await (
        service.post(visit.token, upload.commands) if recording else uploads.preview(service, fund, upload)
    )

    def page() -> Response:
        listed = [_row(visit, command, result) for command, result in zip(upload.commands, results, strict=True)]
        if len(listed) > _ROWS_SHOWN:
            listed.sort(key=lambda row: not (row["reasons"] or row["flags"]))
        columns = ["id" if recording and name == "reference" else name for name in _COLUMNS]
        return visit.page(
            "preview.html",
            upload=upload,
            values=values,
            recorded=recording,
            changed=not recording and "_seen" in form,
            carried={"_data": urlsafe_b64encode(data).decode(), "_seen": seen} if not recording else {},
            counts=Counter(row["status"] for row in listed).most_common(),
            table=table_of(visit, "upload" if recording else "preview", listed[:_ROWS_SHOWN], columns),
        )

    return await service.read(page)


async def _deliver(visit: Visit, data: bytes, query: FileQuery, values: dict[str, str], seen: object) -> Response:
    """For a file with no fund named, or an archive."""
    service, token = visit.service, visit.token
    preview = await across.preview(service, token, visit.fund or None, data, query)
    digest = await service.read(preview.digest)
    _, report, posted = await across.record(service, token, preview.delivery, query) if seen == digest else preview

    def page() -> Response:
        commands = {(command.fund, command.id): command for command in posted}
        listed = [
            _row(visit, commands[result.fund, result.id], result) | {"file": part.file.removeprefix(query.name + "/")}
            for part in report.placed
            for result in part.results
        ]
        if len(listed) > _ROWS_SHOWN:
            listed.sort(key=lambda row: not (row["reasons"] or row["flags"]))
        columns = ["fund", "file", *("id" if not report.dry_run and name == "reference" else name for name in _COLUMNS)]
        return visit.page(
            "delivery.html",
            report=report,
            values=values,
            changed=seen is not None,
            carried={"_data": urlsafe_b64encode(data).decode(), "_seen": digest} if report.dry_run else {},
            counts=Counter(row["status"] for row in listed).most_common(),
            table=table_of(visit, "preview" if report.dry_run else "upload", listed[:_ROWS_SHOWN], columns),
            total=len(listed),
            shown=_ROWS_SHOWN,
        )

    return await service.read(page)


def _carried(text: str) -> bytes:
    try:
        return urlsafe_b64decode(text)
    except ValueError:
        raise malformed("", "the file did not come back whole: choose it again") from None


def _brief(value: object) -> str:
    """Of a list of lines, only how many."""
    return str(len(value)) if isinstance(value, tuple) and value and isinstance(value[0], dict) else cell(value)


def _row(visit: Visit, command: Command, result: Result) -> dict[str, Any]:
    say, given = visit.say, command.model_dump(exclude_unset=True)
    choices = {spec.attribute for spec in fields_of(type(command)) if spec.choices and not spec.is_list}
    rest = (
        f"{say.label(name)}{say(': ')}{say.choice(value) if name in choices and value else _brief(value)}"
        for name, value in given.items()
        if name not in _OWN_COLUMN
    )
    return asdict(result) | {
        "status": result.status if result.outcome == "recorded" else result.outcome,
        "row": command.origin and command.origin.row,
        "reference": command.id,
        "type": command.type,
        "date": given.get("value_date") or given.get("settle_date") or given.get("date"),
        "account": given.get("account"),
        "amount": given.get("amount"),
        "text": " · ".join(rest),
    }
