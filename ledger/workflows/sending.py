"""Sending: choosing the orders that can go, recording their files, and handing a file out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from hashlib import sha256
from itertools import count
from typing import Any, NamedTuple, cast

from ledger.domain.sending.contents import Message
from ledger.domain.sending.debits import Debits
from ledger.domain.sending.files import MOST_ORDERS, FileSent, SentFile
from ledger.domain.sending.outgoing import Hindrance, can_go, message_for, prepared, unsent
from ledger.domain.settlement.instruction import Instruction
from ledger.domain.settlement.order import Order
from ledger.domain.settlement.trade import Trade
from ledger.domain.standing.account import account_named
from ledger.domain.standing.routes import has_routes
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.fields import is_name, parse_day, shown
from ledger.domain.values.money import as_written
from ledger.domain.values.times import end_of
from ledger.errors import Damaged, LedgerError, NotFound, malformed
from ledger.journal.database import Database
from ledger.journal.reading import Reading, moment
from ledger.journal.writer import Journal
from ledger.workflows.intake import parse_command
from ledger.workflows.posting import setting


@dataclass(frozen=True, slots=True)
class SentOrder:
    """One order that was to go. Its status is `sent`, `left_out` or, in a dry run, `ready`."""

    fund: str
    order: str
    status: str
    message: str
    account: str | None
    amount: Decimal | None
    currency: str | None
    party: str | None
    # The id of its file, and the name to save that under.
    file: str | None = None
    file_name: str | None = None
    # The reference that the bank knows it by.
    sent_as: str | None = None
    reasons: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()
    details: tuple[str, ...] = ()


class Choice(NamedTuple):
    """Which orders, if not all that are to be sent, and in which message, if not their account's."""

    orders: Sequence[str] = ()
    since: str | date | None = None
    account: str | None = None
    message: str | None = None


def send(
    database: Database, fund: str, choice: Choice, at: str | date | None, by: str | None, dry_run: bool
) -> list[SentOrder]:
    """One transaction under the fund's lock, so two clerks cannot both find an order unsent."""
    if choice.message not in (None, "pain.001", "pacs.008"):
        raise malformed("", f"{shown(choice.message)} is neither pain.001 nor pacs.008", "message")
    if isinstance(choice.orders, str):
        raise TypeError("orders takes a list of ids: put a single one in a list")

    def work(journal: Journal) -> list[SentOrder]:
        reading = Reading(journal.index.session, fund, {})
        asked = moment("at", at, reading.zone)
        if asked and asked > reading.now:
            if asked != end_of(reading.now.date(), reading.zone):
                raise malformed("", "a file cannot be dated in the future", "at")
            asked = None
        point = Standpoint(journal.state, reading.almanac(), reading.zone, asked or reading.now)
        return list(_send(journal, point, choice, {"fund": fund, "at": asked, "by": by}, dry_run))

    return database.conduct(fund, work, commit=not dry_run)


def _chosen(point: Standpoint, choice: Choice, debits: Debits) -> list[Order]:
    fund = point.fund
    if choice.orders:
        found = {order.id: order for order in fund.items(Order, filter(is_name, choice.orders))}
        if unknown := [name for name in choice.orders if name not in found]:
            raise NotFound(f"fund {fund.id} has no order {unknown[0]}")
    else:
        found = {order.id: order for order in unsent(point)}
    if choice.since:
        try:
            first = parse_day(choice.since)
        except ValueError as error:
            raise malformed("", str(error), "since") from None
        names = (event.subject for event in fund.tagged_between(f"/{Instruction.kind}/{first}", "/instruction/9"))
        earlier = (*fund.items(Instruction, names), *(trade for trade in fund.open(Trade) if trade.day >= first))
        waiting = (order for order in earlier if can_go(order) and not order.sent())
        found |= {order.id: order for order in waiting if not debits.statement_of(order)}
    if not (found or choice.since or has_routes(fund)):
        cure = "say how with sending.set, or choose orders by their ids or with `since`"
        raise NotFound(f"no account of fund {fund.id} sends its orders in files: {cure}")
    if choice.account:
        account_named(fund, choice.account)
    return [order for order in found.values() if choice.account in (None, order.order.stake().account)]


def _send(
    journal: Journal, point: Standpoint, choice: Choice, common: dict[str, Any], dry_run: bool
) -> Iterator[SentOrder]:
    fund = point.fund
    ready: dict[tuple[Message, str | None], list[Order]] = defaultdict(list)
    left, debits = [], Debits(point)
    for order in _chosen(point, choice, debits):
        message = message_for(point, order, cast(Message | None, choice.message))
        if isinstance(found := prepared(point, order, message, debits), Hindrance):
            left.append(_row(order, "left_out", message, reasons=found.reasons, details=found.details))
        else:
            ready[message, order.order.stake().account].append(order)
    for (message, _), orders in ready.items():
        for start in range(0, len(orders), MOST_ORDERS[message]):
            batch = orders[start : start + MOST_ORDERS[message]]
            names = (f"out-{point.now:%Y%m%d}-{number}" for number in count(fund.history.seq + 1))
            name = next(name for name in names if not fund.event(name))
            given = {"type": "sending.file", "id": name, "message": message, "orders": [order.id for order in batch]}
            (result,) = journal.post([parse_command(given | common, "")], setting())
            if isinstance(event := fund.event(name), FileSent):
                yield from _rows_of(event, batch, dry_run)
            else:
                left += [_row(o, "left_out", message, reasons=result.reasons, details=result.details) for o in batch]
    yield from left


def _rows_of(sent: FileSent, orders: Sequence[Order], dry_run: bool) -> Iterator[SentOrder]:
    where = {} if dry_run else {"file": sent.command.id, "file_name": sent.file_name}
    for order, line in zip(orders, sent.lines, strict=True):
        said = {"sent_as": line.reference, "flags": sent.flags_of(line), "details": line.notes}
        yield _row(order, "ready" if dry_run else "sent", sent.command.message, **where, **said)


def _row(order: Order, status: str, message: str, **more: Any) -> SentOrder:
    first, stake = order.first, order.order.stake()
    party = getattr(order.order, "payee_name", None) or stake.party
    amount = as_written(stake.amount, first.decimals)
    return SentOrder(first.fund, order.id, status, message, stake.account, amount, first.currency, party, **more)


def sent_file(database: Database, fund: str, name: str) -> tuple[str, bytes]:
    """The name to save a file under, and the bytes that were recorded."""
    with database.read(fund, {}) as reading:
        file = reading.item(SentFile, name) if is_name(name) else None
    if file is None:
        raise NotFound(f"fund {fund} has sent no file {name}")
    if file.status != "sent":
        raise LedgerError(f"{name} was withdrawn, so it must not go out: send its orders anew")
    data = file.first.document.encode()
    if sha256(data).hexdigest() != file.first.sha256:
        raise Damaged(f"the file {name} does not fit its hash: run `custody verify`")
    return file.first.file_name, data
