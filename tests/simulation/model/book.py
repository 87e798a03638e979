"""One fund's events in a list, and the questions that are answered by reading all of it."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import NamedTuple

EXACT = Context(prec=200)
ZERO = Decimal(0)
DAY = timedelta(1)
DECIMALS = {"CNY": 2, "USD": 2, "JPY": 0}
RULES = {}
# About a subject, but no step in its life.
NO_STEPS = (
    "authorization.original", "chase.record", "entry.match", "entry.reverse", "entry.review", "order.advise",
    "entry.advise", "order.waive", "sending.skip", "trade.advise",
)  # fmt: skip

MINIMUMS = ("account.minimum", "account.open")

# The days from December 2025 to August 2026 that depart from Monday to Friday.
_CHINA = "01-01 01-02 02-16 02-17 02-18 02-19 02-20 02-23 04-06 05-01 05-04 05-05 06-19"
UNUSUAL_DAYS = {
    "CN": f"{_CHINA} 01-04 02-14 02-28 05-09",
    "XSHG": _CHINA,
    "XNYS": "12-25 01-01 01-19 02-16 04-03 05-25 06-19 07-03",
}


class Fields(dict):
    """A command, or a part of one. A field that is absent reads as None."""

    __getattr__ = dict.get


class Refused(Exception):
    """Its arguments are the reasons."""


class Unpredictable(Exception):
    """The decision rests on an earlier one that was taken on trust."""


class Decision(NamedTuple):
    # None for a refusal.
    status: str | None
    reasons: list = ()
    flags: list = ()
    # Amounts by ("cash", account), ("free", security) or ("pledged", security).
    moves: dict = {}  # noqa: RUF012
    facts: Fields = Fields()


class Entry(NamedTuple):
    seq: int
    id: str
    type: str
    command: Fields
    at: datetime
    recorded_at: datetime
    subject: str
    status: str | None
    reasons: list
    flags: list
    moves: dict
    facts: Fields


def rule(*types):
    def register(decide):
        RULES.update(dict.fromkeys(types, decide))
        return decide

    return register


def refuse_if(condition, *reasons):
    if condition:
        raise Refused(*reasons)


def those(**conditions):
    """The names of the conditions that hold."""
    return [name for name, holds in conditions.items() if holds]


def half_up(amount, decimals):
    return Decimal(amount).quantize(Decimal(10) ** -decimals, ROUND_HALF_UP)


def fits(amount, currency):
    return currency is None or amount == half_up(amount, DECIMALS[currency])


def payable(amount, currency):
    return amount > 0 and fits(amount, currency)


def added(pairs):
    totals = {}
    for key, amount in pairs:
        totals[key] = totals.get(key, ZERO) + amount
    return totals


def negated(moves):
    return {key: -amount for key, amount in moves.items()}


class Book:
    def __init__(self, zone, entries=()):
        self.zone = zone
        self.entries = list(entries)
        self._lists, self._listed = {}, 0

    def _under(self, *key):
        """The entries with an id, of a type or about a subject. The one shortcut, for speed."""
        for entry in self.entries[self._listed :]:
            about = [("subject", name) for name in {entry.subject, *(entry.facts.ends or ())}]
            for each in (("id", entry.id), ("type", entry.type), *about):
                self._lists.setdefault(each, []).append(entry)
        self._listed = len(self.entries)
        return self._lists.get(key, ())

    def day(self, moment):
        return moment.astimezone(self.zone).date()

    def moment(self, day, clock=time.max):
        return datetime.combine(day, clock, self.zone).astimezone(UTC)

    def find(self, id):
        return next(iter(self._under("id", id)), None)

    def of(self, *types):
        found = [entry for type in set(types) for entry in self._under("type", type) if entry.status]
        return sorted(found, key=lambda entry: entry.seq) if types[1:] else found

    def standing(self, *types):
        """The same, without those that were reversed."""
        undone = {entry.command.entry for entry in self.of("entry.reverse")}
        return [entry for entry in self.of(*types) if entry.id not in undone]

    def latest(self, entries, at):
        """The one dated last by a moment. On a tie, the one recorded later."""
        return max((entry for entry in entries if entry.at <= at), key=lambda e: (e.at, e.seq), default=None)

    def terms(self, at):
        return (self.latest(self.of("terms.amend"), at) or self.of("fund.open")[0]).command.terms

    def steps(self, subject):
        """A subject's life, without each step that was reversed and the holds that followed it."""
        life = []
        for entry in self._under("subject", subject):
            if subject in (entry.facts.ends or ()):
                life.append(entry._replace(status=entry.facts.ends[subject], reasons=[], moves={}, facts=Fields()))
            elif entry.subject != subject or not entry.status:
                continue
            elif entry.type not in NO_STEPS:
                life.append(entry)
            elif entry.type == "entry.reverse" and entry.command.entry in (ids := [step.id for step in life]):
                life = life[: ids.index(entry.command.entry)] or [life[0]._replace(status="reversed", moves={})]
        return life

    def lives(self, *types):
        return [self.steps(entry.id) for entry in self.of(*types)]

    def account(self, name):
        """As it was last opened and amended, whenever that is dated. `closed` is when it was closed."""
        found = None
        for entry in self.of("account.open", "account.amend", "account.close"):
            c = entry.command
            if c.account != name:
                continue
            if c.type == "account.open":
                first = found.first if found and found.currency == c.currency else entry
                found = Fields(c, first=first)
            elif found and c.type == "account.close":
                found["closed"] = entry.at
            elif found:
                found["kind"] = c.kind or found.kind
                found["calendar"] = None if c.calendar == "banking" else c.calendar or found.calendar
        return found

    def minimum(self, name, at):
        account = self.account(name)
        changes = [entry for entry in self.of("account.minimum", "account.open") if entry.command.account == name]
        changed = self.latest([entry for entry in changes if entry.seq > account.first.seq], at) or account.first
        return ZERO if account.closed and account.closed <= at else changed.command.minimum or ZERO

    def total(self, key, at=None):
        return sum((e.moves[key] for e in self.entries if key in e.moves and (at is None or e.at <= at)), ZERO)

    def course(self, key, since):
        """The total at a moment, and at each later one when it or a minimum changes."""
        changes = [entry for entry in self.entries if key in entry.moves or entry.type in MINIMUMS]
        only = Book(self.zone, changes)
        return [(at, only.total(key, at)) for at in {since, *(entry.at for entry in changes if entry.at > since)}]

    def is_working(self, calendar, day):
        assert date(2025, 12, 1) <= day < date(2026, 9, 1), f"the model knows no calendar for {day}"
        for entry in reversed(self.of("calendar.correct")):
            if (entry.facts.calendar, entry.command.date) == (calendar, day):
                return entry.command.working
        return (day.weekday() < 5) != (f"{day:%m-%d}" in UNUSUAL_DAYS[calendar])

    def trading_day(self, day, count):
        while count:
            day += DAY
            count -= self.is_working("XSHG", day)
        return day


@dataclass
class Case:
    """One command being decided."""

    book: Book
    command: Fields
    subject: str
    at: datetime
    # The product's answer, and what it tied a credit to or which credit a step took.
    told: tuple
    tie: str | None = None

    def trusted(self, *words):
        """Those of these reasons and flags that the product gave."""
        return [word for word in words if word in (*self.told.reasons, *self.told.flags)]

    @property
    def day(self):
        return self.book.day(self.at)

    @property
    def terms(self):
        return self.book.terms(self.at)

    def life(self, *openers, name=None):
        first = self.book.find(name or self.subject)
        refuse_if(not (first and first.status and first.type in openers), "unknown_subject")
        return self.book.steps(first.id)

    def step(self, life, statuses, unless=False):
        refuse_if(life[-1].status not in statuses.split() or unless, "wrong_status")
        refuse_if(self.at < life[-1].at, "out_of_order")

    def not_before(self, day):
        refuse_if(self.day < day, "before_value_date")

    def account(self, name):
        refuse_if(not self.book.account(name), "unknown_account")
        return self.book.account(name)

    def open_account(self, name):
        refuse_if(self.account(name).closed, "account_closed")
        return self.account(name)

    def covered(self, moves):
        """Whether what leaves the fund's accounts and free holdings is there, now and at each later moment."""
        return all(
            total + amount >= (self.book.minimum(name, at) if kind == "cash" else 0)
            for (kind, name), amount in moves.items()
            if amount < 0 and kind != "pledged"
            for at, total in self.book.course((kind, name), self.at)
        )

    def shortfalls(self, moves):
        return [
            "overdrawn" if kind == "cash" else "oversold"
            for (kind, name), amount in moves.items()
            if amount < 0 and kind != "pledged"
            if any(total + amount < 0 for _, total in self.book.course((kind, name), self.at))
        ]
