"""Delimited text and workbooks as rows of cells."""

import csv
import pickle
import re
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from io import StringIO
from itertools import islice
from pathlib import Path

from ledger.errors import malformed
from ledger.formats import limits
from ledger.formats.tables.cells import Cell, tidy
from ledger.formats.zipped import unzipped

SEPARATORS = ",\t;|，；"

Row = tuple[int, list[Cell]]


@dataclass(slots=True)
class Grid:
    # The file, and the sheet if there is one.
    name: str
    # The rows that are not empty, with their numbers.
    rows: list[Row]
    sheet: str | None = None
    # The longest run of zeros in the workbook's number formats, which may be showing zeros that no cell holds.
    padding: int = 0
    # Whether a text file stops without a line end, as one that was cut short does.
    ends_abruptly: bool = False

    def place(self, row: int, column: int | None = None) -> str:
        return f"{self.name}, row {row}" + ("" if column is None else f", cell {column_letters(column)}{row}")


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _checked(rows: Iterator[Row], name: str) -> Iterator[Row]:
    for count, (number, cells) in enumerate(rows):
        if count >= limits.ROWS:
            raise malformed(name, f"the table has over {limits.ROWS:,} rows: split it")
        cells = [tidy(cell) if isinstance(cell, str) else cell for cell in cells]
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


def _padding(data: bytes, name: str) -> int:
    """Check what a zipped workbook unpacks to, and find its zero-padded number formats."""
    with unzipped(data, name, "workbook", limits.UNPACKED_BYTES) as archive:
        if not any(member.startswith(("xl/", "content.xml")) for member in archive.namelist()):
            raise malformed(name, "this is a zip archive but not a workbook: unpack it first")
        styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    return max(map(len, re.findall(rb'formatCode="(00+)"', styles)), default=0)


def workbook_grids(data: bytes, name: str) -> list[Grid]:
    padding = _padding(data, name) if data.startswith(b"PK") else 0
    # -P keeps this folder's own modules from hiding the standard library's.
    command = [sys.executable, "-P", str(Path(__file__).with_name("workbook_reader.py")), str(limits.CELLS)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=limits.WORKBOOK_SECONDS, check=True)
    except subprocess.SubprocessError:
        raise malformed(name, "the workbook is damaged, or has cells far outside its table, past the limit") from None
    sheets = pickle.loads(done.stdout)
    if isinstance(sheets, str):
        raise malformed(name, sheets)
    places = ((f"{name}, sheet {sheet}", sheet, rows) for sheet, rows in sheets)
    return [Grid(place, list(_checked(enumerate(rows, 1), place)), sheet, padding) for place, sheet, rows in places]
