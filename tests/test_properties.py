"""What must hold of every history. Snapshots are made tiny here, so that each history crosses many."""

import tempfile
from collections import Counter
from contextlib import contextmanager
from decimal import Decimal
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

from ledger import Ledger
from tests.books import Books
from tests.histories import MINIMUM, TERMS, History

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
def played(seed, count=120):
    history = History(seed)
    with (
        tempfile.TemporaryDirectory() as folder,
        Ledger.open(f"{folder}/custody.db") as ledger,
        patch("ledger.journal.indexer.INTERVAL", 5),
        patch("ledger.journal.snapshots.LEAF", 2),
    ):
        books = Books(ledger, TERMS)
        ledger.post(history.opening())
        for _ in range(count // 10):
            ledger.post(history.commands(10))
        yield books, history


def points(books, history, count=4):
    trail = books.view("audit")
    return [{"as_of": history.rng.choice(trail)["at"], "seq": history.rng.choice(trail)["seq"]} for _ in range(count)]


def answers(books, at_points):
    return [[books.view(name, **point) for name in VIEWS] for point in at_points]


def total(trail, posting, until):
    same = ("book", "account", "asset")
    return sum(
        Decimal(other["amount"])
        for event in trail
        if event["at"] <= until
        for other in event["postings"]
        if all(other[name] == posting[name] for name in same)
    )


@few
@given(seeds)
def test_postings_sum_to_zero_and_make_up_the_balances(seed):
    with played(seed) as (books, history):
        for event in books.view("audit"):
            sums = Counter()
            for posting in event["postings"]:
                sums[posting["asset"]] += Decimal(posting["amount"])
            assert not any(sums.values())
        for point in points(books, history):
            trail = books.view("audit", **point)
            for row in books.view("cash", **point):
                assert Decimal(row["balance"]) == total(trail, {**row, "book": "cash", "asset": "CNY"}, "9")


@few
@given(seeds)
def test_no_payment_or_delivery_breaks_cover_at_any_moment_then_known(seed):
    # Pledged securities have an account of their own, so this also shows that none is delivered.
    with played(seed) as (books, _):
        trail = books.view("audit")
    for event in trail:
        if event["type"] in (
            "instruction.execute",
            "trade.settle",
            "trade.leg",
            "repo.open",
            "repo.close",
            "deposit.place",
            "advance.draw",
            "advance.repay",
        ):
            known = trail[: event["seq"]]
            for posting in event["postings"]:
                if posting["amount"].startswith("-") and posting["account"] not in ("/outside", "pledged"):
                    later = {other["at"] for other in known if other["at"] >= event["at"]}
                    assert min(total(known, posting, at) for at in later) >= MINIMUM.get(posting["account"], 0)


def legs(name, row, books, point):
    """What a row of one of the lists has yet to move."""
    if name == "clearing":
        return [Decimal(row["net"]) - Decimal(row["deferred"])] * (row["status"] == "pending") + [row["deferred"]]
    if name == "advances":
        return [-Decimal(row["outstanding"])]
    if row["status"] in ("rejected", "cancelled", "closed", "repaid"):
        return []
    if name == "deposits":
        principal = Decimal(row["outstanding"] if row["status"] == "placed" else row["amount"])
        return [-principal] * (row["status"] != "placed") + [principal]
    sign = 1 if row["side"] == "repo" else -1
    moves = sum(bool(event["postings"]) for event in books.view("audit", id=row["id"], **point))
    return [sign * Decimal(row["amount"])] * (moves % 2 == 0) + [-sign * Decimal(row["closing_amount"])]


@few
@given(seeds)
def test_once_all_that_is_due_has_settled_the_balance_is_what_the_forecast_said(seed):
    with played(seed) as (books, _):
        for account in ("custody", "reserve"):
            books.do("cash.credit", "08:00", account=account, amount="1000000.01")
        for security in "ABC":
            books.hold(security, "1000")
        at = "2026-03-20T10:00"
        forecast = {row["account"]: row["closing"] for row in books.view("forecast", as_of=at, days=0)}
        for _ in range(4):
            books.run(at)
            for task in books.view("today", as_of=at):
                do_by_hand(books, task, at)
        assert {task["kind"] for task in books.view("today", as_of=at)} <= {"break"}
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
    elif action == "trade.leg":
        books.do(action, at, trade=name, **task["fields"])
    elif action in (
        "instruction.release",
        "trade.settle",
        "deposit.place",
        "deposit.mature",
        "repo.open",
        "advance.repay",
    ):
        books.do(action, at, **{action.partition(".")[0]: name})


@few
@given(seeds)
def test_what_is_due_and_open_is_what_the_lists_add_up_to(seed):
    with played(seed) as (books, history):
        for point in points(books, history):
            due, live = Counter(), {}
            live["instructions"] = [
                row for row in books.view("instructions", **point) if row["status"] in ("accepted", "held", "suspended")
            ]
            live["dvp"] = [
                r for r in books.view("dvp", **point) if r["status"] not in ("rejected", "cancelled", "settled")
            ]
            live["breaks"] = [row for row in books.view("breaks", **point) if row["status"] == "open"]
            for row in live["instructions"]:
                due[row["account"], "due_out"] += Decimal(row["amount"])
                due[row["to_account"], "due_in"] += Decimal(row["amount"])
            for row in live["dvp"]:
                side = "due_out" if row["side"] == "buy" else "due_in"
                due[row["account"], side] += Decimal(row["amount"]) - Decimal(row["settled_amount"])
            for name in ("clearing", "repos", "deposits", "advances"):
                for amount in (
                    Decimal(leg) for row in books.view(name, **point) for leg in legs(name, row, books, point)
                ):
                    due["custody", "due_in" if amount > 0 else "due_out"] += abs(amount)
            for name in ("netting", "receipts"):
                live[name] = [
                    row
                    for row in books.view(name, **point)
                    if row["status"] in ("pending", "short", "unpaid", name == "netting" and "over")
                ]
            for row in books.view("cash", **point):
                assert [Decimal(row[side]) for side in ("due_in", "due_out")] == [
                    due[row["account"], side] for side in ("due_in", "due_out")
                ]
            assert live == {name: books.view(name, open=True, **point) for name in live}


@few
@given(seeds)
def test_a_rebuild_equals_the_live_views(seed):
    with played(seed) as (books, history):
        at_points = [{}, *points(books, history)]
        live = answers(books, at_points)
        assert [verdict.problem for verdict in books.ledger.verify(deep=True)] == [None]
        assert books.ledger.what_if("F") == []
        books.ledger.rebuild()
        assert answers(books, at_points) == live


@few
@given(seeds)
def test_a_past_answer_never_changes(seed):
    with played(seed, 50) as (books, history):
        at_points = points(books, history)
        past = answers(books, at_points)
        books.ledger.post(history.commands(50))
        assert answers(books, at_points) == past


def test_the_histories_reach_the_cases_that_matter():
    seen = set()
    for seed in range(12):
        with played(seed) as (books, _):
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
