"""Checking a deal against the limits before it is accepted."""

from collections.abc import Iterator

from ledger.domain.books.valuation import Valuer
from ledger.domain.kernel.messages import DESCRIBED_TAG, Objection
from ledger.domain.settlement.clearing import Clearing
from ledger.domain.settlement.instruction import Instruction
from ledger.domain.settlement.obligation import Obligation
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
    # Prices that were not out at the time say nothing of what the manager knew.
    point = point._replace(fund=point.fund.until(point.now))
    valuer = Valuer(point, point.now.date(), point.now, also=[deal], estimating=True)
    supervisor, inventory = Supervisor(valuer), valuer.inventory(deal.day)
    moved = moved_by_deals(supervisor, valuer.portfolio(inventory), valuer.portfolio(inventory.changed([deal], 1)))
    for measured in moved:
        if measured.status in ("breach", "building_up"):
            response = measured.limit.before_trade or supervisor.terms.before_trade
            rejects = measured.status == "breach" and response == "reject" and not _is_done(deal)
            yield Objection(code="limit_breached", text=in_words(measured), rejects=rejects)
    for words in _gaps([measured for measured in moved if measured.status == "not_checked"]):
        yield Objection(code="limits_not_checked", text=words)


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
