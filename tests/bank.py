"""A made-up bank. It books some entries late, batches some, splits others, and makes true errors."""

from collections import Counter, defaultdict
from datetime import timedelta
from decimal import Decimal
from itertools import count
from typing import NamedTuple

CENT = Decimal("0.01")


class Payment(NamedTuple):
    """A movement in the ledger. Money out is negative."""

    day: object
    amount: Decimal
    ref: str


class Bank:
    """One account. `take` each day's payments, then ask for that day's `statement`.

    `errors` is the share of payments that it gets wrong. `true_errors` is what must be left as breaks.
    """

    def __init__(self, rng, opening, *, errors=0.0, late=0.25, working=lambda day: day.weekday() < 5):
        self.rng, self.opening, self.errors, self.late, self.working = rng, Decimal(opening), errors, late, working
        self.entries = defaultdict(list)
        # Each as (kind, ledger, external), with the day by which both of its sides are known.
        self._errors = []
        # For each of the ledger's references, the day by which the bank has booked all that it ever will.
        self.booked_by = {}
        self._serials = count(1)

    def _day(self, day):
        for _ in range(self.rng.choice((1, 1, 2)) if self.rng.random() < self.late else 0):
            day += timedelta(1)
            while not self.working(day):
                day += timedelta(1)
        return day

    def _serial(self):
        return f"BK{next(self._serials):08}"

    def _book(self, day, amount, ref, *paid, **more):
        self.entries[day].append({"date": day, "amount": amount, "ref": ref, **more})
        for payment in paid:
            self.booked_by[payment.ref] = max(day, self.booked_by.get(payment.ref, day))

    def take(self, payments):
        """One day's payments, each with a reference and an amount of its own."""
        rng, waiting = self.rng, list(payments)
        rng.shuffle(waiting)
        while waiting:
            payment, way = waiting.pop(), rng.random()
            day = self._day(payment.day)
            if rng.random() < self.errors:
                self._err(payment, day)
            elif way < 0.2 and waiting:
                batch = [payment, *(waiting.pop() for _ in range(min(len(waiting), rng.randint(1, 3))))]
                parts = [{"amount": each.amount, "ref": each.ref} for each in batch]
                details = rng.choice(({"parts": parts}, {"refs": [each.ref for each in batch]}))
                self._book(day, sum(each.amount for each in batch), self._serial(), *batch, **details)
            elif way < 0.35 and abs(payment.amount) > 1:
                first = (payment.amount * rng.randint(20, 45) / 100).quantize(CENT)
                self._book(day, first, payment.ref, payment)
                self._book(self._day(day), payment.amount - first, payment.ref, payment)
            else:
                self._book(day, payment.amount, rng.choice((*[payment.ref] * 3, None, self._serial())), payment)

    def _err(self, payment, day):
        kind = self.rng.choice(("missing_in_statement", "amount_differs", "missing_in_ledger"))
        if kind == "missing_in_statement":
            self._book(payment.day, Decimal(0), None, payment)
            self._errors.append((payment.day, (kind, payment.amount, None)))
        elif kind == "amount_differs":
            wrong = payment.amount + self.rng.randint(1, 99) * CENT
            self._book(day, wrong, payment.ref, payment)
            self._errors.append((day, (kind, payment.amount, wrong)))
        else:
            stray = -self.rng.randint(1, 99) * CENT
            self._book(day, payment.amount, payment.ref, payment)
            self._book(day, stray, self._serial())
            self._errors.append((day, (kind, None, stray)))

    def true_errors(self, through):
        return Counter(error for day, error in self._errors if day <= through)

    def is_in_transit(self, day):
        """Whether it has yet to book something that it has taken."""
        return any(last > day for last in self.booked_by.values())

    def balance(self, day):
        return self.opening + sum(x["amount"] for each, lines in self.entries.items() if each <= day for x in lines)

    def statement(self, day, first=None):
        """The fields of `statement.cash`, but for the account."""
        first = first or day
        entries = [
            x for each in sorted(self.entries) if first <= each <= day for x in self.entries[each] if x["amount"]
        ]
        opening = self.balance(first - timedelta(1))
        return {"from_date": first, "date": day, "opening": opening, "closing": self.balance(day), "entries": entries}


def payments(rng, day, how_many, numbers):
    """Made-up movements of a day. `numbers` is a counter, which keeps references and amounts apart."""
    return [
        Payment(day, rng.choice((1, -1)) * (Decimal(100 + 7 * number) + rng.randint(0, 99) * CENT), f"P-{number}")
        for number in (next(numbers) for _ in range(how_many))
    ]
