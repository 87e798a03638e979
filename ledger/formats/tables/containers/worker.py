"""Reads a workbook from standard input, and pickles its sheets to standard output.

It runs as a process of its own, because a damaged or hostile workbook can make the native reader
ask for all the memory there is, which no exception handler survives.
"""

import gc
import pickle
import sys
from contextlib import suppress
from io import BytesIO
from zipfile import ZipFile

from ledger.formats.tables.containers.sheet import Merge, Sheet, Unreadable

MEMORY_BYTES = 4 << 30


def _values(data: bytes, most_cells: int) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        workbook = CalamineWorkbook.from_filelike(BytesIO(data))
    except PasswordError:
        raise Unreadable("the workbook has a password: save a copy without one") from None
    found = []
    for about in workbook.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible:
            found.append(Sheet(about.name, is_hidden=True))
        elif about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            most_cells -= (last_row + 1) * (last_column + 1)
            if most_cells < 0:
                raise Unreadable(f"the sheet reaches row {last_row + 1:,}, column {last_column + 1}, over the limit")
            merges = [Merge(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
            found.append(Sheet(about.name, sheet.to_python(skip_empty_area=False), merges))
    return found


def sheets(data: bytes, most_cells: int) -> list[Sheet]:
    if not data.startswith(b"PK"):
        from ledger.formats.tables.containers.xls import read_xls

        # Calamine opens some files that xlrd does not, and knows one that has a password.
        with suppress(Exception):
            return read_xls(data)
    found = _values(data, most_cells)
    archive = ZipFile(BytesIO(data)) if data.startswith(b"PK") else None
    if archive is None or "xl/workbook.bin" in archive.namelist():
        for sheet in found:
            sheet.is_bare = True
    elif "content.xml" in archive.namelist():
        from ledger.formats.tables.containers.ods import dress_ods

        dress_ods(archive, found)
    else:
        from ledger.formats.tables.containers.xlsx import dress_xlsx

        dress_xlsx(archive, found)
    return found


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    gc.disable()
    try:
        pickle.dump(sheets(sys.stdin.buffer.read(), int(sys.argv[1])), sys.stdout.buffer)
    except Unreadable as error:
        pickle.dump(str(error), sys.stdout.buffer)
