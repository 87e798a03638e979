import random
from datetime import datetime, timedelta

import pytest

from tests.books import Books

START = datetime(2025, 1, 1)
SPREADS = {
    "in order": lambda rng, index: timedelta(minutes=index),
    "newest first": lambda rng, index: timedelta(hours=3000 - index),
    "anywhere": lambda rng, index: timedelta(seconds=rng.randrange(40_000_000)),
    "three moments": lambda rng, index: timedelta(microseconds=rng.randrange(3)),
}


@pytest.mark.parametrize("spread", SPREADS)
def test_a_balance_at_any_point_is_the_plain_sum(ledger, spread):
    rng, books = random.Random(spread), Books(ledger, cash=None, opened="2025-01-01T00:00")
    credits = [(seq, START + SPREADS[spread](rng, seq), rng.randrange(1, 1000)) for seq in range(5, 2505)]
    commands = [books.command("cash.credit", at.isoformat(), account="custody", amount=n) for _, at, n in credits]
    for start in range(0, len(commands), 700):
        ledger.post(commands[start : start + 700])
    for _ in range(150):
        last, as_of = rng.randrange(4, 2505), rng.choice(credits)[1] + timedelta(microseconds=rng.choice((0, 0, 1)))
        expected = sum(amount for seq, at, amount in credits if seq <= last and at <= as_of)
        assert books.balance(as_of=as_of.isoformat(), seq=last) == f"{expected}.00"
