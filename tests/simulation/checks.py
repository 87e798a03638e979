"""Holding the product's views against the model, and against what they said before."""

from datetime import timedelta
from decimal import Decimal, localcontext

from ledger.errors import MalformedInput, NotFound
from projections.view import NAMES as ALL_VIEWS
from tests.books import view
from tests.simulation.generator import written
from tests.simulation.model.book import EXACT, added
from tests.simulation.model.views import LISTS, NAMES, Views

UNMODELLED = [name for name in ALL_VIEWS if name not in (*NAMES, "funds", "find")]
ARGUMENTS = {"movements": {"account": "custody"}, "diff": {"from_seq": 1}}
AWAITED = {"receipts": ("pending", "short", "unpaid"), "netting": ("pending", "short", "unpaid", "over")}


class Disagreement(AssertionError):
    """The product did what the model, or an earlier answer of its own, rules out."""


def agree(what, product, expected):
    if product != expected:
        if isinstance(product, list) and isinstance(expected, list):
            pairs = zip([*product, "nothing more"], [*expected, "nothing more"], strict=False)
            product, expected = next(pair for pair in pairs if pair[0] != pair[1])
        raise Disagreement(f"{what}\n  product:  {product}\n  expected: {expected}")


def _moves(postings):
    """What the postings do to the fund, once they are seen to balance."""
    with localcontext(EXACT):
        sums = added(((x["book"], x["asset"]), Decimal(x["amount"])) for x in postings)
        agree(f"the sum of {postings}", any(sums.values()), False)
        return added(
            (("cash", x["account"]) if x["book"] == "cash" else (x["account"], x["asset"]), Decimal(x["amount"]))
            for x in postings
            if x["account"] != "/outside"
        )


def _as_modelled(row, expected):
    return {name: Decimal(row[name]) if isinstance(x, Decimal) else row[name] for name, x in expected.items()}


class Checker:
    """For one fund."""

    def __init__(self, rng, fund, book, counts):
        self.rng, self.fund, self.book, self.counts = rng, fund, book, counts
        self._past = []

    def _moment(self, clock):
        """On an event's own time, a tick beside it, or between events."""
        entry = self.rng.choice(self.book.entries[-self.rng.choice((10, 60, 10_000)) :])
        shift = timedelta(microseconds=self.rng.choice((0, 0, 0, -1, 1, 3 * 10**9)))
        # A command that was refused for it may be dated far ahead.
        return min(getattr(entry, clock), self.book.entries[-1].recorded_at + timedelta(2)) + shift

    def point(self):
        rng, book = self.rng, self.book
        point = {"as_of": self._moment("at"), "known_at": self._moment("recorded_at")}
        point = {name: book.day(moment) if rng.random() < 0.2 else moment for name, moment in point.items()}
        point["seq"] = max(rng.randint(0, len(book.entries)) for _ in range(2))
        return {name: value for name, value in point.items() if rng.random() < (0.7 if name == "as_of" else 0.35)}

    def _options(self, name):
        rng, book = self.rng, self.book
        if name == "fees":
            return {"month": f"2026-{rng.randint(1, book.entries[-1].recorded_at.month):02}"}
        subjects = book.of(*LISTS.get(name, LISTS[rng.choice(("instructions", "dvp"))])[0])
        choices = [{}]
        choices += [{"open": True}] * (name in (*LISTS, "breaks"))
        choices += [{"id": rng.choice(subjects).id}] if subjects and name in (*LISTS, "audit") else []
        return rng.choice(choices)

    def compare(self, ledger, clock, point, names=NAMES, *, whole=False):
        # In a flag, a bare date is the end of that day.
        exact = {k: x if k == "seq" or hasattr(x, "hour") else self.book.moment(x) for k, x in point.items()}
        model, flags = Views(self.book, clock, **exact), written(point, self.rng, self.book.zone)
        for name in names:
            options = {} if whole and name != "fees" else self._options(name)
            expected = model.rows(name, **options)
            rows = [row for row in view(ledger, name, self.fund, **options, **flags) if model.is_predicted(name, row)]
            if name == "audit":
                rows = [row | {"moves": _moves(row["postings"])} for row in rows]
            shown = [*map(_as_modelled, rows, expected), *rows[len(expected) :]]
            agree(f"{name} of {self.fund} with {options | flags}", shown, expected)
            self.counts["views checked"] += 1

    def compare_awaited(self, ledger, point):
        """The model does not tie cash to what is awaited. But the index of what is open must agree with the list."""
        flags = written(point, self.rng, self.book.zone)
        for name, statuses in AWAITED.items():
            expected = [row for row in view(ledger, name, self.fund, **flags) if row["status"] in statuses]
            agree(
                f"open {name} of {self.fund} with {flags}", view(ledger, name, self.fund, open=True, **flags), expected
            )

    def _ask(self, ledger, name, options):
        try:
            return view(ledger, name, self.fund, **options)
        except (MalformedInput, NotFound) as error:
            return str(error)

    def remember(self, ledger):
        """Answers of the views that the model does not know, which must at least never change."""
        # First all of them, as of the present, which later commands are sure to be dated before.
        names, as_of = UNMODELLED, self.book.entries[-1].recorded_at
        if self._past:
            names, as_of = self.rng.sample(names, 2), self._moment(self.rng.choice(("at", "recorded_at")))
        point = {"as_of": as_of.isoformat(), "seq": len(self.book.entries)}
        for name in names:
            options = point | ARGUMENTS.get(name, {})
            self._past.append((name, options, self._ask(ledger, name, options)))

    def recall(self, ledger, count=None):
        for name, options, answer in self.rng.sample(self._past, min(count or 10**6, len(self._past))):
            agree(f"the past {name} of {self.fund} with {options}", self._ask(ledger, name, options), answer)
            self.counts["past answers checked"] += 1
