"""A bank statement from a table."""

from collections import defaultdict
from datetime import date, datetime, time
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.values.money import ZERO
from ledger.errors import MalformedInput, malformed
from ledger.formats import limits
from ledger.formats.content import BankEntry, BankStatement
from ledger.formats.tables.records import Record, Table


class _Line(NamedTuple):
    when: datetime
    amount: Decimal
    balance: Decimal | None
    record: Record


def _day(value: date | None) -> date | None:
    return value.date() if isinstance(value, datetime) else value


def _when(record: Record) -> datetime | None:
    day, clock = record.values.get("date"), record.values.get("time")
    stamp = clock if isinstance(clock, date) else day
    if stamp is None:
        return None
    clock = clock if isinstance(clock, time) else stamp.time() if isinstance(stamp, datetime) else time.min
    return datetime.combine(day or stamp, clock)


def _lines(table: Table, records: list[Record], debit_sign: int) -> list[_Line]:
    lines, problems = [], []
    signed = any(record.values.get("amount", ZERO) < 0 for record in records)
    directed = any(record.values.get("direction") for record in records)
    for record in records:
        values, when = record.values, _when(record)
        debit, credit, amount, way = (values.get(name) for name in ("debit", "credit", "amount", "direction"))
        if debit and credit:
            problems.append(table.problem(record, "debit", "the row has both a debit and a credit"))
        elif debit is not None or credit is not None:
            amount = (credit or ZERO) - debit_sign * (debit or ZERO)
        elif amount is None:
            problems.append(table.problem(record, "amount", "the row has no amount"))
        elif way and not signed:
            amount = -amount if way == "out" else amount
        elif (directed and not signed) or (way and amount and (way == "out") != (amount < 0)):
            problems.append(
                table.problem(record, "direction", "this does not tell whether the money came in or went out")
            )
        if when is None:
            problems.append(table.problem(record, "date", "the row has no date"))
        elif amount is not None:
            lines.append(_Line(when, amount, values.get("balance"), record))
    if problems:
        raise MalformedInput(problems[: limits.PROBLEMS_SHOWN])
    return lines


def _ends(lines: list[_Line]) -> tuple[Decimal | None, Decimal | None, int | None]:
    """The opening and closing balances by the running balance, and the first row that does not follow."""
    opening, total, broken, closing = None, ZERO, None, None
    for line in lines:
        total += line.amount
        closing = None if closing is None else closing + line.amount
        if line.balance is not None:
            opening = line.balance - total if opening is None else opening
            if broken is None and closing not in (None, line.balance):
                broken = line.record.row
            closing = line.balance
    return opening, closing, broken


def _oldest_first(table: Table, lines: list[_Line]) -> list[_Line]:
    if table.hints.newest_first is not None:
        return lines[::-1] if table.hints.newest_first else lines
    # Some exports put the newest day first but keep each day's rows in order.
    orders = [sorted(order, key=lambda line: line.when.date()) for order in (lines, lines[::-1])]
    opening = table.facts.get("opening")
    for test in (
        lambda order: _ends(order)[2] is None,
        lambda order: order == sorted(order, key=lambda line: line.when),
        lambda order: _ends(order)[0] == opening,
        lambda order: order in (lines, lines[::-1]),
    ):
        orders = list(filter(test, orders)) or orders
    if len({_ends(order)[:2] for order in orders}) > 1:
        message = "neither the times nor the balances tell which row is the newest: set newest_first in a mapping file"
        raise malformed(table.grid.name, message)
    return orders[0]


def _statement(
    table: Table, account: str | None, currency: str | None, records: list[Record], alone: bool
) -> BankStatement:
    facts = table.facts if alone else {}
    lines = _lines(table, records, 1)
    debits = [record.values["debit"] for record in records if record.values.get("debit")]
    if debits and max(debits) < 0:
        # Either the bank writes every debit with a minus, or these are all reversals. The balances can tell.
        opening, _, broken = _ends(_oldest_first(table, lines))
        proved = opening is not None and broken is None and (len(lines) > 1 or opening == facts.get("opening"))
        lines = lines if proved else _lines(table, records, -1)
    lines = _oldest_first(table, lines)
    opening, closing, broken = _ends(lines)
    if broken is not None:
        if "amount" in table.layout.columns and all(line.amount >= 0 for line in lines):
            raise malformed(table.grid.place(broken), "the balance does not follow: does money out lack its sign?")
        table.notes.append(f"{table.grid.place(broken)}: the running balance does not follow from the row before")
    opening, closing = facts.get("opening", opening), facts.get("closing", closing)
    if closing is None and opening is not None:
        closing = opening + sum(line.amount for line in lines)
    days = [line.when.date() for line in lines]
    # A date above the table may be only the day that it was printed, unless it ends a stated period.
    period = [_day(facts.get(name)) for name in ("from_date", "date")] if "from_date" in facts or not lines else []
    days += filter(None, period)
    row = records[0].row if records else table.grid.rows[0][0]
    return BankStatement(
        table.grid.place(row),
        row,
        account,
        currency,
        from_date=min(days, default=None),
        opening=opening,
        date=max(days, default=None),
        closing=closing,
        entries=[
            BankEntry(line.when.date(), line.amount, line.record.values.get("ref"), line.record.values.get("text"))
            for line in lines
        ],
    )


def table_statements(table: Table) -> list[BankStatement]:
    """One statement for each account and currency."""
    groups: defaultdict[tuple[str | None, str | None], list[Record]] = defaultdict(list)

    def usual(name: str) -> str | None:
        """For rows that leave it out: what all the others have, else what the label says."""
        given = {record.values[name] for record in table.records if name in record.values}
        found: str | None = given.pop() if len(given) == 1 else table.facts.get(name)
        return found

    key = usual("account"), usual("currency")
    for record in table.records:
        groups[record.values.get("account", key[0]), record.values.get("currency", key[1])].append(record)
    found: dict[tuple[str | None, str | None], list[Record]] = groups or {key: []}
    return [_statement(table, *group, records, alone=len(found) == 1) for group, records in found.items()]
