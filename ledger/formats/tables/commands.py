"""Commands from a table: one for each row, or one for all the rows of a day."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import pairwise
from typing import Any

from pydantic import ValidationError

from ledger.domain.books.facts import IssuerFacts, SecurityFacts
from ledger.domain.books.nav import ClassNav
from ledger.domain.books.prices import Price, Rate
from ledger.domain.values.fields import Model
from ledger.domain.values.schema import fields_of
from ledger.errors import MalformedInput, malformed
from ledger.formats.content import Draft
from ledger.formats.tables.cells import is_blank
from ledger.formats.tables.deals import one_quantity, settle_deals
from ledger.formats.tables.figures import is_figure
from ledger.formats.tables.grid import cell_at
from ledger.formats.tables.quotes import settle_prices, settle_rates
from ledger.formats.tables.table import Record, Table
from ledger.formats.tables.vocabulary import PATTERNS


def _numbers(table: Table) -> tuple[str, ...]:
    """The fund's account, where a label names it for all the rows."""
    return (table.facts["own_account"],) if "own_account" in table.facts else ()


def _check_blanks(table: Table) -> None:
    """Saved as text, a cell that was merged down some rows is in the first alone."""
    columns = table.layout.columns
    name = next((name for name in ("currency", "denomination", "account") if name in columns), None)
    if name is None:
        return
    for above, record in pairwise(table.records):
        values = record.values
        if (
            above.values.get("currency", "CNY") != "CNY"
            and not {"currency", "account"} & {*values, *table.facts}
            and is_blank(cell_at(record.cells, columns[name].position))
        ):
            raise table.fault(record, name, f"is empty, and the row above is in {above.values['currency']}")
        if "account" in above.values and "account" not in values:
            table.notes.append(f"{table.grid.place(record.row)} names no account, though the row above does")


def _each_row(table: Table, command: str, *from_labels: str) -> Iterator[Draft]:
    usual = {name: table.facts[name] for name in from_labels if name in table.facts}
    seen: dict[tuple[str, str], Record] = {}
    for record in table.records:
        values = record.values
        if "id" in values and (earlier := seen.setdefault((record.owner(), values["id"]), record)).values != values:
            raise MalformedInput(
                [table.problem(record, "id", f"row {earlier.row} has this id too, with other content")]
            )
        # A bare date says when it was written, not when it came, and too much hangs on that time.
        given = {name: value for name, value in values.items() if name != "at" or isinstance(value, datetime)}
        yield Draft(
            table.grid.place(record.row),
            record.row,
            {"type": command, **usual, **given},
            _numbers(table),
            fund=record.fund,
        )


def _grouped(
    table: Table, command: str, keys: dict[str, str], listed: str, parts: Sequence[str], *, needs_all: bool = True
) -> Iterator[Draft]:
    """`keys` maps each of the command's own fields to the column or label that gives it."""
    groups: defaultdict[tuple[Any, ...], list[Record]] = defaultdict(list)
    for record in table.records:
        for group in table.layout.kind.needs if needs_all else ():
            if record.values.keys().isdisjoint(group):
                raise table.fault(
                    record, next((n for n in group if n in table.layout.columns), group[0]), "is required"
                )
        groups[(record.owner(), *(record.values.get(name, table.facts.get(name)) for name in keys.values()))].append(
            record
        )
    for (_, *key), records in groups.items():
        lines = [{name: record.values[name] for name in parts if name in record.values} for record in records]
        fields = {"type": command, **dict(zip(keys, key, strict=True)), listed: lines}
        yield Draft(table.grid.place(records[0].row), records[0].row, fields, _numbers(table), fund=records[0].fund)


def _instructions(table: Table) -> Iterator[Draft]:
    _check_blanks(table)
    for column in table.others("charge"):
        if any(
            is_figure(cell := cell_at(r.cells, column.position)) and re.search("[1-9]", str(cell))
            for r in table.records
        ):
            table.notes.append(f"{table.grid.name}: the column {column.heading} is not added to the amounts")
    for draft in _each_row(table, "instruction.submit", "currency"):
        due = draft.fields.get("due_time")
        if isinstance(due, date):
            day = due.date() if isinstance(due, datetime) else due
            if draft.fields.setdefault("value_date", day) != day:
                raise malformed(
                    draft.place, f"it is on {day}, but the value date is {draft.fields['value_date']}", "due_time"
                )
            draft.fields["due_time"] = due.time() if isinstance(due, datetime) else None
        yield draft


def _trades(table: Table) -> Iterator[Draft]:
    _check_blanks(table)
    settle_deals(table)
    return _each_row(table, "trade.book", "trade_date", "currency")


def _registrar(table: Table) -> Iterator[Draft]:
    _check_blanks(table)
    if table.facts.get("currency") == "CNY":
        # The registrar settles in renminbi unless it says otherwise.
        del table.facts["currency"]
    for column in table.others("registrar"):
        cells = ((record, cell_at(record.cells, column.position)) for record in table.records)
        record = next((record for record, cell in cells if is_figure(cell) and re.search("[1-9]", str(cell))), None)
        side = "redemptions" if re.search("赎回|redem", column.heading, re.I) else "subscriptions"
        if record and side not in table.layout.columns and not PATTERNS["charge"].search(column.heading):
            message = f"{column.heading!r} has figures, but is not a heading that is known: name it in a mapping file"
            raise malformed(table.grid.place(record.row, column.position), message, side)
        if record:
            table.notes.append(f"{table.grid.name}: the column {column.heading} is not added to the amounts")
    return _each_row(table, "registrar.confirm", "account", "currency")


def _clearing(table: Table) -> Iterator[Draft]:
    _check_blanks(table)
    settle_deals(table)
    for record in table.records:
        if record.values.get("side", "buy") not in ("buy", "sell"):
            raise table.fault(record, "side", "a clearing line is a purchase or a sale")
    keys = {"trade_date": "trade_date", "account": "account", "currency": "currency"}
    parts = ("side", "security", "quantity", "face_amount", "amount", "exchange")
    return _grouped(table, "clearing.notice", keys, "lines", parts)


def _trade_records(table: Table) -> Iterator[Draft]:
    settle_deals(table)
    parts = ("side", "security", "quantity", "face_amount", "amount", "ref")
    return _grouped(table, "statement.trades", {"date": "trade_date"}, "trades", parts)


def _holdings(table: Table) -> Iterator[Draft]:
    one_quantity(table)
    return _grouped(table, "statement.holdings", {"date": "date"}, "positions", ("security", "quantity", "face_amount"))


def _listing(table: Table, command: str, listed: str, model: type[Model], *keys: str) -> Iterator[Draft]:
    """Each row is checked here, where its number is known. One that only repeats another is dropped."""
    parts, seen = [spec.name for spec in fields_of(model)], dict[tuple[Any, ...], Record]()
    for record in table.records:
        try:
            model.model_validate({name: value for name, value in record.values.items() if name in parts})
        except ValidationError as error:
            faults = (table.problem(record, str(fault["loc"][0]), _plainly(fault["msg"])) for fault in error.errors())
            raise MalformedInput(list(faults)) from None
        earlier = seen.setdefault((record.owner(), *(record.values.get(name) for name in (*keys, parts[0]))), record)
        if earlier.values != record.values:
            raise MalformedInput(
                [table.problem(record, parts[0], f"row {earlier.row} has this too, with other content")]
            )
    table.records = list(seen.values())
    return _grouped(table, command, {key: key for key in keys}, listed, parts, needs_all=False)


def _plainly(message: str) -> str:
    return (
        message.replace("Field required", "is required").replace("Input should", "must").removeprefix("Value error, ")
    )


def _securities(table: Table) -> Iterator[Draft]:
    for record in table.records:
        if record.values.get("market") == "exchange_gross":
            record.values["market"] = "exchange"
    return _listing(table, "securities.describe", "securities", SecurityFacts)


def voided_orders(table: Table) -> Iterator[Draft]:
    """Each as it would read if it stood, or else by its id alone."""
    command = {"instructions": "instruction.submit", "trades": "trade.book"}.get(table.layout.kind.name)
    for record in table.voided if command else ():
        alone = replace(table, records=[record], notes=[])
        try:
            yield from READERS[table.layout.kind.name](alone)
        except MalformedInput:
            yield from _each_row(alone, str(command))


def _prices(table: Table) -> Iterator[Draft]:
    settle_prices(table)
    return _listing(table, "prices.record", "prices", Price, "date")


def _rates(table: Table) -> Iterator[Draft]:
    settle_rates(table)
    return _listing(table, "rates.record", "rates", Rate, "date")


READERS: dict[str, Callable[[Table], Iterator[Draft]]] = {
    "instructions": _instructions,
    "trades": _trades,
    "clearing": _clearing,
    "trade-records": _trade_records,
    "registrar": _registrar,
    "holdings": _holdings,
    "securities": _securities,
    "issuers": lambda table: _listing(table, "issuers.describe", "issuers", IssuerFacts),
    "prices": _prices,
    "rates": _rates,
    "nav": lambda table: _listing(table, "nav.report", "classes", ClassNav, "date"),
    "income": lambda table: _each_row(table, "income.report", "date"),
}
