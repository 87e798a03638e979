"""One request for a page: who asks, in which language, at which point on the two clocks."""

import hmac
import secrets
from contextlib import suppress
from datetime import UTC, datetime, tzinfo
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlencode
from zoneinfo import ZoneInfo

from jinja2 import Environment
from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.types import Scope

from ledger.app.access import roles
from ledger.app.access.record import TokenGranted
from ledger.app.web.problems import Failure
from ledger.app.web.queries import FUND_VIEWS, AnyQuery, AtPoint, asked
from ledger.app.web.rows import fund_rows, pinned, require_near
from ledger.app.web.service import service_of
from ledger.domain.kernel.messages import Event
from ledger.domain.standing.charter import Charter
from ledger.errors import NotFound, StorageError
from ledger.formats.language import LANGUAGES, Language
from ledger.formats.out.pages import templates
from ledger.journal.reading import Point, moment

COOKIE = "custody_session"
CLOCKS = ("as_of", "known_at", "seq")
# What any page's URL may hold besides its own parameters.
_COMMON = (*CLOCKS, "lang", "done")
# What belongs to one showing of a page, and is dropped when any control changes.
_PASSING = ("done", "page", "upto")
_MENU = {
    "Cash": "cash forecast movements instructions outgoing netting receipts",
    "Settlement": "dvp clearing repos deposits advances holdings",
    "Control": "breaks proof days authorizations disputes",
    "Oversight": "nav valuation limits breaches fees yields distributions",
    "Records": "audit report diff",
}
_MOST_FIELDS = 10_000
_HEADINGS = {401: "Sign in again", 403: "Not allowed", 404: "Not found", 413: "Too large", 422: "That cannot be read"}


@cache
def static_files() -> dict[str, bytes]:
    return {file.name: file.read_bytes() for file in Path(__file__).with_name("static").iterdir()}


@cache
def _environment() -> Environment:
    environment = templates("ledger.app.web.console")
    menu = {heading: [name for name in names.split() if name in FUND_VIEWS] for heading, names in _MENU.items()}
    listed = {"today", *" ".join(_MENU.values()).split()}
    environment.globals.update(
        menu=menu,
        other_views=[name for name in FUND_VIEWS if name not in listed],
        edition=sha256(b"".join(static_files().values())).hexdigest()[:8],
    )
    return environment


def fresh_id() -> str:
    """Made when a form is shown, not when it is sent, so that a form sent twice is one command."""
    return f"{datetime.now(UTC):%Y%m%d}-{secrets.token_hex(5)}"


def local_path(given: object, otherwise: str) -> str:
    """A place to go back to, unless it could be another site."""
    is_ours = isinstance(given, str) and given[:1] == "/" and given[1:2] not in ("/", "\\")
    return str(given) if is_ours and all("!" <= character <= "~" for character in str(given)) else otherwise


class Visit:
    def __init__(self, request: Request) -> None:
        request.scope["custody.visit"] = self
        self.request, self.service, self.query = request, service_of(request), request.query_params
        self.clocks = {name: value for name in CLOCKS if (value := self.query.get(name, "").strip())}
        self.language = {"lang": self.query["lang"]} if self.query.get("lang") in LANGUAGES else {}
        preferred = "zh" if request.headers.get("accept-language", "").lower().startswith("zh") else "en"
        self.say = Language(self.language.get("lang", preferred))
        self.secret = request.cookies.get(COOKIE, "")
        self.caller: TokenGranted | None = None
        self.fund = self.fund_name = ""
        self.zone: tzinfo = UTC
        self.point = Point()
        self.is_ahead = False
        # The event that the last form led to.
        self.done: Event | None = None
        # A form that can be sent again as it is.
        self.sent: dict[str, str] = {}

    @classmethod
    async def begin(cls, request: Request, fund: str | None = None) -> "Visit":
        """Raises unless the visitor is signed in, and the fund is theirs."""
        visit = cls(request)
        service = visit.service
        try:
            visit.caller = service.admit(request, await visit._signed_in())
            if fund is not None:
                await service.enter(visit.caller, fund)
            await service.read(lambda: visit._look_round(fund))
        except StorageError:
            if request.method == "POST" and visit.secret:
                # So that the error's page can offer the same form again.
                await visit._posted(is_guarded=True)
            raise
        return visit

    async def _signed_in(self) -> TokenGranted:
        await self.service.catch_up()
        if token := self.service.grants.signed_in(self.secret):
            return token
        raise HTTPException(401, "You are not signed in, or your sign-in has ended. Nothing was recorded.")

    def _look_round(self, fund: str | None) -> None:
        if fund is not None:
            with self.service.database.read(fund, {}) as reading:
                self.fund, self.fund_name, self.zone = (
                    fund,
                    reading.register(Charter).name or reading.opening.command.name,
                    reading.zone,
                )
        elif "seq" in self.clocks:
            # A `seq` counts one fund's events.
            del self.clocks["seq"]
        point = asked(self.clocks.items(), AtPoint).point()
        require_near(point)
        as_of, _ = (moment(name, point[name], self.zone) for name in ("as_of", "known_at"))
        self.is_ahead = len(self.clocks) == 1 and as_of is not None and self._is_ahead(point)
        self.point = point if fund is None else pinned(self.service, fund, point)
        home, _, name = self.query.get("done", "").partition("/")
        if name and "\0" not in home + name and self.token.covers(home):
            with suppress(NotFound), self.service.database.read(home, {}) as reading:
                event = reading.event(name)
                self.done = event if event and event.by == self.token.name else None

    def _is_ahead(self, point: Point) -> bool:
        """A time with no offset is in each fund's own zone, so it is ahead only if it is so in every one."""
        zones = (
            {self.zone}
            if self.fund
            else {ZoneInfo(row["time_zone"]) for row in fund_rows(self.service, self.token, {})}
        )
        now = datetime.now(UTC)
        return all((moment("as_of", point["as_of"], zone) or now) > now for zone in zones or {UTC})

    @property
    def token(self) -> TokenGranted:
        assert self.caller
        return self.caller

    @property
    def csrf(self) -> str:
        return hmac.new(self.secret.encode(), b"csrf", sha256).hexdigest()

    def may(self, command: str) -> bool:
        """Whether to offer it. Nothing is recorded from a page that does not show the present."""
        return not self.clocks and roles.may_send(self.token, command)

    def require_present(self) -> None:
        if self.clocks:
            raise roles.Forbidden("Nothing can be recorded while looking at another time.")

    def asked(self, model: type[AnyQuery], *aside: str) -> AnyQuery:
        return asked(((k, v) for k, v in self.query.multi_items() if k not in (*_COMMON, *aside)), model)

    async def form(self) -> FormData:
        """What was posted, if it came from one of our own pages."""
        form = await self._posted(is_guarded=self.caller is not None)
        if self.caller:
            # Again, because the form may have been long on its way.
            await self._signed_in()
        return form

    async def _posted(self, *, is_guarded: bool) -> FormData:
        headers = self.request.headers
        site, origin = headers.get("sec-fetch-site"), headers.get("origin")
        if (
            site not in ("same-origin", "none")
            if site
            else origin and origin.partition("://")[2] != headers.get("host")
        ):
            raise roles.Forbidden("This form came from another site. Nothing was recorded.")
        form = await self.request.form(
            max_files=1, max_fields=_MOST_FIELDS, max_part_size=self.service.limits.body_bytes
        )
        if is_guarded:
            if not hmac.compare_digest(str(form.get("_csrf")).encode(), self.csrf.encode()):
                raise roles.Forbidden("This form is from an earlier sign-in. Nothing was recorded: open it again.")
            if not any(isinstance(value, UploadFile) for value in form.values()):
                self.sent = {name: str(value) for name, value in form.items()}
        return form

    def url(self, path: str, /, **given: object) -> str:
        """A link that keeps the clocks and the language. None takes a parameter away."""
        pairs = {name: value for name, value in {**self.clocks, **self.language, **given}.items() if value is not None}
        return f"{path}?{urlencode(pairs)}" if pairs else path

    def fund_url(self, page: str = "", fund: str | None = None, /, **given: object) -> str:
        return self.url(f"/funds/{quote(fund or self.fund, safe='')}{page and '/'}{page}", **given)

    def kept(self, *but: str) -> dict[str, str]:
        return {name: value for name, value in self.query.items() if value and name not in (*_PASSING, *but)}

    def here(self, **changed: object) -> str:
        return self.url(self.path, **{**self.kept(), **changed})

    @property
    def path(self) -> str:
        return local_path(quote(self.request.scope["path"]), "/")

    def page(self, template: str, status: int = 200, /, **values: Any) -> Response:
        page = _environment().get_template(template)
        return HTMLResponse(page.render(visit=self, say=self.say, fresh_id=fresh_id, **values), status)


def error_page(failure: Failure, scope: Scope) -> Response | None:
    """None if the caller is a program."""
    request, visit = Request(scope), scope.get("custody.visit")
    if visit is None:
        if scope["path"].startswith("/v1/") or "text/html" not in request.headers.get("accept", ""):
            return None
        visit = Visit(request)
    if failure.status == 401 and request.method == "GET":
        back = {} if visit.here() == "/" else {"next": visit.here()}
        return RedirectResponse(visit.url("/sign-in", **dict.fromkeys(CLOCKS), **back), 303)
    heading = _HEADINGS.get(failure.status, "That did not work")
    page: Response = visit.page("error.html", failure.status, failure=failure, heading=heading)
    page.headers.update(failure.headers or {})
    return page
