"""`custody serve`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from importlib.util import find_spec

from ledger.api import Ledger
from ledger.app.cli.action import Action, location
from ledger.app.cli.output import print_json
from ledger.app.web.limits import Limits
from ledger.errors import LedgerError
from ledger.formats.limits import FILE_BYTES, MEGABYTE

_EXTRA = ("fastapi", "prometheus_client", "python_multipart", "uvicorn")
_USUAL = Limits()


def require_extra() -> None:
    if not all(map(find_spec, _EXTRA)):
        raise LedgerError(
            "the server needs the `server` extra. In custody-ledger's folder, run: pip install '.[server]'"
        )


def add_address(parser: ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="The address to listen on. Default: 127.0.0.1.")
    parser.add_argument("--port", type=int, default=8000, help="0 takes any free port. Default: 8000.")


def _arguments(parser: ArgumentParser) -> None:
    add_address(parser)
    parser.add_argument("--key", metavar="FILE", help="The private key that signs evidence. Default: it is unsigned.")
    for name, metavar, default, text in (
        ("--max-body", "MB", _USUAL.body_bytes // MEGABYTE, "The largest request."),
        ("--max-batch", "N", _USUAL.batch, "The most commands in one request."),
        ("--max-rate", "N", _USUAL.rate, "The most requests a second from one token."),
    ):
        parser.add_argument(name, type=int, metavar=metavar, default=default, help=f"{text} Default: {default}.")


def _serve(options: Namespace) -> int:
    require_extra()
    limits = Limits(options.max_body * MEGABYTE, options.max_batch, options.max_rate)
    if min(limits) < 1 or limits.body_bytes > FILE_BYTES:
        raise LedgerError(f"each limit must be at least 1, and --max-body at most {FILE_BYTES // MEGABYTE}")
    announce = (lambda url: print_json([{"url": url}])) if options.json else None
    return run_server(options, location(options), limits, options.key, announce)


def run_server(
    options: Namespace,
    database: str,
    limits: Limits = _USUAL,
    key: str | None = None,
    announce: Callable[[str], None] | None = None,
) -> int:
    from ledger.app.web.server import listen, serve
    from ledger.app.web.service import Service
    from ledger.proofs.keys import private_key

    if key:
        # A wrong key should stop the start, not the first download.
        private_key(key)
    with listen(options.host, options.port) as listener, Ledger.open(database) as ledger:
        serve(Service(ledger, limits, key), listener, announce)
    return 0


ACTIONS = {
    "serve": Action(
        "serve",
        "Serve the HTTP API and the web console, until SIGTERM or Ctrl-C.\n\n"
        "It speaks plain HTTP: put TLS in front before another machine uses it. `custody token create` lets people in.",
        "--port 8000 --key custodian.key",
        _arguments,
        _serve,
    )
}
