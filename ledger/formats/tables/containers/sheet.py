"""A sheet as a person sees it, whatever it was saved in."""

from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import NamedTuple

from ledger.formats import limits

Cell = str | int | float | bool | date | time | timedelta

STRUCK_OUT = "it is struck out: delete the row, or take the line off it"
RAISED = "it has a raised or lowered figure, such as the mark of a footnote: take that out"
NOT_SHOWN = "its number format hides what it holds: format it as Number or Text"


class Unreadable(Exception):
    """Why a file gives no sheets."""


class Doubtful(str):
    """A cell that refuses the file if it is in a column that is read."""

    why: str


def doubtful(cell: Cell, why: str) -> Doubtful:
    marked = Doubtful(cell)
    marked.why = why
    return marked


def doubt_of_part(text: str, is_struck: bool, is_raised: bool) -> str | None:
    """Of a part of a cell's text that has a font of its own, and would run together with the rest."""
    if is_struck and text.strip():
        return STRUCK_OUT
    return RAISED if is_raised and any(map(str.isdigit, text)) else None


def uncalculated() -> Doubtful:
    return doubtful("=?", "its formula was never calculated: open the workbook in a spreadsheet and save it again")


class Look(NamedTuple):
    """How a number is shown, where that says more than its digits."""

    # The power of ten by which what is shown is smaller than what is held.
    scale: int = 0
    # The words and signs on each side of it.
    before: str = ""
    after: str = ""
    # How many digits it is padded to with zeros.
    digits: int = 0


class Formatted(float):
    look: Look


def formatted(number: float, look: Look) -> Cell:
    if look == Look(before="-" * (number < 0)):
        return number
    marked = Formatted(number)
    marked.look = look
    return marked


class Merge(NamedTuple):
    """Counted from zero, and with both ends."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(slots=True)
class Sheet:
    name: str | None
    rows: list[list[Cell]] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    is_hidden: bool = False
    # Whether only the cells' values could be had.
    is_bare: bool = False

    def at(self, row: int, column: int) -> Cell | None:
        return self.rows[row][column] if 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row]) else None

    def put(self, row: int, column: int, cell: Cell) -> int:
        """Returns by how many rows and cells the sheet has grown."""
        if row > limits.SHEET_ROWS or column > limits.SHEET_COLUMNS:
            raise Unreadable(f"the sheet reaches row {row + 1:,}, column {column + 1}, over the limit")
        rows: list[list[Cell]] = [[] for _ in range(row + 1 - len(self.rows))]
        self.rows += rows
        cells = [""] * (column + 1 - len(self.rows[row]))
        self.rows[row] += cells
        self.rows[row][column] = cell
        return len(rows) + len(cells)
