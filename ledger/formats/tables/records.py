"""The rows under a table's headings, as typed values."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from ledger.domain.values.fields import parse_currency, parse_decimal, shown
from ledger.errors import MalformedInput, Problem
from ledger.formats import limits
from ledger.formats.options import Hints
from ledger.formats.tables import cells
from ledger.formats.tables.cells import Cell
from ledger.formats.tables.grid import Grid, Row
from ledger.formats.tables.headings import Column, Layout, unit_in
from ledger.formats.tables.vocabulary import CHOICES, CURRENCIES, LABELS, TYPES, loosely

_TOTAL = re.compile(r"(?:grand|sub)?totals?|sum|.{0,8}(?:合计|总计|小计|汇总|总笔数|总金额).{0,30}")
_NUMERIC = ("money", "quantity")
# The digits of a code on China's exchanges. A shorter number has probably lost its zeros.
_SECURITY_DIGITS = 6


@dataclass(slots=True)
class Record:
    row: int
    values: dict[str, Any]


@dataclass(slots=True)
class Table:
    grid: Grid
    layout: Layout
    hints: Hints
    records: list[Record] = field(default_factory=list)
    # What the labels above and below the table say.
    facts: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def problem(self, record: Record, name: str, message: str) -> Problem:
        column = self.layout.columns.get(name)
        return Problem(self.grid.place(record.row, column.position if column else None), name, message)


def read_table(grid: Grid, layout: Layout, hints: Hints, *, with_asides: bool = True) -> Table:
    return _Reader(Table(grid, layout, hints)).read(with_asides)


class _Reader:
    def __init__(self, table: Table) -> None:
        self.table, self.grid, self.columns = table, table.grid, table.layout.columns
        self.above, self.body = self.grid.rows[: table.layout.start], self.grid.rows[table.layout.start :]
        self.problems: list[Problem] = []
        self.power = next(self._title_units(), 0)
        self.mark = table.hints.decimal or self._decimal_mark()
        self.order = table.hints.date_order or self._date_order()

    def _cells_of(self, *types: str) -> Iterator[Cell]:
        positions = [column.position for name, column in self.columns.items() if TYPES.get(name) in types]
        return (row[position] for _, row in self.body for position in positions if position < len(row))

    def _title_units(self) -> Iterator[int]:
        for _, row in self.above[:-1]:
            text = cells.narrow(" ".join(map(str, row)))
            for words in re.findall(r"单位 ?:? ?([^ ,;)]+)|\b(in (?:thousands|millions))|\(([万亿千]元)\)", text, re.I):
                if (unit := unit_in("".join(words))) and unit[0] is not None:
                    yield unit[0]

    def _decimal_mark(self) -> str | None:
        """The one mark that the table's own numbers prove. Chinese tables never use a decimal comma."""
        proved = {marks[0] for cell in set(self._cells_of(*_NUMERIC)) if len(marks := cells.decimal_marks(cell)) == 1}
        if not proved and any(re.search(r"[\u4e00-\u9fff]", column.heading) for column in self.columns.values()):
            return "."
        return proved.pop() if len(proved) == 1 else None

    def _date_order(self) -> str | None:
        fitting = [
            orders for cell in set(self._cells_of("date", "moment", "clock")) if (orders := cells.date_orders(cell))
        ]
        common = set.intersection(*fitting) if fitting else set()
        return common.pop() if len(common) == 1 else None

    def read(self, with_asides: bool) -> Table:
        for title in self.above[: None if self.table.hints.first_row else -1]:
            self._read_labels(title)
        headings = self.above[-1][1] if self.above and not self.table.hints.first_row else None
        for number, row in self.body:
            if row == headings or all(isinstance(cell, str) and not cell.strip("-=_*: ") for cell in row):
                continue
            if with_asides and self._is_aside(row):
                if not self._read_labels((number, row)):
                    self.table.notes.append(f"{self.grid.place(number)} was taken for a total or a remark")
            elif any(cell != "" for cell in row[self.table.layout.width :]):
                message = "the row has more cells than there are headings: is a separator inside a cell not in quotes?"
                self.problems.append(Problem(self.grid.place(number), "", message))
            else:
                self.table.records.append(self._record(number, row))
            if len(self.problems) >= limits.PROBLEMS_SHOWN:
                break
        self._check_the_end()
        if self.problems:
            raise MalformedInput(self.problems)
        return self.table

    def _check_the_end(self) -> None:
        if self.grid.ends_abruptly and self.table.records and self.table.records[-1].row == self.body[-1][0]:
            widths = [len(row) for _, row in self.body]
            if widths[-1] < min(widths[:-1], default=self.table.layout.width):
                self.problems.append(
                    Problem(self.grid.place(self.body[-1][0]), "", "the file is cut short in this row")
                )

    def _is_aside(self, row: list[Cell]) -> bool:
        """Whether a row is a total, a balance brought forward or a remark, and so no record."""
        filled = [cell for cell in row if cell != ""]
        own = {
            name: row[c.position] for name, c in self.columns.items() if c.position < len(row) and row[c.position] != ""
        }
        dated = any(
            self._is_date(cell) for name, cell in own.items() if TYPES.get(name) in ("date", "moment") or name == "time"
        )
        has_figure = any(
            TYPES.get(name) in _NUMERIC
            and name != "balance"
            and (not isinstance(cell, str) or cells.decimal_marks(cell))
            for name, cell in own.items()
        )
        if dated and has_figure:
            return False
        words = [loosely(re.split("[:：]", cell)[0]) for cell in filled if isinstance(cell, str)]
        if any(LABELS.get(word) in ("opening", "closing") for word in words):
            return True
        if dated:
            return False
        if isinstance(filled[0], str) and _TOTAL.fullmatch(words[0]):
            return True
        labelled = sum(isinstance(cell, str) and re.search("[:：]", cell) is not None for cell in filled)
        is_bare_code = len(filled) == 1 and "security" in own and re.fullmatch(r"[\w.]+", str(filled[0]), re.ASCII)
        return not has_figure and not is_bare_code and (len(filled) == 1 or 2 * labelled >= len(filled))

    def _is_date(self, cell: Cell) -> bool:
        try:
            cells.read_moment(cell, self.order or "dmy")
        except ValueError:
            return False
        return True

    def _read_labels(self, numbered: Row) -> bool:
        number, row = numbered
        filled = [(index, cell) for index, cell in enumerate(row) if cell != ""]
        pairs: list[tuple[str, int, Cell]] = []
        for position, (index, cell) in enumerate(filled):
            if not isinstance(cell, str):
                continue
            text = re.sub(r"\[[^\]]*\]", "", cells.narrow(cell))
            pairs += [(label, index, value) for label, value in re.findall(r"([^\s:][^:]{0,30}?) ?: *([^\s:]+)", text)]
            # A balance on a row of its own stands in the balance column.
            following = filled[position + 1 :]
            in_balance = [
                entry
                for entry in following
                if "balance" in self.columns and entry[0] == self.columns["balance"].position
            ]
            is_balance = LABELS.get(loosely(text)) in ("opening", "closing") and numbered not in self.above
            pairs += [(text, *entry) for entry in ((is_balance and in_balance) or following)[:1]]
        found = False
        for label, index, value in pairs:
            if name := LABELS.get(loosely(label)):
                try:
                    self.table.facts.setdefault(name, self._value(name, Column(index, label), value, {}))
                    found = True
                except ValueError as error:
                    if name in ("opening", "closing") and any(map(str.isdigit, str(value))):
                        self.problems.append(Problem(self.grid.place(number, index), name, str(error)))
        return found

    def _record(self, number: int, row: list[Cell]) -> Record:
        record = Record(number, {})
        for name, column in self.columns.items():
            cell = row[column.position] if column.position < len(row) else ""
            if not cells.is_blank(cell):
                try:
                    value = self._value(name, column, cell, record.values)
                    if record.values.setdefault(name, value) != value:
                        raise ValueError(f"the row is in both {value} and {record.values[name]}")
                except ValueError as error:
                    self.problems.append(self.table.problem(record, name, str(error)))
        return record

    def _value(self, name: str, column: Column, cell: Cell, values: dict[str, Any]) -> Any:
        match TYPES.get(name):
            case "money" | "quantity":
                return self._number(name, column, cell, values)
            case "percent":
                return cells.read_percent(cell, self.mark or ".")
            case "count":
                number = cells.read_number(cell, self.mark).value
                return int(number) if number == int(number) else number
            case "rating":
                return (
                    cells.narrow(cells.read_text(cell))
                    .upper()
                    .replace("UNRATED", "unrated")
                    .replace("无评级", "unrated")
                )
            case "month":
                return cells.read_month(cell)
            case "date":
                day = cells.read_moment(cell, self.order)
                # A statement's rows are ordered by the time too.
                return day.date() if isinstance(day, datetime) and self.table.layout.kind.name != "statement" else day
            case "moment":
                return cells.read_moment(cell, self.order)
            case "clock":
                return self._clock(cell)
            case "code":
                return cells.read_code(
                    cell, max(self.grid.padding, _SECURITY_DIGITS * (name == "security")) * (name != "id")
                )
            case "names":
                return [part.strip() for part in re.split(r"[,;/|、，；\n]", cells.read_text(cell))]
        text = cells.read_text(cell)
        if name == "currency":
            return CURRENCIES.get(cells.narrow(text).lower()) or parse_currency(cells.narrow(text))
        return self._choice(name, text) if name in CHOICES else text

    def _clock(self, cell: Cell) -> Any:
        """A column of times may hold whole dates with them."""
        with suppress(ValueError):
            return cells.read_clock(cell)
        if isinstance(cell, date) or len(str(cell)) >= 8 or isinstance(cell, float):
            return cells.read_moment(cell, self.order)
        return cells.read_clock(cell)

    def _number(self, name: str, column: Column, cell: Cell, values: dict[str, Any]) -> Decimal:
        figure = cells.read_number(cell, self.mark)
        power = column.power if column.power is not None else self.power * (TYPES[name] == "money")
        if figure.has_unit and power:
            raise ValueError(f"{shown(cell)} has a unit, and so has its heading: take one of them out")
        currency = figure.currency or column.currency
        if currency and name != "to_amount" and values.setdefault("currency", currency) != currency:
            raise ValueError(f"{shown(cell)} is in {currency}, but the row is in {values['currency']}")
        return parse_decimal(cells.scaled(figure.value, power)) if power else figure.value

    def _choice(self, name: str, text: str) -> str | None:
        own = {loosely(word): meaning for word, meaning in self.table.hints.choices.get(name, {}).items()}
        meaning = own.get(loosely(text)) or CHOICES[name].get(loosely(text))
        # Banks also use a column of this name for the kind of business. The amounts must then show the way.
        if meaning is None and name != "direction":
            known = ", ".join(dict.fromkeys(CHOICES[name].values()))
            raise ValueError(f"{shown(text)} is none of {known}: say what it means under [choices] in a mapping file")
        return meaning
