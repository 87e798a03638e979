"""The one gate that an order of any kind passes to move, whichever command, run, file or page moves it."""

from collections.abc import Collection
from typing import Any, TypeVar

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.messages import Event, EventType, Objection, Refusal
from ledger.domain.kernel.postings import FREE, OUTSIDE, Postings
from ledger.domain.settlement.obligation import Obligation
from ledger.domain.settlement.order import Order
from ledger.domain.standing.account import known_account
from ledger.domain.standing.standpoint import Standpoint

AnyObligation = TypeVar("AnyObligation", bound=Obligation)


def objections(subject: Obligation, point: Standpoint) -> list[Objection]:
    return [found for check in point.fund.catalog.objections for found in check(subject, point)]


def due(case: Case, kind: type[AnyObligation], statuses: Collection[str], *, unless: bool = False) -> AnyObligation:
    """The command's subject, if it can make this move and the day for it has come."""
    if unless:
        raise Refusal("wrong_status")
    subject = case.step(kind, statuses)
    case.on_or_after(subject.day)
    return subject


def uncovered(case: Case, postings: Postings) -> str | None:
    """The book in which the fund lacks what these postings give up, now or at a later moment."""
    for book, account, asset, amount in postings:
        if (
            amount < 0
            and book == "cash"
            and account != OUTSIDE
            and not known_account(case, account).covers(case, -amount)
        ):
            return book
        if amount < 0 and (book, account) == ("securities", FREE) and case.fund.lowest(book, asset, case.at) < -amount:
            return book
    return None


def move(case: Case, order: Order, kind: EventType, status: str, postings: Postings, **facts: Any) -> Event:
    """Make all of these postings, or none."""
    if book := uncovered(case, postings):
        held, status, reason = order.lacking
        return case.record(held, status, reasons=[reason if book == "cash" else "lack_of_securities"])
    flags = [found.code for found in objections(order, Standpoint.of(case))] if order.pays else []
    return case.record(kind, status, flags=[*flags, *facts.pop("flags", ())], postings=postings, **facts)
