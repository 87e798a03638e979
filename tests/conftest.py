import json
import shlex
import sys
from io import BytesIO, TextIOWrapper
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from ledger import Ledger
from ledger.app.cli import main
from tests.books import Books

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "custody.db"


@pytest.fixture
def ledger(path):
    with Ledger.open(path) as opened:
        yield opened


@pytest.fixture
def books(ledger):
    return Books(ledger)


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def custody(tmp_path, monkeypatch, capsys):
    """The command line, run in this process in an empty folder. Its database is the `path` fixture."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CUSTODY_DB", raising=False)

    def run(line, stdin=b""):
        monkeypatch.setattr(sys, "stdin", TextIOWrapper(BytesIO(stdin)))
        capsys.readouterr()
        status = main(shlex.split(line))
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def no_english(monkeypatch):
    """Fails the test if anything was said in Chinese that zh.toml lacks."""
    lacking = set()
    monkeypatch.setattr("ledger.formats.language.untranslated", lambda phrase: lacking.add(phrase) or phrase)
    yield
    assert not lacking, "\n".join(sorted(lacking))
