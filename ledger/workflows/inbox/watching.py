"""Taking the files that land in a folder.

A file is first renamed into `.taking`, then recorded, then its result is written, and only then is it moved beside
that result. Each step is atomic and can be repeated, so a new watcher finishes whatever a killed one left.
"""

import os
import signal
import sqlite3
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from time import monotonic
from typing import NamedTuple
from zlib import crc32

from ledger.errors import LedgerError, NotFound
from ledger.formats import bundles, limits
from ledger.formats.out.json_rows import to_json
from ledger.workflows.inbox.delivery import Delivery
from ledger.workflows.inbox.report import ImportReport, report_of

DONE, FAILED, TAKING = "done", "failed", ".taking"
QUIET_SECONDS = 3.0
# How many times as long a text must rest if it stops in the middle of a line.
_PATIENCE = 5
_ENDINGS = (b"\n", b"\r", b"\0", b">", b"}")
_BINARY_STARTS = (b"PK", b"\xd0\xcf")


class _Sighting(NamedTuple):
    mark: tuple[int, int, int]
    # By our own clock, since a file server's may differ and a copy keeps its original's time.
    since: float


class Watcher:
    def __init__(self, folder: str | os.PathLike[str], delivery: Callable[[], Delivery], quiet: float) -> None:
        self.folder, self._delivery, self._quiet = Path(folder), delivery, quiet
        if not self.folder.is_dir():
            raise NotFound(f"there is no folder {folder}")
        self._taking = self.folder / TAKING
        self._seen: dict[Path, _Sighting] = {}

    @contextmanager
    def alone(self) -> Iterator[None]:
        """SQLite's lock is the one that works alike on every system, and ends with its process."""
        self._taking.mkdir(exist_ok=True)
        with closing(sqlite3.connect(self._taking / "lock", timeout=1, isolation_level=None)) as lock:
            try:
                lock.execute("PRAGMA journal_mode = OFF")
                lock.execute("BEGIN EXCLUSIVE")
            except sqlite3.Error:
                raise LedgerError(f"another import is watching {self.folder}") from None
            yield

    def step(self) -> Iterator[ImportReport]:
        """Look once. What was left unfinished comes first."""
        yield from self._finish()
        batch = self._taking / f"{datetime.now():%Y-%m-%d_%H%M%S.%f}"
        for file in self._ready()[: limits.FOLDER_FILES]:
            # Windows refuses while a writer has it open. It is then tried again.
            with suppress(PermissionError, FileNotFoundError):
                _move(file, batch / file.relative_to(self.folder))
                del self._seen[file]
        yield from self._finish()

    def _ready(self) -> list[Path]:
        now, before, self._seen = monotonic(), self._seen, {}
        for file, is_clutter in bundles.walk(self.folder, but=(self.folder / DONE, self.folder / FAILED)):
            with suppress(OSError):
                if not is_clutter and file.is_file():
                    found = file.stat()
                    mark = found.st_size, found.st_mtime_ns, found.st_ino
                    is_same = file in before and before[file].mark == mark and not _is_being_written(file)
                    self._seen[file] = before[file] if is_same else _Sighting(mark, now)
        rested = {
            file: now - seen.since - self._quiet * (1 if _looks_whole(file) else _PATIENCE)
            for file, seen in self._seen.items()
        }
        ready = [file for file, spare in rested.items() if spare > 0]
        # Files that land together are taken together, so that they are put in order. But none waits for ever.
        return ready if len(ready) == len(rested) or max(rested.values()) > self._quiet else []

    def _finish(self) -> Iterator[ImportReport]:
        for batch in sorted(each for each in self._taking.iterdir() if each.is_dir()):
            files = {
                file: file.relative_to(batch).as_posix() for file, is_clutter in bundles.walk(batch) if not is_clutter
            }
            new = {file: name for file, name in files.items() if not self._home(batch, name)}
            report = self._record(batch, new) if new else None
            for file, name in files.items():
                _move(file, self._home(batch, name) or file)
            for folder, _, _ in os.walk(batch, topdown=False):
                with suppress(OSError):
                    os.rmdir(folder)
            if report:
                yield report

    def _record(self, batch: Path, files: dict[Path, str]) -> ImportReport:
        delivery, held = self._delivery(), {}
        for file, name in files.items():
            delivery.take(found := bundles.opened(file, name))
            held[name] = {each.name.encode(errors="replace").decode() for each in found}
        report = delivery.record()
        for name, inner in held.items():
            own = _part_of(report, inner)
            target = self.folder / (FAILED if own.unplaced or own.refused else DONE) / batch.name / name
            with open(draft := self._taking / "result", "wb") as written:
                written.write(to_json(own) + b"\n")
                written.flush()
                os.fsync(written.fileno())
            _move(draft, _result_of(target))
        return report

    def _home(self, batch: Path, name: str) -> Path | None:
        """Where a file belongs, once its result is written."""
        homes = (self.folder / outcome / batch.name / name for outcome in (DONE, FAILED))
        return next((home for home in homes if _result_of(home).exists()), None)


def _result_of(file: Path) -> Path:
    name = os.fsencode(file.name)
    if len(name) > 200:
        # The suffix must still fit a file system's 255 bytes.
        return file.with_name(f"{name[:190].decode(errors='ignore')}-{crc32(name):08x}{bundles.RESULT_SUFFIX}")
    return file.with_name(file.name + bundles.RESULT_SUFFIX)


def _part_of(report: ImportReport, names: set[str]) -> ImportReport:
    return report_of(
        report.dry_run,
        [each for each in report.placed if each.file in names],
        [each for each in report.unplaced if each.file in names],
        [each for each in report.notes if each.file in names],
        [name for name in report.skipped if name in names],
    )


def _move(file: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    file.replace(target)


def _looks_whole(file: Path) -> bool:
    """A table that is cut short can read as a whole one with a smaller amount. A workbook or a zip cannot."""
    try:
        with open(file, "rb") as opened:
            start = opened.read(2)
            opened.seek(-1, os.SEEK_END)
            return start in _BINARY_STARTS or opened.read(1) in _ENDINGS
    except OSError:
        return False


def _is_being_written(file: Path) -> bool:
    """Linux grants a lease only on a file that nobody has open to write. It tells only the file's owner, or root."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError), open(file, "rb", opener=lambda path, how: os.open(path, how | os.O_NONBLOCK)) as opened:
            # A writer that came during the lease would else end us with SIGIO.
            fcntl.fcntl(opened, fcntl.F_SETSIG, signal.SIGURG)
            try:
                fcntl.fcntl(opened, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            except BlockingIOError:
                return True
    return False
