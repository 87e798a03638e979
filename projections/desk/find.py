"""Searching the orders and movements of every fund."""

import datetime
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, NamedTuple, TypedDict, Unpack

from ledger.api import database_of
from ledger.domain.kernel.messages import Event
from ledger.domain.kernel.postings import OUTSIDE, Posting
from ledger.domain.settlement.order import Order, OrderReceived
from ledger.domain.standing.account import Account, Accounts
from ledger.domain.values.fields import parse_decimal
from ledger.domain.values.times import end_of, start_of, ticks
from ledger.errors import malformed
from ledger.journal.bulk import collector_paused
from ledger.journal.reading import readings
from projections.selection import FirstDay, LastDay, day_span
from projections.view import Ledger, Point, Reading

EXAMPLE = '"Example Payee" --from-date 2026-03-01'
COLUMNS = "fund date id type status amount currency account payee_name payee_account counterparty security ref text"
_SEARCHED = (
    *("id", "ref", "purpose", "text", "payee_name", "payee_account", "payee_bank"),
    *("counterparty", "bank", "security", "account", "to_account"),
)
_GROUPED = re.compile(r"[+-]?[0-9]{1,3}(,[0-9]{3})+(\.[0-9]+)?")
_NUMBER = re.compile(r"[0-9]+(-[0-9]+)*")


class Row(TypedDict):
    fund: str
    date: datetime.date
    id: str
    type: str
    status: str
    amount: Decimal | None
    currency: str | None
    account: str | None
    payee_name: str | None
    payee_account: str | None
    counterparty: str | None
    security: str | None
    ref: str | None
    text: str | None
    seq: int


class _Sought(NamedTuple):
    text: str
    amount: Decimal | None
    first: datetime.date
    last: datetime.date


def find_entries(
    ledger: Ledger,
    text: Annotated[str | None, "Part of an id, a reference, a payee, an account or a purpose."] = None,
    *,
    amount: Annotated[str | Decimal | None, "The amount, whichever way it goes."] = None,
    from_date: FirstDay = None,
    to_date: LastDay = None,
    fund: Annotated[str | None, "The fund. Default: all."] = None,
    **point: Unpack[Point],
) -> list[Row]:
    """The orders and movements of every fund that fit all that is given, by date.

    Case, width and spaces do not count, and no character is a wildcard. An order is one row, with the amount
    that it states, and is also found by what moved under it. Any other movement is negative for money out.
    """
    sought = _Sought(_plain(text or ""), _amount(amount), *day_span(from_date, to_date))
    with collector_paused(), database_of(ledger).session() as session:
        funds = readings(session, point) if fund is None else [Reading(session, fund, point)]
        return by_date([row for reading in funds for row in _rows(reading, sought)])


def by_date(rows: list[Row]) -> list[Row]:
    return sorted(rows, key=lambda row: (row["date"], row["fund"], row["seq"]))


def _plain(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).split()).casefold()


def _amount(given: str | Decimal | None) -> Decimal | None:
    if isinstance(given, str):
        given = _plain(given)
        given = given.replace(",", "") if _GROUPED.fullmatch(given) else given or None
    try:
        return None if given is None else parse_decimal(given).copy_abs()
    except ValueError as error:
        raise malformed("", str(error), "amount") from None


def _rows(reading: Reading, sought: _Sought) -> Iterator[Row]:
    accounts = reading.register(Accounts).by_name
    wanted = {"day", *["text"] * bool(sought.text), *["amount"] * (sought.amount is not None)}
    # What each order has met so far. Its payee is in one event, and the day that it was paid in another.
    orders: defaultdict[str, set[str]] = defaultdict(set)
    moved: dict[int, Event] = {}
    undone = set()
    for event in filter(reading.sees, reading.history.events(_candidates(reading, sought))):
        if event.undoes():
            undone.add(event.undoes())
        elif isinstance(event, OrderReceived) or event.subject in orders:
            orders[event.subject].update(_met(event, sought, accounts))
        elif wanted <= set(_met(event, sought, accounts)):
            moved[event.seq] = event
    for order in reading.items(Order, [name for name, met in orders.items() if wanted <= met]):
        yield _of_order(order, accounts)
    for seq, event in moved.items():
        yield _of_movement(event, "reversed" if seq in undone else event.status or "", accounts)


def _candidates(reading: Reading, sought: _Sought) -> list[int]:
    """Every order, and the movements that the index shows to be of the right days and size."""
    history, seqs = reading.history, set[int]()
    for name, kind in reading.catalog.kinds.items():
        if issubclass(kind, Order):
            seqs.update(history.seqs_between(f"/{name}/", f"/{name}0"))
    after, until = ticks(start_of(sought.first, reading.zone)) - 1, ticks(end_of(sought.last, reading.zone))
    for book in ("cash", "securities") if sought.amount is None else ("cash",):
        for change in history.changes(book, after, until):
            # A key that begins with a slash counts what is yet to move.
            sizes = [amount.copy_abs() for key, amount in change.amounts.items() if not key.startswith("/")]
            if sizes and (sought.amount is None or sought.amount in sizes):
                seqs.add(change.seq)
    return sorted(seqs)


def _own(event: Event, book: str) -> list[Posting]:
    return [posting for posting in event.postings if posting.book == book and posting.account != OUTSIDE]


def _met(event: Event, sought: _Sought, accounts: dict[str, Account]) -> Iterator[str]:
    day, amounts = event.at.date(), [posting.amount for posting in _own(event, "cash")]
    if isinstance(event, OrderReceived):
        day, amounts = event.order.stake().day or day, list(filter(None, [event.order.principal()]))
    if sought.first <= day <= sought.last:
        yield "day"
    if any(amount.copy_abs() == sought.amount for amount in amounts):
        yield "amount"
    if sought.text and _says(event, sought.text, accounts):
        yield "text"


def _says(event: Event, text: str, accounts: dict[str, Account]) -> bool:
    given = event.command.__dict__
    names = {given.get("account"), given.get("to_account"), *(posting.account for posting in _own(event, "cash"))}
    known = [accounts[name] for name in names if name in accounts]
    texts = [event.subject, *map(given.get, _SEARCHED), *(each for one in known for each in (one.name, one.number))]
    # The separator keeps a match from running over two fields.
    said = "\n".join(_plain(each) for each in texts if isinstance(each, str))
    if _NUMBER.fullmatch(text):
        # People group an account's digits as they like.
        return text.replace("-", "") in said.replace("-", "")
    return text in said


def _row(event: Event, status: str) -> Row:
    given = event.command.__dict__
    return Row(
        fund=event.fund,
        date=event.at.date(),
        id=event.command.id,
        type=event.command.type,
        status=status,
        amount=None,
        currency=None,
        account=given.get("account"),
        payee_name=given.get("payee_name"),
        payee_account=given.get("payee_account") or given.get("to_account"),
        counterparty=given.get("counterparty") or given.get("bank"),
        security=given.get("security"),
        ref=given.get("ref") or (None if event.subject == event.command.id else event.subject),
        text=given.get("purpose") or event.narrative(),
        seq=event.seq,
    )


def _of_order(order: Order, accounts: dict[str, Account]) -> Row:
    row, amount = _row(order.first, order.status), order.order.principal()
    stake = order.order.stake()
    account = accounts.get(stake.account or "")
    # One that was rejected for its decimals is shown as it came.
    if amount is not None and account and account.money(amount) == amount:
        amount = account.money(amount)
    row.update({"date": stake.day or row["date"], "amount": amount, "currency": order.first.currency})
    row["account"] = stake.account
    return row


def _of_movement(event: Event, status: str, accounts: dict[str, Account]) -> Row:
    row = _row(event, status)
    if cash := _own(event, "cash"):
        posting = next((each for each in cash if each.account == row["account"]), cash[0])
        account = accounts[posting.account]
        row.update({"amount": account.money(posting.amount), "currency": account.currency, "account": account.name})
    return row
