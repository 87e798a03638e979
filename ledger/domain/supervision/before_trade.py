"""Checking a deal against the limits, as it arrives and again before it moves."""

from collections.abc import Iterator

from ledger.domain.books.valuation import Valuer
from ledger.domain.kernel.messages import DESCRIBED_TAG, Objection
from ledger.domain.settlement.clearing import Clearing
from ledger.domain.settlement.instruction import Instruction
from ledger.domain.settlement.obligation import Moved, Obligation
from ledger.domain.settlement.order import Order
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.supervision.limits import Measured, Supervisor, moved_by_deals
from ledger.domain.values.money import rounded


def limit_breached(deal: Obligation, point: Standpoint) -> Iterator[Objection]:
    """The fund with this deal is compared with the fund without it. Deals under way count as done in both."""
    # Until a fund has described a security, no limit can be measured, and the `limits` view says so.
    if not point.terms.supervision.limits or point.fund.latest(DESCRIBED_TAG) is None:
        return
    if isinstance(deal, Instruction):
        if deal.order.kind in ("investment", "deposit") and not deal.order.to_account:
            text = "only trade.book, repo.book and deposit.book say what the money buys"
            yield Objection(code="limits_not_checked", text=text)
        return
    is_arriving = deal.first.seq > point.fund.history.seq
    if not is_arriving and (_is_done(deal) or not (isinstance(deal, Order) and deal.is_waiting)):
        return
    # Prices that were not out at the time say nothing of what the manager knew.
    point = point._replace(fund=point.fund.until(point.now))
    valuer = Valuer(point, point.now.date(), point.now, also=[deal] if is_arriving else [], estimating=True)
    supervisor, without = Supervisor(valuer), valuer.inventory(max(deal.day, valuer.day))
    if not is_arriving:
        # It is not to blame for those that came after it, unless they have moved.
        later = [each for each in valuer.then.open(Order) if each.first.seq > deal.first.seq and not _is_done(each)]
        without = without.changed([deal, *(each for each in later if each.is_waiting and not each.step(Moved))], -1)
    moved = moved_by_deals(supervisor, valuer.portfolio(without), valuer.portfolio(without.changed([deal], 1)))
    for measured in moved:
        # While the fund is being built up, a ratio is worth a flag, and stops nothing.
        if measured.status == "breach" or (measured.status == "building_up" and is_arriving):
            response = measured.limit.before_trade or supervisor.terms.before_trade
            rejects = measured.status == "breach" and response == "reject" and not _is_done(deal)
            grounds = " ".join(filter(None, measured.key))
            yield Objection(code="limit_breached", text=in_words(measured), grounds=grounds, rejects=rejects)
    # A limit that no ledger can measure is for a person's own check, and would else stop every deal.
    for words in _gaps(
        [measured for measured in moved if measured.status == "not_checked" and not measured.limit.needs]
    ):
        yield Objection(code="limits_not_checked", text=words, grounds=words.partition(" not checked")[0])


def _is_done(deal: Obligation) -> bool:
    """What is done on an exchange can only be reported."""
    return getattr(deal.first.command, "market", "exchange" if isinstance(deal, Clearing) else "").startswith(
        "exchange"
    )


def in_words(measured: Measured) -> str:
    limit, unit = measured.limit, "%" if measured.limit.of else ""
    words = f"limit {limit.number}: {limit.text}" + (f" ({measured.group})" if measured.group else "")
    if limit.measure == "count" or measured.value is None:
        return words
    side = "must be at least" if limit.most is None else "may be at most"
    return f"{words} would be {rounded(measured.value, 4):,}{unit}, and {side} {limit.bound}{unit}"


def _gaps(unchecked: list[Measured]) -> list[str]:
    numbers: dict[str, dict[str, None]] = {}
    for measured in unchecked:
        for words in measured.missing:
            numbers.setdefault(words, {})[measured.limit.number] = None
    return [f"limit {', '.join(found)} not checked, lacking {words}" for words, found in numbers.items()]
