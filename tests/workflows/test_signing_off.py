"""Closing a day in all funds."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from ledger import MalformedInput
from tests.app.web.serving import lengths
from tests.books import Books
from tests.desks import open_funds

DAY = "2026-03-02"


def state(books, closing="1000.00", date=DAY):
    return books.do("statement.cash", f"{date}T18:00", account="custody", date=date, closing=closing)


def close(ledger, date=DAY, *fund, **options):
    found = ledger.close_day(date, *fund, **options)
    return [" ".join([each.fund, f"{each.date:%d}", each.status, each.outcome, *each.reasons]) for each in found]


@pytest.mark.both_stores
def test_a_repeat_records_nothing_until_something_has_changed(ledger):
    first, second = open_funds(ledger, 2)
    state(first)
    planned, before = close(ledger, dry_run=True), lengths(ledger)
    assert close(ledger) == planned == ["F1 02 closed recorded", "F2 02 blocked recorded cash_not_reconciled"]
    assert close(ledger) == ["F1 02 closed unchanged", "F2 02 blocked unchanged cash_not_reconciled"]
    assert lengths(ledger) == {fund: length + 1 for fund, length in before.items()}
    state(second, "999.00")
    assert close(ledger)[1] == "F2 02 blocked recorded open_breaks"
    state(second)
    assert close(ledger) == ["F1 02 closed unchanged", "F2 02 closed recorded"]


def test_a_restated_day_is_closed_again_once_it_agrees(ledger):
    (books,) = open_funds(ledger, 1)
    state(books)
    close(ledger)
    books.credit("7.00", "11:00")
    assert [close(ledger)[0].split()[2:4] for _ in range(2)] == [["blocked", "recorded"], ["blocked", "unchanged"]]
    entries = [{"date": DAY, "amount": "7.00"}]
    books.do("statement.cash", "18:30", account="custody", date=DAY, closing="1007.00", entries=entries)
    assert (close(ledger), books.pick("days", "status")) == (["F1 02 closed recorded"], [("closed",)])


def test_catching_up_takes_only_the_days_that_were_tried(ledger):
    (books,) = open_funds(ledger, 1)
    close(ledger)
    for day in (DAY, "2026-03-03", "2026-03-04"):
        state(books, date=day)
    assert close(ledger, "2026-03-04") == ["F1 04 closed recorded"]
    assert close(ledger, "2026-03-04", catch_up=True) == ["F1 02 closed recorded", "F1 04 closed unchanged"]


@pytest.mark.both_stores
def test_two_clerks_at_once_close_each_fund_once(ledger):
    for books in open_funds(ledger):
        state(books)
    with ThreadPoolExecutor(2) as threads:
        told = [line for lines in threads.map(close, [ledger] * 2) for line in lines]
    assert sorted(told) == [f"F{n} 02 closed {outcome}" for n in "123" for outcome in ("recorded", "unchanged")]


def test_what_cannot_be_meant_records_nothing(ledger):
    open_funds(ledger, 2)
    Books(ledger, fund="NEW", opened="2026-03-04T09:00")
    before = lengths(ledger)
    for arguments, options, words in (
        (["2099-01-01"], {}, "has not come"),
        ([DAY], {"at": "2026-03-01"}, "has not come"),
        ([DAY], {"at": "2099-01-01"}, "lies in the future"),
        (["2/3"], {}, "field date"),
        ([DAY], {"despite": "No time"}, "only with one fund"),
        ([DAY, "NEW"], {}, "not yet open"),
    ):
        with pytest.raises(MalformedInput, match=words):
            ledger.close_day(*arguments, **options)
    assert lengths(ledger) == before
    assert close(ledger, DAY, "F2", despite="The bank is late") == ["F2 02 closed recorded"]
    assert [line[:2] for line in close(ledger)] == ["F1", "F2"]


def test_the_command_says_what_stops_a_fund_and_exits_with_one(ledger, custody):
    first, second = open_funds(ledger, 2)
    state(first)
    run = custody(f"close --date {DAY} --by 丙")
    assert (run.status, "custody (cash_not_reconciled)" in run.out, "1 closed, 1 blocked." in run.out) == (
        1,
        True,
        True,
    )
    assert first.pick("days", "by") == [("丙",)]
    state(second)
    run = custody(f"close --date {DAY} --json")
    assert (run.status, [row["outcome"] for row in run.json]) == (0, ["unchanged", "recorded"])
