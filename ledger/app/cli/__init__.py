"""The `custody` command. It loads only the subcommand that was asked for."""

import errno
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import TYPE_CHECKING

from ledger.app.cli.tools import TOOLS, tool
from ledger.errors import LedgerError
from ledger.journal.files import on_windows

if TYPE_CHECKING:
    from ledger.app.cli.action import Action

USAGE_ERROR, INTERRUPTED, PIPE_CLOSED = 2, 130, 141


def _choose(words: list[str]) -> tuple["Action", list[str]]:
    from projections.view import NAMES

    # A view may share its name with a group of commands: `terms F1`, but `terms amend F1`.
    if words and words[0] in NAMES and not (len(words) > 1 and words[1].isalpha() and words[1].islower()):
        from ledger.app.cli.views import view_action

        return view_action(words[0]), words[1:]
    from ledger.app.cli.directory import find_action

    return find_action(words)


def _run(arguments: list[str]) -> int:
    # The options that every subcommand has may also come before it.
    leading: list[str] = []
    while arguments and arguments[0].partition("=")[0] in ("--db", "--json"):
        taken = 2 if arguments[0] == "--db" else 1
        leading, arguments = leading + arguments[:taken], arguments[taken:]
    if length := next((length for length in (1, 2) if " ".join(arguments[:length]) in TOOLS), 0):
        action, rest = tool(" ".join(arguments[:length])), arguments[length:]
    else:
        action, rest = _choose(arguments)
    status = action.run(action.parser().parse_args(leading + rest))
    sys.stdout.flush()
    return status


def _flush_or_drop() -> None:
    """Python would complain again of output that cannot be written, as it flushes at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _is_closed_pipe(error: Exception) -> bool:
    """Windows may call it an invalid argument."""
    unnamed = isinstance(error, OSError) and error.errno == errno.EINVAL and error.filename is None
    return isinstance(error, BrokenPipeError) or (unnamed and on_windows())


def main(arguments: Sequence[str] | None = None) -> int:
    if ctrl_break := getattr(signal, "SIGBREAK", None):
        # Windows would end the process without a word. Only the main thread may ask for this.
        with suppress(ValueError):
            signal.signal(ctrl_break, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        for word in words:
            if any("\ud800" <= character <= "\udfff" for character in word) and not os.path.exists(word):
                raise LedgerError(f"the argument {word!a} is not text in this terminal's encoding")
        return _run(words)
    except SystemExit as stop:
        return int(stop.code or 0)
    except (LedgerError, OSError) as error:
        from ledger.app.cli.output import complain

        _flush_or_drop()
        if _is_closed_pipe(error):
            return PIPE_CLOSED
        complain(error, "zh" if "--language=zh" in words or ("--language", "zh") in pairwise(words) else "en")
        return USAGE_ERROR
    except KeyboardInterrupt:
        print("custody: interrupted. What was acknowledged is recorded; it is safe to run this again.", file=sys.stderr)
        return INTERRUPTED
