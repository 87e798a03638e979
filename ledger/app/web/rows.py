"""A view's rows for a caller: a page of one fund's, or all of the caller's funds. These read the database."""

import re
import time
from collections.abc import Hashable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from itertools import islice
from threading import Lock
from typing import Any, NamedTuple
from urllib.parse import quote

from starlette.requests import Request
from starlette.responses import Response

from ledger.app.access.record import TokenGranted
from ledger.app.web.limits import YEARS_AHEAD
from ledger.app.web.service import Service
from ledger.errors import malformed
from ledger.formats.language import Language
from ledger.formats.out.sheets import to_sheet
from ledger.journal.bulk import collector_paused
from ledger.journal.reading import Point, Reading, moment
from projections.duties import today
from projections.kernel import audit
from projections.standing import funds
from projections.view import View

Row = Mapping[str, Any]
_LONG, _KEPT_LISTS, _KEPT_SECONDS = 1000, 4, 60
_MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "xml": "application/xml",
    "zip": "application/zip",
}


class Page(NamedTuple):
    rows: Sequence[Row]
    # Later pages are asked for at this `seq`, so that no row is skipped or shown twice.
    seq: int
    next: int | None


def pinned(service: Service, fund: str, point: Point) -> Point:
    """The point with its `seq` fixed, so that several reads agree whatever is appended between them."""
    with service.database.read(fund, {}) as reading:
        end, seq = reading.history.seq, point.get("seq")
    if seq is not None and seq > end:
        raise malformed("query", f"the journal ends at seq {end}, so there is no seq {seq}", "seq")
    return {**point, "seq": end if seq is None else seq}


def require_near(point: Point) -> None:
    """Raise if what counts as the present is far in the future."""
    field, given = ("as_of", point.get("as_of")) if point.get("as_of") else ("known_at", point.get("known_at"))
    present = moment(field, given, UTC)
    if present and present.year > datetime.now(UTC).year + YEARS_AHEAD:
        raise malformed("query", f"must be within {YEARS_AHEAD} years from now", field)


def journal_rows(reading: Reading, seqs: range) -> Iterator[Row]:
    """Rows of the audit trail in the order of `seqs`, read only as far as they are taken."""
    for start in range(0, len(seqs), 200):
        chunk = seqs[start : start + 200]
        events = sorted(reading.history.events(chunk), key=lambda event: chunk.step * event.seq)
        yield from map(audit.row_of, filter(reading.sees, events))


class Pager:
    """A view gives all of its rows at once, so the long lists that are being paged through are kept a while."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._kept: dict[Hashable, tuple[float, Sequence[Row]]] = {}
        self._lock = Lock()

    def rows(self, view: View, fund: str, options: Row, point: Point, *, fresh: bool = False) -> Sequence[Row]:
        """All rows at a pinned point. In a list that was kept, only what depends on the clock can be out of date."""
        key, now = (view.name, fund, frozenset(options.items()), frozenset(point.items())), time.monotonic()
        with self._lock:
            self._kept = {key: kept for key, kept in self._kept.items() if now - kept[0] < _KEPT_SECONDS}
            if key in self._kept and not fresh:
                return self._kept[key][1]
        with collector_paused():
            rows = view.rows(self._service.ledger, fund, **options, **point)
        if len(rows) > _LONG:
            with self._lock:
                self._kept = dict([*self._kept.items(), (key, (time.monotonic(), rows))][-_KEPT_LISTS:])
        return rows

    def page(self, view: View, fund: str, options: Row, point: Point, cursor: int, limit: int) -> Page:
        point = pinned(self._service, fund, point)
        seq = point["seq"] or 0
        if view.name == "audit" and not options:
            with self._service.database.read(fund, point) as reading:
                found = list(islice(journal_rows(reading, range(cursor + 1, reading.history.seq + 1)), limit + 1))
            return Page(found[:limit], seq, found[limit - 1]["seq"] if len(found) > limit else None)
        rows, end = self.rows(view, fund, options, point, fresh=cursor == 0), cursor + limit
        return Page(rows[cursor:end], seq, end if end < len(rows) else None)


def pager_of(request: Request) -> Pager:
    pager: Pager = request.app.state.pager
    return pager


def scope(view: View, token: TokenGranted) -> dict[str, Any]:
    """The option that keeps a view which looks in other funds to those of the caller."""
    return {"within": None if token.funds is None else frozenset(token.funds)} if view.looks_across else {}


def fund_rows(service: Service, token: TokenGranted, point: Point) -> list[funds.Row]:
    return [row for row in funds.fund_list(service.ledger, **point) if token.covers(row["fund"])]


def today_rows(service: Service, token: TokenGranted, days: int, point: Point) -> list[today.Row]:
    require_near(point)
    names: Sequence[str | None] = [None] if token.funds is None else service.funds_of(token)
    return today.by_deadline(
        [row for name in names for row in today.todays_work(service.ledger, name, days=days, **point)]
    )


def download(data: bytes, stem: str, suffix: str) -> Response:
    """A user's text goes into the header only as letters, digits and dashes."""
    name = re.sub(r"[^\w-]", "_", stem)[:120] + f".{suffix}"
    plain = name.encode("ascii", "replace").decode().replace("?", "_")
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name)}"
    return Response(data, headers={"Content-Disposition": disposition}, media_type=_MEDIA_TYPES[suffix])


def sheet(rows: Sequence[Row], view: View, fund: str, form: str, say: Language) -> Response:
    return download(to_sheet(form, rows, view.fields, view.name, say), f"{fund}-{view.name}", form)
