"""A table whose cells have been read."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from ledger.domain.values.money import ZERO
from ledger.errors import MalformedInput, Problem
from ledger.formats.options import Hints
from ledger.formats.tables.cells import is_blank
from ledger.formats.tables.containers.sheet import Cell
from ledger.formats.tables.grid import Grid, cell_at
from ledger.formats.tables.headings import Column, Layout
from ledger.formats.tables.values import Values
from ledger.formats.tables.vocabulary import PATTERNS


@dataclass(slots=True)
class Record:
    row: int
    values: dict[str, Any]
    cells: list[Cell]
    fund: str | None = None

    def owner(self) -> str:
        """Its fund, however that is written. A spreadsheet may have dropped a code's leading zeros."""
        return (self.fund or "").casefold().lstrip("0")


@dataclass(slots=True)
class Table:
    grid: Grid
    layout: Layout
    hints: Hints
    values: Values
    records: list[Record] = field(default_factory=list)
    # Those that are called off, and so are not among the records.
    voided: list[Record] = field(default_factory=list)
    # What the labels above and below the table say.
    facts: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    # Each fund that a row says it belongs to, and the first cell that says so.
    owners: dict[str, str] = field(default_factory=dict)

    def problem(self, record: Record, name: str, message: str) -> Problem:
        column = self.layout.columns.get(name)
        return Problem(self.grid.place(record.row, column.position if column else None), name, message)

    def fault(self, record: Record, name: str, message: str) -> MalformedInput:
        return MalformedInput([self.problem(record, name, message)])

    def others(self, pattern: str) -> list[Column]:
        """The columns of figures that are no field's, and whose headings have such a word."""
        found = (column for column in self.layout.others if PATTERNS[pattern].search(column.heading))
        return [column for column in found if not PATTERNS["not_a_figure"].search(column.heading)]

    def figure(self, record: Record, column: Column) -> Decimal:
        """The money in one of those columns."""
        cell = cell_at(record.cells, column.position)
        try:
            own = {name: record.values[name] for name in ("currency",) if name in record.values}
            found: Decimal = ZERO if is_blank(cell) else self.values.read("charge", column, cell, own)
        except ValueError as error:
            raise MalformedInput([Problem(self.grid.place(record.row, column.position), "", str(error))]) from None
        return found
