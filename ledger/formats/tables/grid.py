"""Delimited text and sheets as rows of cells."""

import csv
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from io import StringIO
from itertools import islice
from typing import NamedTuple

from ledger.errors import malformed
from ledger.formats import limits
from ledger.formats.tables.cells import tidy
from ledger.formats.tables.containers.sheet import Cell, Sheet

SEPARATORS = ",\t;|，；"

Row = tuple[int, list[Cell]]


class Merged(NamedTuple):
    """The first of some merged cells, which is the one that shows."""

    row: int
    column: int
    cell: Cell


@dataclass(slots=True)
class Grid:
    # The file, and the sheet if there is one.
    name: str
    # The rows that are not empty, with their numbers.
    rows: list[Row]
    sheet: str | None = None
    # Whether a text file stops without a line end, as one that was cut short does.
    ends_abruptly: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    # By row and column, the cells that lie under another.
    covered: dict[int, dict[int, Merged]] = field(default_factory=dict)

    def place(self, row: int, column: int | None = None) -> str:
        return f"{self.name}, row {row}" + ("" if column is None else f", cell {column_letters(column)}{row}")


def cell_at(row: list[Cell], position: int) -> Cell:
    return row[position] if position < len(row) else ""


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _checked(rows: Iterator[Row], name: str) -> Iterator[Row]:
    for count, (number, cells) in enumerate(rows):
        if count >= limits.ROWS:
            raise malformed(name, f"the table has over {limits.ROWS:,} rows: split it")
        cells = [tidy(cell) if type(cell) is str else cell for cell in cells]
        if any(cell != "" for cell in cells[limits.COLUMNS :]):
            raise malformed(f"{name}, row {number}", f"the row has over {limits.COLUMNS} columns")
        if any(cell != "" for cell in cells):
            yield number, cells[: limits.COLUMNS]


def text_grid(text: str, name: str, separator: str, most_rows: int | None = None) -> Grid:
    def rows() -> Iterator[Row]:
        reader = csv.reader(StringIO(text), delimiter=separator, skipinitialspace=True)
        start = 1
        try:
            for cells in reader:
                if reader.line_num > start and sum(cell.count(separator) for cell in cells if "\n" in cell) >= max(
                    len(cells) - 1, 2
                ):
                    raise csv.Error
                yield start, list(cells)
                start = reader.line_num + 1
        except csv.Error:
            raise malformed(f"{name}, row {start}", "a quotation mark is not closed, or a cell is too long") from None

    return Grid(name, list(islice(_checked(rows(), name), most_rows)), ends_abruptly=not text.endswith("\n"))


def sheet_grid(sheet: Sheet, file: str) -> Grid:
    name = file if sheet.name is None else f"{file}, sheet {sheet.name}"
    rows = list(_checked(enumerate(sheet.rows, 1), name))
    # The sheet's own rows are let go, or a large one would be held twice.
    sheet.rows = []
    grid = Grid(name, rows, sheet.name, hidden_rows={row + 1 for row in sheet.hidden_rows})
    grid.hidden_columns = sheet.hidden_columns
    numbers, cells_left = [number for number, _ in rows], limits.MERGED_CELLS
    for top, left, bottom, right in sheet.merges:
        spanned = rows[bisect_left(numbers, top + 1) : bisect_right(numbers, bottom + 1)]
        columns = range(left, min(right + 1, limits.COLUMNS))
        if (cells_left := cells_left - len(spanned) * max(len(columns), 1)) < 0:
            raise malformed(name, f"it has over {limits.MERGED_CELLS:,} merged cells, the limit")
        first = cell_at(spanned[0][1], left) if spanned and spanned[0][0] == top + 1 else ""
        merged = Merged(top + 1, left, first)
        for number, _ in spanned:
            covered = grid.covered.setdefault(number, {})
            covered |= {column: merged for column in columns if (number, column) != merged[:2]}
    return grid
