"""Opening a file to read, and writing one so that it is whole or absent: part of an export would pass for all."""

import errno
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from ledger.formats import limits


def on_windows() -> bool:
    return sys.platform == "win32"


@contextmanager
def opened(path: str | os.PathLike[str]) -> Iterator[tuple[IO[bytes], str]]:
    """The file, and its name for messages. `-` is standard input."""
    name = os.fspath(path)
    with ExitStack() as stack:
        try:
            file = sys.stdin.buffer if name == "-" else stack.enter_context(open(name, "rb"))
        except OSError as error:
            raise limits.unreadable(name, error) from None
        yield file, "standard input" if name == "-" else name


@contextmanager
def replacing(target: str | os.PathLike[str]) -> Iterator[Path]:
    """A path to write to. It takes the target's name once it is on the disk, and an error names the target."""
    path = Path(target).resolve()
    folder = path.parent / f".unfinished-{os.urandom(6).hex()}"
    try:
        # On Windows a file would keep a private folder's rights after the move, and no colleague could read it.
        folder.mkdir(0o777 if on_windows() else 0o700)
        yield (draft := folder / path.name)
        _sync(draft, os.O_RDWR)
        with suppress(FileNotFoundError):
            shutil.copymode(path, draft)
        draft.replace(path)
        # Windows cannot open a folder, and some file systems cannot sync one.
        with suppress(OSError):
            _sync(path.parent, os.O_RDONLY)
    except OSError as error:
        held = on_windows() and error.errno == errno.EACCES and os.path.exists(path)
        cause = "it is read-only, or open in another program: close it there" if held else error.strerror
        raise OSError(error.errno, cause, os.fspath(target)) from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _sync(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
