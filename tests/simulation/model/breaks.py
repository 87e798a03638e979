"""A break's life. An entry's facts give the breaks that it `raised`, and its `acts` on any."""

from dataclasses import replace

from tests.simulation.model.book import Decision, Fields, Unpredictable, refuse_if, rule

STATEMENTS = ("statement.cash", "statement.holdings")
BALANCE = "balance_differs"


def undone(book):
    return [entry.command.entry or entry.command.statement for entry in book.of("entry.reverse", "statement.withdraw")]


def lives(book, without=None):
    """Every break by its id, as all of the book's entries leave it."""
    found, gone = {}, [*undone(book), without]
    for entry in book.entries:
        found |= {each.id: Fields(each, times=[entry.at]) for each in entry.facts.raised or ()}
        for name, change in entry.facts.acts or ():
            if name in found and (entry.id not in gone or found[name].statement == entry.id):
                life = found[name]
                # That its statement was superseded is a step only in the life of an open break.
                is_step = change != {"superseded": True} or status(life) == "open"
                life.update(change, times=life.times + [entry.at] * is_step)
    return found


def status(life):
    return "resolved" if life.resolved else "cleared" if life.cleared else "superseded" if life.superseded else "open"


def holds_lines(life):
    return bool(life.lines) and not (life.superseded or life.booked or (life.cleared and not life.link))


def lines_of(life):
    return [replace(line, was=life.id, apart=bool(life.apart), statement=life.statement) for line in life.lines]


def standing(book, type, *, but=(), **same):
    """The statements that nothing has taken the place of."""
    entries = [x for x in book.of(type) if x.id not in (*undone(book), *but) and same.items() <= x.command.items()]
    return list({entry.facts.period: entry for entry in entries}.values())


def balance(book, account, day):
    return book.total(("cash", account), book.moment(day))


def in_transit(groups, day):
    return sum(line.difference for lines in groups for line in lines if line.date <= day)


def links_of(found):
    """The lines of each pair that stands."""
    links = {life.link for life in found if life.link and holds_lines(life)}
    return [[line for life in found if life.link == link for line in life.lines] for link in links]


def balances_cleared(case, account, since, paired=(), booked=0):
    """By a person's step on the days from `since` on."""
    book, found = case.book, [life for life in lives(case.book).values() if life.account == account]

    def gap(closing, day):
        return closing - balance(book, account, day) - (booked if since <= day else 0)

    stated = [entry.command for entry in standing(book, "statement.cash", account=account)]
    agreed = [each.date for each in stated if each.date >= since and not gap(each.closing, each.date)]
    return [
        (life.id, {"cleared": case.command.id})
        for life in found
        if life.kind == BALANCE and status(life) == "open"
        if any(day > life.day for day in agreed)
        or (life.day >= since and gap(life.external, life.day) in (0, in_transit([*links_of(found), paired], life.day)))
    ]


def _break(case, name, statuses):
    first = case.book.find(name.partition("/")[0])
    refuse_if(not (first and first.status and first.type.startswith("statement.")), "unknown_subject")
    if first.type not in (*STATEMENTS, "statement.withdraw"):
        raise Unpredictable
    life = lives(case.book).get(name)
    refuse_if(not life, "unknown_subject")
    refuse_if(status(life) not in statuses.split(), "wrong_status")
    return life


def _step(case, status, found, acts, **more):
    refuse_if(any(case.at < max(life.times) for life in found), "out_of_order")
    return Decision(status, facts=Fields(acts=acts), **more)


@rule("break.note")
def note(case, c):
    life = _break(case, c["break"], "open resolved cleared")
    return _step(case, status(life), [life], [(life.id, {})])


@rule("break.resolve")
def resolve(case, c):
    life = _break(case, c["break"], "open")
    return _step(case, "resolved", [life], [(life.id, {"resolved": True})])


@rule("break.pair")
def pair(case, c):
    found = [_break(case, c["break"], "open"), *(_break(case, name, "open resolved") for name in c["with"])]
    refuse_if(any(life.link or not holds_lines(life) for life in found), "wrong_status")
    decision, lines = _step(case, "cleared", found, []), [line for life in found for line in life.lines]
    refuse_if(len({life.account for life in found}) > 1, "accounts_differ")
    refuse_if(sum(line.difference for line in lines), "amount_differs")
    link = ("by_hand", c.id, *(life.id for life in found))
    decision.facts.acts.extend((life.id, {"cleared": c.id, "link": link}) for life in found)
    decision.facts.acts.extend(balances_cleared(case, found[0].account, min(x.date for x in lines), lines))
    return decision


REOPENED = {"cleared": None, "link": None, "hidden": False}


@rule("break.reopen")
def reopen(case, c):
    life = _break(case, c["break"], "resolved cleared")
    refuse_if(life.superseded or life.booked or not (life.link or life.resolved), "wrong_status")
    acts = [(name, REOPENED | {"apart": True}) for name in (life.link or ())[2:]]
    return _step(case, "open", [life], [*acts, (life.id, {"resolved": False})])


@rule("break.book")
def book_break(case, c):
    book, life = case.book, _break(case, c["break"], "open")
    is_of_one_day = len({line.date for line in life.lines or ()}) == 1
    refuse_if(not (holds_lines(life) and life.external is not None and is_of_one_day), "wrong_status")
    _step(case, None, [life], [])
    case.not_before(life.day)
    amount, ref = sum(line.difference for line in life.lines), life.lines[-1].ref
    refuse_if((amount > 0) != (c.category == "interest"), "invalid_amount")
    compared = [x for x in book.of("statement.cash", "statement.withdraw") if x.facts.account == life.account]
    for entry in book.of("cash.credit", "cash.debit"):
        is_new = entry.seq > compared[-1].seq and entry.id not in undone(book)
        is_like = entry.moves == {("cash", life.account): amount} and (not ref or entry.command.ref in (None, ref))
        refuse_if(is_new and is_like, "already_entered")
    if case.told.reasons in (["already_entered"], ["account_closed"]):
        # The model ties no credit to what is awaited.
        raise Unpredictable
    acts = [
        (life.id, {"resolved": True, "booked": True}),
        *balances_cleared(case, life.account, life.day, booked=amount),
    ]
    case.at, moves = min(case.at, book.moment(life.day)), {("cash", life.account): amount}
    taken = [flag for flag in case.told.flags if flag in ("possible_duplicate", "before_account_opened")]
    return Decision("resolved", flags=case.shortfalls(moves) + taken, moves=moves, facts=Fields(acts=acts, ref=ref or c.id, tie=case.tie))  # fmt: skip
