"""One spoiled file, and what must hold of how it reads."""

import random
import re
import signal
import unicodedata
import zipfile
from contextlib import contextmanager, suppress
from decimal import Decimal
from io import BytesIO, StringIO

import xlrd
from python_calamine import CalamineWorkbook

from ledger import LedgerError, inspect_file, load_terms
from tests.formats import files
from tests.formats.fuzz.mangling import mangled
from tests.formats.fuzz.seeds import SEEDS

# What is counted as a hang. It is of the processor's time, so a busy machine does not bring it on.
CPU_SECONDS = 20
AMOUNTS = {"amount", "to_amount", "quantity", "face_amount", "subscriptions", "redemptions", "switches_in", "switches_out", "value", "price", "rate", "net_income"}  # fmt: skip
UNITS = {"万": 4, "亿": 8, "千": 3}


@contextmanager
def no_hang():
    def stop(*_):
        raise AssertionError("the reader hangs")

    before = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, CPU_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def amounts_read(value, name=None):
    if isinstance(value, dict):
        return [found for key, item in value.items() for found in amounts_read(item, key)]
    if isinstance(value, list | tuple):
        return [found for item in value for found in amounts_read(item, name)]
    return [abs(Decimal(str(value)))] if name in AMOUNTS and value is not None else []


def _text_of(data):
    if data.startswith(b"PK"):
        with zipfile.ZipFile(BytesIO(data)) as archive:
            return "\n".join(archive.read(name).decode(errors="replace") for name in archive.namelist() if re.search("sheet|Strings|content|styles", name))  # fmt: skip
    if data.startswith(b"\xd0\xcf"):
        with suppress(Exception):
            return str(
                [sheet._cell_values for sheet in xlrd.open_workbook(file_contents=data, logfile=StringIO()).sheets()]
            )
        return str(CalamineWorkbook.from_filelike(BytesIO(data)).get_sheet_by_index(0).to_python())
    return "\n".join(data.decode(encoding, "replace") for encoding in ("utf-8", "gb18030"))


def amounts_written(data):
    """Every number that some run of the file's digits makes, with either decimal mark and any unit that it names."""
    text = unicodedata.normalize("NFKC", _text_of(data))
    found = {Decimal(0)}
    for run in re.findall(r"[0-9.,' ]*[0-9][0-9.,' ]*", text + "\n" + re.sub("<[^>]*>", "", text)):
        parts = re.findall(r"[0-9]+|[^0-9]", run)[:60]
        for piece in {"".join(parts[start:end]) for start in range(len(parts)) for end in range(start + 1, start + 10)}:
            for mark in ".,":
                with suppress(ArithmeticError):
                    number = Decimal(re.sub(f"[^0-9{mark}]", "", piece[:80]).replace(mark, "."))
                    # A spreadsheet shows fifteen digits.
                    found |= {number, Decimal(f"{round(float(number), 10):.15g}")}
    powers = [power for unit, power in UNITS.items() if unit in text]
    return found | {number.scaleb(power) for number in found for power in powers}


def read(name, data, folder):
    """How it reads, or None if it is refused."""
    (file := folder / "file").write_bytes(data)
    with no_hang(), suppress(LedgerError):
        if name == "terms.toml":
            return load_terms(file)
        if name == "mapping.toml":
            (table := folder / "table").write_text(files.delimited(files.STATEMENT_ROWS), "utf-8")
            return {"format": inspect_file(table, mapping=file)["format"]}
        return inspect_file(file)
    return None


def trial(name, seed, folder, ledger=None):
    """Whether the file was read. With a `ledger`, one that reads is also tried as an import into the fund F."""
    data = mangled(random.Random(f"{name}/{seed}"), SEEDS[name])
    try:
        found = read(name, data, folder)
        if found is not None and (amounts := set(amounts_read(found))) and not name.endswith(".toml"):
            written = amounts_written(data)
            # A statement of holdings may list a security in two places, and they are added.
            parts = written if found["format"].startswith(("mt535", "semt")) else set()
            strange = [each for each in amounts - written if not any(each - part in parts for part in parts)]
            assert not strange, f"{strange} is not in the file"
        if ledger and found is not None and not name.endswith(".toml"):
            with no_hang(), suppress(LedgerError):
                ledger.import_file("F", folder / "file", dry_run=True)
    except Exception as error:
        error.add_note(
            f"Replay it with: python -m tests.formats.fuzz --only '{name}' --seed {seed} --seeds 1\n{data[:3000]!r}"
        )
        raise
    return found is not None
