"""Any history can be settled to its forecast. tests/simulation checks what holds along the way."""

import tempfile
from contextlib import contextmanager
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from ledger import Ledger
from tests.books import Books
from tests.histories import TERMS, History

VIEWS = (
    "cash",
    "holdings",
    "authorizations",
    "instructions",
    "dvp",
    "breaks",
    "audit",
    "today",
    "forecast",
    "netting",
    "receipts",
    "clearing",
    "repos",
    "deposits",
    "advances",
)
seeds = st.integers(0, 2**32)
few = settings(max_examples=8)


@contextmanager
def played(seed):
    history = History(seed)
    with tempfile.TemporaryDirectory() as folder, Ledger.open(f"{folder}/custody.db") as ledger:
        books = Books(ledger, TERMS)
        ledger.post(history.opening())
        for _ in range(12):
            ledger.post(history.commands(10))
        yield books


def points(books, history, count=4):
    trail = books.view("audit")
    return [{"as_of": history.rng.choice(trail)["at"], "seq": history.rng.choice(trail)["seq"]} for _ in range(count)]


def answers(books, at_points):
    return [[books.view(name, **point) for name in VIEWS] for point in at_points]


@few
@given(seeds)
def test_once_all_that_is_due_has_settled_the_balance_is_what_the_forecast_said(seed):
    with played(seed) as books:
        for account in ("custody", "reserve"):
            books.do("cash.credit", "08:00", account=account, amount="1000000.01")
        for security in "ABC":
            books.hold(security, "1000")
        at = "2026-03-20T10:00"
        # What may be a duplicate is not forecast, until a person has said that it is none.
        for task in books.view("today", as_of=at):
            if task["objections"]:
                books.do("order.waive", at, order=task["id"], objections=task["objections"], reason="It is right")
        forecast = {row["account"]: row["closing"] for row in books.view("forecast", as_of=at, days=0)}
        refunded = 0
        for _ in range(4):
            books.run(at)
            for task in books.view("today", as_of=at):
                # The forecast does not count on what was overpaid coming back.
                refunded += (
                    Decimal(task["amount"]) if (task["status"], task["action"]) == ("over", "cash.credit") else 0
                )
                do_by_hand(books, task, at)
        assert {task["kind"] for task in books.view("today", as_of=at)} <= {"break"}
        forecast["custody"] = f"{Decimal(forecast['custody']) + refunded:.2f}"
        assert dict(books.pick("cash", "account balance")) == forecast


def do_by_hand(books, task, at):
    """The steps that a run leaves to a person, with every other party doing as it should."""
    action, name, amount = task["action"], task["id"], (task["amount"] or "").lstrip("-")
    if action == "cash.credit":
        books.credit(amount, at, settles=name.split("/")[1] if "/" in name else name)
    elif action == "instruction.submit":
        books.submit(
            f"for-{name.replace('/', '-')}", at, amount=amount, value_date=at[:10], netting_date=name.split("/")[1]
        )
    elif action == "order.waive":
        books.do(action, at, order=name, objections=task["objections"], reason="It is right")
    elif task["kind"] == "review":
        books.do("entry.review", at, entry=name)
    elif action == "trade.leg":
        books.do(action, at, trade=name, **task["fields"])
    elif action in (
        "instruction.release",
        "trade.settle",
        "deposit.place",
        "deposit.mature",
        "repo.open",
        "repo.close",
        "advance.repay",
    ):
        books.do(action, at, **{action.partition(".")[0]: name})


def test_the_histories_reach_the_cases_that_matter():
    seen = set()
    for seed in range(12):
        with played(seed) as books:
            seen |= {word for row in books.view("audit") for word in (row["event"], *row["reasons"], *row["flags"])}
    assert seen >= {
        *("InstructionExecuted", "InstructionReturned", "TradePartSettled", "TradeSettled", "EntryReversed"),
        *(
            "RepoOpened",
            "RepoClosed",
            "DepositPlaced",
            "AdvanceRepaid",
            "ClearingSettled",
            "TradeLegMoved",
            "EntryMatched",
        ),
        *("BreakResolved", "insufficient_funds", "lack_of_cash", "lack_of_securities", "out_of_order", "overdrawn"),
    }
