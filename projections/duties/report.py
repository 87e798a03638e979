"""An auditor's report of a period."""

import datetime
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, TypedDict, Unpack

from ledger.domain.kernel.messages import CommandRefused, Event
from ledger.domain.kernel.postings import OUTSIDE
from ledger.domain.reconciliation.breaks import Reconciliation
from ledger.domain.settlement.instruction import Instruction
from ledger.domain.standing.account import Accounts
from ledger.domain.values.money import ZERO, as_written
from ledger.domain.values.times import TICK, end_of, start_of
from ledger.formats.out.table import cell
from projections.duties.findings import findings_of
from projections.selection import day_option, day_span
from projections.settlement import movements
from projections.view import Ledger, Point, Reading, read

EXAMPLE = "F1 --from-date 2026-03-01 --to-date 2026-03-31"
Day = str | datetime.date | None
_EXCEPTIONS = ("rejection", "refusal", "late_payment", "reversal", "backdated", "break")


class Row(TypedDict):
    section: str
    account: str | None
    at: datetime.datetime
    seq: int | None
    id: str | None
    amount: Decimal | None
    balance: Decimal | None
    text: str | None


def period_report(
    ledger: Ledger,
    fund: str,
    *,
    from_date: Annotated[Day, "The first day. Default: the first of the last day's month."] = None,
    to_date: Annotated[Day, "The last day. Default: today."] = None,
    **point: Unpack[Point],
) -> list[Row]:
    """Each account's opening balance, movements and closing balance, and then the period's exceptions.

    Those are every rejection, refusal, late payment, reversal, backdated entry and break. An entry is
    backdated if it was recorded on a later day than its own.
    """
    with read(ledger, fund, point) as reading:
        last = day_option("to_date", to_date or reading.now.date())
        first, last = day_span(from_date or last.replace(day=1), last)
        events = filter(reading.sees, reading.history.dated(first, last))
        exceptions = [*(row for event in events for row in _exceptions(reading, event)), *_late(reading, first, last)]
        exceptions.sort(key=lambda row: (_EXCEPTIONS.index(row["section"]), row["at"]))
        return [*_accounts(reading, start_of(first, reading.zone), end_of(last, reading.zone)), *exceptions]


def _accounts(reading: Reading, start: datetime.datetime, end: datetime.datetime) -> Iterator[Row]:
    opening, closing = reading.totals("cash", start - TICK), reading.totals("cash", end)
    for name, account in sorted(reading.register(Accounts).by_name.items()):
        edges = [
            Row(
                section=section,
                account=name,
                at=at,
                seq=None,
                id=None,
                amount=None,
                balance=account.money(totals.get(name, ZERO)),
                text=account.currency,
            )
            for section, at, totals in (("opening", start, opening), ("closing", end, closing))
        ]
        moved = [
            Row(
                section="movement",
                account=name,
                at=m["at"],
                seq=m["seq"],
                id=m["id"],
                amount=m["amount"],
                balance=m["balance"],
                text=m["text"] or m["ref"],
            )
            for m in movements.rows_of(reading, name, start, end)
        ]
        if moved or name in opening or (reading.sees(account.opening) and account.opening.at <= end):
            yield from (edges[0], *moved, edges[1])


def _row(section: str, event: Event, text: str, name: str | None = None, amount: Decimal | None = None) -> Row:
    own = next((posting for posting in event.postings if posting.account != OUTSIDE), None)
    ordered = as_written(getattr(event.command, "amount", None), getattr(event, "decimals", None))
    return Row(
        section=section,
        account=(own.account if own.book == "cash" else own.asset) if own else getattr(event.command, "account", None),
        at=event.at,
        seq=event.seq,
        id=name or event.command.id,
        amount=amount if name else own.amount if own else ordered,
        balance=None,
        text=text,
    )


def _exceptions(reading: Reading, event: Event) -> Iterator[Row]:
    why = f"{event.command.type}: {', '.join(event.reasons) or event.narrative()}"
    if isinstance(event, CommandRefused):
        yield _row("refusal", event, why)
    elif event.status == "rejected":
        yield _row("rejection", event, why)
    if event.undoes():
        yield _row(
            "reversal",
            event,
            f"of event {event.undoes()}, recorded {cell(event.recorded_at)} by {event.by}: {event.narrative()}",
        )
    elif event.postings and event.recorded_at.date() > event.at.date():
        yield _row("backdated", event, f"{event.command.type}, recorded {cell(event.recorded_at)} by {event.by}")
    if event.status == "breaks" and (statement := reading.item(Reconciliation, event.subject)):
        for name, found in statement.numbered():
            yield _row("break", event, f"{found.kind}, {statement.status_of(name)}", name, found.difference())


def _late(reading: Reading, first: datetime.date, last: datetime.date) -> Iterator[Row]:
    """The instructions with a value date in the period that were sent late, or were unpaid in time."""
    prefix = f"/{Instruction.kind}/"
    names = (event.subject for event in reading.tagged_between(f"{prefix}{first}", f"{prefix}{last}"))
    for instruction in reading.items(Instruction, names):
        deadline = instruction.deadline(reading.zone)
        if "late" in instruction.first.flags or instruction.is_open or instruction.last.at > deadline:
            found = [
                f
                for f in findings_of(reading, instruction)
                if f.code in ("sent_late", "short_of_funds", "executed_late")
            ]
            if found:
                blame = ", ".join(f"{finding.code} ({finding.party})" for finding in found)
                yield _row(
                    "late_payment", instruction.first, f"{blame}; due {cell(deadline)}, now {instruction.status}"
                )
