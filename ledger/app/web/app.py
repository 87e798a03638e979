"""The ASGI application: the API and the console, behind one guard."""

from functools import cache
from typing import NoReturn

from fastapi import FastAPI, Request
from starlette.exceptions import HTTPException
from starlette.responses import Response
from starlette.types import Scope

from ledger.app.web import api, sending
from ledger.app.web.console import desk, entry, listing, pages, reconciling, signing, upload
from ledger.app.web.console import sending as sending_page
from ledger.app.web.console.visit import error_page
from ledger.app.web.guard import Guard
from ledger.app.web.problems import Failure, problem_response
from ledger.app.web.rows import Pager
from ledger.app.web.service import Service
from ledger.formats.out.json_rows import to_json

# The first route that fits is taken, and the last router's fits any page of a fund.
ROUTERS = (
    sending.router,
    api.router,
    signing.router,
    pages.router,
    desk.router,
    entry.router,
    upload.router,
    reconciling.router,
    sending_page.router,
    listing.router,
)


# Those that the schema describes, and that are promised.
API_ROUTES = (*api.router.routes, *sending.router.routes)


def _answer(failure: Failure, scope: Scope) -> Response:
    return error_page(failure, scope) or problem_response(failure, scope)


async def _pass_on(request: Request, error: Exception) -> NoReturn:
    """In place of FastAPI's own answer, so that the guard words every error."""
    raise error


def application(service: Service) -> FastAPI:
    # FastAPI's pages of documentation load their scripts from a CDN, so they are off.
    app = FastAPI(openapi_url=None, redirect_slashes=False, exception_handlers={HTTPException: _pass_on})
    app.state.service, app.state.pager = service, Pager(service)
    for router in ROUTERS:
        app.include_router(router)
    app.add_middleware(Guard, service, _answer)

    @cache
    def document() -> bytes:
        from ledger.app.web.schema import openapi

        return to_json(openapi(API_ROUTES))

    @app.get("/openapi.json")
    def schema() -> Response:
        return Response(document(), media_type="application/json")

    return app
