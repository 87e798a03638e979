"""Listening, and stopping cleanly."""

import gc
import signal
import socket
from collections.abc import Callable
from contextlib import closing
from ipaddress import ip_address

import uvicorn

from ledger.app.web.app import application
from ledger.app.web.service import Service
from ledger.errors import LedgerError

_STOPPING_SECONDS = 20
# Longer than a proxy keeps an idle connection, so that it is never the server that closes one in use.
_IDLE_SECONDS = 75


def listen(host: str, port: int) -> socket.socket:
    # To the socket library, no address means every address.
    if not host.strip() or not 0 <= port <= 65535:
        raise LedgerError("--host must be an address, and --port from 0 to 65535")
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise LedgerError(f"cannot listen on {host}, port {port}: {cause}. Give another --port or --host.") from None
    # Connections inherit it. Without it, each answer would wait 40 ms for the client's acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


class Server(uvicorn.Server):
    def __init__(self, service: Service) -> None:
        super().__init__(
            uvicorn.Config(
                application(service),
                http="h11",
                ws="none",
                lifespan="off",
                log_config=None,
                access_log=False,
                server_header=False,
                timeout_keep_alive=_IDLE_SECONDS,
                timeout_graceful_shutdown=_STOPPING_SECONDS,
            )
        )
        self._service = service

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Take no new request, end the feeds' waits, and answer the rest."""
        self._service.stopping = True
        self._service.log.add("info", "stopping")
        await super().shutdown(sockets)


def serve(service: Service, listener: socket.socket, announce: Callable[[str], None] | None) -> None:
    host, port = listener.getsockname()[:2]
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    server, log = Server(service), service.log
    # Uvicorn raises the signal again once it has stopped, which would end the process before the ledger is closed.
    for stop in (signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGBREAK", signal.SIGINT)):
        signal.signal(stop, server.handle_exit)
    with log.writing():
        log.add("info", "listening", url=url, database=service.database.store.name)
        if not ip_address(host).is_loopback:
            log.add("warning", "exposed", message="This is plain HTTP, open to other machines: put TLS in front.")
        if not service.grants.tokens():
            log.add("warning", "no_tokens", message="Nobody can get in yet: run `custody token create`.")
        if announce:
            announce(url)
        # By default the cycle collector would scan every module again and again, and stall requests.
        gc.freeze()
        gc.set_threshold(20_000, 20, 20)
        with closing(service):
            server.run([listener])
        log.add("info", "stopped")
