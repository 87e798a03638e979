"""What `ledger.journal.library` relies on under the public interface of `eventsourcing`, and its stock recorders."""

import re
from contextlib import closing
from inspect import getsource
from pathlib import Path

import pytest
from eventsourcing.persistence import ConnectionPool, EventStore, StoredEvent
from eventsourcing.postgres import PostgresAggregateRecorder, PostgresDatastore, PostgresRecorder
from eventsourcing.sqlite import SQLiteAggregateRecorder, SQLiteDatastore, SQLiteRecorder
from psycopg.conninfo import conninfo_to_dict

import ledger as package
from ledger import EventMapper
from ledger.api import database_of
from tests.postgres import sql

TOPICS = ["FundOpened", "AccountOpened", "CashCredited", "AuthorizationIssued", "AuthorizationConfirmed"]


def test_the_library_s_pool_still_asks_for_its_connections_by_one_private_method():
    assert ConnectionPool.__abstractmethods__ == {"_create_connection"}


@pytest.mark.parametrize(
    ("base", "recorder", "lent"),
    [
        (SQLiteRecorder, SQLiteAggregateRecorder, "transaction"),
        (
            PostgresRecorder,
            PostgresAggregateRecorder,
            "schema originator_id_type db_type_names register_type_adapters get_connection",
        ),
    ],
)
def test_a_recorder_selects_by_its_statement_and_asks_no_more_of_a_datastore_than_we_lend(base, recorder, lent):
    source = "".join(map(getsource, (base.__init__, recorder.__init__, recorder.select_events)))
    assert set(re.findall(r"datastore\.(\w+)", source)) == set(lent.split())
    assert "statement = self.select_events_statement\n" in source


def test_no_other_module_touches_the_library_s_stores():
    root, touching = Path(package.__file__).parent, re.compile(r"eventsourcing\.(sqlite|postgres)|_create_connection")
    assert [file.name for file in root.rglob("*.py") if touching.search(file.read_text("utf-8"))] == ["library.py"]


@pytest.mark.both_stores
def test_a_lent_recorder_sees_the_transaction_s_own_rows_and_commits_nothing(ledger):
    events = [StoredEvent("甲 %s", number, "Granted", '{"é":"\\\\"}'.encode()) for number in (1, 2, 3)]

    def work(session):
        session.record("grants", events)
        select = session.recorder("grants").select_events
        assert (select("甲 %s"), select("other")) == (events, [])
        assert (select("甲 %s", gt=1, lte=2), select("甲 %s", desc=True, limit=1)) == (events[1:2], events[2:])
        return session.rows("SELECT count(*) FROM grants")

    database = database_of(ledger)
    assert database.write(["甲 %s"], work, commit=False) == [(3,)]
    assert database.look(lambda session: session.recorder("grants").select_events("甲 %s")) == []


def reads_the_journal(recorder):
    events = list(EventStore(EventMapper(), recorder).get("F"))
    assert [(event.seq, type(event).__name__) for event in events] == list(enumerate(TOPICS, 1))
    assert (events[0].command.name, events[2].command.amount) == ("示例基金", 1000)


def test_a_stock_recorder_reads_our_sqlite_table_and_the_mapper_types_it(books, path):
    with closing(SQLiteDatastore(str(path), originator_id_type="text")) as datastore:
        reads_the_journal(SQLiteAggregateRecorder(datastore, "events"))


@pytest.mark.parametrize("location", ["postgres"], indirect=True)
def test_a_stock_recorder_reads_our_postgres_table_through_the_view_that_the_docs_give(books, location):
    page = (Path(__file__).parents[2] / "docs" / "library.md").read_text("utf-8")
    sql(location, re.search(r"CREATE VIEW[^;]*", page)[0])
    with closing(PostgresDatastore(**conninfo_to_dict(location), originator_id_type="text")) as datastore:
        reads_the_journal(PostgresAggregateRecorder(datastore))
