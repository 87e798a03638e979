"""Well-formed commands that mostly fit what a fund's model holds, and the ways to write one down."""

from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal, localcontext

from tests.simulation.draws import ACCOUNTS, SECURITIES, Draws, fields
from tests.simulation.makers import MAKERS, trade
from tests.simulation.model import SUBJECT_FIELDS
from tests.simulation.model.authority import in_force
from tests.simulation.model.book import DAY, EXACT
from tests.simulation.model.instructions import OPENERS
from tests.simulation.steps import STEPS

OPENED = datetime(2026, 1, 5, 1, tzinfo=UTC)
WEIGHTS = {type: row[0] for type, row in (MAKERS | STEPS).items()}
METHODS_FOR = {"trade.settle": ("dvp", "dvp", "free"), "trade.leg": ("pay_after_delivery", "deliver_after_payment")}
# The steps that cannot come on the day that their subject begins.
DAYS_LATER = ("clearing.settle", "clearing.release", "deposit.mature", "repo.close")
PEOPLE = ("ann", "bo", "陈")


class Generator(Draws):
    """Makes one command of a fund, after any that it needs first."""

    def __init__(self, rng, fund, book, ids, now):
        # Minutes from now. Five ahead is the last that is not in the future.
        shift = rng.choices((0, -10, -60, -300, -1440, -4320, 5, 6, 1440), (55, 8, 12, 10, 6, 3, 2, 0.7, 0.3))[0]
        moment = now + timedelta(minutes=shift)
        if book.entries[12:] and rng.random() < 0.1:
            moment = rng.choice(book.entries[12:][-10:]).at
        super().__init__(rng, book, moment)
        self.fund, self.ids, self.now, self.made = fund, ids, now, []
        self.at = None if moment == now and self.chance(0.3) else moment

    def commands(self):
        """A fund that is left with no authority or no cash would soon do nothing but refuse."""
        with localcontext(EXACT):
            if not in_force(self.book, self.moment) and self.chance(0.4):
                self.add("authorization.confirm")
            if self.book.total(("cash", "custody")) < 300 and self.chance(0.25):
                self.emit("cash.credit", {"account": "custody", "amount": Decimal(1500)})
            if self.moment < self.now and self.chance(0.12):
                self._dip()
            recorded = {entry.type for entry in self.book.entries if entry.status}
            lacking = [type for type in WEIGHTS if type not in recorded]
            last = self.add(self.one(*lacking) if lacking and self.chance(0.15) else self._any_type(WEIGHTS))
            stops = last.type.endswith((".suspend", ".reject", ".cancel"))
            if last.type in STEPS and self.chance(0.8 if stops else 0.4):
                self._wander(last, stops)
        return self.made

    def _dip(self):
        """Cash or a holding leaves a little later and comes back, so only that moment stands in a payment's way."""
        type, key, asset, paying = self.one(
            ("cash", ("cash", "custody"), {"account": "custody"}, "instruction.execute"),
            ("securities", ("free", "BOND"), {"security": "BOND"}, "repo.open"),
        )
        moved = asset | {"amount" if type == "cash" else "quantity": self.book.total(key) % 10**17}
        category = "tax" if type == "cash" else None
        self.emit(f"{type}.debit", moved | {"category": category, "at": self.moment + timedelta(minutes=3)})
        self.emit(f"{type}.credit", moved | {"at": self.moment + timedelta(minutes=4)})
        self.add(paying)

    def _any_type(self, types):
        return self.rng.choices(list(types), [WEIGHTS[type] for type in types])[0]

    def _wander(self, step, stops):
        """More steps of the same subject, and their reversals, whatever its status."""
        openers = STEPS[step.type][2].split()[0].split("|")
        name = step[SUBJECT_FIELDS[step.type.partition(".")[0]]]
        orders = [c for c in (*(entry.command for entry in self.book.of(*openers)), *self.made) if c.id == name]
        opener = orders[0].type if orders and orders[0].type in openers else openers[0]
        types = [type for type, (_, _, path, _) in STEPS.items() if opener in path.split()[0].split("|")]
        if stops and orders:
            # The commonest step is the one that moves money, which must now be refused.
            self.add(max(types, key=WEIGHTS.get), orders[0])
        for _ in range(self.one(1, 2, 3) if orders else 0):
            if self.chance(0.2):
                self.add("entry.reverse", entry=self.one(*self.made[-2:]).id)
            else:
                self.add(self.one(self._any_type(types), self.one(*types)), orders[0])

    def opening(self):
        if self.chance(0.3):
            self.add("fund.open", at=OPENED.replace(month=12))
            self.add("account.open")
        self.at = OPENED
        self.add("fund.open")
        for name in self.one(list(ACCOUNTS), list(ACCOUNTS)[:3]):
            self.emit("account.open", {"account": name, **ACCOUNTS[name]})
        self.emit("cash.credit", {"account": "custody", "amount": Decimal(2000)})
        for security in SECURITIES:
            self.emit("securities.credit", {"security": security, "quantity": Decimal(20)})
        notice = self.add("authorization.issue", effective_from=None, expires_at=None, by="ann")
        self.emit("authorization.confirm", {"authorization": notice.id, "by": "bo"})
        self.add("nav.report", date=OPENED.date(), source="manager")
        return self.made

    def add(self, type, subject=None, /, **fixed):
        if type in MAKERS:
            return self.emit(type, MAKERS[type][1](self) | fixed)
        _, statuses, path, maker = STEPS[type]
        subject = subject or self._subject(type, statuses.split(), *path.split())
        return self.emit(type, {SUBJECT_FIELDS[type.partition(".")[0]]: subject.id, **maker(self, subject)})

    def emit(self, type, own):
        usual = {"type": type, "fund": self.fund, "id": f"c{next(self.ids)}", "at": self.at, "by": self.one(*PEOPLE)}
        self.made.append(fields(**usual | own))
        return self.made[-1]

    def _subject(self, type, statuses, opener, *steps):
        """Mostly one that can take the step: an old one, or one that is led there now."""
        opener = self.one(*opener.split("|"))
        known = [entry.command for entry in self.book.of(*(OPENERS if opener in OPENERS else [opener]))[-10:]]
        if self.chance(0.12):
            return self.one(fields(id=self.any_id()), *known[-3:])
        methods = METHODS_FOR.get(type)
        known = [order for order in known if not methods or (order.method or "dvp") in methods]
        fitting = [order for order in known if self.book.steps(order.id)[-1].status in statuses]
        if fitting and self.chance(0.8):
            return self.one(*fitting)
        before = self.moment, self.at, self.care
        self.care = 0.995
        if type in DAYS_LATER:
            self.moment -= 3 * DAY
        while self.moment > OPENED and not self.book.is_working("XSHG", self.today):
            self.moment -= DAY
        self.at = self.at if self.moment == before[0] else self.moment
        first = self.emit(opener, trade(self, self.one(*methods))) if methods else self.add(opener)
        for step in steps:
            self.add(step, first)
        self.moment, self.at, self.care = before
        return first

    def recent(self, *types):
        ids = [each.id for each in (*self.book.of(*types), *self.made) if each.type in types]
        return self.one(*ids[-3:] or ["nothing"])

    def any_id(self):
        return self.one("nothing", *(entry.id for entry in self.book.entries[-20:]))


def written(value, rng, zone):
    """As a caller would send it. One value has several spellings, which must all mean the same."""
    match value:
        case dict():
            return {name: written(part, rng, zone) for name, part in value.items()}
        case list():
            return [written(part, rng, zone) for part in value]
        case datetime():
            elsewhere = value.astimezone(rng.choice((UTC, timezone(timedelta(hours=-9.5)))))
            return rng.choice((elsewhere, value.astimezone(zone).replace(tzinfo=None))).isoformat()
        case time():
            return f"{value:%H:%M}"
        case date():
            return value.isoformat()
        case Decimal():
            return f"{value:f}" + (rng.choice(("", ".0", ".000")) if value.as_tuple().exponent == 0 else "")
    return value
