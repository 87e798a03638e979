"""One process of a `crew`. It answers with a count of events as it goes, and with a 1-tuple when it is done."""

import gc
import os
import pickle
import signal
import sys
from contextlib import ExitStack, suppress
from queue import SimpleQueue
from tempfile import TemporaryDirectory
from threading import Event, Thread
from typing import Any

from ledger.journal.location import open_store
from ledger.journal.replay import deep_verdict_on, replay_into
from ledger.journal.sqlite.session import scratch
from ledger.journal.verify import verdict_on


def work() -> None:
    # Ctrl-C reaches the whole group, as Ctrl-Break does on Windows, and it is for the parent to act on.
    for key in (signal.SIGINT, getattr(signal, "SIGBREAK", signal.SIGINT)):
        signal.signal(key, signal.SIG_IGN)
    gc.disable()
    orders: SimpleQueue[Any] = SimpleQueue()
    dismissed = Event()

    def listen() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                orders.put(pickle.load(sys.stdin.buffer))
        dismissed.set()
        orders.put(None)

    def tell(message: object) -> None:
        if dismissed.is_set():
            raise BrokenPipeError
        sys.stdout.buffer.write(pickle.dumps(message))
        sys.stdout.buffer.flush()

    Thread(target=listen, daemon=True).start()
    with suppress(Exception), ExitStack() as stack:
        job, location = orders.get()
        store = open_store(location, create=False, read_only=True)
        stack.callback(store.close)
        if job == "rebuild":
            file = os.path.join(stack.enter_context(TemporaryDirectory(prefix="custody-")), "indexes")
            with scratch(file) as fresh:
                tell((file,))
                while (fund := orders.get()) is not None:
                    with store.reading() as session:
                        tell((replay_into(fresh, session, fund, tell),))
        else:
            check = deep_verdict_on if job == "deep" else verdict_on
            tell((None,))
            while (span := orders.get()) is not None:
                with store.reading() as session:
                    tell((check(session, span, store.has_indexes(session), tell),))
        tell((None,))
        dismissed.wait()
    # The listener may still hold standard input, which would stop an ordinary exit.
    os._exit(0)
