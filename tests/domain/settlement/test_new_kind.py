"""The kind of order that docs/architecture.md adds has the whole life of an order."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[3]
PLAY = """
import ledger.domain.settlement
from ledger.domain import catalog

ledger.domain.settlement.__path__.append(".")
catalog.SUBJECTS["settlement"] += " margin"

from ledger import Ledger
from projections import explanation
from tests.books import SIGNED, Books, said

books = Books(Ledger.open("custody.db"), {"name": "plain"})
call = {"broker": "Broker A", "amount": "600.00", "account": "custody", "value_date": "2026-03-02", **SIGNED}
for name, more in (("M1", {}), ("M2", {}), ("M3", {"seal": "S9"})):
    print(said(books.do("margin.call", "09:00", id=name, **call | more)))
print(books.pick("cash", "due_out"), books.pick("forecast", "money_out", as_of="09:00", days=0))
books.do("order.suspend", "09:30", order="M1", reason="Asking")
print(books.pick("today", "id action", as_of="09:30"))
books.do("order.release", "09:40", order="M1")
print(books.run("10:00"))
print(said(books.do("margin.post", "10:30", margin="M2")))
print(said(books.reverse(books.view("movements", "custody")[-1]["id"])), books.balance())
print(explanation(books.ledger, "F", "M1")["kind"])
"""


def test_one_module_is_all_that_a_kind_takes(tmp_path):
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    (tmp_path / "margin.py").write_text(re.search(r"a kind of order.*?```python\n(.*?)```", page, re.S)[1], "utf-8")
    script = f"import sys; sys.path.insert(0, {str(ROOT)!r})\n{PLAY}"
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.splitlines() == [
        "accepted",
        "accepted +possible_duplicate",
        "rejected seal_mismatch",
        "[('1200.00',)] [('600.00',)]",
        "[('M1', 'order.release'), ('M2', 'order.waive')]",
        "['M1 executed', 'M2 accepted possible_duplicate']",
        "held insufficient_funds",
        "accepted 1000.00",
        "margin",
    ], done.stderr
