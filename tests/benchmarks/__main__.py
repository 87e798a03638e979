"""`make bench`: each figure beside its peer, measured in the same run."""

import random
import tempfile
from pathlib import Path

from ledger import Ledger
from projections import cash_positions
from tests.benchmarks.measure import report, seconds, side_by_side
from tests.benchmarks.stock import stock_rate
from tests.benchmarks.workload import DAYS, year

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    commands = list(year(100_000))
    with Ledger.open(folder / "large.db") as large, Ledger.open(folder / "small.db") as small:
        small.post(year(10_000))
        rate = len(commands) / seconds(lambda: large.post(commands))
        stock = stock_rate(folder / "stock.db", commands[:20_000])
        report(
            "Posting 100,000 commands",
            f"{rate:,.0f}/s",
            f"stock aggregates at {stock:,.0f}/s",
            rate / stock,
            at_least=5,
        )

        def past_cash(ledger, size):
            rng = random.Random(1)
            points = [
                {"as_of": f"{rng.choice(DAYS)}T{rng.randrange(9, 16):02}:30", "seq": rng.randrange(size)}
                for _ in range(500)
            ]
            return lambda: seconds(lambda: [cash_positions(ledger, "F0", **point) for point in points]) / len(points)

        slow, quick = side_by_side(5, past_cash(large, 100_000), past_cash(small, 10_000))
        report(
            "A past cash position",
            f"{slow * 1e6:.0f} µs",
            f"{quick * 1e6:.0f} µs at a tenth of the history",
            slow / quick,
            at_most=1.5,
        )
