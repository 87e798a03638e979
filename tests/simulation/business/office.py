"""One fund's office: its clock, its keyboards, and the real money, which the ledger only hears about."""

import csv
import json
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import count

from tests.books import view

FUND = "F"
# Five weeks with no holiday.
DAYS = [day for number in range(33) if (day := date(2026, 3, 2) + timedelta(number)).weekday() < 5]
CLERK, CHECKER, SENIOR = "ann", "bo", "陈"
SIGNED = {"seal": "S1", "signers": ["甲"]}


@dataclass
class Matter:
    """One real piece of business, however often it is keyed."""

    name: str
    # The most that the fund really has to pay under it, and what the other side has really paid or guaranteed.
    owed: Decimal = Decimal(0)
    came: Decimal = Decimal(0)
    # What the ledger's steps have paid and brought in under it.
    paid: Decimal = Decimal(0)
    brought: Decimal = Decimal(0)
    # Whether the depository brings its cash as it settles, so that no credit comes.
    is_guaranteed: bool = False
    # The day of each step that moved it.
    moves: list = field(default_factory=list)


class Office:
    def __init__(self, ledger, rng, folder, counts):
        self.ledger, self.rng, self.folder, self.counts = ledger, rng, folder, counts
        self.now, self._ids, self._read = datetime(2026, 1, 5, 9), count(1), 0
        self.is_calm = self.four_eyes = self.reviews_before_use = False
        # What the account really holds.
        self.bank = Decimal(0)
        # By a command's id: the command, its matter, and for a credit the order that it is really for.
        self.sent, self.matters, self.meant = {}, {}, {}
        # The copies and the slips, which whoever looks into them will find to be such.
        self.copies, self.slips = set(), set()

    @property
    def today(self):
        return self.now.date()

    def day(self, ahead, since=None):
        return DAYS[DAYS.index(since or self.today) + ahead]

    def begin(self, day, hour):
        self.now = datetime.combine(day, time(hour))

    def tick(self):
        self.now += timedelta(seconds=20)
        return self.now

    def one(self, *choices):
        return self.rng.choice(choices)

    def careless(self, share):
        return not self.is_calm and self.rng.random() < share

    def name(self, prefix):
        return f"{prefix}{next(self._ids)}"

    def amount(self):
        """No two are alike by chance. Some are just more than the fund has."""
        size = self.one(self.rng.randrange(100, 900), self.rng.randrange(100, 900), int(max(self.bank, 0)) + 40)
        return size + Decimal(next(self._ids) % 9000 + 1).scaleb(-2)

    def key(self, type, matter=None, /, **fields):
        command = {"type": type, "fund": FUND, "id": self.name("c"), "at": self.tick(), "by": CLERK, **fields}
        (result,) = self.ledger.post([json.loads(json.dumps(command, default=str))])
        return self._note(command, matter, result)

    def send_table(self, matter, **fields):
        """An instruction that comes in a spreadsheet, whose row has no id."""
        file, row = self.folder / f"{self.name('instructions')}.csv", {**fields, "at": self.tick().isoformat()}
        with file.open("w", encoding="utf-8", newline="") as lines:
            csv.writer(lines).writerows([row, [x[0] if isinstance(x, list) else x for x in row.values()]])
        (result,) = self.ledger.import_file(FUND, file)
        self.counts["tables sent"] += 1
        return self._note({"type": "instruction.submit", **fields}, matter, result)

    def _note(self, command, matter, result):
        self.sent[result.id] = command
        if matter:
            self.matters[result.id] = matter
        self.counts["commands"] += 1
        self.counts.update(("word", word) for word in (*result.reasons, *result.flags))
        self.counts[command["type"], result.outcome] += 1
        return result

    def view(self, name, **options):
        return view(self.ledger, name, FUND, as_of=self.now.isoformat(), **options)

    def news(self):
        """The events since the last call, as they are stored."""
        log, events = self.ledger.notification_log(FUND), []
        while found := log.select(self._read + 1, 500):
            events += [json.loads(each.state) for each in found]
            self._read = found[-1].id
        return events
