"""Moving what is owed: with cover, and once, whether its own step or a credit comes first."""

from tests.simulation.model.book import ZERO, Decision, Fields, refuse_if

OWED = ("instruction.submit", "fee.agree", "trade.book", "repo.book", "deposit.book", "clearing.notice", "advance.draw")


def ties(book, credit):
    """The credit, and each match that tied it anew."""
    return [credit, *(entry for entry in book.of("entry.match") if entry.command.entry == credit.id)]


def credits(book, subject):
    entries = (*book.standing("cash.credit"), *book.standing("break.book"))
    return [entry for entry in entries if ties(book, entry)[-1].facts.tie == subject]


def last_tie(book, subject, since):
    """The time of the latest credit that was ever tied to a subject, if that is later."""
    return max([since, *(entry.at for entry in book.entries if entry.facts.tie == subject)])


def credited(book, life, account):
    """What credits have brought in, and no step has yet answered for."""
    came = sum(entry.moves.get(("cash", account), 0) for entry in credits(book, life[0].id))
    return came and came - sum(step.facts.credited or 0 for step in life if not step.facts.takes)


def unconfirmed(book, life, account):
    """What steps have brought in, and no credit has yet answered for."""
    booked = sum((max(step.moves.get(("cash", account), 0), 0) for step in life), ZERO)
    return booked - sum(entry.facts.booked or 0 for entry in credits(book, life[0].id))


def refuse_if_credited(book, life):
    """It cannot be called off while the fund has the other side's money for it."""
    refuse_if(credited(book, life, life[0].command.account) > 0, "wrong_status")


def taker(book, credit):
    """The step that took a credit which named nothing for its own money."""
    return next((step for step in book.entries if step.facts.takes == credit.id and step in book.standing(step.type)), None)  # fmt: skip


def _loose(case, key, amount):
    """Whether a step takes a credit is taken on trust. It must be one for just that sum, and for nothing else."""
    credit = case.trusted("already_booked") and case.book.find(case.tie)
    is_free = credit in case.book.standing("cash.credit") and not ties(case.book, credit)[-1].facts.tie
    return credit if is_free and credit.moves.get(key) == amount and not taker(case.book, credit) else None


def moved(case, life, status, moves, flags=(), **facts):
    """Which objections a move overrides is taken on trust."""
    for (kind, name), amount in moves.items():
        if kind == "cash" and (came := min(amount, credited(case.book, life, name))) > 0:
            moves, facts["credited"] = moves | {(kind, name): amount - came}, came
            case.at = last_tie(case.book, life[0].id, case.at)
        elif credit := _loose(case, (kind, name), amount):
            moves, flags, case.at = moves | {(kind, name): 0}, [*flags, "already_booked"], max(case.at, credit.at)
            facts |= {"credited": amount, "takes": credit.id}
    return Decision(
        status, flags=[*flags, *case.trusted("possible_duplicate")], moves=moves, facts=Fields(facts, moved=True)
    )
