"""The one gate that an order of any kind passes to move, whichever command, run, file or page moves it."""

from collections.abc import Callable, Collection, Iterable
from datetime import timedelta
from decimal import Decimal
from typing import Any, TypeVar

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.messages import Event, EventType, Objection, Refusal
from ledger.domain.kernel.postings import FREE, OUTSIDE, Postings, netted
from ledger.domain.settlement.obligation import Moved, Obligation, Remark
from ledger.domain.settlement.order import Order
from ledger.domain.settlement.ties import loose_credit
from ledger.domain.standing.account import known_account
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.times import start_of

AnyObligation = TypeVar("AnyObligation", bound=Obligation)


Check = Callable[[Obligation, Standpoint], Iterable[Objection]]


class Waived(Remark, abstract=True):
    lifted: tuple[Objection, ...]


def objections(subject: Obligation, point: Standpoint) -> list[Objection]:
    """All that stands against its next move, by all that is known, and that nobody has waived."""
    return unwaived(subject, point, point.fund.catalog.objections)


def unwaived(subject: Obligation, point: Standpoint, checks: Iterable[Check]) -> list[Objection]:
    return _found(subject, point, checks) if subject.is_exposed else []


def against_sending(order: Order, point: Standpoint) -> list[Objection]:
    """A payment really leaves only when it is sent, so it passes once more."""
    return objections(order, point) if order.is_open else _found(order, point, point.fund.catalog.late_objections)


def _found(subject: Obligation, point: Standpoint, checks: Iterable[Check]) -> list[Objection]:
    found = [each for check in checks for each in check(subject, point)]
    waivers = (each for each in subject.remarks if isinstance(each, Waived) and each.at <= point.now)
    lifted = {(each.code, each.grounds) for waiver in waivers for each in waiver.lifted} if found else ()
    return [each for each in found if (each.code, each.grounds) not in lifted]


def due(case: Case, kind: type[AnyObligation], statuses: Collection[str], *, unless: bool = False) -> AnyObligation:
    """The command's subject, if it can make this move and the day for it has come."""
    if unless:
        raise Refusal("wrong_status")
    subject = case.step(kind, statuses)
    case.on_or_after(subject.day)
    return subject


def uncovered(case: Case, postings: Postings) -> str | None:
    """The book in which the fund lacks what these postings give up, now or at a later moment."""
    for of, account, asset, amount in postings:
        if (
            amount < 0
            and of == "cash"
            and account != OUTSIDE
            and not known_account(case, account).covers(case, -amount)
        ):
            return of
        if amount < 0 and (of, account) == ("securities", FREE) and case.fund.lowest(of, asset, case.at) < -amount:
            return of
    return None


def move(case: Case, order: Order, kind: EventType, status: str, postings: Postings, **facts: Any) -> Event:
    """Make all of these postings or, without cover, none."""
    if lacking := uncovered(case, postings):
        held, status, reason = order.lacking
        return case.record(held, status, reasons=[reason if lacking == "cash" else "lack_of_securities"])
    return book(case, order, kind, status, postings, **facts)


def book(case: Case, subject: Obligation, kind: EventType, status: str, postings: Postings, **facts: Any) -> Event:
    """Record a move, flagged with each objection that it overrides, and less what credits have brought in."""
    if found := objections(subject, Standpoint.of(case)):
        facts |= {"objections": found, "flags": [*facts.get("flags", ()), *(each.code for each in found)]}
    for of, name, _, amount in postings:
        if of == "cash" and name != OUTSIDE and amount > 0 and (came := _came(case, subject, kind, name, amount)):
            postings = netted(postings + known_account(case, name).receive(-came["credited"]))
            facts |= came | {"flags": [*facts.get("flags", ()), *["already_booked"] * ("takes" in came)]}
    return case.record(kind, status, postings=postings, **facts)


def _came(case: Case, subject: Obligation, kind: EventType, account: str, amount: Decimal) -> dict[str, Any]:
    """How much of a leg has come already, and by which credit if that did not say what it was for."""
    if subject.ties and (credited := min(amount, subject.credited(account))) > 0:
        return {"credited": credited, "at": max(case.at, *(tie.at for tie in subject.ties))}
    apart = timedelta(case.terms.reconciliation.early_receipt_days * getattr(kind, "is_repayment", False))
    today, began = case.at.date(), (subject.step(Moved) or subject.first).at
    since = max(began, start_of(min(today, subject.day) - apart, case.zone))
    credit = loose_credit(case.fund, account, amount, since, today + apart)
    return {"credited": amount, "takes": credit.command.id, "at": max(case.at, credit.at)} if credit else {}
