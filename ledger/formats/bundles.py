"""The files that a folder or a zip archive holds."""

import os
import re
import stat
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ledger.errors import MalformedInput, malformed
from ledger.formats import limits
from ledger.formats.zipped import unzipped

RESULT_SUFFIX = ".result.json"
# What Windows, macOS, Excel and a transfer under way leave beside a user's files, and our own results.
_CLUTTER = re.compile(
    r"(\.|~\$).*|__MACOSX|\$RECYCLE\.BIN|System Volume Information|(eh)?Thumbs\.db|desktop\.ini|Icon\r"
    r"|.*(~|\.(tmp|temp|part|partial|filepart|crdownload|download|result\.json)|:Zone\.Identifier)",
    re.IGNORECASE | re.DOTALL,
)
_ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
# A workbook is a zip too.
_OFFICE_PARTS = {"[content_types].xml", "mimetype", "xl/workbook.xml", "xl/workbook.bin"}
_UTF8_NAME, _ENCRYPTED = 0x800, 0x1


class Found(NamedTuple):
    """A file's bytes, or why there are none. With neither, it is clutter."""

    name: str
    data: bytes | None = None
    fault: MalformedInput | None = None


def is_clutter(name: str) -> bool:
    return _CLUTTER.fullmatch(name) is not None


def in_natural_order(name: str) -> list[tuple[int, str]]:
    """So that `day 2` comes before `day 10`."""
    return [(len(digits), digits + rest) for digits, rest in re.findall(r"0*([0-9]*)([^0-9]*)", name)]


def _is_hidden(path: Path) -> bool:
    with suppress(OSError):
        return bool(getattr(path.lstat(), "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN)
    return False


def walk(folder: Path, *, but: Sequence[Path] = ()) -> Iterator[tuple[Path, bool]]:
    """All that lies in a folder, and whether it is clutter. A folder that is not entered is given itself."""
    waiting = [folder]
    while waiting:
        path = waiting.pop()
        if path != folder and (is_clutter(path.name) or _is_hidden(path)):
            yield path, True
        elif path != folder and (os.path.islink(path) or not os.path.isdir(path)):
            yield path, False
        else:
            try:
                inside = [each for each in path.iterdir() if each not in but]
            except OSError:
                yield path, False
            else:
                waiting += sorted(inside, key=lambda each: in_natural_order(each.name), reverse=True)


def listed(paths: Sequence[str | os.PathLike[str]]) -> list[Found | Path]:
    """The files to read, and those that are not read. A file that is named is read, whatever its name."""
    found: list[Found | Path] = []
    for path in map(Path, paths):
        try:
            is_folder = stat.S_ISDIR(path.stat().st_mode)
        except OSError as error:
            raise limits.unreadable(str(path), error) from None
        for each, is_passed in walk(path) if is_folder else [(path, False)]:
            if is_passed:
                found.append(Found(str(each)))
            elif is_folder and not os.path.isfile(each):
                # A pipe would never end, and a link to a folder can lead in a circle.
                found.append(Found(str(each), fault=malformed(str(each), "it cannot be opened as a plain file")))
            else:
                found.append(each)
            if len(found) > limits.FOLDER_FILES:
                raise malformed(str(path), f"there are over {limits.FOLDER_FILES:,} files: import fewer at a time")
    return found


def opened(file: Found | Path, name: str | None = None) -> list[Found]:
    if isinstance(file, Found):
        return [file]
    try:
        return unpacked(name or str(file), limits.read_file(file))
    except MalformedInput as error:
        return [Found(name or str(file), fault=error)]


def is_archive(name: str, data: bytes) -> bool:
    if not data.startswith(_ZIP_STARTS):
        return False
    with suppress(MalformedInput), unzipped(data, name, "zip archive", 1 << 80) as archive:
        return _OFFICE_PARTS.isdisjoint(member.replace("\\", "/").lower() for member in archive.namelist())
    return name.lower().endswith(".zip")


def is_bundle(path: str | os.PathLike[str]) -> bool:
    """Whether it is a folder or a zip archive. A pipe is not looked into, since it can be read only once."""
    if os.path.isfile(path):
        with suppress(MalformedInput, OSError), open(path, "rb") as file:
            return file.read(4) in _ZIP_STARTS and is_archive(os.fspath(path), limits.read_file(os.fspath(path)))
    return os.path.isdir(path)


def unpacked(name: str, data: bytes) -> list[Found]:
    """The file itself, or all in it. Of an archive that is damaged or past a limit, nothing is taken."""
    try:
        return list(_Unpacking(name).files(name, data, 1))
    except MalformedInput as error:
        return [Found(name, fault=error)]


class _Unpacking:
    """The limits hold for an archive and those in it together. Nothing is written to the disk."""

    def __init__(self, name: str) -> None:
        self._name, self._files, self._bytes = name, 0, 0

    def files(self, name: str, data: bytes, depth: int) -> Iterator[Found]:
        if not is_archive(name, data):
            yield Found(name, data)
            return
        if depth > limits.ZIP_NESTING:
            raise malformed(self._name, f"its zip archives lie over {limits.ZIP_NESTING} deep: unpack it first")
        with unzipped(data, name, "zip archive", limits.ZIP_BYTES) as archive:
            members = [(_name_of(member), member) for member in archive.infolist()]
            members = [(inner, member) for inner, member in members if not inner.endswith("/")]
            self._count([member for _, member in members])
            for inner, member in sorted(members, key=lambda each: in_natural_order(each[0])):
                path = f"{name}/{inner}"
                if any(is_clutter(part) for part in inner.split("/") if part not in (".", "..")):
                    yield Found(path)
                elif fault := _fault_of(path, member):
                    yield Found(path, fault=fault)
                else:
                    with archive.open(member) as file:
                        # No more than it declares is ever unpacked.
                        held = file.read(member.file_size + 1)
                    yield from self.files(path, held, depth + 1)

    def _count(self, members: list[zipfile.ZipInfo]) -> None:
        self._files += len(members)
        self._bytes += sum(member.file_size for member in members)
        if self._files > limits.ZIP_FILES:
            raise malformed(self._name, f"it holds over {limits.ZIP_FILES:,} files, the limit for one zip archive")
        if self._bytes > limits.ZIP_BYTES:
            megabytes, what = limits.ZIP_BYTES // limits.MEGABYTE, "zip archive"
            raise malformed(self._name, f"it unpacks to over {megabytes} MB, the limit for one {what}")


def _fault_of(path: str, member: zipfile.ZipInfo) -> MalformedInput | None:
    if member.flag_bits & _ENCRYPTED:
        return malformed(path, "it is locked with a password: unpack it first")
    # The other methods unpack with no bound on their size.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return malformed(path, "it is packed by another method than deflate: unpack it first")
    return limits.too_large(path, limits.FILE_BYTES) if member.file_size > limits.FILE_BYTES else None


def _name_of(member: zipfile.ZipInfo) -> str:
    """macOS writes UTF-8 and Chinese Windows GBK, and neither says so. A name decides nothing, so a guess is safe."""
    name = member.orig_filename
    if not member.flag_bits & _UTF8_NAME:
        for encoding in ("utf-8", "gb18030"):
            with suppress(UnicodeError):
                name = name.encode("cp437").decode(encoding)
                break
    return name.replace("\\", "/").replace("\0", "")
