"""Who may sign, whom the fund may deal with, and the checks that every order shares."""

from decimal import Decimal

from tests.simulation.model.book import Decision, Fields, payable, refuse_if, rule, those
from tests.simulation.model.twins import duplicate


@rule("authorization.issue")
def issue(case, c):
    needed = max(c.signatures_required or 1, case.terms["authorization"]["fewest_signers"])
    return Decision("rejected", ["too_few_signers"]) if len(c.signers) < needed else Decision("issued")


def _effect(notice, confirmed_at):
    return max(confirmed_at, notice.command.effective_from or confirmed_at)


def _takes_effect(life):
    """None unless it was confirmed, and neither superseded nor revoked before its time."""
    confirmed = [step for step in life if step.status == "confirmed"]
    effect = confirmed and _effect(life[0], confirmed[-1].at)
    is_void = life[-1].status == "superseded" or (effect and life[-1].status == "revoked" and life[-1].at < effect)
    return effect if effect and not is_void else None


@rule("authorization.confirm")
def confirm(case, c):
    life = case.life("authorization.issue")
    notice, effect = life[0], _effect(life[0], case.at)
    # Keyed late, a confirmation may show that it took effect before the notice that superseded it.
    is_revived = [step.status for step in life] == ["issued", "superseded"] and effect <= (
        _takes_effect(case.book.steps(life[-1].subject)) or effect
    )
    case.step(life[:1] if is_revived else life, "issued")
    overtaken = [
        other[0].id
        for other in case.book.lives("authorization.issue")
        if (other[0].at, other[0].seq) < (notice.at, notice.seq)
        if (other[-1].status == "issued" and _effect(other[0], case.at) >= effect)
        or (other[-1].status == "confirmed" and _takes_effect(other) > effect)
    ]
    return Decision("confirmed", facts=Fields(ends=dict.fromkeys(overtaken, "superseded")))


@rule("authorization.revoke")
def revoke(case, c):
    case.step(case.life("authorization.issue"), "issued confirmed")
    return Decision("revoked")


@rule("authorization.original")
def original(case, c):
    life = case.life("authorization.issue")
    has_come = any(entry.subject == case.subject for entry in case.book.standing("authorization.original"))
    case.step(life[:1], "issued", unless=has_come)
    return Decision(life[-1].status)


def in_force(book, at):
    effective = [
        (effect, next(step.seq for step in life if step.status == "confirmed"), life)
        for life in book.lives("authorization.issue")
        if (effect := _takes_effect(life)) and effect <= at
    ]
    if not effective:
        return None
    life = max(effective)[2]
    ends = [life[0].command.expires_at, life[-1].status == "revoked" and life[-1].at]
    return None if any(end and end <= at for end in ends) else life[0].command


def objections(case, kind, amount=None, currency=None):
    notice, names = in_force(case.book, case.at), set(case.command.signers or ())
    if not notice:
        return ["no_authorization"]
    known = [signer for signer in notice.signers if signer.name in names]
    electronic = names and names == {signer.name for signer in known if signer.electronic}
    limits = [signer.limits for signer in known if signer.limits is not None and None not in (amount, currency)]
    return those(
        seal_mismatch=not electronic and case.command.seal != notice.seal,
        unknown_signer=len(known) < len(names),
        too_few_signatures=len(names) < (notice.signatures_required or 1),
        kind_not_permitted=kind and any(signer.kinds is not None and kind not in signer.kinds for signer in known),
        over_limit=any(currency not in limit or amount > limit[currency] for limit in limits),
    )


def authorised(case, kind, amount=None, currency=None):
    reasons = objections(case, kind, amount, currency)
    refuse_if(reasons, *reasons)


def delivers(case, *, free=False):
    """A limit is held against the value of what is delivered too. A value on record is taken on trust."""
    if "over_limit" not in objections(case, None, Decimal("Infinity"), "CNY"):
        return []
    is_valued = case.book.standing("prices.record", "trade.book", "clearing.notice")
    return ["over_limit"] if free and not is_valued else case.trusted("over_limit") if is_valued else []


@rule("payees.set")
def name_payees(case, c):
    authorised(case, c.kind)
    return Decision("set")


@rule("counterparties.set", "banks.set")
def set_list(case, c):
    return Decision("set", facts=Fields(binds=c))


@rule("counterparties.propose")
def propose_list(case, c):
    return Decision("proposed", facts=Fields(binds=not case.terms["interbank"]["list_needs_confirmation"] and c))


@rule("counterparties.confirm")
def confirm_list(case, c):
    life = case.life("counterparties.propose", "counterparties.set", "banks.set")
    case.step(life, "proposed")
    return Decision("confirmed", facts=Fields(binds=not life[0].facts.binds and life[0].command))


def _list(case, name):
    lists = case.book.standing("counterparties.set", "counterparties.propose", "counterparties.confirm", "banks.set")
    stands = [entry.id for entry in lists]
    binding = case.book.latest([e for e in lists if name in (e.facts.binds or ()) and e.subject in stands], case.at)
    return binding and binding.facts.binds[name]


def unlisted_bank(case, *names):
    banks, given = _list(case, "banks"), {name for name in names if name}
    return those(unlisted_bank=case.terms["deposits"]["bank_list"] and banks and given and not given & set(banks))


def unlisted_counterparty(case, method, treatment):
    """As a reason if `treatment` is "reject", and as a flag if it is "flag"."""
    c, parties, terms = case.command, _list(case, "counterparties"), case.terms["interbank"]
    applies = parties and c.counterparty and c.market == "interbank" and (method != "dvp" or terms["list_binds_dvp"])
    return those(
        unlisted_counterparty=applies
        and terms["unlisted_counterparty"] == treatment
        and not any(party.name == c.counterparty and method in (party.methods or [method]) for party in parties)
    )


def currency_of(book, order):
    return order.currency or (book.account(order.account) or Fields()).currency


def faults_of_days(case, account, days, calendar="CN"):
    calendar = (case.book.account(account) or Fields()).calendar or calendar
    return those(
        value_date_passed=any(day < case.day for day in days if day),
        not_a_working_day=any(not case.book.is_working(calendar, day) for day in days if day),
    )


def screen(case, kind, elements, amounts, days, calendar="CN"):
    """The reasons that any order to pay may be rejected for. What is absent is not judged."""
    c, account = case.command, case.book.account(case.command.account)
    currency, given = currency_of(case.book, c), [amount for amount in amounts if amount is not None]
    return [
        *objections(case, kind, max(given, default=None), currency),
        *faults_of_days(case, c.account, days, calendar),
        *those(
            missing_element=None in [*elements, *amounts, *days],
            unknown_account=c.account and not account,
            account_closed=account and account.closed,
            currency_mismatch=account and currency != account.currency,
            invalid_amount=not all(payable(amount, currency) for amount in given),
        ),
    ]


def deal(case, reasons, status, day, flags=(), cut_off=None):
    """Whether a deal that is otherwise in order breaks an investment limit is taken on trust."""
    if not reasons and case.told.reasons == ["limit_breached"] and case.book.of("securities.describe"):
        reasons = case.told.reasons
    if reasons:
        return Decision("rejected", reasons)
    late = case.at > case.book.moment(day, cut_off or case.terms["instructions"]["cut_off"])
    return Decision(status, flags=[*flags, *those(late=late), *duplicate(case, case.command)])
