"""Many HTTP clients on a server of our own, on loopback. They are kept light, since they share its cores."""

import asyncio
import time
from itertools import repeat
from statistics import median, quantiles
from urllib.parse import urlsplit

import orjson

from ledger import Ledger
from tests.app.web.serving import Process, grant
from tests.benchmarks.measure import report
from tests.benchmarks.workload import year
from tests.postgres import Server

CLIENTS, ROUNDS, SECONDS = 32, 5, 3
EMPTY = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n"


def _posts(commands, token):
    head = f"POST /v1/commands HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}\r\n".encode()
    bodies = (orjson.dumps([command]) for command in commands)
    return iter([b"%bContent-Length: %d\r\n\r\n%b" % (head, len(body), body) for body in bodies])


async def _client(port, requests, expected, until, waits):
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    while (started := time.perf_counter()) < until:
        writer.write(next(requests))
        head = await reader.readuntil(b"\r\n\r\n")
        body = await reader.readexactly(int(head.partition(b"content-length: ")[2].partition(b"\r")[0]))
        assert expected in body, body
        waits.append(time.perf_counter() - started)
    writer.close()


async def _rate(port, streams, expected, waits):
    started, before = time.perf_counter(), len(waits)
    await asyncio.gather(*(_client(port, requests, expected, started + SECONDS, waits) for requests in streams))
    return (len(waits) - before) / (time.perf_counter() - started)


def _measure(folder, store, location):
    """Each client works through the year of a fund of its own."""
    commands = list(year(CLIENTS * 10_000, CLIENTS))
    with Ledger.open(location) as ledger:
        ledger.post(commands[: CLIENTS * 100])
        token = grant(ledger, "operator")
    streams = [_posts(commands[CLIENTS * 100 + number :: CLIENTS], token) for number in range(CLIENTS)]
    waits, rates, empties = [], [], []
    with Process(folder / store, "serve", "--db", location, "--max-rate", 100_000) as server:
        port = urlsplit(server.url).port
        for _ in range(ROUNDS):
            empties.append(asyncio.run(_rate(port, [repeat(EMPTY)] * CLIENTS, b'"ok"', [])))
            rates.append(asyncio.run(_rate(port, streams, b'"outcome":"recorded"', waits)))
    rate, empty, p99 = median(rates), median(empties), quantiles(waits, n=100)[98]
    ours = f"{rate:,.0f}/s with p99 {p99 * 1e3:.0f} ms"
    report(f"{CLIENTS} HTTP clients on {store}", ours, f"an empty route at {empty:,.0f}/s", rate / empty, at_least=0.3)


def http(many, _):
    _measure(many.folder, "SQLite", many.folder / "served.db")
    with Server(fsync="on", shared_buffers="128MB") as postgres:
        _measure(many.folder, "PostgreSQL", postgres.new_database())
