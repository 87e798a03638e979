"""Reconciling a long statement, from the file to the recorded result. It counts the processor's time."""

import shutil
import time
from datetime import date, timedelta

from ledger import Ledger
from tests.benchmarks.measure import report, side_by_side
from tests.books import Books

DAY = date(2026, 3, 2)
YEAR = [day for day in (DAY - timedelta(back) for back in range(364, 0, -1)) if day.weekday() < 5]


def _credits(books, day, lines):
    at = f"{day}T10:00"
    books.ledger.post(books.command("cash.credit", at, account="custody", amount=x, ref=ref) for x, ref in lines)


def _different(books, size):
    """With no references, every line is paired by its date and amount."""
    lines = [(amount, "") for amount in range(1, size + 1)]
    _credits(books, DAY, lines)
    return lines, sum(amount for amount, _ in lines), "agreed"


def _equal(books, size):
    _credits(books, DAY, lines := [(100, "")] * size)
    return lines, 100 * size, "agreed"


def _carried(books, size):
    """A tenth as many are open from a year of daily statements. This one has the twins of half of them."""
    twins = []
    for index, day in enumerate(YEAR):
        late = [(size + number, f"L-{number}") for number in range(index, size // 10, len(YEAR))]
        _credits(books, day, late)
        books.do("statement.cash", f"{day}T18:00", account="custody", date=day, closing=0)
        twins += [line for line in late if line[0] // len(YEAR) % 2]
    lines, closing, _ = _different(books, size - len(twins))
    return lines + twins, closing + sum(amount for amount, _ in twins), "breaks"


def _timer(folder, name, prepare, size):
    prepared, file = folder / f"{name}-{size}.db", folder / f"{name}-{size}.csv"
    with Ledger.open(prepared) as ledger:
        lines, closing, status = prepare(Books(ledger, cash=None, opened="2025-01-06T09:00"), size)
    file.write_text("date,amount,ref\n" + "".join(f"{DAY},{amount}.00,{ref}\n" for amount, ref in lines))

    def measure():
        # A fresh copy each round, so that nothing is in memory and no earlier round is in the journal.
        with Ledger.open(shutil.copy(prepared, folder / "round.db")) as ledger:
            started = time.process_time()
            results = ledger.reconcile("F", "custody", file, values={"closing": closing})
            taken = time.process_time() - started
        assert [(result.outcome, result.status) for result in results] == [("recorded", status)]
        return taken

    return measure


def reconcile(many, _):
    size = many.size // 10
    for label, prepare in (
        ("of different amounts", _different),
        ("of equal amounts", _equal),
        ("with a year of carried items", _carried),
    ):
        slow, quick = side_by_side(3, *(_timer(many.folder, prepare.__name__, prepare, n) for n in (size, size // 10)))
        work = f"Reconciling {size:,} lines {label}"
        report(work, f"{slow:.2f} s", f"{quick:.2f} s for a tenth of them", slow / quick, at_most=12)
