"""A database that this release has not upgraded, copied with this release's indexes so that it can answer views."""

import shutil
from pathlib import Path
from tempfile import mkdtemp
from weakref import finalize

from ledger.errors import StorageError
from ledger.journal.bulk import collector_paused
from ledger.journal.replay import replay_after
from ledger.journal.sqlite.store import SQLiteStore
from ledger.journal.store import Session, funds_in, heads, length
from ledger.journal.verify import quiet


class StandIn:
    """It lies in the folder for temporary files until it is closed, and copies a fund when that is asked for."""

    def __init__(self) -> None:
        folder = mkdtemp(prefix="custody-")
        self._remove = finalize(self, shutil.rmtree, folder, ignore_errors=True)
        self.store = SQLiteStore(Path(folder, "stand-in.db"), create=True, read_only=False)

    def catch_up(self, source: Session, fund: str | None) -> None:
        """Copy and index what is new in this fund, or in every fund."""
        # A fund that is not there is reported with the names of those that are.
        funds = [fund] if fund and length(source, fund) else funds_in(source)
        with collector_paused(), self.store.writing(funds) as copy:
            for name in funds:
                replay_after(copy, name, length(copy, name), quiet, source)
            if heads(copy, funds) != heads(source, funds):
                raise StorageError("the journal has changed since it was first read; open the database again")

    def close(self) -> None:
        self.store.close()
        self._remove()
