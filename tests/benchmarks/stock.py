"""The peer: stock `eventsourcing` aggregates on SQLite, cached, with one save a command."""

from decimal import Decimal

from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event

from tests.benchmarks.measure import seconds


class StockFund(Aggregate):
    """It checks, hashes and projects nothing, which is to its advantage."""

    def __init__(self):
        self.balance = Decimal(0)

    @event("Posted")
    def post(self, command):
        self.balance += Decimal(command.get("amount", 0))


def stock_rate(path, commands):
    """Commands a second. SQLite's default durability, which the library leaves alone, is the same as ours."""
    application = Application(
        {"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": str(path), "AGGREGATE_CACHE_MAXSIZE": "1000"}
    )
    with application.recorder.datastore.transaction(commit=False) as cursor:
        cursor.execute("PRAGMA synchronous")
        assert cursor.fetchone()[0] == 2
    funds = {name: StockFund() for name in {command["fund"] for command in commands}}
    application.save(*funds.values())

    def post():
        for command in commands:
            fund = application.repository.get(funds[command["fund"]].id)
            fund.post(command)
            application.save(fund)

    rate = len(commands) / seconds(post)
    application.close()
    return rate
