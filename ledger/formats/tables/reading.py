"""Reading a file of tables, whatever kind each is."""

from contextlib import suppress

from ledger.errors import MalformedInput, malformed
from ledger.formats.content import Content
from ledger.formats.options import Hints
from ledger.formats.tables.commands import READERS, voided_orders
from ledger.formats.tables.containers.sheet import Sheet
from ledger.formats.tables.containers.workbook import workbook_sheets
from ledger.formats.tables.grid import SEPARATORS, Grid, sheet_grid, text_grid
from ledger.formats.tables.headings import ROWS_SEARCHED, find_layout, nearest_miss
from ledger.formats.tables.records import read_table
from ledger.formats.tables.statement import table_statements
from ledger.formats.tables.valuation.reading import read_valuation
from ledger.formats.tables.vocabulary import GUIDE_SHEET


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

    present = [separator for separator in SEPARATORS if separator in text[: 1 << 20]]
    separator = max(present, key=merit) if len(present) > 1 else next(iter(present), ",")
    return read_grids(
        [text_grid(text, name, separator)], name, "tsv" if separator == "\t" else "csv", hints, reconciling
    )


def read_workbook(data: bytes, name: str, hints: Hints, reconciling: bool) -> Content:
    is_open_document = b"opendocument.spreadsheet" in data[:200]
    file_format = "ods" if is_open_document else "xlsx" if data.startswith(b"PK") else "xls"
    return _read_sheets(workbook_sheets(data, name), name, file_format, hints, reconciling)


def read_page(data: bytes, name: str, hints: Hints, reconciling: bool) -> Content:
    """A web page or an XML spreadsheet, whatever its name."""
    from ledger.formats.tables.containers.page import page_sheets

    file_format, sheets = page_sheets(data, name, hints.encoding)
    return _read_sheets(sheets, name, file_format, hints, reconciling)


def _read_sheets(sheets: list[Sheet], name: str, file_format: str, hints: Hints, reconciling: bool) -> Content:
    grids = [sheet_grid(sheet, name) for sheet in sheets if not sheet.is_hidden]
    content = read_grids(grids, name, file_format, hints, reconciling)
    content.notes += (f"{name}: sheet {sheet.name} is hidden, and was not read" for sheet in sheets if sheet.is_hidden)
    if any(sheet.is_bare for sheet in sheets):
        content.notes.append(
            f"{name}: its formats, errors and hidden rows could not be seen. Save it as .xlsx to have them checked"
        )
    return content


def read_grids(grids: list[Grid], name: str, file_format: str, hints: Hints, reconciling: bool) -> Content:
    chosen = [grid for grid in grids if grid.rows and hints.sheet in (None, grid.sheet) and grid.sheet != GUIDE_SHEET]
    if not chosen:
        sheets = ", ".join(str(grid.sheet) for grid in grids)
        raise malformed(
            name, f"it has no sheet {hints.sheet} with data, only {sheets}" if hints.sheet else "the file is empty"
        )
    content, found, has_void = Content(file_format), False, False
    for grid in chosen:
        layout = find_layout(grid, hints, reconciling)
        if layout is None:
            content.notes.append(f"{grid.name} was passed over: {nearest_miss(grid, hints)}")
            continue
        found = True
        if layout.kind.name == "valuation":
            draft, notes = read_valuation(grid, layout, hints)
            content.drafts.append(draft)
            content.notes += notes
            continue
        table = read_table(grid, layout, hints)
        if layout.kind.name != "statement":
            content.drafts += READERS[layout.kind.name](table)
        elif table.records or "closing" in table.facts:
            content.statements += table_statements(table)
        content.voided += voided_orders(table)
        has_void |= bool(table.voided)
        content.notes += table.notes
        content.funds = table.owners | content.funds
    if not found:
        cure = "Start from `custody template`, or name the columns in a --mapping file"
        raise malformed(
            chosen[0].name, f"the format is not one that is known: {nearest_miss(chosen[0], hints)}. {cure}."
        )
    if not content.drafts and not content.statements and not content.voided:
        if has_void:
            raise malformed(name, "each row is marked as void or pending, so there is nothing to record")
        raise malformed(name, "the table has headings but no rows")
    return content
