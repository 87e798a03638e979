"""What SQLite needs of the place where its file lies."""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath
from urllib.parse import quote

from ledger.errors import Interrupted

MOUNTS = Path("/proc/self/mounts")
# After `\\?\` comes a local disk or volume, unless `UNC` does.
_UNC = re.compile(r"\\\\(?![?.]\\(?!UNC\\))", re.IGNORECASE)
_NETWORK = {"9p", "afs", "ceph", "cifs", "fuse.glusterfs", "fuse.sshfs", "lustre", "nfs", "nfs4", "smb3"}


def uri_of(path: str | PurePath, query: str) -> str:
    """Slashes are escaped too, so SQLite gets the path as it is. It refuses what `as_uri` makes of a UNC path."""
    return f"file:{quote(os.fsencode(path), safe='')}?{query}"


def is_on_a_share(path: PurePath) -> bool:
    """For a resolved path, in which Windows has put a mapped drive's UNC name."""
    if path.drive:
        return bool(_UNC.match(str(path)))
    kinds = {}
    with suppress(OSError):
        for _, folder, kind, *_ in map(bytes.split, MOUNTS.read_bytes().splitlines()):
            kinds[os.fsdecode(folder).replace("\\040", " ")] = kind.decode()
    return next((kinds[folder] for folder in map(str, path.parents) if folder in kinds), None) in _NETWORK


def warn_of_a_share(name: str) -> None:
    """SQLite's log is indexed in shared memory, which two machines cannot share."""
    if is_on_a_share(Path(os.path.realpath(name))):
        logging.getLogger("ledger").warning(
            "custody: %s is on a network share, where SQLite can give wrong answers and lose events if two "
            "machines open it. Move it to a local disk, and share it by `custody serve` or PostgreSQL.",
            name,
        )


def log_size(path: Path) -> int:
    with suppress(OSError):
        return os.path.getsize(f"{path}-wal")
    return 0


@contextmanager
def sealed_uri(path: Path) -> Iterator[str]:
    """For one reading of a file beside which we cannot make SQLite's shared memory, though its owner can.

    A writer's log and shared memory are used if they are there. If not, the file is read with no lock, and what
    was read counts only if no writer has changed the file meanwhile.
    """

    def stamp() -> tuple[int, ...]:
        found = path.stat()
        return found.st_ino, found.st_size, found.st_mtime_ns

    before = stamp()
    sound = has_log = any(os.path.exists(f"{path}-{log}") for log in ("wal", "journal"))
    try:
        yield uri_of(path, "mode=ro" if has_log else "immutable=1")
    except Exception:
        # The writer may have left, with its log, just before we came.
        sound = False
        raise
    finally:
        if not sound and stamp() != before:
            raise Interrupted(f"{path} was written to while it was being read; ask again")
