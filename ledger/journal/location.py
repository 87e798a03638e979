"""Which store a database's location names, and keeping its password out of what is printed."""

import os
import re

from ledger.errors import StorageError
from ledger.journal.sqlite.store import SQLiteStore
from ledger.journal.store import Store

_SCHEMES = ("postgresql://", "postgres://")
# Taken for a file, any of these would put a password in messages, or in a new file's name.
_MISTYPED = re.compile(r"://|^\s*postgres(ql)?:|:.*@|password\s*=", re.IGNORECASE | re.DOTALL)
# A password may hold any character, so each of these hides as much as could belong to it.
_IN_PARAMETER = re.compile(r"(password\s*=).*", re.IGNORECASE | re.DOTALL)
_IN_USER = re.compile(r"((?:://|postg\w*[:/]+)[^:\s]*:).*@", re.IGNORECASE | re.DOTALL)


def is_url(location: str | os.PathLike[str]) -> bool:
    return os.fspath(location).startswith(_SCHEMES)


def open_store(location: str | os.PathLike[str], *, create: bool, read_only: bool) -> Store:
    name = os.fspath(location)
    if is_url(name):
        try:
            from ledger.journal.postgres.store import PostgresStore
        except ImportError as error:
            raise StorageError(
                "PostgreSQL needs the `postgres` extra. In custody-ledger's folder, run: pip install '.[postgres]'"
            ) from error
        return PostgresStore(name, create=create, read_only=read_only)
    if _MISTYPED.search(os.path.splitdrive(name)[1]) and not os.path.exists(name):
        raise StorageError(
            "the database must be a file's path, or a URL that begins with postgresql://. "
            "What was given is not shown, as it may hold a password."
        )
    return SQLiteStore(location, create=create, read_only=read_only)


def without_passwords(message: str) -> str:
    """For a message that quotes what was typed, where a URL may have stood in the wrong place."""
    return _IN_PARAMETER.sub(r"\1***", _IN_USER.sub(r"\1***@", message))
