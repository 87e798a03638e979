"""`make bench`: each figure beside its peer, measured in the same run."""

import random
import tempfile
from itertools import count
from pathlib import Path

from ledger import Ledger
from projections import cash_positions
from tests.benchmarks.measure import report, seconds, side_by_side
from tests.benchmarks.stock import stock_rate
from tests.benchmarks.workload import DAYS, year
from tests.books import Books

ROUNDS = 3


def posting(folder):
    commands, names = list(year(100_000)), count()

    def ours():
        with Ledger.open(folder / f"year-{next(names)}.db") as ledger:
            return len(commands) / seconds(lambda: ledger.post(commands))

    rate, stock = side_by_side(ROUNDS, ours, lambda: stock_rate(folder / f"stock-{next(names)}.db", commands[:10_000]))
    report(
        "Posting 100,000 commands", f"{rate:,.0f}/s", f"stock aggregates at {stock:,.0f}/s", rate / stock, at_least=5
    )


def past_cash(folder):
    def timer(ledger, size):
        ledger.post(year(size))
        rng = random.Random(1)
        points = [
            {"as_of": f"{rng.choice(DAYS)}T{rng.randrange(9, 16):02}:30", "seq": rng.randrange(size)}
            for _ in range(500)
        ]
        return lambda: seconds(lambda: [cash_positions(ledger, "F0", **point) for point in points]) / len(points)

    with Ledger.open(folder / "large.db") as large, Ledger.open(folder / "small.db") as small:
        slow, quick = side_by_side(ROUNDS, timer(large, 100_000), timer(small, 10_000))
    report(
        "A past cash position",
        f"{slow * 1e6:.0f} µs",
        f"{quick * 1e6:.0f} µs at a tenth of the history",
        slow / quick,
        at_most=1.5,
    )


def reconciling(folder, label, amount_of):
    """From the file to the recorded result. With no references, every line is paired in the last pass."""

    def timer(ledger, size):
        books, amounts = Books(ledger, cash=None), [amount_of(number) for number in range(size)]
        ledger.post(books.command("cash.credit", "10:00", account="custody", amount=amount) for amount in amounts)
        rounds = count()

        def measure():
            # Another text each round, so that the statement is compared and recorded anew.
            text, file = next(rounds), folder / "statement.csv"
            file.write_text("date,amount,text\n" + "".join(f"2026-03-02,{amount}.00,{text}\n" for amount in amounts))
            results = []
            taken = seconds(
                lambda: results.extend(ledger.reconcile("F", "custody", file, values={"closing": sum(amounts)}))
            )
            assert [(result.outcome, result.status) for result in results] == [("recorded", "agreed")]
            return taken

        return measure

    with Ledger.open(folder / f"{label}-large.db") as large, Ledger.open(folder / f"{label}-small.db") as small:
        slow, quick = side_by_side(ROUNDS, timer(large, 100_000), timer(small, 10_000))
    report(
        f"Reconciling 100,000 lines, {label} amounts",
        f"{slow:.2f} s",
        f"{quick:.2f} s for 10,000",
        slow / quick,
        at_most=12,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        posting(Path(name))
        past_cash(Path(name))
        reconciling(Path(name), "different", lambda number: number + 1)
        reconciling(Path(name), "equal", lambda number: 100)
