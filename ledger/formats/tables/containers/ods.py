"""What an .ods workbook says of its cells beside their values. It keeps the text that each one shows."""

from zipfile import ZipFile

from ledger.formats import limits
from ledger.formats.tables.containers.markup import Attributes, unprefixed, walk
from ledger.formats.tables.containers.number_formats import as_shown
from ledger.formats.tables.containers.sheet import STRUCK_OUT, Cell, Merge, Sheet, doubt_of_part, doubtful, uncalculated

_CELLS = ("table-cell", "covered-table-cell")


def dress_ods(archive: ZipFile, sheets: list[Sheet]) -> None:
    dresser = _Dresser({sheet.name: sheet for sheet in sheets if not sheet.is_hidden})
    walk(archive.open("content.xml"), dresser.start, dresser.end, dresser.text)


class _Dresser:
    def __init__(self, sheets: dict[str | None, Sheet]) -> None:
        self.sheets, self.sheet = sheets, Sheet(None)
        self.struck: set[str] = set()
        self.raised: set[str] = set()
        self.spans: list[str] = []
        self.doubt: str | None = None
        self.style = ""
        self.column_styles: list[str] = []
        self.rows, self.column = range(0), 0
        self.cell: Attributes = {}
        self.shown: str | None = None
        self.in_comment = self.in_paragraph = False

    def start(self, name: str, given: Attributes) -> None:
        if name == "p":
            self.in_paragraph = not self.in_comment
            self.shown = self.shown if self.in_comment else self.shown or ""
            return
        attributes = unprefixed(given)
        is_hidden = attributes.get("visibility", "visible") != "visible"
        if name in _CELLS:
            self.cell, self.shown, self.doubt = attributes, None, None
        elif name == "span":
            self.spans.append(attributes.get("style-name", ""))
        elif name == "table-row":
            self.rows = range(self.rows.stop, self.rows.stop + int(attributes.get("number-rows-repeated", 1)))
            self.column = 0
            if is_hidden:
                self.sheet.hidden_rows.update(range(self.rows.start, min(self.rows.stop, len(self.sheet.rows))))
        elif name == "table-column":
            first = len(self.column_styles)
            count = min(int(attributes.get("number-columns-repeated", 1)), limits.COLUMNS - first)
            self.column_styles += [attributes.get("default-cell-style-name", "")] * count
            self.sheet.hidden_columns.update(range(first, first + count) if is_hidden else ())
        elif name == "table":
            self.sheet = self.sheets.get(attributes.get("name"), Sheet(None))
            self.rows, self.column_styles = range(0), []
        elif name == "annotation":
            self.in_comment = True
        elif name == "style":
            self.style = attributes.get("name", "")
        elif name == "text-properties":
            if attributes.get("text-line-through-style", "none") != "none":
                self.struck.add(self.style)
            if not attributes.get("text-position", "0").startswith("0"):
                self.raised.add(self.style)

    def text(self, text: str) -> None:
        if self.in_paragraph:
            self.shown = (self.shown or "") + text
            is_struck, is_raised = (not styles.isdisjoint(self.spans) for styles in (self.struck, self.raised))
            self.doubt = self.doubt or doubt_of_part(text, is_struck, is_raised)

    def end(self, name: str) -> None:
        if name == "p":
            self.in_paragraph = False
        elif name == "span":
            self.spans.pop()
        elif name == "annotation":
            self.in_comment = False
        elif name in _CELLS:
            first, self.column = self.column, self.column + int(self.cell.get("number-columns-repeated", 1))
            down, across = (int(self.cell.get(f"number-{way}-spanned", 1)) - 1 for way in ("rows", "columns"))
            if down or across:
                self.sheet.merges.append(Merge(self.rows.start, first, self.rows.start + down, first + across))
            if self.sheet.name is not None and self.cell.keys() & {"value-type", "formula"}:
                for row in self.rows:
                    for column in range(first, self.column):
                        self.sheet.put(row, column, self._seen(self.sheet.at(row, column), column))

    def _seen(self, cell: Cell | None, column: int) -> Cell:
        if self.cell.get("value-type") == "error":
            return self.shown or "#N/A"
        if "formula" in self.cell and "value-type" not in self.cell and self.shown is None:
            return uncalculated()
        if cell is None or cell == "":
            return self.shown or ""
        if self.cell.get("style-name", "".join(self.column_styles[column : column + 1])) in self.struck:
            return doubtful(cell, STRUCK_OUT)
        if self.doubt:
            return doubtful(cell, self.doubt)
        is_number = isinstance(cell, int | float) and not isinstance(cell, bool)
        return as_shown(cell, self.shown) if is_number and self.shown is not None else cell  # type: ignore[arg-type]
