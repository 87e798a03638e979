"""Reconciliation of cash and of the whole fund's holdings. An account's periods are the same, or share no day."""

from tests.simulation.model.book import DAY, Decision, Fields, Unpredictable, added, fits, refuse_if, rule, those
from tests.simulation.model.breaks import (
    BALANCE,
    REOPENED,
    STATEMENTS,
    balance,
    holds_lines,
    in_transit,
    lines_of,
    lives,
    standing,
    status,
    undone,
)  # fmt: skip
from tests.simulation.model.pairing import Line, Pairing


def movements(book, account, first, last):
    return [
        Fields(date=book.day(x.at), amount=x.moves["cash", account], ref=x.command.ref or x.facts.ref or x.subject, entry=x.id)
        for x in book.entries
        if ("cash", account) in x.moves and x.type != "entry.reverse" and x.id not in undone(book)
        if first <= book.day(x.at) <= last
    ]  # fmt: skip


def held(book, at=None):
    moves = [move for entry in book.entries if at is None or entry.at <= at for move in entry.moves.items()]
    totals = added((name, amount) for (kind, name), amount in moves if kind != "cash")
    return {security: quantity for security, quantity in totals.items() if quantity}


def days_of(c):
    return [c.date - back * DAY for back in range((c.date - (c.from_date or c.date)).days + 1)]


def _key(life):
    return life.kind, life.ledger, life.external, life.day, life.ref, life.security, life.entry


class Outcome:
    """The breaks that one statement or withdrawal raises, and its acts."""

    def __init__(self, case, period, without=None):
        self.book, self.id, self.period = case.book, case.command.id, period
        self.lives, self.raised, self.acts, self.replaced = lives(case.book, without), [], [], []
        self.before = [entry.id for entry in case.book.of(*STATEMENTS) if entry.facts.period == period]
        self.ending = [without] if without else self.before
        self.acts += [(life.id, {"superseded": True}) for life in self.lives.values() if life.statement in self.ending]

    def add(self, kind, ledger, external, day, **more):
        name = f"{self.id}/{len(self.raised) + 1}"
        self.raised.append(Fields(id=name, statement=self.id, kind=kind, ledger=ledger, external=external, day=day, **more))  # fmt: skip
        return self.raised[-1]

    def judge(self, found, is_cleared):
        """Those that figures can clear. What a superseded statement had cleared is judged anew."""
        for life in found:
            if life.statement not in self.ending:
                is_in_doubt = life.cleared in self.ending
                if (status(life) == "open" or is_in_doubt) and is_cleared(life, is_in_doubt):
                    self.acts.append((life.id, {"cleared": self.id}))
                elif is_in_doubt:
                    self.acts.append((life.id, REOPENED))

    def decision(self, said=None, flags=(), **facts):
        """A break that is found again unchanged goes on as it was."""
        earlier = [name for name in reversed(self.before) if name not in undone(self.book)]
        generations = [self.replaced, *([x for x in self.lives.values() if x.statement == name] for name in earlier)]
        for key in {_key(life) for life in self.raised}:
            new = [life for life in self.raised if _key(life) == key]
            old = next(filter(None, ([x for x in each if _key(x) == key] for each in generations)), [])
            old = sorted(old, key=lambda life: bool(life.resolved) and len(new) < len(old))
            for life, was in zip(new, old, strict=False):
                life.update(resolved=was.resolved, apart=was.apart)
        said = said or ("breaks" if any(not life.hidden for life in self.raised) else "agreed")
        return Decision(
            said, flags=flags, facts=Fields(raised=self.raised, acts=self.acts, period=self.period, **facts)
        )


class Cash(Outcome):
    def compare(self, account, own, first, days):
        book, self.account, self.window = self.book, account, days_of(own) if own else []
        self.found = [life for life in self.lives.values() if life.account == account]
        others = [entry.command for entry in standing(book, "statement.cash", but=self.ending, account=account)]
        self.stated = {day: each for each in (*others, *filter(None, [own])) for day in days_of(each)}
        compared = [x.seq for x in book.of("statement.cash", "statement.withdraw") if x.facts.account == account]
        changed = {book.day(x.at) for x in book.entries[max(compared, default=10**9) :] if ("cash", account) in x.moves}
        ending = [life for life in self.found if life.statement in self.ending and holds_lines(life)]
        self.days = {*self.window, *days, *(changed & self.stated.keys()), *(x.date for e in ending for x in e.lines)}
        self._gather(first)
        self._conclude(own)
        self._balances(changed)
        return {"account": account, "days": self.days}

    def _gather(self, first):
        """Each break that matters, with its lines as they are now."""
        days = sorted(self.days & self.stated.keys())
        fresh = [
            Line(x.date, x.amount, x.ref, each.id)
            for each in {self.stated[day].id: self.stated[day] for day in days}.values()
            for x in each.entries or () if x.date in days
        ] + [
            Line(x.date, x.amount, x.ref, self.stated[x.date].id, x.entry)
            for x in (movements(self.book, self.account, days[0], days[-1]) if days else ()) if x.date in days
        ]  # fmt: skip
        found = [life for life in self.found if holds_lines(life)]
        is_stale = lambda life: life.resolved and not life.link and life.day < first - 35 * DAY  # noqa: E731
        found = [life for life in found if not is_stale(life) or any(x.date in self.days for x in life.lines)]
        self.again = [x.id for x in found if x.statement in self.ending or any(y.date in self.window for y in x.lines)]
        self.now = {life.id: [x for x in lines_of(life) if x.date not in self.days] for life in found}
        carried = [line for lines in self.now.values() for line in lines]
        # Of equal lines the last is left over. A withdrawn statement's breaks choose last.
        order = found[::-1]
        order.sort(key=lambda life: not self.window and life.statement in self.ending)
        sought = [line for life in order for line in lines_of(life) if line.date in self.days]
        for names in (("entry", "date", "amount", "ref"), ("entry", "date", "amount")):
            for line in list(sought):
                alike = [x for x in fresh if not x.was and all(getattr(x, n) == getattr(line, n) for n in names)]
                if alike and ("ref" in names or line.was in self.again):
                    alike[-1].was, alike[-1].apart = line.was, line.apart
                    self.now[line.was].append(alike[-1])
                    sought.remove(line)
        self.lost, self.standing, again = {line.was: line for line in sought}, [], {"by_hand": [], "rule": []}
        for link in dict.fromkeys(life.link for life in found if life.link):
            names = link[2:]
            is_whole = all(name in self.now and self.lives[name].link == link and name not in self.lost for name in names)  # fmt: skip
            if is_whole and not any(name in self.again for name in names):
                self.standing.append([line for name in names for line in self.now.pop(name)])
            elif is_whole:
                again[link[0]].append([line for name in names for line in self.now[name]])
        self.lines = [x for x in (*sorted(carried, key=lambda x: x.date), *fresh) if not x.was or x.was in self.now]
        self.pairing = Pairing(self.lines, again["by_hand"], again["rule"], self._repeats)

    def _repeats(self, line):
        recent = movements(self.book, self.account, line.date - 35 * DAY, line.date)
        return any((x.ref, x.amount) == (line.ref, line.amount) for x in recent)

    def _resolution_before(self, own, gap):
        """A difference that was resolved on the last statement stays so."""
        before = [each for each in self.stated.values() if own.date - 35 * DAY <= each.date < own.date]
        last = max(before, key=lambda each: each.date, default=None)
        found = [x for x in self.found if last and x.statement == last.id and x.kind == BALANCE]
        return next((x.resolved for x in found if x.external - x.ledger == gap), None)

    def _stays(self, name):
        if name is None or name in self.again or name in self.lost:
            return False
        lines, unequal = self.now[name], self.pairing.unequal
        if not lines[1:]:
            return not any(lines[0] in both for both in unequal)
        return any(all(x in group for x in lines) for group in (*unequal, *(x for _, x in self.pairing.agreed)))

    def _raise(self, lines, **more):
        theirs, ours = (next((x for x in lines if bool(x.entry) == side), None) for side in (False, True))
        kind = "amount_differs" if lines[1:] else "missing_in_statement" if ours else "missing_in_ledger"
        about = {"ref": lines[0].ref, "entry": ours and ours.entry, "account": self.account, "lines": lines, **more}
        self.touched += [line.date for line in lines]
        return self.add(kind, ours and ours.amount, theirs and theirs.amount, lines[0].date, **about)

    def _conclude(self, own):
        pairing, self.touched = self.pairing, list(self.days)
        left = [*pairing.unequal, *([line] for line in pairing.left)]
        place = {line: (line.statement != self.id, index) for index, line in enumerate(self.lines)}.get
        left.sort(key=lambda x: (-len(x), bool(x[0].entry), place(x[0])))
        self.left = [line for lines in left for line in lines]
        for lines in left:
            if not self._stays(lines[0].was):
                self._raise(list(lines))
            elif self.lives[lines[0].was].link:
                self.acts.append((lines[0].was, REOPENED))
        if own and own.closing != (ours := balance(self.book, self.account, own.date)):
            resolved = self._resolution_before(own, own.closing - ours)
            self.add(BALANCE, ours, own.closing, own.date, account=self.account, resolved=resolved)
        agreed = [(how, sorted(lines, key=place)) for how, lines in pairing.agreed]
        for how, lines in sorted(agreed, key=lambda each: place(each[1][0])):
            days = {line.date for line in lines}
            if len(days) > 1 or not days <= self.days or how == "by_hand" or any(self._stays(x.was) for x in lines):
                names = [x.was if self._stays(x.was) else self._raise([x], hidden=True).id for x in lines]
                link = (how, self.id, *dict.fromkeys(names))
                self.acts += [(name, {"cleared": self.id, "link": link}) for name in link[2:]]
                self.touched += days
        for name in (name for name in self.now if not self._stays(name)):
            life, is_settled = self.lives[name], not any(line in self.left for line in self.now[name])
            self.replaced.append(life)
            if life.link and not life.hidden and not is_settled:
                self.acts.append((name, REOPENED))
            if life.statement not in self.ending:
                was_ours = name not in self.lost or self.lost[name].entry
                is_corrected = is_settled and was_ours and not life.link and name not in self.again
                self.acts.append((name, {"cleared": self.id} if is_corrected else {"superseded": True, "step": True}))

    def _balances(self, changed):
        book, account, stated = self.book, self.account, self.stated.values()
        doubted = [life.day for life in self.found if life.cleared in self.ending and not life.link]
        since = min([*self.touched, *changed, *doubted])
        agreed = [each.date for each in stated if each.date >= since and each.closing == balance(book, account, each.date)]  # fmt: skip
        groups = [*self.standing, *(lines for _, lines in self.pairing.agreed)]

        def is_cleared(life, _):
            gap, is_all_paired = life.external - balance(book, account, life.day), not in_transit([self.left], life.day)
            is_explained = not gap or (is_all_paired and gap == in_transit(groups, life.day))
            return any(day > life.day for day in agreed) or (life.day >= since and is_explained)

        self.judge([life for life in (*self.found, *self.raised) if life.kind == BALANCE], is_cleared)


@rule("statement.cash")
def reconcile_cash(case, c):
    currency, first = case.account(c.account).currency, c.from_date or c.date
    amounts = [line.amount for line in c.entries]
    refuse_if(not all(fits(amount, currency) for amount in (c.opening or 0, c.closing, *amounts)), "invalid_amount")
    outcome = Cash(case, (c.account, first, c.date))
    facts = outcome.compare(c.account, c, first, [])
    flags = those(does_not_add_up=c.opening is not None and c.opening + sum(amounts) != c.closing)
    return outcome.decision(flags=flags, **facts)


def _unlike(book, c):
    ours, theirs = held(book, book.moment(c.date)), added((x.security, x.quantity) for x in c.positions)
    names = [name for name in sorted({*ours, *theirs}) if ours.get(name, 0) != theirs.get(name, 0)]
    return {name: (ours.get(name), theirs.get(name)) for name in names}


@rule("statement.holdings")
def reconcile_holdings(case, c):
    book, outcome, unlike = case.book, Outcome(case, c.date), _unlike(case.book, c)
    own = [outcome.add("quantity_differs", *sides, c.date, security=name) for name, sides in unlike.items()]
    # A later day's statement counts while the ledger still gives what it found.
    later = [
        found
        for entry in standing(book, "statement.holdings")
        if c.date < entry.command.date <= c.date + 35 * DAY
        if (found := _unlike(book, entry.command)) == {x.security: (x.ledger, x.external) for x in entry.facts.raised}
    ]

    def is_cleared(life, is_in_doubt):
        is_agreed_later = any(life.security not in found for found in later)
        return life.security not in unlike or (is_agreed_later and (is_in_doubt or life.statement == c.id))

    earlier = [life for life in outcome.lives.values() if life.security and life.day <= c.date]
    outcome.judge([*earlier, *own], is_cleared)
    return outcome.decision()


@rule("statement.withdraw")
def withdraw(case, c):
    book, first = case.book, case.book.find(c.statement)
    is_statement = first and first.status and first.type.startswith("statement.") and first.type != c.type
    refuse_if(not is_statement, "unknown_subject")
    if first.type not in STATEMENTS:
        raise Unpredictable
    refuse_if(first not in standing(book, first.type), "wrong_status")
    refuse_if(case.at < first.at, "out_of_order")
    outcome, facts = Cash(case, None, first.id), {}
    if account := first.facts.account:
        touched = [outcome.lives[name] for name, change in first.facts.acts if change != {"superseded": True}]
        days = [line.date for life in touched if holds_lines(life) for line in life.lines]
        facts = outcome.compare(account, None, days_of(first.command)[-1], [*first.facts.days, *days])
    return outcome.decision("withdrawn", **facts)
