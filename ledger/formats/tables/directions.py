"""Which way each row of a bank statement goes, by the column that says so."""

from typing import NamedTuple

from ledger.errors import MalformedInput, Problem
from ledger.formats import limits
from ledger.formats.tables.cells import is_blank, read_text
from ledger.formats.tables.grid import cell_at
from ledger.formats.tables.headings import Column
from ledger.formats.tables.table import Record, Table

_LONGEST_CODE = 4


class Ways(NamedTuple):
    # "in" or "out", by row.
    of: dict[int, str]
    column: Column | None = None
    # A word that may be a direction and is not known, which matters if nothing else tells.
    unknown: Problem | None = None

    def problem(self, table: Table, record: Record, message: str) -> Problem:
        return Problem(
            table.grid.place(record.row, self.column.position if self.column else None), "direction", message
        )


def _words(table: Table, column: Column) -> dict[int, str]:
    name = next((name for name, own in table.layout.columns.items() if own is column), None)
    cells = ((r.row, r.values.get(name, "") if name else cell_at(r.cells, column.position)) for r in table.records)
    return {row: read_text(cell) for row, cell in cells if not is_blank(cell)}


def _read(table: Table, column: Column) -> tuple[dict[int, str], list[Problem]]:
    words, ways, problems = _words(table, column), dict[int, str](), list[Problem]()
    meanings = {word: table.values.meaning("direction", word) for word in set(words.values())}
    for row, word in words.items():
        try:
            if meanings[word] or len(problems) < limits.PROBLEMS_SHOWN:
                ways[row] = meanings[word] or table.values.choice("direction", word)
        except ValueError as error:
            problems.append(Problem(table.grid.place(row, column.position), "direction", str(error)))
    return ways, problems


def read_ways(table: Table) -> Ways:
    columns = table.layout.columns
    # Signs, or columns for each way, tell it whatever a bank's own codes may be.
    is_told = any(r.values.get("amount", 0) < 0 or r.values.keys() & {"debit", "credit"} for r in table.records)
    if column := columns.get("direction"):
        ways, problems = _read(table, column)
        if problems and (ways or not is_told):
            raise MalformedInput(problems)
        if ways:
            return Ways(ways, column)
    unknown = None
    # A column such as 交易类型 may give the way, or only the kind of business.
    if column := columns.get("business"):
        ways, problems = _read(table, column)
        if ways and not (problems and is_told):
            return Ways(ways, column)
        unknown = next(iter(problems), None)
    for column in () if is_told else table.layout.others:
        words = _words(table, column)
        codes = set(words.values())
        if len(words) == len(table.records) and 0 < len(codes) <= 2 and max(map(len, codes)) <= _LONGEST_CODE:
            ways, problems = _read(table, column)
            # A letter alone may as well be a grade or a channel.
            if not problems and any(len(code) > 1 or not code.isascii() for code in codes):
                return Ways(ways, column)
            if problems and len(codes) == 2 and (ways or len(words) > 2):
                unknown = unknown or problems[0]
            elif not problems:
                message = f"{column.heading!r} may give the way: if it does, name it in a mapping file"
                unknown = unknown or Problem(table.grid.place(min(words), column.position), "direction", message)
    return Ways({}, None, unknown)
