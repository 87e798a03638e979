"""Seeded weeks against a bank that is late, batches, splits and errs."""

from collections import Counter
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import count
from random import Random

import pytest

from tests.bank import Bank, payments
from tests.books import said

DAYS = [day for day in (date(2026, 3, 2) + timedelta(n) for n in range(19)) if day.weekday() < 5]
# The bank has caught up by the last day.
BUSY = DAYS[:-4]


def keyed(books, payment):
    fields = {"account": "custody", "amount": abs(payment.amount), "ref": payment.ref}
    if payment.amount > 0:
        return books.command("cash.credit", f"{payment.day}T10:00", **fields)
    return books.command("cash.debit", f"{payment.day}T10:00", category="tax", **fields)


def open_lines(books, **point):
    return [row for row in books.view("breaks", open=True, **point) if row["kind"] != "balance_differs"]


def counted(rows):
    return Counter((row["kind"], *(row[x] and Decimal(row[x]) for x in ("ledger", "external"))) for row in rows)


def assert_proved(books, day, **point):
    rows = books.view("proof", date=str(day), **point)
    assert [rows[0]["kind"], rows[-1]["kind"]] == ["bank_closing", "ledger_balance"]
    assert "unexplained" not in [row["kind"] for row in rows]
    assert Decimal(rows[0]["balance"]) + sum(Decimal(x["amount"]) for x in rows[1:-1]) == Decimal(rows[-1]["balance"])


@pytest.mark.parametrize("seed", range(8))
def test_every_true_error_is_left_as_a_break_and_no_other_outlives_its_twin_s_arrival(books, seed):
    rng, numbers = Random(seed), count(1)
    bank = Bank(rng, "1000", errors=0.08)
    for day in DAYS:
        made = payments(rng, day, rng.randint(0, 9) if day in BUSY else 0, numbers)
        books.ledger.post([keyed(books, payment) for payment in made])
        bank.take(made)
        books.do("statement.cash", f"{day}T18:00", account="custody", **bank.statement(day))
        arrived = [row for row in open_lines(books) if bank.booked_by.get(row["ref"], day) <= day]
        assert counted(arrived) == bank.true_errors(day), day
        assert_proved(books, day)
    assert bank.true_errors(DAYS[-1]) and not bank.is_in_transit(DAYS[-1])


@pytest.mark.parametrize("seed", range(4))
def test_each_day_closes_once_the_bank_has_caught_up_with_it(books, seed):
    rng, numbers, due = Random(seed), count(1), {}
    bank = Bank(rng, "1000", late=0.5)
    books.credit("1000000", "2026-01-06")
    bank.opening += 1000000
    for day in DAYS:
        made = payments(rng, day, 5 if day in BUSY else 0, numbers)
        books.ledger.post([keyed(books, payment) for payment in made])
        bank.take(made)
        due[day] = max([day, *bank.booked_by.values()])
        books.do("statement.cash", f"{day}T18:00", account="custody", **bank.statement(day))
        for waiting in list(due):
            status = said(books.do("day.close", f"{day}T19:00", date=waiting))
            assert status == ("closed" if due[waiting] <= day else "blocked open_breaks"), (waiting, day)
            if status == "closed":
                del due[waiting]
    assert not due and not books.view("restatements")


@pytest.mark.parametrize("seed", range(10))
def test_the_end_is_the_same_in_whatever_order_and_however_often_things_come(books, seed):
    """Statements out of order, again, wrong and then right, or withdrawn; entries backdated, and keyed wrongly."""
    rng, numbers = Random(seed), count(1)
    bank, days, chores = Bank(rng, "1000", errors=0.06), DAYS[:8], []
    for day in days[:4]:
        made = payments(rng, day, 6, numbers)
        bank.take(made)
        for payment in made:
            chores.append([keyed(books, payment)])
            if rng.random() < 0.2:
                slip = keyed(books, payment._replace(amount=payment.amount * 3))
                chores.append([slip, books.command("entry.reverse", "04-01", entry=slip["id"], reason="A slip")])

    def stated(day, first=None, *, is_wrong=False):
        fields = bank.statement(day, first)
        if is_wrong:
            fields["entries"] = [*fields["entries"][1:], *({**x, "date": day} for x in bank.entries[days[1]][:2])]
        at = datetime(2026, 3, 20) + timedelta(hours=rng.randrange(40))
        return books.command("statement.cash", at.isoformat(), account="custody", **fields)

    for day in days:
        chores.append([*(stated(day, is_wrong=rng.random() < 0.6) for _ in range(rng.randint(0, 2))), stated(day)])
    chores.append([stated(days[4], days[1])])
    while chores:
        chore = rng.choice(chores)
        assert books.ledger.post([chore.pop(0)])[0].outcome == "recorded"
        chores = [each for each in chores if each]
        if rng.random() < 0.08:
            (wrong,) = books.ledger.post([stated(rng.choice(days), is_wrong=True)])
            assert books.do("statement.withdraw", "03-22", statement=wrong.id, reason="Not ours").status == "withdrawn"
    books.ledger.post([stated(DAYS[8])])

    left = counted(open_lines(books))
    assert left == bank.true_errors(days[-1])
    for day in days:
        assert_proved(books, day)
    for _ in range(12):
        point = {"as_of": (datetime(2026, 3, 20) + timedelta(hours=rng.randrange(50))).isoformat()}
        point |= rng.choice(({}, {"seq": rng.randrange(20, 45)}))
        assert books.view("breaks", open=True, **point) == [x for x in books.view("breaks", **point) if x["status"] == "open"]  # fmt: skip
    before = books.view("breaks", as_of="04-01")
    books.ledger.rebuild()
    assert books.view("breaks", as_of="04-01") == before
