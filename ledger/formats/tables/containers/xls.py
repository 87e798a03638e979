"""Reading an old .xls workbook. xlrd shows its formats, and opens what Java's and PHP's writers make."""

import struct
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from io import StringIO
from itertools import pairwise
from typing import Any

import xlrd
from xlrd.formatting import std_format_strings

from ledger.formats.tables.containers.number_formats import Style, is_plain, styled
from ledger.formats.tables.containers.sheet import Cell, Merge, Sheet, doubt_of_part, doubtful, uncalculated

_BOF, _EOF, _FORMULA = 0x0809, 0x000A, 0x0006
# Records that spreadsheets write, and programs that cannot calculate do not: RecalcId and Excel9File.
_CALCULATED = (0x01C1, 0x01C0)
# These show the currency of the reader's own computer, so they say nothing.
_LOCAL = {std_format_strings[key] for key in (5, 6, 7, 8, 42, 44)}


def read_xls(data: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=StringIO()
    )
    styles = [_style(book, entry) for entry in book.xf_list]
    special = {number: style for number, style in enumerate(styles) if not is_plain(style)}
    is_stale = not any(kind in _CALCULATED for kind, _ in _records(book, book.base))
    sheets = []
    for number in range(book.nsheets):
        source = book.sheet_by_index(number)
        sheet = Sheet(source.name, is_hidden=bool(source.visibility))
        sheets.append(sheet)
        if sheet.is_hidden:
            continue
        for index in range(source.nrows):
            cells = ((_value(cell, book.datemode), special.get(cell.xf_index)) for cell in source.row(index))
            sheet.rows.append([styled(cell, style) if style else cell for cell, style in cells])
        for (row, column), runs in source.rich_text_runlist_map.items():
            text = str(sheet.at(row, column))
            for (start, font), (end, _) in pairwise([*runs, (len(text), 0)]):
                for own in book.font_list[font : font + 1]:
                    if why := doubt_of_part(text[start:end], bool(own.struck_out), bool(own.escapement)):
                        sheet.put(row, column, doubtful(text, why))
        sheet.merges = [Merge(top, left, bottom - 1, right - 1) for top, bottom, left, right in source.merged_cells]
        sheet.hidden_rows = {index for index, row in source.rowinfo_map.items() if row.hidden}
        sheet.hidden_columns = {index for index, col in source.colinfo_map.items() if col.hidden or not col.width}
        for kind, start in _records(book, book._sh_abs_posn[number]) if is_stale else ():
            if kind == _FORMULA and sheet.at(*(place := struct.unpack_from("<HH", book.mem, start))) in ("", 0):
                sheet.put(place[0], place[1], uncalculated())
    return sheets


def _style(book: Any, entry: Any) -> Style:
    code = getattr(book.format_map.get(entry.format_key), "format_str", None)
    is_struck = entry.font_index < len(book.font_list) and book.font_list[entry.font_index].struck_out
    return Style(code if code and code not in _LOCAL else "General", bool(is_struck))


def _records(book: Any, position: int) -> Iterator[tuple[int, int]]:
    """The kind and start of each record of one part. xlrd does not tell a formula from a value."""
    depth = 0
    while position + 4 <= len(book.mem):
        kind, length = struct.unpack_from("<HH", book.mem, position)
        yield kind, position + 4
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        position += 4 + length


def _value(cell: Any, datemode: int) -> Cell:
    value: Cell = cell.value
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(value)
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_900_000:
        if cell.value < 1:
            return (datetime.min + timedelta(milliseconds=round(cell.value * 86_400_000))).time()
        moment: datetime = xlrd.xldate_as_datetime(cell.value, datemode)
        return moment.date() if moment.time() == time.min else moment
    return value
