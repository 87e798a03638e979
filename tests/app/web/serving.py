"""Real servers on loopback for the tests: one in a thread, or `custody serve` as a process."""

import json
import subprocess
import sys
from contextlib import closing, contextmanager
from datetime import UTC, datetime, timedelta
from threading import Thread

import httpx

from ledger.api import database_of
from ledger.app.access.grants import Grants
from ledger.app.web.limits import Limits
from ledger.app.web.server import Server, listen
from ledger.app.web.service import Service
from tests.waiting import until


def grant(ledger, role, *funds, name=None, signer=None, lasts=timedelta(1)):
    expires_at = datetime.now(UTC) + lasts
    grants = Grants(database_of(ledger))
    return grants.grant(name or role, role, funds=funds or None, signer=signer, expires_at=expires_at, by="tests")[0]


def client(url, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return httpx.Client(base_url=url, headers=headers, timeout=60, trust_env=False)


def credit(id, fund="F", **fields):
    return {"type": "cash.credit", "fund": fund, "id": id, "account": "custody", "amount": "1.00"} | fields


def lengths(ledger):
    return {verdict.fund: verdict.events for verdict in ledger.verify()}


class Site:
    def __init__(self, ledger, service, app, url):
        self.ledger, self.service, self.app, self.url, self.clients = ledger, service, app, url, []

    def client(self, token=None):
        self.clients.append(client(self.url, token))
        return self.clients[-1]

    def caller(self, role, *funds, **more):
        return self.client(grant(self.ledger, role, *funds, **more))


@contextmanager
def serving(ledger, key=None, **limits):
    with listen("127.0.0.1", 0) as listener, closing(Service(ledger, Limits(**limits), key)) as service:
        server = Server(service)
        site = Site(ledger, service, server.config.app, f"http://127.0.0.1:{listener.getsockname()[1]}")
        thread = Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield site
        finally:
            for each in site.clients:
                each.close()
            server.should_exit = True
            thread.join()


class Process:
    """`custody` with these arguments, serving on a free port, with its output in files."""

    def __init__(self, folder, *arguments):
        folder.mkdir(exist_ok=True)
        self.output, self._log = folder / "output", folder / "log"
        command = [sys.executable, "-m", "ledger.app.cli", *map(str, arguments), "--port", "0"]
        with open(self.output, "wb") as output, open(self._log, "wb") as log:
            self.process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=log)

    def log(self):
        return [json.loads(line) for line in self._log.read_text().split("\n")[:-1]]

    def __enter__(self):
        try:
            until(lambda: self.process.poll() is not None or "\n" in self._log.read_text())
            assert self.process.poll() is None, self._log.read_text()
            self.url = self.log()[0]["url"]
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *error):
        self.process.kill()
        self.process.wait()
