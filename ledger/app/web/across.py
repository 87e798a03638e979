"""The work that spans funds, kept to the caller's. Both the API and the console come through here."""

from collections.abc import Callable, Sequence
from hashlib import sha256
from typing import Any, NamedTuple

from pydantic import Field

from ledger.app.access import roles
from ledger.app.access.record import TokenGranted
from ledger.app.web import uploads
from ledger.app.web.limits import PAGE
from ledger.app.web.queries import Clocks, Count, FileQuery, Limit, Query, Time
from ledger.app.web.rows import require_near
from ledger.app.web.service import Service
from ledger.domain.kernel.messages import Command
from ledger.domain.values.fields import Text
from ledger.errors import malformed
from ledger.formats.bundles import unpacked
from ledger.formats.options import hints_from
from ledger.formats.out.json_rows import to_json
from ledger.journal.reading import Point, Reading
from ledger.workflows.inbox.delivery import Delivery
from ledger.workflows.inbox.report import ImportReport
from ledger.workflows.signing_off import DayClosing, close_days
from projections.desk import desk, find


class DeskQuery(Clocks):
    date: Text | None = Field(None, description="The day. Default: that of `as_of`, else today.")
    fund: Text | None = Field(None, description="One fund. Default: all of the caller's.")


class Search(Query):
    text: Text | None = Field(None, description="Part of an id, a reference, a payee, an account or a purpose.")
    amount: Text | None = Field(None, description="The amount, whichever way it goes.")
    from_date: Text | None = Field(None, description="The first day.")
    to_date: Text | None = Field(None, description="The last day.")
    fund: Text | None = Field(None, description="One fund. Default: all of the caller's.")


class FindQuery(Search, Clocks):
    limit: Limit = PAGE
    cursor: Count = Field(0, description="Where a page starts. Take it from the `Link` header.")


class CloseQuery(Query):
    """As the flags of `custody close`."""

    date: Text = Field(description="The day.")
    fund: Text | None = Field(None, description="One fund. Default: all of the caller's.")
    catch_up: bool = Field(False, description="Also the days of the month before that were blocked.")
    despite: Text | None = Field(None, description="Why one fund's day is closed whatever stands in the way.")
    at: Time | None = Field(None, description="When it is signed off. Default: now.")
    dry_run: bool = Field(False, description="Answer what would be decided, and record nothing.")


async def _each_fund(
    service: Service, token: TokenGranted, fund: str | None, rows: Callable[[str | None], Sequence[Any]]
) -> list[Any]:
    """No other fund is read. A view takes None for all."""
    if fund is not None:
        await service.enter(token, fund)

    def read() -> list[Any]:
        names: Sequence[str | None] = [fund] if fund is not None or token.funds is None else service.funds_of(token)
        return [row for name in names for row in rows(name)]

    return await service.read(read)


async def desk_rows(
    service: Service, token: TokenGranted, fund: str | None, date: str | None, point: Point
) -> list[desk.Row]:
    require_near(point)
    return await _each_fund(
        service, token, fund, lambda name: desk.desk_overview(service.ledger, name, date=date, **point)
    )


async def found_rows(service: Service, token: TokenGranted, query: Search, point: Point) -> list[find.Row]:
    sought = query.model_dump(include={"text", "amount", "from_date", "to_date"})
    rows = await _each_fund(
        service, token, query.fund, lambda name: find.find_entries(service.ledger, fund=name, **sought, **point)
    )
    return find.by_date(rows)


async def close(service: Service, token: TokenGranted, query: CloseQuery) -> list[DayClosing]:
    roles.require_type(token, "day.close")
    if query.fund is not None:
        await service.enter(token, query.fund)
    own = await service.read(lambda: service.funds_of(token))
    funds = own if query.fund is None else query.fund
    given = query.model_dump(exclude={"date", "fund"})
    return await service.write(lambda: close_days(service.database, funds, query.date, by=token.name, **given))


class Taken(NamedTuple):
    delivery: Delivery
    report: ImportReport
    commands: list[Command]

    def digest(self) -> str:
        return sha256(to_json([[command.model_dump() for command in self.commands], self.report.unplaced])).hexdigest()


async def preview(service: Service, token: TokenGranted, fund: str | None, data: bytes, query: FileQuery) -> Taken:
    """Raises unless the caller may send all that the files hold for the caller's funds."""
    if query.number and fund is None:
        raise malformed("query", "goes only with one fund", "number")

    def read() -> Delivery:
        hints = hints_from(uploads.options_of(query))
        delivery = Delivery(service.database, hints, fund, covers=token.covers, reconciling=query.reconcile)
        for file in unpacked(query.name, data):
            delivery.take([file])
            uploads.require_batch(service, delivery.rows)
        return delivery

    return await record(service, token, await service.read(read), query, dry_run=True)


async def record(
    service: Service, token: TokenGranted, delivery: Delivery, query: FileQuery, *, dry_run: bool = False
) -> Taken:
    commands: list[Command] = []

    def vet(given: list[Command], fund: Reading) -> list[Command]:
        sent = [uploads.sent_by(token, command, fund) for command in given]
        roles.require_all(token, sent)
        commands.extend(sent)
        return sent

    report = await service.write(lambda: delivery.record(dry_run=dry_run, number=query.number, vet=vet))
    for outcome in () if dry_run else ("recorded", "duplicate", "refused"):
        service.metrics.commands.labels(outcome).inc(getattr(report, outcome))
    return Taken(delivery, report, commands)


async def deliver(
    service: Service, token: TokenGranted, fund: str | None, data: bytes, query: FileQuery
) -> ImportReport:
    """The preview comes first, so that a command that the role lacks stops every fund's."""
    seen = await preview(service, token, fund, data, query)
    return (seen if query.dry_run else await record(service, token, seen.delivery, query)).report
