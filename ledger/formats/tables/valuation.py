"""The manager's valuation table (估值表): a tree of accounts, with totals below it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from ledger.errors import MalformedInput, malformed
from ledger.formats.content import Draft
from ledger.formats.options import Hints
from ledger.formats.tables import cells
from ledger.formats.tables.grid import Grid, Row
from ledger.formats.tables.headings import Layout
from ledger.formats.tables.records import Record, read_table
from ledger.formats.tables.vocabulary import FOOTER, heading_of_account, loosely

_ACCOUNT = re.compile(r"[1-9][0-9]{3}(?![0-9]*[-/年])")
# In the funds' chart of accounts, the first digit tells assets, liabilities and what may be either from equity.
_SIGNS = {"1": 1, "2": -1, "3": 1}


def valuation_draft(grid: Grid, layout: Layout, hints: Hints) -> Draft:
    position = layout.columns["code"].position

    def is_account(row: Row) -> bool:
        return position < len(row[1]) and bool(_ACCOUNT.match(cells.narrow(cells.read_text(row[1][position]))))

    body = grid.rows[layout.start :]
    accounts = replace(grid, rows=grid.rows[: layout.start] + list(filter(is_account, body)), ends_abruptly=False)
    table = read_table(accounts, layout, hints, with_asides=False)
    if not table.records:
        raise malformed(grid.name, "the valuation table has no row with an account code such as 1002")
    lines = []
    for record, ancestors in _leaves(table.records):
        code, values = record.values["code"], record.values
        if code[0] not in _SIGNS or not values.keys() & {"value", "quantity"}:
            continue
        if "value" not in values:
            raise MalformedInput([table.problem(record, "value", "is required")])
        heading = heading_of_account(code, [each.values.get("name", "") for each in (*ancestors, record)])
        line = {"heading": heading, "name": values.get("name"), "value": _SIGNS[code[0]] * values["value"]}
        if heading == "security":
            line |= {
                "security": _security(code, ancestors),
                "quantity": values.get("quantity"),
                "price": values.get("price"),
            }
        lines.append(line)
    for row in body[: body.index(accounts.rows[-1])]:
        if not is_account(row) and _has_quantity(row, layout):
            raise malformed(grid.place(row[0], position), "a holding needs an account code such as 1103.01", "code")
    totals = dict(_totals(grid, [row for row in body if not is_account(row)], layout, hints))
    if "net_assets" not in totals:
        # Without it, a table that was cut short would read as a smaller fund.
        raise malformed(grid.name, "the valuation table has no row 基金资产净值 at its foot: is it cut short?")
    first = table.records[0].row
    fields = {"type": "statement.valuation", "date": table.facts.get("date"), "lines": lines, **totals}
    return Draft(grid.place(first), first, fields)


def _has_quantity(row: Row, layout: Layout) -> bool:
    """Whether a row has a price and a quantity, as no total does."""
    columns = [layout.columns.get(name) for name in ("quantity", "price")]
    return all(c and c.position < len(row[1]) and re.search("[1-9]", str(row[1][c.position])) for c in columns)


def _leaves(records: list[Record]) -> Iterator[tuple[Record, list[Record]]]:
    """Each account that has none below it, with those above it. Adding up all rows would count twice."""
    for record in records:
        record.values["code"] = cells.narrow(record.values["code"])
    above: list[Record] = []
    ordered = sorted(records, key=lambda record: record.values["code"])
    for record, following in zip(ordered, [*ordered[1:], None], strict=True):
        while above and not _is_under(record, above[-1]):
            above.pop()
        if following and _is_under(following, record):
            above.append(record)
        else:
            yield record, list(above)


def _is_under(record: Record, other: Record) -> bool:
    code, parent = record.values["code"], other.values["code"]
    # A spreadsheet may have made 1103.1 of 1103.10.
    return bool(re.match(re.escape(parent) + (r"0?\." if "." in code else "."), code))


def _security(code: str, ancestors: list[Record]) -> str:
    parts = code.split(".")
    if len(parts) == 1:
        return code.removeprefix(ancestors[-1].values["code"]) if ancestors else code
    return (
        " ".join(parts[-2:]) if parts[-1].isalpha() and len(parts[-1]) == 2 and parts[-2][-3:].isdigit() else parts[-1]
    )


def _totals(grid: Grid, rows: list[Row], layout: Layout, hints: Hints) -> Iterator[tuple[str, Any]]:
    column = layout.columns["value"]
    for number, row in reversed(rows):
        filled = [(index, cell) for index, cell in enumerate(row) if not cells.is_blank(cell)]
        for place, text in filled:
            label, _, inline = cells.narrow(cells.read_text(text)).partition(":")
            if (name := FOOTER.get(loosely(label))) is None:
                continue
            # Net assets stand under the market value as well as under the cost.
            figures = [entry for entry in filled if name == "net_assets" and entry[0] == column.position != place]
            figures += sorted((entry for entry in filled if entry[0] != place), key=lambda entry: entry[0] < place)
            index, cell = (place, inline.strip()) if inline.strip() or not figures else figures[0]
            try:
                value: Decimal = cells.read_number(cell, hints.decimal or ".").value
            except ValueError as error:
                raise malformed(grid.place(number, index), str(error), name) from None
            yield name, cells.scaled(value, column.power or 0) if name == "net_assets" else value
