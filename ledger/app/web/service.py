"""The ledger as callers may use it. Every route and page reads and records through here."""

import asyncio
import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from starlette.exceptions import HTTPException
from starlette.requests import Request

from ledger.api import Ledger, database_of
from ledger.app.access import roles
from ledger.app.access.grants import Grants
from ledger.app.access.record import TokenGranted
from ledger.app.web.limits import BACKLOG, Limits, Pace
from ledger.app.web.logs import Log
from ledger.app.web.metrics import Metrics
from ledger.app.web.sharing import Shared
from ledger.domain.decision import Result
from ledger.domain.kernel.messages import Command
from ledger.errors import Busy, NotFound
from ledger.journal.reading import Reading
from ledger.journal.spool import BATCH
from ledger.journal.sqlite.store import SQLiteStore
from ledger.workflows.intake import parse_commands
from ledger.workflows.posting import setting

Answer = TypeVar("Answer")
_SHORT_REQUEST = 25
_SOON = {"Retry-After": "1"}


class Service:
    def __init__(self, ledger: Ledger, limits: Limits, key: str | None = None) -> None:
        self.ledger, self.limits, self.key = ledger, limits, key
        self.database = database_of(ledger)
        self.grants = Grants(self.database)
        self.grants.catch_up()
        self.metrics = Metrics()
        self.log = Log(self.metrics.lost_lines.inc)
        self.stopping = False
        self._pace = Pace(limits.rate)
        self._opened: set[str] = set()
        self._backlog = 0
        self.metrics.backlog.set_function(lambda: self._backlog)
        # Apart, so that slow reports hold up no commit and no check of a token. Together they fit the store's pool.
        self._checker = ThreadPoolExecutor(1, "check")
        self._readers = ThreadPoolExecutor(6, "read")
        self._writers = ThreadPoolExecutor(8, "write")
        self._checks = Shared(self._check)
        self._commits = Shared(partial(self._commit_together, patient=True), len, BATCH)
        self._quick_commits = Shared(partial(self._commit_together, patient=False), len, 20 * _SHORT_REQUEST)

    def close(self) -> None:
        """Wait for the work that has begun."""
        for threads in (self._writers, self._readers, self._checker):
            threads.shutdown(cancel_futures=True)

    def catch_up(self) -> asyncio.Future[None]:
        """Done once the grants hold all that was recorded before this call."""
        return self._checks.ask(None)

    async def _check(self, asks: list[None]) -> list[None]:
        await asyncio.get_running_loop().run_in_executor(self._checker, self.grants.catch_up)
        return asks

    def admit(self, request: Request, token: TokenGranted) -> TokenGranted:
        """Name the caller in the log, and count the request against their rate."""
        request.scope["custody.token"] = token
        if not self._pace.allows(token.id):
            raise HTTPException(429, f"this token is over the limit of {self.limits.rate:,} requests a second", _SOON)
        return token

    async def read(self, work: Callable[[], Answer]) -> Answer:
        return await asyncio.get_running_loop().run_in_executor(self._readers, self.database.store.retrying, work)

    async def write(self, work: Callable[[], Answer]) -> Answer:
        """For work that takes a lock."""
        return await asyncio.get_running_loop().run_in_executor(self._writers, work)

    async def enter(self, token: TokenGranted, fund: str) -> None:
        """Raise unless the fund is the caller's, and exists. Call it before reading anything of a fund."""
        roles.require_fund(token, fund)
        if fund not in self._opened and not await self.read(lambda: self._exists(fund)):
            # The views' own message lists the other funds.
            raise NotFound(f"there is no fund {fund}")

    def _exists(self, fund: str) -> bool:
        if "\0" in fund:
            return False
        try:
            with self.database.session() as session:
                Reading(session, fund, {})
        except NotFound:
            return False
        self._opened.add(fund)
        return True

    def funds_of(self, token: TokenGranted) -> list[str]:
        """It reads the database."""
        if token.funds is None:
            return self.database.funds()
        return [fund for fund in sorted(token.funds) if fund in self._opened or self._exists(fund)]

    async def post(self, token: TokenGranted, commands: Sequence[Command]) -> list[Result]:
        """Record the commands in one transaction, if the caller may send every one."""
        roles.require_all(token, commands)
        if not commands:
            return []
        if self._backlog >= BACKLOG:
            raise HTTPException(503, "too many commands are waiting to be recorded: send these again shortly", _SOON)
        self._backlog += len(commands)
        try:
            return await self._shared_commit(commands)
        finally:
            self._backlog -= len(commands)

    async def _shared_commit(self, commands: Sequence[Command]) -> list[Result]:
        """Short requests share a commit whatever their funds, unless that would have one fund wait for another."""
        if isinstance(self.database.store, SQLiteStore):
            return await self._commits.ask(commands)
        funds = frozenset(command.fund for command in commands)
        if len(commands) <= _SHORT_REQUEST and not self._commits.is_busy(funds):
            with suppress(Busy):
                return await self._quick_commits.ask(commands)
        return await self._commits.ask(commands, funds)

    async def _commit_together(
        self, requests: list[Sequence[Command]], *, patient: bool
    ) -> Sequence[list[Result] | BaseException]:
        try:
            results = iter(await self._commit([command for request in requests for command in request], patient))
        except Exception as error:
            if len(requests) == 1 or isinstance(error, Busy):
                raise
            # The fault may be one caller's. To send again is safe, because an id is recorded once.
            return await asyncio.gather(*(self._commit(each, patient) for each in requests), return_exceptions=True)
        return [list(islice(results, len(request))) for request in requests]

    async def _commit(self, commands: Sequence[Command], patient: bool) -> list[Result]:
        started = time.perf_counter()
        results = await self.write(lambda: self.database.commit(commands, setting, patient=patient))
        self.metrics.commits.observe(time.perf_counter() - started)
        for outcome, count in Counter(result.outcome for result in results).items():
            self.metrics.commands.labels(outcome).inc(count)
        return results


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


def commands_from(token: TokenGranted, placed: Sequence[tuple[str, Any]]) -> list[Command]:
    """Checked commands, in the caller's name. It changes what it is given."""
    for _, given in placed:
        if isinstance(given, dict):
            given["by"] = token.name
            if not roles.may_date(token):
                # Left out, not set to now, so that the same request sent again has the same content.
                given.pop("at", None)
    return list(parse_commands(placed))
