"""Claims that have a subject of their own, which keeps what has been paid: receipts and days of netting."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Event
from ledger.domain.settlement.claim import Claim
from ledger.domain.settlement.ties import paid_by, retied


class Expectation(Item):
    @property
    def account(self) -> str:
        raise NotImplementedError

    def expected(self) -> Decimal:
        raise NotImplementedError

    def claim(self, fund: Fund) -> Claim:
        raise NotImplementedError

    def apply(self, event: Event) -> None:
        self.steps = retied(self.steps, event)

    def payments(self) -> list[tuple[Event, Decimal]]:
        return paid_by(self.steps, self.id, self.account)

    def open_parts(self) -> Decimal:
        return self.expected() - sum(amount for _, amount in self.payments())


def expected(fund: Fund) -> Iterator[Claim]:
    return (item.claim(fund) for item in fund.open(Expectation))


def netting_id(day: object, account: str) -> str:
    return f"/netting/{day}/{account}"


def redeems_tag(day: object, account: object) -> str:
    """On each instruction that is meant for a day's net, whether or not the registrar has confirmed that yet."""
    return f"/redeems/{day}/{account}"
