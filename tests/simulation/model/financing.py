"""Repos, term deposits and advances."""

from tests.simulation.model.authority import (
    authorised,
    deal,
    delivers,
    objections,
    screen,
    unlisted_bank,
    unlisted_counterparty,
)
from tests.simulation.model.book import (
    DECIMALS,
    ZERO,
    Decision,
    Fields,
    added,
    fits,
    half_up,
    negated,
    payable,
    refuse_if,
    rule,
    those,
)
from tests.simulation.model.gate import moved


def _pledging(positions):
    sides = (("free", -1), ("pledged", 1))
    return added(((kind, x.security), sign * x.quantity) for x in positions or () for kind, sign in sides)


def _calendar(order):
    return "XSHG" if order.market == "exchange" else "CN"


@rule("repo.book")
def book_repo(case, c):
    elements, days = [c.side, c.account, c.counterparty], [c.start_date, c.end_date]
    reasons = screen(case, "investment", elements, [c.amount, c.closing_amount], days, _calendar(c))
    reasons += unlisted_counterparty(case, "dvp", "reject") + those(
        missing_element=c.side == "repo" and not c.collateral,
        invalid_quantity=any(position.quantity <= 0 for position in c.collateral or ()),
        invalid_term=all(days) and c.end_date <= c.start_date,
    )
    reasons += delivers(case) if c.side == "repo" and c.collateral else []
    return deal(case, reasons, "booked", c.start_date, unlisted_counterparty(case, "dvp", "flag"))


def has_opened(life):
    return any(step.status == "open" for step in life)


def closing_leg(life):
    """The booking, or its last extension."""
    return [step.command for step in life if step.command.closing_amount][-1]


@rule("repo.open", "repo.close")
def move_repo(case, c):
    life, opening = case.life("repo.book"), c.type == "repo.open"
    case.step(life, "booked open failing", unless=has_opened(life) == opening)
    order, closing = life[0].command, closing_leg(life)
    case.not_before(order.start_date if opening else closing.end_date)
    borrows, cash = order.side == "repo", order.amount if opening else closing.closing_amount
    moves = {("cash", order.account): cash, **_pledging(order.collateral if borrows else ())}
    moves = moves if borrows == opening else negated(moves)
    if not case.covered(moves):
        return Decision("failing", ["lack_of_securities" if borrows and opening else "lack_of_cash"])
    return moved(case, life, "open" if opening else "closed", moves)


@rule("repo.fail")
def fail_repo(case, c):
    life = case.life("repo.book")
    case.step(life, "booked open failing")
    case.not_before(closing_leg(life).end_date if has_opened(life) else life[0].command.start_date)
    return Decision("failing")


@rule("repo.extend")
def extend_repo(case, c):
    life = case.life("repo.book")
    case.step(life, "open failing", unless=not has_opened(life))
    order = life[0].command
    account = case.account(order.account)
    refuse_if(order.market == "interbank" and not case.terms["interbank"]["repo_rollover"], "no_rollover")
    refuse_if(not payable(c.closing_amount, account.currency), "invalid_amount")
    at_risk = max(order.amount, order.closing_amount, closing_leg(life).closing_amount, c.closing_amount)
    reasons = objections(case, "investment", at_risk, account.currency) + delivers(case) * (order.side == "repo")
    reasons += those(
        invalid_term=c.end_date <= closing_leg(life).end_date,
        not_a_working_day=not case.book.is_working(account.calendar or _calendar(order), c.end_date),
    )
    refuse_if(reasons, *reasons)
    return Decision("open")


def _is_wrong_kind(case, account):
    return account and account.kind != "custody" and case.terms["deposits"]["proceeds_to_custody"]


@rule("deposit.book")
def book_deposit(case, c):
    reasons = screen(case, "deposit", [c.bank, c.rate_percent, c.account, c.maturity_date], [c.amount], [c.value_date])
    reasons += unlisted_bank(case, c.bank) + those(
        invalid_term=c.value_date and c.maturity_date and c.maturity_date <= c.value_date,
        wrong_account_kind=_is_wrong_kind(case, case.book.account(c.account)),
    )
    return deal(case, reasons, "accepted", c.value_date)


@rule("deposit.place")
def place_deposit(case, c):
    life = case.life("deposit.book")
    case.step(life, "accepted held")
    order = life[0].command
    case.not_before(order.value_date)
    moves = {("cash", order.account): -order.amount}
    return moved(case, life, "placed", moves) if case.covered(moves) else Decision("held", ["insufficient_funds"])


def outstanding(life):
    """Of a deposit or an advance."""
    return life[0].command.amount - sum(step.facts.repaid or 0 for step in life)


def agreed_interest(book, life):
    order = life[0].command
    placed = [book.day(step.at) for step in life if step.status == "placed"] or [order.value_date]
    days = max(0, (order.maturity_date - placed[0]).days)
    exact = outstanding(life) * order.rate_percent * days / (100 * (order.year_days or 360))
    return half_up(exact, DECIMALS[book.account(order.account).currency])


@rule("deposit.withdraw", "deposit.mature")
def repay_deposit(case, c):
    life, early = case.life("deposit.book"), c.type == "deposit.withdraw"
    case.step(life, "placed")
    order, left = life[0].command, outstanding(life)
    if not early:
        case.not_before(order.maturity_date)
    agreed = ZERO if early else agreed_interest(case.book, life)
    account, principal, interest = case.open_account(c.account or order.account), c.get("principal", left), c.get("interest", agreed)  # fmt: skip
    sound = payable(principal, account.currency) and fits(interest, account.currency)
    refuse_if(not sound or principal > left or interest < 0, "invalid_amount")
    refuse_if(account.currency != case.account(order.account).currency, "currency_mismatch")
    refuse_if(_is_wrong_kind(case, account), "wrong_account_kind")
    if early:
        # What the fund gives up is the interest that it would have had.
        forgone = agreed_interest(case.book, life) * principal / left - interest
        authorised(case, "deposit", max(forgone, ZERO), account.currency)
    flags = those(not_callable=early and not order.callable, interest_differs=not early and interest != agreed)
    moves = {("cash", account.account): principal + interest}
    return moved(case, life, "repaid" if principal == left else "placed", moves, flags, repaid=principal)


@rule("advance.draw")
def draw(case, c):
    refuse_if(not payable(c.amount, case.open_account(c.account).currency), "invalid_amount")
    refuse_if(not case.terms["overseas"]["advances"], "not_in_terms")
    refuse_if(any(position.quantity <= 0 for position in c.lien or ()), "invalid_quantity")
    refuse_if(not case.covered(_pledging(c.lien)), "lack_of_securities")
    return Decision("outstanding", moves={("cash", c.account): c.amount, **_pledging(c.lien)})


@rule("advance.repay")
def repay_advance(case, c):
    life = case.life("advance.draw")
    case.step(life, "outstanding held")
    order, left = life[0].command, outstanding(life)
    currency, amount, charges = case.account(order.account).currency, c.get("amount", left), c.charges or ZERO
    refuse_if(not (payable(amount, currency) and fits(charges, currency)) or amount > left or charges < 0, "invalid_amount")  # fmt: skip
    moves = negated({("cash", order.account): amount + charges, **_pledging(order.lien if amount == left else ())})
    if not case.covered(moves):
        return Decision("held", ["insufficient_funds"])
    return Decision("repaid" if amount == left else "outstanding", moves=moves, facts=Fields(repaid=amount))
