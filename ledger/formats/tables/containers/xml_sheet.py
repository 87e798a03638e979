"""Reading Excel 2003's XML spreadsheet, which many systems save under the name .xls."""

import math
from contextlib import suppress
from datetime import datetime, time
from xml.parsers.expat import ExpatError

from ledger.formats import limits
from ledger.formats.tables.containers.markup import Attributes, is_on, unprefixed, walk
from ledger.formats.tables.containers.number_formats import Style, is_plain, styled
from ledger.formats.tables.containers.sheet import Cell, Merge, Sheet, Unreadable, doubt_of_part, doubtful, uncalculated

# It has names for the usual formats.
_NAMED = {"Percent": "0.00%", "EuroCurrency": '"€"0.00'} | dict.fromkeys(
    ("GeneralNumber", "Currency", "Fixed", "Standard", "Scientific", "Yes/No", "True/False", "On/Off"), "General"
)


def read_xml_sheets(text: str) -> list[Sheet]:
    reader = _Reader()
    try:
        walk(text.lstrip(), reader.start, reader.end, reader.text)
    except ExpatError as error:
        raise Unreadable(f"the XML spreadsheet is damaged or cut short at line {error.lineno}") from None
    except ValueError:
        raise Unreadable(f"the XML spreadsheet is damaged in row {reader.row + 1}") from None
    return reader.sheets


def _whole(attributes: Attributes, name: str, default: int, least: int = 0) -> int:
    number = int(attributes.get(name, default))
    if not least <= number <= limits.SHEET_ROWS:
        raise ValueError(name)
    return number


def _is_hidden(attributes: Attributes) -> bool:
    return is_on(attributes.get("Hidden")) or "0" in (attributes.get("Height"), attributes.get("Width"))


class _Reader:
    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self.sheet = Sheet(None)
        self.styles: dict[str, Style] = {}
        self.style = self.row_style = ""
        self.column_styles: dict[int, str] = {}
        self.row = self.column = -1
        self.cell: Attributes = {}
        self.kind: str | None = None
        self.parts: list[str] = []
        self.is_collecting = self.in_comment = False
        self.fonts: list[str] = []
        self.doubt: str | None = None
        self.cells_left = limits.CELLS

    def start(self, name: str, given: Attributes) -> None:
        attributes = unprefixed(given)
        match name:
            case "Cell":
                self.column = _whole(attributes, "Index", self.column + 2, self.column + 2) - 1
                self.cell, self.kind, self.parts, self.doubt = attributes, None, [], None
            case "S" | "Sup" | "Sub":
                self.fonts.append(name)
            case "Data" if not self.in_comment:
                if self.kind is not None:
                    raise ValueError(name)
                self.kind, self.is_collecting = attributes.get("Type", "String"), True
            case "Row":
                self.row, self.column = _whole(attributes, "Index", self.row + 2, self.row + 2) - 1, -1
                self.row_style = attributes.get("StyleID", "")
                self.sheet.hidden_rows.update([self.row] * _is_hidden(attributes))
                self.row += _whole(attributes, "Span", 0)
            case "Column":
                first = _whole(attributes, "Index", self.column + 2) - 1
                self.column = first + _whole(attributes, "Span", 0)
                columns = range(first, min(self.column + 1, limits.COLUMNS))
                self.column_styles |= dict.fromkeys(columns, attributes.get("StyleID", ""))
                self.sheet.hidden_columns.update(columns if _is_hidden(attributes) else ())
            case "Worksheet":
                self.sheet, self.row, self.column, self.column_styles = Sheet(attributes.get("Name")), -1, -1, {}
                self.sheets.append(self.sheet)
            case "Visible":
                self.parts, self.is_collecting = [], True
            case "Comment":
                self.in_comment = True
            case "Style":
                self.style = attributes.get("ID", "")
                self.styles[self.style] = self.styles.get(attributes.get("Parent", ""), Style())
            case "NumberFormat" if self.style in self.styles:
                code = attributes.get("Format", "General")
                self.styles[self.style] = self.styles[self.style]._replace(code=_NAMED.get(code.replace(" ", ""), code))
            case "Font" if self.style in self.styles and is_on(attributes.get("StrikeThrough")):
                self.styles[self.style] = self.styles[self.style]._replace(is_struck=True)

    def text(self, text: str) -> None:
        if self.is_collecting:
            self.parts.append(text)
            self.doubt = self.doubt or doubt_of_part(text, "S" in self.fonts, bool(self.fonts))

    def end(self, name: str) -> None:
        self.is_collecting &= name not in ("Data", "Visible")
        self.in_comment &= name != "Comment"
        if name in ("S", "Sup", "Sub"):
            self.fonts.pop()
        elif name == "Visible":
            self.sheet.is_hidden = "Hidden" in "".join(self.parts)
        elif name == "Cell":
            down, across = _whole(self.cell, "MergeDown", 0), _whole(self.cell, "MergeAcross", 0)
            if down or across:
                self.sheet.merges.append(Merge(self.row, self.column, self.row + down, self.column + across))
            if (cell := self._value()) != "":
                self.cells_left -= self.sheet.put(self.row, self.column, cell)
                if self.cells_left < 0:
                    raise Unreadable(f"it has over {limits.CELLS:,} cells, the limit")
            self.column += across

    def _value(self) -> Cell:
        text = "".join(self.parts)
        if "Formula" in self.cell and not text and self.kind != "String":
            return uncalculated()
        if self.doubt:
            return doubtful(text, self.doubt)
        cell: Cell = text
        with suppress(ValueError):
            # Some systems call an account's number a number. As text it keeps its zeros and all its digits.
            is_code = text.isdigit() and (len(text) > 15 or (text.startswith("0") and len(text) > 1))
            if self.kind == "Number" and not is_code and text.isascii() and "_" not in text:
                cell = float(text) if math.isfinite(float(text)) else text
            elif self.kind == "DateTime":
                moment = datetime.fromisoformat(text)
                cell = moment.time() if moment.year < 1900 else moment.date() if moment.time() == time.min else moment
        name = self.cell.get("StyleID") or self.row_style or self.column_styles.get(self.column) or "Default"
        style = self.styles.get(name, Style())
        return cell if is_plain(style) else styled(cell, style)
