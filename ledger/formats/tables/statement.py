"""A bank statement from a table."""

from collections import defaultdict
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, NamedTuple

from ledger.domain.values.money import ZERO
from ledger.errors import MalformedInput, Problem, malformed
from ledger.formats import limits
from ledger.formats.content import BankEntry, BankStatement
from ledger.formats.tables.directions import Ways, read_ways
from ledger.formats.tables.table import Record, Table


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


def _lines(table: Table, records: list[Record], ways: Ways, debit_sign: int) -> list[_Line]:
    lines, problems = [], []
    signed = any(record.values.get("amount", ZERO) < 0 for record in records)
    for record in records:
        values, when, way = record.values, _when(record), ways.of.get(record.row)
        debit, credit, amount = (values.get(name) for name in ("debit", "credit", "amount"))
        is_clear = True
        if debit and credit:
            problems.append(table.problem(record, "debit", "the row has both a debit and a credit"))
        elif debit is not None or credit is not None:
            amount = (credit or ZERO) - debit_sign * (debit or ZERO)
            # A reversal is negative, under either word.
            is_clear = not way or (debit or credit or ZERO) <= 0 or (way == "out") == bool(debit)
        elif amount is None:
            problems.append(table.problem(record, "amount", "the row has no amount"))
        elif way and not signed and "way" not in values:
            amount = -amount if way == "out" else amount
        elif way:
            is_clear = not amount or (way == "out") == (amount < 0)
        else:
            is_clear = signed or not ways.of or not amount or "way" in values
        if not is_clear:
            problems.append(ways.problem(table, record, "this does not tell whether the money came in or went out"))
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


def _is_proved(lines: list[_Line], facts: dict[str, Any]) -> bool:
    """Whether the balances show that these amounts, with these signs, are what moved."""
    opening, closing, broken = _ends(lines)
    if broken is None and sum(line.balance is not None for line in lines) > 1:
        return facts.get("opening", opening) == opening
    closing = facts.get("closing", closing)
    return broken is None and "opening" in facts and facts["opening"] + sum(line.amount for line in lines) == closing


def _with_charges(table: Table, lines: list[_Line], facts: dict[str, Any]) -> list[_Line]:
    """A charge in a column of its own may be in the row's amount, or beside it. Only the balances can tell."""
    columns = table.others("charge")
    if not columns or _is_proved(_oldest_first(table, lines), facts):
        return lines
    charges = [sum((abs(table.figure(line.record, column)) for column in columns), ZERO) for line in lines]
    if not any(charges):
        return lines
    charged = [line._replace(amount=line.amount - charge) for line, charge in zip(lines, charges, strict=True)]
    if _is_proved(_oldest_first(table, charged), facts):
        table.notes.append(f"{table.grid.name}: the balances show that {columns[0].heading} is taken with each amount")
        return charged
    row = next(line.record.row for line, charge in zip(lines, charges, strict=True) if charge)
    message = "no balance shows whether this charge is in the row's amount or beside it: export the balances too"
    raise malformed(table.grid.place(row, columns[0].position), message)


def _check_the_signs(table: Table, lines: list[_Line], ways: Ways, facts: dict[str, Any]) -> None:
    """No amount is taken for money in for want of a mark."""
    if _is_proved(lines, facts):
        return
    for line in lines:
        values = line.record.values
        if values.get("reversal") == "yes" and all(
            values.get(name, ZERO) >= 0 for name in ("debit", "credit", "amount")
        ):
            raise table.fault(line.record, "reversal", "no balance shows which way this reversal moved the money")
    bare = [
        line.record
        for line in lines
        if line.amount and line.record.values.keys().isdisjoint(("debit", "credit", "way"))
    ]
    if ways.of or not bare or any(line.amount < 0 for line in lines):
        return
    if all(str(bare_one.cells[table.layout.columns["amount"].position]).startswith("+") for bare_one in bare):
        return
    if ways.unknown:
        raise MalformedInput([ways.unknown])
    if any("way" in line.record.values for line in lines):
        raise table.fault(bare[0], "amount", "this does not tell whether the money came in or went out")
    if len(bare) > 1:
        table.notes.append(f"{table.grid.name}: no amount has a sign or a mark, so each was read as money in")


def _statement(
    table: Table, ways: Ways, account: str | None, currency: str | None, records: list[Record], alone: bool
) -> BankStatement:
    facts = table.facts if alone else {}
    lines = _lines(table, records, ways, 1)
    debits = [record.values["debit"] for record in records if record.values.get("debit")]
    if debits and max(debits) < 0:
        # Either the bank writes every debit with a minus, or these are all reversals. The balances can tell.
        opening, _, broken = _ends(_oldest_first(table, lines))
        proved = opening is not None and broken is None and (len(lines) > 1 or opening == facts.get("opening"))
        lines = lines if proved else _lines(table, records, ways, -1)
    lines = _oldest_first(table, _with_charges(table, lines, facts))
    opening, closing, broken = _ends(lines)
    if broken is not None:
        if "amount" in table.layout.columns and all(line.amount >= 0 for line in lines):
            problem = Problem(
                table.grid.place(broken), "", "the balance does not follow: does money out lack its sign?"
            )
            raise MalformedInput([ways.unknown or problem])
        table.notes.append(f"{table.grid.place(broken)}: the running balance does not follow from the row before")
    _check_the_signs(table, lines, ways, facts)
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
        fund=records[0].fund if records else table.facts.get("fund"),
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
    ways = read_ways(table)
    return [_statement(table, ways, *group, records, alone=len(found) == 1) for group, records in found.items()]
