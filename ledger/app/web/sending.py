"""The routes by which orders go out, and what the console shares with them."""

from fastapi import APIRouter, Request
from pydantic import Field
from starlette.responses import Response

from ledger.app.access import roles
from ledger.app.access.record import TokenGranted
from ledger.app.web import rows
from ledger.app.web.api import _body, _caller, _json
from ledger.app.web.queries import Query, Time, asked
from ledger.app.web.service import Service
from ledger.domain.standing.routes import PaymentMessage
from ledger.domain.values.fields import Text
from ledger.errors import malformed
from ledger.workflows.sending import Choice, SentOrder, send, sent_file

router = APIRouter(generate_unique_id_function=lambda route: route.name)


class SendQuery(Query):
    """As the flags of `custody send`."""

    order: list[Text] = Field([], description="An order to send. Repeat it for more. Default: all that are to be sent.")
    since: Text | None = Field(None, description="Also any order due from this day on that no file has taken.")
    account: Text | None = Field(None, description="Only this account's.")
    message: PaymentMessage | None = Field(None, description="For payments. Default: the account's.")
    at: Time | None = Field(None, description="The time that they go out. Default: now.")
    dry_run: bool = Field(False, description="Answer what would go, and record nothing.")


class OneFile(Query):
    id: Text = Field(description="The file's id.")


async def send_as(service: Service, token: TokenGranted, fund: str, query: SendQuery) -> list[SentOrder]:
    roles.require_type(token, "sending.file")
    choice = Choice(query.order, query.since, query.account, query.message)
    return await service.write(lambda: send(service.database, fund, choice, query.at, token.name, query.dry_run))


async def file_download(service: Service, fund: str, file: str) -> Response:
    name, data = await service.read(lambda: sent_file(service.database, fund, file))
    return rows.download(data, name.removesuffix(".xml"), "xml")


@router.post("/v1/funds/{fund}/send")
async def send_orders(request: Request, fund: str) -> Response:
    """Record files of executed payments and of trades, and answer with each order that went or was left out.

    If the answer is lost, the view `outgoing` names the files. Sending again sends nothing twice.
    """
    service, token = await _caller(request, fund)
    if (await _body(request, SendQuery)).strip() not in (b"", b"{}"):
        # Orders that were named there would be overlooked, and all be sent.
        raise malformed("body", "this route takes no body: put its options in the query")
    return _json(await send_as(service, token, fund, asked(request.query_params.multi_items(), SendQuery)))


@router.get("/v1/funds/{fund}/sent-file")
async def get_sent_file(request: Request, fund: str) -> Response:
    """A file that was sent, byte for byte."""
    service, _ = await _caller(request, fund)
    return await file_download(service, fund, asked(request.query_params.multi_items(), OneFile).id)
