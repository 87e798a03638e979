"""What each view must show at a point on both clocks, written as the command line prints it."""

from decimal import Decimal, localcontext
from math import prod

from tests.simulation.model import breaks, instructions, trades
from tests.simulation.model.authority import currency_of, in_force
from tests.simulation.model.book import DAY, DECIMALS, EXACT, ZERO, Book, added, fits, half_up
from tests.simulation.model.financing import agreed_interest, closing_leg, has_opened, outstanding
from tests.simulation.model.gate import credited, ties
from tests.simulation.model.orders import OPEN
from tests.simulation.model.reports import accrued, is_computed, rates, review, standing
from tests.simulation.model.statements import held

NAMES = (
    "cash", "holdings", "authorizations", "instructions", "dvp", "breaks", "audit", "clearing", "netting", "repos",
    "deposits", "advances", "nav", "fees", "yields",
)  # fmt: skip
# Those that take `id` and `open`: the commands that begin their subjects, and the statuses that are open.
LISTS = {
    "instructions": (instructions.OPENERS, instructions.OPEN),
    "dvp": (["trade.book"], trades.OPEN),
    "clearing": (["clearing.notice"], "pending"),
    "repos": (["repo.book"], OPEN["repo.book"]),
    "deposits": (["deposit.book"], OPEN["deposit.book"]),
    "advances": (["advance.draw"], "outstanding held"),
}


def quantity(amount):
    return None if amount is None else f"{amount.normalize(EXACT):f}"


def money(amount, currency):
    """As text. It stays a number, which may be written in any way, if no currency's decimals apply."""
    if amount is None or currency is None or not fits(amount, currency):
        return amount
    return f"{half_up(amount, DECIMALS[currency]) + 0:f}"


class Views:
    def __init__(self, book, clock, as_of=None, known_at=None, seq=None):
        known = [
            entry
            for entry in book.entries
            if (seq is None or entry.seq <= seq) and (known_at is None or entry.recorded_at <= known_at)
        ]
        self.known = Book(book.zone, known)
        self.book = Book(book.zone, [entry for entry in known if as_of is None or entry.at <= as_of])
        self.now = as_of or known_at or clock

    def rows(self, name, **options):
        with localcontext(EXACT):
            return list(getattr(self, name)(**options))

    def is_predicted(self, name, row):
        """False for a row of the product's that rests on what is taken on trust."""
        if name == "breaks":
            return self.known.find(row["statement"]).type in (*breaks.STATEMENTS, "statement.withdraw")
        if name == "netting":
            # A day whose confirmations are all cancelled is still shown if money was tied to it.
            return bool(Decimal(row["receivable"]) or Decimal(row["payable"]))
        return name != "nav" or row["date"] not in [
            str(entry.command.date) for entry in self.book.standing("nav.compute")
        ]

    def _time(self, moment):
        return moment.astimezone(self.book.zone).isoformat()

    def _money(self, amount, order):
        then = Book(self.known.zone, self.known.entries[: self.known.find(order.id).seq])
        return money(amount, currency_of(then, order))

    def _lives(self, name, id=None, open=False):
        openers, statuses = LISTS[name]
        for life in self.book.lives(*openers):
            awaits_proceeds = life[-1].type == "clearing.settle" and life[0].facts.deferred
            if id in (None, life[0].id) and (not open or life[-1].status in statuses.split() or awaits_proceeds):
                yield life, life[0].command, {"id": life[0].id, "status": life[-1].status}

    def _legs(self):
        """For each open subject, the cash that its steps have yet to move."""
        for life, _, _ in self._lives("instructions", open=True):
            yield life, [(name, x) for (_, name), x in instructions.payment(instructions.order_of(life)).items()]
        for life, order, _ in self._lives("dvp", open=True):
            left = (order.amount or 0) - trades.settled(life)[1]
            yield life, [(order.account, left if order.side == "sell" else -left)]
        for life, order, row in self._lives("clearing", open=True):
            facts = life[0].facts
            legs = (facts.net - facts.deferred) * (row["status"] == "pending"), facts.deferred
            yield life, [(order.account, leg) for leg in legs]
        for life, order, _ in self._lives("repos", open=True):
            legs = order.amount * (not has_opened(life)), -closing_leg(life).closing_amount
            yield life, [(order.account, leg if order.side == "repo" else -leg) for leg in legs]
        for life, order, row in self._lives("deposits", open=True):
            legs = -order.amount * (row["status"] != "placed"), outstanding(life) + agreed_interest(self.known, life)
            yield life, [(order.account, leg) for leg in legs]
        for life, order, _ in self._lives("advances", open=True):
            yield life, [(order.account, -outstanding(life))]

    def _dues(self):
        """What credits have brought in is no longer due."""
        for life, legs in self._legs():
            came = {account: credited(self.book, life, account) for account, _ in legs}
            for account, amount in legs:
                taken = max(0, min(amount, came[account]))
                came[account] -= taken
                yield account, amount - taken

    def cash(self):
        dues = added(((account, amount > 0), abs(amount)) for account, amount in self._dues())
        for name in sorted({entry.command.account for entry in self.known.of("account.open")}):
            account = self.known.account(name)
            balance, due_in, due_out = self.book.total(("cash", name)), dues.get((name, True), 0), dues.get((name, False), 0)  # fmt: skip
            if account.first in self.book.entries or balance or due_in or due_out:
                figures = {"balance": balance, "due_in": due_in, "due_out": due_out}
                figures |= {"projected": balance + due_in - due_out, "minimum": self.known.minimum(name, self.now)}
                yield {"account": name, "currency": account.currency} | {k: money(x, account.currency) for k, x in figures.items()}  # fmt: skip

    def holdings(self):
        for security, amount in sorted(held(self.book).items()):
            pledged = self.book.total(("pledged", security))
            yield {"security": security, "quantity": quantity(amount), "pledged": quantity(pledged)}

    def authorizations(self):
        current = in_force(self.book, self.now)
        for life in self.book.lives("authorization.issue"):
            yield {"id": life[0].id, "status": life[-1].status, "in_force": life[0].command is current}

    def instructions(self, **options):
        for life, order, row in self._lives("instructions", **options):
            yield row | {"reasons": life[-1].reasons, "amount": self._money(order.amount, order)}

    def dvp(self, **options):
        for life, order, row in self._lives("dvp", **options):
            moved, paid = trades.settled(life)
            yield row | {
                "reasons": life[-1].reasons,
                "settled_quantity": quantity(moved),
                "settled_amount": self._money(paid, order),
                "overdue": row["status"] in trades.OPEN.split() and order.settle_date < self.book.day(self.now),
            }

    def clearing(self, **options):
        for life, order, row in self._lives("clearing", **options):
            facts = life[0].facts
            yield row | {
                "net": self._money(facts.net, order),
                "settle_date": str(facts.settle_date),
                "funding_deadline": self._time(facts.funding_deadline),
            }

    def repos(self, **options):
        return (row for _, _, row in self._lives("repos", **options))

    def deposits(self, **options):
        return (row for _, _, row in self._lives("deposits", **options))

    def advances(self, **options):
        for life, order, row in self._lives("advances", **options):
            yield row | {"outstanding": self._money(outstanding(life) * (row["status"] != "reversed"), order)}

    def netting(self):
        lives = [life for life in self.book.lives("registrar.confirm") if life[-1].status == "confirmed"]
        sides = added(side for life in lives for side in life[0].facts.sides.items())
        for day, account in sorted({key[:2] for key in sides}):
            receivable, payable = (sides.get((day, account, side), ZERO) for side in ("receivable", "payable"))
            due = self.known.terms(self.now)["registrar"]["receivable_by" if receivable > payable else "payable_by"]
            figures = {"receivable": receivable, "payable": payable, "net": receivable - payable}
            yield {
                "settle_date": str(day),
                "account": account,
                "deadline": self._time(self.book.moment(day, due)) if figures["net"] else None,
                **{name: money(x, self.known.account(account).currency) for name, x in figures.items()},
            }

    def breaks(self, open=False):
        for life in breaks.lives(self.book).values():
            status, figures = breaks.status(life), (life.ledger, life.external)
            if not life.hidden and (status == "open" or not open):
                currency = life.account and self.known.account(life.account).currency
                ledger, external = (money(x, currency) if currency else quantity(x) for x in figures)
                yield {"id": life.id, "kind": life.kind, "status": status, "ledger": ledger, "external": external}

    def _is_about(self, entry, id):
        if id in (None, entry.id, entry.subject, entry.facts.takes, *(entry.facts.ends or ())):
            return True
        # A file belongs to each order in it, and so does its withdrawal.
        told = entry.status and (self.known.find(entry.command.entry) if entry.type == "entry.reverse" else entry)
        file = told and (self.known.find(told.command.file) if told.type == "sending.withdraw" else told)
        if file and file.type == "sending.file" and id in file.command.orders:
            return True
        # A credit belongs to what it is tied to, and so does what unties it.
        credit = entry.status and self.known.find(entry.command.entry or entry.id)
        tied = [tie.facts.tie for tie in ties(self.known, credit) if tie.seq <= entry.seq] if credit else []
        tied = {"entry.reverse": tied, "entry.review": [], "entry.advise": []}.get(entry.type, tied[-2:])
        return entry.status and id in (entry.command.about, *tied)

    def audit(self, id=None):
        for entry in self.book.entries:
            if self._is_about(entry, id):
                yield {
                    **{name: getattr(entry, name) for name in ("seq", "id", "type", "status", "reasons", "flags")},
                    "at": self._time(entry.at),
                    "recorded_at": self._time(entry.recorded_at),
                    "by": entry.command.by,
                    "moves": entry.moves,
                }

    def nav(self):
        reports = self.book.standing("nav.report")
        for day in sorted({entry.command.date for entry in reports}):
            for name, (*figures, verdict) in ({} if is_computed(self.book, day) else review(reports, day)).items():
                manager, custodian = (figure and str(figure) for figure in figures)
                yield {"date": str(day), "class": name, "manager": manager, "custodian": custodian, "verdict": verdict}

    def fees(self, month):
        if self.book.of("fund.open"):
            amounts = accrued(self.book, month, self.now)
            for fee, name in rates(self.book.terms(self.now)):
                yield {"fee": fee, "class": name, "accrued": money(amounts.get((fee, name), ZERO), "CNY")}

    def yields(self):
        reports = standing(self.book.standing("income.report"), lambda c: (c.date, c["class"]))
        daily = {key: half_up(c.net_income / c.units * 10_000, 4) + 0 for key, c in reports.items()}
        for (day, name), figure in sorted(daily.items()):
            week, compounded = [daily.get((day - count * DAY, name)) for count in range(7)], None
            if None not in week:
                growth = prod(1 + each / 10_000 for each in week)
                compounded = str(half_up(((growth.ln() * 365 / 7).exp() - 1) * 100, 3) + 0)
            yield {"date": str(day), "class": name, "per_10k": str(figure), "seven_day": compounded}
