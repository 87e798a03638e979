"""Checked commands waiting to be posted, in batches of a bounded size."""

from collections.abc import Iterable, Iterator
from itertools import islice
from tempfile import TemporaryFile
from typing import IO, Self, TypeVar

from ledger.domain.catalog import COMMANDS
from ledger.domain.kernel.messages import Command

Each = TypeVar("Each")

# One transaction's worth: large enough to share the cost of a commit, and short enough (about a
# second) that another writer does not wait long.
BATCH = 10_000


def batches(commands: Iterable[Each]) -> Iterator[list[Each]]:
    remaining = iter(commands)
    while batch := list(islice(remaining, BATCH)):
        yield batch


class Spool:
    """Takes in all of a file before any of it is posted, keeping what is past one batch on disk."""

    def __init__(self, commands: Iterable[Command]) -> None:
        remaining = iter(commands)
        self._first = list(islice(remaining, BATCH))
        self._file: IO[bytes] | None = None
        self.count = len(self._first)
        self.types = {command.type for command in self._first}
        try:
            for command in remaining:
                self._file = self._file or TemporaryFile()  # noqa: SIM115
                fields = command.__pydantic_serializer__.to_json(command, exclude_unset=True, by_alias=True)
                self._file.write(b"%b %b\n" % (command.type.encode(), fields))
                self.types.add(command.type)
                self.count += 1
        except BaseException:
            self.__exit__()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._file:
            self._file.close()

    def __iter__(self) -> Iterator[Command]:
        yield from self._first
        if self._file:
            self._file.seek(0)
            for line in self._file:
                name, _, fields = line.partition(b" ")
                yield COMMANDS[name.decode()].__pydantic_validator__.validate_json(fields)
