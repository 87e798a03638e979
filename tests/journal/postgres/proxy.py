"""A relay on loopback in front of a test's own PostgreSQL server, which cuts a connection when told to."""

import socket
import socketserver
import threading
from contextlib import suppress
from select import select

COMMIT = b"COMMIT\0"


class Proxy(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, server, url):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.target = ("127.0.0.1", server.port)
        self.url = url.replace(f":{server.port}/", f":{self.server_address[1]}/") + "?sslmode=disable"
        # Each is (what the client sends, how, what to do then), and is used once.
        self.cuts = []
        self.refusing = False
        self.sent = 0
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *error):
        self.shutdown()
        super().__exit__(*error)

    def cut(self, at, how, then=lambda: None):
        """`how` is "unsent"; "unanswered", once the server has acted; or "late": the server gets it after `then`."""
        self.cuts.append((at, how, then))


class _Relay(socketserver.BaseRequestHandler):
    def handle(self):
        proxy, client = self.server, self.request
        with socket.create_connection(proxy.target) as server, suppress(OSError):
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := (ready := select([client, server], [], [])[0][0]).recv(1 << 20):
                if proxy.refusing:
                    return
                if ready is server:
                    client.sendall(data)
                elif proxy.cuts and proxy.cuts[0][0] in data:
                    self._cut(server, data, *proxy.cuts.pop(0)[1:])
                    return
                else:
                    proxy.sent += 1
                    server.sendall(data)

    def _cut(self, server, data, how, then):
        if how == "late":
            self.request.shutdown(socket.SHUT_RDWR)
            then()
        if how != "unsent":
            server.sendall(data)
            server.recv(1 << 20)
        if how != "late":
            then()
