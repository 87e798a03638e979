"""What an order gives and gets, beside the latest prices and rates on record."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.domain.books.bonds import PAR
from ledger.domain.books.deals import Lot, lots_of
from ledger.domain.books.facts import Facts
from ledger.domain.books.prices import QUOTED_TAG, PricesRecorded, Quote, Quotes, RatesRecorded
from ledger.domain.books.pricing import bond_of
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.labels import GROUPS
from ledger.domain.kernel.messages import Event, Objection
from ledger.domain.kernel.postings import security_tag
from ledger.domain.settlement.entry import CreditSecurities
from ledger.domain.settlement.instruction import Instruction
from ledger.domain.settlement.obligation import Obligation
from ledger.domain.settlement.trade import Trade
from ledger.domain.standing.account import account_named
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.money import ZERO, rounded


def _converted(
    point: Standpoint, amount: Decimal, source: str, target: str, day: date
) -> tuple[Decimal, list[Quote]] | None:
    if source == target:
        return amount, []
    rates, own = Quotes(point.fund, RatesRecorded, day), point.terms.valuation.currency
    sold, bought = (Quote(Decimal(1), day, 0) if name == own else rates.get(name) for name in (source, target))
    return (
        (amount * sold.figure / bought.figure, [rate for rate in (sold, bought) if rate.seq])
        if sold and bought
        else None
    )


def _quoted(
    point: Standpoint, security: str, quantity: Decimal, currency: str, day: date
) -> tuple[Decimal, list[Quote]] | None:
    """With accrued interest. What is not described is taken to be priced by the unit, in the order's currency."""
    price = Quotes(point.fund, PricesRecorded, day).get(security) if point.fund.latest(QUOTED_TAG) else None
    if price is None:
        return None
    facts, each = Facts(point.fund, point.now).security(security), price.figure
    if facts and facts.type in GROUPS["debt"]:
        bond = None if facts.price_has_interest else bond_of(facts)
        each = (each + (bond.accrued(day) if bond else ZERO)) * (facts.face or PAR) / PAR
    found = _converted(point, quantity * each, (facts and facts.currency) or currency, currency, day)
    return found and (found[0], [price, *found[1]])


def worth(point: Standpoint, security: str, quantity: Decimal, currency: str, day: date) -> Decimal | None:
    """By the latest price on record, else by what was last paid for it."""
    if found := _quoted(point, security, quantity, currency, day):
        return found[0]
    for event in point.fund.history.newest(security_tag(security)):
        if point.fund.sees(event) and event.at.date() <= day and (lot := _bought(point.fund, event, security)):
            assert lot.cost
            paid_in = account_named(point.fund, lot.account).currency if lot.account else currency
            found = _converted(point, quantity * lot.cost / lot.quantity, paid_in, currency, day)
            return found[0] if found else None
    return None


def _bought(fund: Fund, event: Event, security: str) -> Lot | None:
    if isinstance(entry := event.command, CreditSecurities):
        lots = (
            []
            if fund.is_reversed(event)
            else [Lot(security, entry.quantity, entry.cost, None, event.at.date(), event.seq)]
        )
    else:
        item = fund.item(Item, event.subject) if getattr(entry, "side", "buy") == "buy" else None
        lots = list(lots_of(item)) if item else []
    return next((lot for lot in lots if lot.security == security and lot.cost and lot.quantity > 0), None)


def off_market(order: Obligation, point: Standpoint) -> Iterator[Objection]:
    today, found, amount = point.now.date(), None, None
    if isinstance(order, Trade) and order.is_waiting and (amount := order.order.amount):
        assert order.order.security and order.order.quantity and order.first.currency
        found = _quoted(point, order.order.security, order.order.quantity, order.first.currency, today)
    elif isinstance(order, Instruction) and order.order.kind == "fx":
        assert order.order.to_account and order.order.to_amount and order.first.currency
        bought, amount = account_named(point.fund, order.order.to_account).currency, order.order.amount
        found = _converted(point, order.order.to_amount, bought, order.first.currency, today)
    if found and amount and abs(amount - found[0]) * 100 > found[0] * point.terms.settlement.off_market_percent:
        quotes = tuple(event.subject for event in point.fund.history.events(sorted({quote.seq for quote in found[1]})))
        text = f"it is for {amount:,}, and by {', '.join(quotes)} it is worth {rounded(found[0], 2):,}"
        yield Objection(code="off_market", text=text, rests_on=quotes)
    elif found and point.terms.four_eyes:
        # To key another price would be to waive the objection to one's own order.
        quotes_now = point.fund.history.events(sorted({quote.seq for quote in found[1] if quote.seq > order.first.seq}))
        if any(event.by.casefold() == order.first.by.casefold() for event in quotes_now):
            yield from (each for each in order.first.objections if each.code == "off_market")
