"""What the console adds for breaks: their suggestions, the steps that they can take, and pairing by hand."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from fastapi import APIRouter, Request
from starlette.responses import Response

from ledger.app.web import rows
from ledger.app.web.console.cells import table_of
from ledger.app.web.console.offers import Offer
from ledger.app.web.console.visit import Visit
from ledger.app.web.queries import Query, view_named
from ledger.domain.reconciliation.booking import can_be_booked
from ledger.domain.reconciliation.breaks import break_named, open_breaks
from ledger.domain.reconciliation.life import Life
from ledger.domain.values.fields import Text
from projections.reconciliation.suggestions import break_suggestions
from projections.view import Reading

_SUGGESTION_COLUMNS = ("kind", "twins", "twin_fund", "twin_account", "amount")
_MOST_TO_PICK_FROM = 300

router = APIRouter()


class _Pairing(Query):
    account: Text | None = None


class _Side(NamedTuple):
    title: str
    lives: list[Life]
    # How many more there are than the page has room for.
    more: int


def suggested_offer(visit: Visit, row: rows.Row) -> Offer | None:
    """One click, since the row shows all that the command will be given."""
    command = row["action"]
    if command is None or not visit.may(command):
        return None
    fields = {name: "\n".join(value) if isinstance(value, list) else value for name, value in row["fields"].items()}
    return Offer(visit.say.button(command), visit.fund_url(f"enter/{command}"), fields | {"break": row["id"]})


def break_parts(visit: Visit, reading: Reading, name: str) -> dict[str, Any]:
    """For a break's own page."""
    found = break_named(reading, name)
    assert found
    statement, life = found
    scope = rows.scope(view_named("suggestions"), visit.token)
    suggested = break_suggestions(visit.service.ledger, visit.fund, id=name, **scope, **visit.point)
    is_line = bool(statement.account) and life.holds_lines
    is_open = life.status == "open"

    def offers() -> Iterator[Offer]:
        can_reopen = not (life.is_superseded or life.set_aside_by) and (life.link or life.resolution)
        for command, fits in (
            ("break.note", is_open),
            ("break.book", is_open and can_be_booked(statement, life)),
            ("break.reopen", can_reopen),
        ):
            if fits and visit.may(command):
                yield Offer(
                    f"{visit.say.button(command)}…", visit.fund_url(f"enter/{command}", **{"break": name}), None
                )
        if is_open and is_line and visit.may("break.pair"):
            url = visit.fund_url("pairing", account=statement.account, pick=name)
            yield Offer(f"{visit.say('Pair by hand')}…", url, None)
        booking = life.set_aside_by if life.set_aside_by and life.set_aside_by.postings else None
        if booking and visit.may("entry.reverse"):
            url = visit.fund_url("enter/entry.reverse", entry=booking.command.id)
            yield Offer(f"{visit.say.command('entry.reverse')}…", url, None)
        if statement.account and life.found.day and life.found.day <= reading.now.date():
            url = visit.fund_url("proof", account=statement.account, date=life.found.day)
            yield Offer(visit.say.view("proof"), url, None)

    return {
        "suggestions": table_of(visit, "suggestions", suggested, _SUGGESTION_COLUMNS),
        "suggested_actions": [suggested_offer(visit, row) for row in suggested],
        "break_steps": list(offers()),
    }


@router.get("/funds/{fund}/pairing")
async def pairing(request: Request, fund: str) -> Response:
    visit = await Visit.begin(request, fund)
    chosen, ticked = visit.asked(_Pairing, "pick").account, set(visit.query.getlist("pick"))

    def page() -> Response:
        with visit.service.database.read(fund, visit.point) as reading:
            lines = [(each.account, life) for each, life in open_breaks(reading) if each.account and life.holds_lines]
            accounts = sorted({account for account, _ in lines})
            account = chosen if chosen in accounts else next(iter(accounts), None)
            lives = [life for name, life in lines if name == account]
            picked = [life for life in lives if life.id in ticked]
            left = sum((life.found.difference() for life in picked), Decimal(0))
        sides = []
        for title, is_ours in (("Our books", True), ("Their statement", False)):
            own = [life for life in lives if (life.found.external is None) == is_ours]
            shown = [life for index, life in enumerate(own) if index < _MOST_TO_PICK_FROM or life.id in ticked]
            sides.append(_Side(title, shown, len(own) - len(shown)))
        offer = None
        if picked[1:] and not left:
            others = [life.id for life in picked[1:]]
            offer = suggested_offer(visit, {"id": picked[0].id, "action": "break.pair", "fields": {"with": others}})
        return visit.page(
            "pairing.html", accounts=accounts, account=account, sides=sides, picked=picked, left=left, offer=offer
        )

    return await visit.service.read(page)
