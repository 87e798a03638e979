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
from tests.postgres import postgres, postgres_url  # noqa: F401

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")

# These run on both stores, but for the tests that ask for the SQLite file or the command line.
ON_BOTH_STORES = (
    "tests/domain/standing/",
    "tests/domain/settlement/",
    "tests/domain/reconciliation/",
    "tests/projections/",
    "tests/journal/test_posting.py",
    "tests/journal/test_snapshots.py",
    "tests/journal/test_stores.py",
    "tests/workflows/test_run.py",
)


def pytest_configure(config):
    config.addinivalue_line("markers", "both_stores: run it with the `location` on SQLite, and on PostgreSQL")


def pytest_generate_tests(metafunc):
    test, fixtures = metafunc.definition, set(metafunc.fixturenames)
    listed = test.nodeid.startswith(ON_BOTH_STORES) and not fixtures & {"path", "custody"}
    if "location" in fixtures and (listed or test.get_closest_marker("both_stores")):
        metafunc.parametrize("location", ["sqlite", "postgres"], indirect=True)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "custody.db"


@pytest.fixture
def location(request, tmp_path):
    """Where the `ledger` is: at `path`, or in a PostgreSQL database of its own."""
    on_postgres = getattr(request, "param", None) == "postgres"
    return request.getfixturevalue("postgres_url") if on_postgres else str(tmp_path / "custody.db")


@pytest.fixture
def ledger(location):
    with Ledger.open(location) as opened:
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
    """Fails the test if anything was said in Chinese that the catalogue lacks."""
    lacking = set()
    monkeypatch.setattr("ledger.formats.language.untranslated", lambda phrase: lacking.add(phrase) or phrase)
    yield
    assert not lacking, "\n".join(sorted(lacking))
