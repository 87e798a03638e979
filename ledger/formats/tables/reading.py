"""Reading a file of tables, whatever kind each is."""

from contextlib import suppress

from ledger.errors import MalformedInput, malformed
from ledger.formats.content import Content
from ledger.formats.options import Hints
from ledger.formats.tables.cells import is_blank, narrow, read_text
from ledger.formats.tables.commands import READERS
from ledger.formats.tables.grid import SEPARATORS, Grid, text_grid
from ledger.formats.tables.headings import ROWS_SEARCHED, find_layout, nearest_miss
from ledger.formats.tables.records import Table, read_table
from ledger.formats.tables.statement import table_statements
from ledger.formats.tables.valuation import valuation_draft
from ledger.formats.tables.vocabulary import GUIDE_SHEET, MARKET_DATA, OWNER_HEADINGS, loosely


def read_delimited(text: str, name: str, hints: Hints, reconciling: bool) -> Content:
    """The separator is the one under which the most headings are known."""

    def merit(separator: str) -> tuple[int, int]:
        with suppress(MalformedInput):
            grid = text_grid(text[: 1 << 20], name, separator, 1 if hints.first_row else ROWS_SEARCHED)
            layout = find_layout(grid, hints, reconciling)
            if layout is None or hints.first_row:
                return 0, max((len(cells) for _, cells in grid.rows), default=0)
            # Cells that end in a tab read almost as well split at the tabs, but then the commas are left over.
            return len(layout.columns), -sum(mark in c.heading for c in layout.columns.values() for mark in SEPARATORS)
        return 0, text.count(separator, 0, 1 << 20) and ROWS_SEARCHED

    separator = max(SEPARATORS, key=merit)
    return read_grids(
        [text_grid(text, name, separator)], name, "tsv" if separator == "\t" else "csv", hints, reconciling
    )


def _owners(table: Table) -> dict[str, str]:
    if table.layout.kind.name in MARKET_DATA or table.hints.first_row:
        return {}
    taken, rows = {column.position for column in table.layout.columns.values()}, dict(table.grid.rows)
    headings = enumerate(table.grid.rows[table.layout.start - 1][1])
    positions = [index for index, cell in headings if index not in taken and loosely(str(cell)) in OWNER_HEADINGS]
    return {
        narrow(read_text(cell)): table.grid.place(record.row, index)
        for index in positions
        for record in reversed(table.records)
        for cell in rows[record.row][index : index + 1]
        if not is_blank(cell)
    }


def read_grids(grids: list[Grid], name: str, file_format: str, hints: Hints, reconciling: bool) -> Content:
    chosen = [grid for grid in grids if grid.rows and hints.sheet in (None, grid.sheet) and grid.sheet != GUIDE_SHEET]
    if not chosen:
        sheets = ", ".join(str(grid.sheet) for grid in grids)
        raise malformed(
            name, f"it has no sheet {hints.sheet} with data, only {sheets}" if hints.sheet else "the file is empty"
        )
    content, found = Content(file_format), False
    for grid in chosen:
        layout = find_layout(grid, hints, reconciling)
        if layout is None:
            content.notes.append(f"{grid.name} was passed over: {nearest_miss(grid, hints)}")
            continue
        found = True
        if layout.kind.name == "valuation":
            content.drafts.append(valuation_draft(grid, layout, hints))
            continue
        table = read_table(grid, layout, hints)
        if layout.kind.name != "statement":
            content.drafts += READERS[layout.kind.name](table)
        elif table.records or "closing" in table.facts:
            content.statements += table_statements(table)
        content.notes += table.notes
        content.funds = _owners(table) | content.funds
    if not found:
        cure = "Start from `custody template`, or name the columns in a --mapping file"
        raise malformed(
            chosen[0].name, f"the format is not one that is known: {nearest_miss(chosen[0], hints)}. {cure}."
        )
    if not content.drafts and not content.statements:
        raise malformed(name, "the table has headings but no rows")
    return content
