"""Makers of statements, and of what a person does with their breaks."""

from decimal import Decimal

from tests.simulation.draws import fields
from tests.simulation.model.book import DAY
from tests.simulation.model.breaks import holds_lines, lives, status
from tests.simulation.model.statements import held, movements

WHY = {"reason": "Keyed wrongly"}


def _period(g, account, day):
    """The days that the account's bank states together. Mostly it is one day, and then two."""
    place = day.toordinal() % 3
    return (g.maybe(day), day) if account == "yen" or not place else (day - (place - 1) * DAY, day + (2 - place) * DAY)


def cash_statement(g):
    account, day = g.account(), g.past()
    if (earlier := g.book.of("statement.cash")) and g.chance(0.7):
        account, day = earlier[-1].command.account, earlier[-1].command.date + g.one(0, 0, 0, 1, 1, -2) * DAY
    first, last = _period(g, account, min(day, g.today))
    lines = [x for x in movements(g.book, account, first or last, last) if abs(x.amount) < 10**17]
    # The twins of what earlier statements lacked.
    waiting = [x.lines[0] for x in _breaks(g, "open") if x.account == account and x.kind == "missing_in_statement"]
    lines += [
        fields(date=last, amount=x.amount, ref=x.ref) for x in waiting if abs(x.amount) < 10**17 and g.chance(0.6)
    ]
    faults = [{"ref": None}, {"ref": "B1"}, {"amount": Decimal(100)}, {"ref": None, "date": last}]
    entries = [
        fields(**x | {"entry": None} | (g.one(*faults) if g.chance(0.3) else {})) for x in lines if g.chance(0.8)
    ]
    if entries and g.chance(0.2):
        entries[0:1] = [fields(**entries[0] | {"amount": x}) for x in (Decimal(1), entries[0].amount - 1)]
    entries += [fields(date=last, amount=g.one(1, -1) * g.amount())] * g.one(0, 0, 1, 2)
    g.rng.shuffle(entries)
    lacking = sum(x.amount for x in lines if x.entry) - sum(x.amount for x in entries)
    closing = (g.book.total(("cash", account), g.book.moment(last)) - g.one(0, lacking, lacking, 1)) % 10**17
    opening = g.maybe((closing - sum(line.amount for line in entries)) % 10**17 + g.one(0, 0, 1))
    return {"account": account, "from_date": first, "date": last, "opening": opening, "closing": closing, "entries": entries}  # fmt: skip


def holdings_statement(g):
    day = g.past()
    ours = [fields(security=name, quantity=x) for name, x in sorted(held(g.book, g.book.moment(day)).items())]
    return {"date": day, "positions": [line for line in ours if g.chance(0.8)] + (g.maybe(g.positions()) or [])}


def _breaks(g, statuses):
    return [life for life in lives(g.book).values() if status(life) in statuses.split() and not life.hidden]


def _any_break(g, fitting):
    """Mostly one that fits."""
    if fitting and g.chance(0.8):
        return g.one(*fitting[-6:]).id
    return f"{g.recent('statement.cash', 'statement.holdings', g.mostly('', 'statement.trades'))}/{g.one(1, 1, 2)}"


def _strays(g, *amounts):
    """The likely ids of the breaks of a new statement that has only these lines."""
    stated = cash_statement(g) | {"opening": None}
    name = g.emit("statement.cash", stated | {"entries": [fields(date=stated["date"], amount=Decimal(x)) for x in amounts]}).id  # fmt: skip
    return [f"{name}/{number}" for number, _ in enumerate(amounts, 1)]


def pairing(g):
    found = [life for life in _breaks(g, "open resolved") if holds_lines(life)]
    sums = {life.id: sum(line.difference for line in life.lines) for life in found}
    fitting = [(one, other) for one in sums for other in sums if one != other and sums[one] == -sums[other]]
    if fitting and g.chance(0.7):
        one, other = g.one(*fitting)
    elif g.chance(0.7):
        one, other = _strays(g, 31, -31)
    else:
        one, other = _any_break(g, found), _any_break(g, found)
    return {"break": one, "with": [other if other != one else "nothing/9"]}


def booking(g):
    found = [life for life in _breaks(g, "open") if life.lines and life.external is not None]
    if not found:
        return {"break": _strays(g, -7)[0], "category": "bank_charge"}
    name = _any_break(g, found)
    is_in = any(life.id == name and life.external > (life.ledger or 0) for life in found)
    return {"break": name, "category": g.mostly("interest" if is_in else "bank_charge", "tax")}


def reopening(g):
    ended = [life for life in _breaks(g, "resolved cleared") if (life.link or life.resolved) and not life.superseded]
    return {"break": _any_break(g, ended) if ended and g.chance(0.6) else g.add("break.resolve")["break"], **WHY}


MAKERS = {
    "statement.cash": (7, cash_statement),
    "statement.holdings": (2, holdings_statement),
    "statement.withdraw": (1, lambda g: {"statement": g.mostly(g.recent("statement.cash", "statement.holdings"), g.any_id()), **WHY}),
    "break.note": (1, lambda g: {"break": _any_break(g, _breaks(g, "open")), "owner": "陈", "cause": g.maybe("timing")}),
    "break.resolve": (3, lambda g: {"break": _any_break(g, _breaks(g, "open")), "resolution": "The bank's error"}),
    "break.pair": (1, pairing),
    "break.book": (1, booking),
    "break.reopen": (1, reopening),
}  # fmt: skip
