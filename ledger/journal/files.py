"""Writing a file so that it is whole or absent. Part of an export would pass for a shorter journal."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory


@contextmanager
def replacing(target: str | os.PathLike[str]) -> Iterator[Path]:
    """A path to write to. It takes the target's name once it is on the disk, and an error names the target."""
    path = Path(target).resolve()
    try:
        with TemporaryDirectory(dir=path.parent, prefix=".unfinished-") as folder:
            yield (draft := Path(folder, path.name))
            with open(draft, "r+b") as written:
                os.fsync(written.fileno())
            with suppress(FileNotFoundError):
                shutil.copymode(path, draft)
            draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(target)) from error
