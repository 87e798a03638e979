"""Reads a workbook from standard input, and pickles its sheets to standard output.

It runs as a process of its own, because a damaged or hostile workbook can make the native reader
ask for all the memory there is, which no exception handler survives.
"""

import pickle
import sys
from contextlib import suppress
from io import BytesIO

MEMORY_BYTES = 4 << 30


def sheets(data: bytes, most_cells: int) -> list[tuple[str, list[list[object]]]] | str:
    """Each visible sheet's name and rows, or the cause why there are none."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    found: list[tuple[str, list[list[object]]]] = []
    try:
        workbook = CalamineWorkbook.from_filelike(BytesIO(data))
    except PasswordError:
        return "the workbook has a password: save a copy without one"
    for about in workbook.sheets_metadata:
        if about.visible == SheetVisibleEnum.Visible and about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            most_cells -= (last_row + 1) * (last_column + 1)
            if most_cells < 0:
                return f"sheet {about.name} reaches row {last_row + 1:,}, column {last_column + 1}, over the limit"
            found.append((about.name, list(map(list, sheet.to_python(skip_empty_area=False)))))
    return found


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    pickle.dump(sheets(sys.stdin.buffer.read(), int(sys.argv[1])), sys.stdout.buffer)
