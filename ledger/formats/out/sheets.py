"""Rows as CSV or as a workbook. A user's text never becomes a formula, and no digit is lost."""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from io import BytesIO, StringIO
from typing import Any

from ledger.errors import LedgerError
from ledger.formats.language import ENGLISH, Language
from ledger.formats.out.json_rows import clock_text, to_json
from ledger.formats.out.table import width

Rows = Sequence[Mapping[str, Any]]

_FORMULA = re.compile(r"\s*[-=+@＝＋－＠]|[\t\r\n]")
# Digits that Excel would strip of their zeros or round, and codes that it would take for a power of ten.
_FRAGILE = re.compile(r"0[0-9]+|[0-9]{12,}|[0-9]+[eE][0-9]+")
_SPREADSHEET_DIGITS = 15
_SPREADSHEET_ROWS = 1_048_576
# One fewer than a cell holds, for the space that guards text which looks like markup.
_CELL_CHARACTERS = 32_766


def _text(value: object) -> str:
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return ", ".join(value)
    return value if isinstance(value, str) else to_json(value).decode()


def _fits(number: Decimal) -> bool:
    return len(number.as_tuple().digits) <= _SPREADSHEET_DIGITS


def _csv_cell(value: object) -> str:
    # A trailing tab, as in the banks' own exports, makes Excel keep the cell as text.
    match value:
        case None:
            return ""
        case Decimal():
            return f"{value:f}" + ("" if _fits(value) else "\t")
        case time():
            return clock_text(value)
        case date():
            return value.isoformat()
        case bool() | int():
            return str(value).lower()
    text = _text(value)
    return f"'{text}" if _FORMULA.match(text) else f"{text}\t" if _FRAGILE.fullmatch(text) else text


def to_csv(rows: Rows, fields: Sequence[str], say: Language = ENGLISH) -> bytes:
    """With a byte-order mark, without which a Chinese Excel reads it as GBK."""
    text = StringIO()
    writer = csv.writer(text)
    writer.writerow(map(say.heading, fields))
    writer.writerows([_csv_cell(row[name]) for name in fields] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _columns(values: list[Any], heading: str, say: Language) -> Iterator[tuple[str, list[Any]]]:
    """One column, and as many more as its longest text needs: a cell holds only so much."""
    values = [
        value if value is None or isinstance(value, int | Decimal | date | time) else _text(value) for value in values
    ]
    pieces = {
        row: _pieces(text)
        for row, text in enumerate(values)
        if isinstance(text, str) and 2 * len(text) > _CELL_CHARACTERS
    }
    yield heading, [pieces[row][0] if row in pieces else value for row, value in enumerate(values)]
    for part in range(1, max(map(len, pieces.values()), default=0)):
        rest = {row: each[part] for row, each in pieces.items() if part < len(each)}
        yield say.sentence(f"{heading} (continued, part {part + 1})"), [rest.get(row) for row in range(len(values))]


def _pieces(text: str) -> list[str]:
    # A spreadsheet counts a rare character as two.
    size = _CELL_CHARACTERS // (1 + (max(text) > "\uffff"))
    return [text[start : start + size] for start in range(0, len(text), size)]


class Workbook:
    def __init__(self) -> None:
        import xlsxwriter

        self._file = BytesIO()
        self.book = xlsxwriter.Workbook(self._file, {"in_memory": True, "remove_timezone": True})
        self._formats: dict[str, Any] = {}
        self._heading = self.book.add_format({"bold": True, "bottom": 1, "num_format": "@"})

    def format(self, pattern: str) -> Any:
        if pattern not in self._formats:
            self._formats[pattern] = self.book.add_format({"num_format": pattern})
        return self._formats[pattern]

    def add_sheet(self, name: str, rows: Rows, fields: Sequence[str], say: Language = ENGLISH) -> Any:
        if len(rows) >= _SPREADSHEET_ROWS:
            raise LedgerError(f"{len(rows):,} rows do not fit a worksheet: write CSV, or narrow the view")
        sheet = self.book.add_worksheet(name[:31])
        sheet.freeze_panes(1, 0)
        columns = (
            column for field in fields for column in _columns([row[field] for row in rows], say.heading(field), say)
        )
        for position, (heading, values) in enumerate(columns):
            sheet.write_string(0, position, heading, self._heading)
            widths = [self._write(sheet, number, position, value) for number, value in enumerate(values, 1)]
            sheet.set_column(position, position, min(max([width(heading), *widths]) + 2, 60))
        return sheet

    def _write(self, sheet: Any, row: int, column: int, value: object) -> int:
        """Write one typed cell, and return how wide it shows."""
        if value is None:
            return 0
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value)
            return 5
        if isinstance(value, int | Decimal) and _fits(Decimal(value)):
            places = max(0, -int(Decimal(value).as_tuple().exponent))
            sheet.write_number(row, column, value, self.format("#,##0" + "." * bool(places) + "0" * places))
            return len(f"{value:,}")
        if isinstance(value, date | time):
            pattern = (
                "yyyy-mm-dd hh:mm:ss"
                if isinstance(value, datetime)
                else "hh:mm"
                if isinstance(value, time)
                else "yyyy-mm-dd"
            )
            # A spreadsheet would round the last moment of a day into the next.
            sheet.write_datetime(
                row,
                column,
                value.replace(microsecond=0) if isinstance(value, datetime) else value,
                self.format(pattern),
            )
            return len(pattern)
        text = f"{value:f}" if isinstance(value, Decimal) else str(value)
        # The library takes text of this shape for its own markup, and would write it unescaped.
        sheet.write_string(row, column, f"{text} " if text.startswith("<r>") else text, self.format("@"))
        return width(text)

    def finish(self) -> bytes:
        self.book.close()
        return self._file.getvalue()


def to_xlsx(rows: Rows, fields: Sequence[str], name: str, say: Language = ENGLISH) -> bytes:
    workbook = Workbook()
    workbook.add_sheet(name, rows, fields, say)
    return workbook.finish()


def to_sheet(form: str, rows: Rows, fields: Sequence[str], name: str, say: Language) -> bytes:
    return to_csv(rows, fields, say) if form == "csv" else to_xlsx(rows, fields, name, say)
