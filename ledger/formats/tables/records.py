"""The rows under a table's headings, as typed values."""

from typing import Any

from ledger.errors import MalformedInput, Problem
from ledger.formats import limits
from ledger.formats.options import Hints
from ledger.formats.tables import cells, figures
from ledger.formats.tables.asides import aside
from ledger.formats.tables.balance_rows import take_balance_rows
from ledger.formats.tables.containers.sheet import STRUCK_OUT, Cell
from ledger.formats.tables.grid import Grid, Merged, cell_at, column_letters
from ledger.formats.tables.headings import Column, Layout
from ledger.formats.tables.labels import is_all_labels, labels_in, labels_over
from ledger.formats.tables.marks import check_outright, check_units, standing_records
from ledger.formats.tables.table import Record, Table
from ledger.formats.tables.totals import Total, disagreements, labelled_total, summed_columns, totals_in
from ledger.formats.tables.units import currency_named
from ledger.formats.tables.values import Values
from ledger.formats.tables.vocabulary import MARKET_DATA, OWNER_HEADINGS, TYPES, loosely
from ledger.formats.tables.voids import check_not_void, is_void, mark_void

# Where a hidden row would move money or securities, nobody who checked the sheet has seen it.
_MOVING = ("instructions", "trades", "clearing", "registrar")
# The labels that may change part of the way down, for the rows below them.
_SECTIONS = ("account", "own_account", "currency", "trade_date", "date")
_ROWS_NAMED = 10


def read_table(grid: Grid, layout: Layout, hints: Hints, *, with_asides: bool = True) -> Table:
    return _Reader(Table(grid, layout, hints, Values(grid, layout, hints))).read(with_asides)


class _Reader:
    def __init__(self, table: Table) -> None:
        self.table, self.grid, self.columns = table, table.grid, table.layout.columns
        self.body = self.grid.rows[table.layout.start :]
        self.problems: list[Problem] = []
        self.totals: list[Total] = []
        self.positions = {column.position for column in self.columns.values()}
        self.labels_above: list[Cell] = []
        # For each label that changes, the rows at which it does.
        self.sections: dict[str, list[tuple[int, Any]]] = {}

    def read(self, with_asides: bool) -> Table:
        table, layout = self.table, self.table.layout
        for number, title in self.grid.rows[: layout.top]:
            self._read_labels(number, title)
        self.labels_above = []
        headings = [row for _, row in self.grid.rows[layout.top : layout.start]]
        asides = self.grid.rows[: layout.top]
        for number, row in self.body:
            if row in headings or all(isinstance(cell, str) and not cell.strip("-=_*: ") for cell in row):
                continue
            if self.labels_above and all(figures.is_figure(cell) for cell in row if cell != ""):
                self._read_labels(number, row)
                continue
            self.labels_above = []
            if with_asides and (taken_for := aside(table.values, row)):
                self._read_aside(number, row, is_total=taken_for == "total")
                asides += [(number, row)] * (taken_for == "remark")
            elif any(cell != "" for cell in row[layout.width :]):
                message = "the row has more cells than there are headings: is a separator inside a cell not in quotes?"
                self.problems.append(Problem(self.grid.place(number), "", message))
            else:
                table.records.append(self._record(number, row))
            if len(self.problems) >= limits.PROBLEMS_SHOWN:
                break
        self._check_the_end()
        if layout.kind.name in _MOVING:
            check_not_void(table, asides)
            for record in table.records:
                mark_void(table, record)
        elif layout.kind.name == "statement":
            take_balance_rows(table)
        self._check_what_is_hidden()
        self._apply_sections()
        self._find_owners()
        if self.totals and with_asides and not self.problems:
            self.problems += disagreements(table, self.totals)
            last = max(total.row for total in self.totals)
            if table.records and table.records[0].row < last < table.records[-1].row:
                table.notes.append(f"{self.grid.place(last)} is the last total, and the rows below it are in none")
        if self.problems:
            raise MalformedInput(self.problems[: limits.PROBLEMS_SHOWN])
        # A title's 人民币元 only says that the figures are in ones.
        if table.values.currency not in (None, "CNY"):
            table.facts.setdefault("currency", table.values.currency)
        check_units(table)
        if "product" in layout.kind.marks:
            check_outright(table)
        table.records = standing_records(table)
        return table

    def _check_the_end(self) -> None:
        if self.grid.ends_abruptly and self.table.records and self.table.records[-1].row == self.body[-1][0]:
            widths = [len(row) for _, row in self.body]
            if widths[-1] < min(widths[:-1], default=self.table.layout.width):
                self.problems.append(
                    Problem(self.grid.place(self.body[-1][0]), "", "the file is cut short in this row")
                )

    def _check_what_is_hidden(self) -> None:
        grid, records, moves = self.grid, self.table.records, self.table.layout.kind.name in _MOVING
        rows = [record.row for record in records if record.row in grid.hidden_rows] if grid.hidden_rows else []
        if moves:
            message = "the row is hidden or filtered out: show it if it is meant, or else delete it"
            self.problems += (Problem(grid.place(row), "", message) for row in rows)
        elif rows:
            self.table.notes += (f"{grid.place(row)} is hidden, and was read" for row in rows[:_ROWS_NAMED])
            if len(rows) > _ROWS_NAMED:
                self.table.notes.append(f"{grid.name}: {len(rows) - _ROWS_NAMED} more rows are hidden, and were read")
        for name, column in self.columns.items():
            if column.position in grid.hidden_columns and (
                first := next((r for r in records if name in r.values), None)
            ):
                if moves and name not in ("id", "at"):
                    message = "the column is hidden: show it if it is meant, or else delete it"
                    self.problems.append(self.table.problem(first, name, message))
                else:
                    self.table.notes.append(
                        f"{grid.name}: column {column_letters(column.position)} is hidden, and was read"
                    )

    def _read_aside(self, number: int, row: list[Cell], *, is_total: bool) -> None:
        self.table.values.take_units((number, row), is_late=True)
        if not (labelled := self._read_labels(number, row)):
            self.table.notes.append(f"{self.grid.place(number)} was taken for a total or a remark")
        rest = ["" if index in labelled else cell for index, cell in enumerate(row)]
        if is_total and any(cells.doubt_of(cell_at(row, c.position)) for c in summed_columns(self.table).values()):
            self.table.notes.append(f"{self.grid.place(number)}: the total has no value, so it could not be checked")
        try:
            self.totals += totals_in(self.table, number, rest) if is_total else ()
        except ValueError as error:
            self.problems.append(Problem(self.grid.place(number), "", str(error)))

    def _read_labels(self, number: int, row: list[Cell]) -> set[int]:
        """Returns where the values were."""
        in_body = bool(self.body) and number >= self.body[0][0]
        balance = self.columns["balance"].position if in_body and "balance" in self.columns else None
        found = set()
        above, self.labels_above = self.labels_above, row if is_all_labels(row) else []
        for name, column, cell in (*labels_over(above, row), *labels_in(row, balance)):
            if in_body and not above and name.startswith("total") and (own := self._summed_at(column.position)):
                # Under a column of figures, a total is in its unit, and is of that column unless it names a way.
                if name == "total" and cell is cell_at(row, column.position) and row.count("") > 1:
                    continue
                column = column._replace(power=own.power if column.power is None else column.power)
            try:
                value = self.table.values.read(name, column, cell, {})
            except ValueError as error:
                if self._matters(name, cell):
                    self.problems.append(Problem(self.grid.place(number, column.position), name, str(error)))
                continue
            found.add(column.position)
            if name == "denomination" or (name == "currency" and not currency_named(cells.narrow(str(cell)))):
                if value == "CNY" and self.table.layout.kind.name != "statement":
                    continue
                name = "currency"
            if name.startswith(("total", "count")):
                self.totals.append(labelled_total(self.table, number, column, name, value))
            elif name in _SECTIONS and (name in self.sections or self.table.facts.get(name, value) != value):
                if in_body:
                    self.sections.setdefault(name, []).append((number, value))
            elif name == "closing":
                # Each page may end with its balance.
                self.table.facts[name] = value if in_body else self.table.facts.get(name, value)
            else:
                self.table.facts.setdefault(name, value)
        return found

    def _summed_at(self, position: int) -> Column | None:
        return next((column for column in summed_columns(self.table).values() if column.position == position), None)

    def _matters(self, name: str, cell: Cell) -> bool:
        """Whether a label's value that cannot be read would leave the table to be read by a default."""
        if name in ("currency", "denomination"):
            is_open = cells.is_blank(cell) or loosely(str(cell)) in ("全部", "所有", "all", "本币", "原币", "多币种")
            return not is_open and "currency" not in self.columns and self.table.layout.kind.name != "valuation"
        if name in ("opening", "closing"):
            return any(map(str.isdigit, str(cell))) or cells.doubt_of(cell) is not None
        return name in ("account", "own_account") and cells.doubt_of(cell) is not None

    def _apply_sections(self) -> None:
        records, kind = self.table.records, self.table.layout.kind
        for name, changes in self.sections.items():
            # Below the last row, or over a statement's page, a date is that of printing.
            if not records or changes[0][0] > records[-1].row or (name.endswith("date") and name not in kind.columns):
                continue
            if name == "date" and kind.name == "statement":
                continue
            if name not in kind.columns and not (name == "currency" and "denomination" in kind.marks):
                message = "the label changes here: put each part of the table on a sheet of its own"
                self.problems.append(Problem(self.grid.place(changes[0][0]), name, message))
            value, ahead = self.table.facts[name], changes[::-1]
            for record in records:
                while ahead and ahead[-1][0] < record.row:
                    value = ahead.pop()[1]
                record.values.setdefault(name, value)

    def _find_owners(self) -> None:
        table = self.table
        columns = [column for column in table.layout.others if loosely(column.heading) in OWNER_HEADINGS]
        for column in () if table.layout.kind.name in MARKET_DATA else columns:
            for record in table.records:
                merged = self.grid.covered.get(record.row, {}).get(column.position)
                if not cells.is_blank(cell := merged.cell if merged else cell_at(record.cells, column.position)):
                    owner = cells.narrow(cells.read_text(cell))
                    record.fund = record.fund or owner
                    if owner not in table.owners:
                        table.owners[owner] = self.grid.place(record.row, column.position)
        # For rows that leave it out: what all the others have, else what a label says.
        named = {record.owner(): record.fund for record in table.records if record.fund}
        usual = next(iter(named.values())) if len(named) == 1 else None if named else table.facts.get("fund")
        for record in table.records if usual and table.layout.kind.name not in MARKET_DATA else ():
            record.fund = record.fund or usual

    def _record(self, number: int, row: list[Cell]) -> Record:
        known = len(self.problems)
        record = self._read_cells(number, row)
        if any(problem.message == STRUCK_OUT for problem in self.problems[known:]):
            # A line through a row that is marked as void says the same thing twice.
            problems = list(self.problems)
            plain = self._read_cells(number, [str(c) if cells.doubt_of(c) == STRUCK_OUT else c for c in row])
            record, self.problems = (plain, problems[:known]) if is_void(plain) else (record, problems)
        return record

    def _read_cells(self, number: int, row: list[Cell]) -> Record:
        record, covered, read = Record(number, {}, row), self.grid.covered.get(number), self.table.values.read
        for name, column in self.columns.items():
            try:
                merged = covered.get(column.position) if covered else None
                cell = self._merged(name, column, number, merged) if merged else cell_at(row, column.position)
                if not cells.is_blank(cell):
                    value = read(name, column, cell, record.values)
                    if record.values.setdefault(name, value) != value:
                        raise ValueError(f"the row is in both {value} and {record.values[name]}")
            except ValueError as error:
                self.problems.append(self.table.problem(record, name, str(error)))
        return record

    def _merged(self, name: str, column: Column, number: int, merged: Merged) -> Cell:
        """A word or a date that spans rows is true of each. A figure may be each row's or theirs together."""
        if cells.is_blank(merged.cell) or merged.row < self.body[0][0]:
            return ""
        is_shared = merged.column != column.position and merged.column in self.positions
        if is_shared and name in ("text", "name"):
            return ""
        is_summed = TYPES.get(name) == "money" or name in ("quantity", "units")
        if is_shared or (merged.row != number and is_summed):
            first = f"{column_letters(merged.column)}{merged.row}"
            raise ValueError(f"it is merged with {first}, so whose value that is is not known: unmerge them")
        return merged.cell
