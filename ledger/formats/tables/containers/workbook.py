"""The sheets of a workbook, read in a process of its own."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

from ledger.errors import malformed
from ledger.formats import limits
from ledger.formats.tables.containers.sheet import Sheet
from ledger.formats.zipped import unzipped


def workbook_sheets(data: bytes, name: str) -> list[Sheet]:
    if data.startswith(b"PK"):
        with unzipped(data, name, "workbook", limits.UNPACKED_BYTES) as archive:
            if not any(member.startswith(("xl/", "content.xml")) for member in archive.namelist()):
                raise malformed(name, "this is a zip archive but not a workbook: unpack it first")
    # -P keeps the current folder off the path. The package is found where this process found it.
    command = [sys.executable, "-P", "-m", f"{__package__}.worker", str(limits.CELLS)]
    paths = os.pathsep.join(filter(None, (os.environ.get("PYTHONPATH"), str(Path(__file__).parents[4]))))
    try:
        done = subprocess.run(
            command,
            input=data,
            capture_output=True,
            timeout=limits.WORKBOOK_SECONDS,
            check=True,
            env={**os.environ, "PYTHONPATH": paths},
        )
    except subprocess.SubprocessError:
        raise malformed(name, "the workbook is damaged, or has cells far outside its table, past the limit") from None
    sheets: list[Sheet] | str = pickle.loads(done.stdout)
    if isinstance(sheets, str):
        raise malformed(name, sheets)
    return sheets
