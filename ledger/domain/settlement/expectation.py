"""Claims that have a subject of their own, which keeps what has been paid: receipts and days of netting."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import AnyCommand, Event
from ledger.domain.kernel.postings import cash_moved
from ledger.domain.settlement.claim import Claim


class Settling(Event, abstract=True):
    """A movement of cash that may settle something awaited."""

    settles: str | None = None

    def advances(self) -> tuple[str, ...]:
        own = super().advances()
        return (*own, self.settles) if self.settles else own


class EntryMatched(Event):
    command: AnyCommand
    matches: int
    settles: str
    # What the entry was tied to before.
    was: str | None
    amount: Decimal

    def advances(self) -> tuple[str, ...]:
        return (self.settles, self.was) if self.was else (self.settles,)


class Expectation(Item):
    @property
    def account(self) -> str:
        raise NotImplementedError

    def expected(self) -> Decimal:
        raise NotImplementedError

    def claim(self, fund: Fund) -> Claim:
        raise NotImplementedError

    def apply(self, event: Event) -> None:
        if undone := event.undoes() or getattr(event, "matches", None):
            self.steps = [step for step in self.steps if undone not in (step.seq, getattr(step, "matches", None))]
        self.steps.append(event)

    def payments(self) -> list[tuple[Event, Decimal]]:
        return [
            (step, step.amount if isinstance(step, EntryMatched) else cash_moved(step.postings, self.account))
            for step in self.steps
            if isinstance(step, EntryMatched | Settling) and step.settles == self.id
        ]

    def open_parts(self) -> Decimal:
        return self.expected() - sum(amount for _, amount in self.payments())


def expected(fund: Fund) -> Iterator[Claim]:
    return (item.claim(fund) for item in fund.open(Expectation))


def netting_id(day: object, account: str) -> str:
    return f"/netting/{day}/{account}"
