"""Printing: tables, JSON, errors and progress."""

import errno
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

from ledger.errors import MalformedInput
from ledger.formats.language import Language
from ledger.formats.out.json_rows import to_json
from ledger.formats.out.table import printable, table
from ledger.journal.location import without_passwords

_QUIET_SECONDS = 0.5


def print_json(values: Iterable[object]) -> None:
    """One value a line, in UTF-8 whatever the terminal's encoding."""
    sys.stdout.flush()
    sys.stdout.buffer.write(b"".join(to_json(value) + b"\n" for value in values))
    sys.stdout.buffer.flush()


def print_table(rows: Sequence[Mapping[str, Any]], columns: Sequence[str], indent: str = "") -> None:
    sys.stdout.writelines(f"{line}\n" for line in table(rows, columns, indent))


def print_rows(rows: Sequence[Mapping[str, Any]], columns: Sequence[str], as_json: bool) -> None:
    if as_json:
        print_json([rows])
    elif rows:
        print_table(rows, columns)
    else:
        print("Nothing to show.")


def print_done(answer: object, words: str, as_json: bool) -> None:
    if as_json:
        print_json([answer])
    else:
        print(words)


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def complain(error: Exception, language: str = "en") -> None:
    say = Language(language)
    lines = list(map(say.problem, error.problems)) if isinstance(error, MalformedInput) else [say.sentence(str(error))]
    if isinstance(error, OSError):
        place, cause = error.filename, error.strerror
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            place = place or "the output, or the folder for temporary files (TMPDIR)"
            cause = "the disk is full; free some space and run the same command again"
        lines = [say.sentence(": ".join(map(str, filter(None, (place, cause)))) or str(error))]
    for line in (*lines, *map(say.sentence, getattr(error, "__notes__", ()))):
        print(f"custody: {printable(without_passwords(line))}", file=sys.stderr)


@contextmanager
def progress(doing: str) -> Iterator[Callable[[int, int | None], None]]:
    """A bar on a terminal, once the work has proved to be long."""
    started = time.monotonic()
    with ExitStack() as stack:
        update: Callable[..., None] | None = None

        def show(done: int, total: int | None) -> None:
            nonlocal update
            if update is None and time.monotonic() - started > _QUIET_SECONDS and sys.stderr.isatty():
                update = _start_bar(stack, doing)
            if update:
                update(completed=done, total=total)

        yield show


def _start_bar(stack: ExitStack, doing: str) -> Callable[..., None]:
    from functools import partial

    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    return partial(stack.enter_context(bar).update, bar.add_task(doing, total=None))
