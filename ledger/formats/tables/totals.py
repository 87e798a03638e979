"""Checking the rows that were read against the totals and counts that the table itself states."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.values.money import ZERO
from ledger.domain.values.words import words_agree
from ledger.errors import Problem
from ledger.formats import limits
from ledger.formats.tables import figures
from ledger.formats.tables.cells import narrow
from ledger.formats.tables.containers.sheet import Cell
from ledger.formats.tables.grid import cell_at
from ledger.formats.tables.headings import Column
from ledger.formats.tables.table import Record, Table
from ledger.formats.tables.vocabulary import TYPES
from ledger.formats.tables.voids import is_void

_WAYS = {"out": re.compile("借|支|付|买|debit|buy|purchase", re.I), "in": re.compile("贷|收|卖|credit|sell|sale", re.I)}
_SIDES = {"buy": "out", "sell": "in"}
_COUNT = re.compile(r"(?<![0-9.,])([0-9]{1,9}) ?[笔条]")
_CAPITALS = re.compile(
    "[壹贰叁肆伍陆柒捌玖拾][零壹贰叁肆伍陆柒捌玖拾佰仟万亿]{0,40}[元圆][零壹贰叁肆伍陆柒捌玖角分]{0,6}[整正]?"
)
# These go back before the table's first row.
_RUNNING = re.compile("[年月季]累计|上[期页月]|year to date|ytd", re.I)
# Past this lies the noise of a spreadsheet's own sum.
_NOISE = Decimal("0.0001")
_ROWS_SAMPLED = 200
_HINT = "is a row missing or added?"

# A field or "count", and which of its rows or how they are added.
Key = tuple[str, str]


class Total(NamedTuple):
    row: int
    column: int
    # The fields that it may be the sum of.
    fields: tuple[str, ...]
    figure: Decimal
    # If it is only of the money out or in.
    way: str | None = None
    # If it is in capital numerals, these stand in place of the figure.
    words: str | None = None


def summed_columns(table: Table) -> dict[str, Column]:
    columns = table.layout.columns.items()
    return {n: c for n, c in columns if (TYPES.get(n) == "money" and n != "balance") or n in ("quantity", "units")}


def _as_the_table_means(table: Table, words: str, way: str | None) -> str | None:
    """Where the column 贷方 is of money out, so is its total."""
    paid = table.layout.columns.get("debit")
    is_turned = way and paid and "贷" in paid.heading and re.search("[借贷]", words)
    return ("in" if way == "out" else "out") if is_turned else way


def labelled_total(table: Table, row: int, label: Column, name: str, figure: Decimal | int) -> Total:
    """From a label such as 借方发生总额."""
    what, _, way = name.partition("_")
    money = tuple(name for name in summed_columns(table) if TYPES[name] == "money")
    fields = ("count",) if what == "count" else money
    return Total(row, label.position, fields, Decimal(figure), _as_the_table_means(table, label.heading, way or None))


def totals_in(table: Table, number: int, row: list[Cell]) -> Iterator[Total]:
    """From a row such as 合计. Raises ValueError for a figure that cannot be read."""
    words = narrow(" ".join(cell for cell in row if isinstance(cell, str)))
    summed = summed_columns(table)
    if _RUNNING.search(words) or not summed:
        return
    ways = [way for way, pattern in _WAYS.items() if pattern.search(words)]
    way = _as_the_table_means(table, words, ways[0] if len(ways) == 1 else None)
    cells = {index: cell for index, cell in enumerate(row) if figures.is_figure(cell) and not _COUNT.search(str(cell))}
    if len(counts := _COUNT.findall(words)) == 1:
        yield Total(number, 0, ("count",), Decimal(counts[0]), way)
    if "amount" in summed and not way and (capitals := _CAPITALS.search(words)):
        yield Total(number, summed["amount"].position, ("amount",), ZERO, words=capitals[0])
    under = {name: column for name, column in summed.items() if _is_bare(cell_at(row, column.position))}
    is_count = "笔数" in words and not re.search("金额|发生额", words)
    for name, column in under.items():
        figure = table.values.read(name, column, row[column.position], {})
        yield Total(number, column.position, ("count", name) if "笔数" in words else (name,), figure, way)
    # A total that is under no column of figures may be that of any.
    unit = Column(0, "", next((column.power for name, column in summed.items() if TYPES[name] == "money"), None))
    for index, cell in cells.items() if not under else ():
        text = re.sub(r"^[^0-9]*:", "", narrow(cell)).strip() if isinstance(cell, str) else cell
        if not _is_bare(cell) or not _has_figures(table, index, number):
            with suppress(ValueError):
                figure = table.values.read("count" if is_count else "total", unit, text, {})
                yield Total(number, index, ("count",) if is_count else (*summed, "count"), Decimal(figure), way)


def _has_figures(table: Table, position: int, but_row: int) -> bool:
    """Whether a total there would be that of the column itself, which is not read."""
    name = next((name for name, column in table.layout.columns.items() if column.position == position), "")
    if TYPES.get(name) in ("date", "moment", "clock"):
        return False
    first_rows = table.grid.rows[table.layout.start : table.layout.start + _ROWS_SAMPLED]
    return any(figures.is_figure(cell_at(row, position)) for number, row in first_rows if number != but_row)


def _is_bare(cell: Cell) -> bool:
    return figures.is_figure(cell) and not re.search("[:：笔条计]", str(cell))


def _shares(table: Table, record: Record, fields: set[str]) -> Iterator[tuple[Key, Decimal]]:
    """What a record adds to each sum that a total may be."""
    values = record.values
    marked = (table.values.meaning("direction", values[name]) for name in ("direction", "business") if name in values)
    way = _SIDES.get(values.get("side", "")) or next(filter(None, marked), None)
    way = "out" if values.get("debit") else "in" if values.get("credit") else way
    way = way or ("out" if values.get("amount", ZERO) < 0 else "in")
    stands = values.get("status", "stands") == "stands" and not is_void(record)
    for name in fields:
        if (figure := Decimal(1) if name == "count" else values.get(name)) is not None:
            yield (name, ""), figure
            yield (name, way), abs(figure)
            yield (name, f"{way}-signed"), figure
            if name != "count":
                yield (name, "unsigned"), abs(figure)
                yield (name, "net"), -abs(figure) if way == "out" else abs(figure)
                yield (name, values.get("currency", "unnamed")), figure
            if stands:
                yield (name, "standing"), figure


def disagreements(table: Table, totals: list[Total]) -> Iterator[Problem]:
    """A total is of the rows back to an earlier total or to the top. One that heads its rows is of those below."""
    totals = [total for total in totals if total.fields]
    fields = {name for total in totals for name in total.fields}
    stops = sorted({total.row for total in totals})
    # Each sum as it stands at each total, and at the end.
    sums: defaultdict[Key, Decimal] = defaultdict(Decimal)
    at: dict[int, dict[Key, Decimal]] = {}
    records = iter(table.records)
    record = next(records, None)
    for stop in (*stops, limits.SHEET_ROWS * 100):
        while record and record.row < stop:
            for key, share in _shares(table, record, fields):
                sums[key] += share
            record = next(records, None)
        at[stop] = dict(sums)
    passed: defaultdict[Key, set[Decimal]] = defaultdict(set)
    for moment in at.values():
        for key, figure in moment.items():
            passed[key].add(figure.quantize(_NOISE))
    first = table.records[0].row if table.records else 0
    for total in totals:
        here, figure = at[total.row], abs(total.figure)
        if total.words:
            whole = (sums if total.row < first else here).get(("amount", ""), ZERO)
            # Only a table's one total is sure to be of all the rows.
            if len(stops) == 1 and whole > 0 and not words_agree(total.words, whole, "CNY"):
                message = f"the total is {total.words}, but the rows add up to {whole:,}: {_HINT}"
                yield Problem(table.grid.place(total.row), "amount", message)
            continue
        own = [key for key in sums if key[0] in total.fields]
        keys = [key for key in own if total.way and key[1].startswith(total.way)]
        if total.way and not keys and not figure:
            continue
        # The words of a total such as 付款合计 may name a way that all of the rows have.
        keys = keys or [key for key in own if not key[1].startswith(("in", "out"))]
        if total.row < first:
            # Above the table, it is of all of it, or of the rows down to the next total.
            following = at[next((stop for stop in stops if stop > first), max(at))]
            agrees = any(abs(abs(each.get(key, ZERO)) - figure) < _NOISE for key in keys for each in (sums, following))
        else:
            starts = ((key, (here.get(key, ZERO) + sign * figure).quantize(_NOISE)) for key in keys for sign in (1, -1))
            agrees = any(start in passed[key] or not start for key, start in starts)
        if not agrees and (figure or keys):
            yield _problem(table, total, sums if total.row < first else here)


def _problem(table: Table, total: Total, sums: dict[Key, Decimal]) -> Problem:
    keys = [(name, which) for name in total.fields for which in (total.way, "") if which is not None]
    name, which = min(keys, key=lambda key: (key not in sums, key[1] == "", key[0] in ("count", "quantity")))
    found, stated, place = (
        abs(sums.get((name, which), ZERO)),
        abs(total.figure),
        table.grid.place(total.row, total.column),
    )
    if name == "count":
        return Problem(place, "", f"the table counts {stated} rows, but has {found}: is one missing or added?")
    message = (
        f"the total is {stated:,}, but the rows add up to {found:,}, which is {abs(stated - found):,} out: {_HINT}"
    )
    return Problem(place, name, message)
