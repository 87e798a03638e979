"""Prices and exchange rates."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, ClassVar, NamedTuple

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Command, Event
from ledger.domain.values.fields import Amount, Code, Currency, Day, Model, once_each
from ledger.domain.values.times import DAY

# How far back each search reaches, in days. A quote older than the last is as good as none.
_REACH = (0, 7, 40, 366)


QUOTED_TAG = "/quoted"


class Price(Model):
    security: Code = Field(description="The security's code.")
    price: Annotated[Amount, Field(ge=0)] = Field(description="In its currency: for debt by 100 of face, else by unit.")


class Rate(Model):
    currency: Currency = Field(description="The foreign currency.")
    rate: Annotated[Amount, Field(gt=0)] = Field(description="What `per` of it are worth in the fund's currency.")
    per: Annotated[Amount, Field(gt=0)] = Field(Decimal(1), description="How much of it the rate is for.")


class RecordPrices(Command, name="prices.record"):
    """Record a day's market prices. A security's later price for the same day corrects the earlier."""

    example = """F1 --date 2026-03-02 --prices '{"security": "019547", "price": "101.2034"}'"""

    date: Day = Field(description="The day that they are for.")
    prices: tuple[Price, ...] = Field(min_length=1, description="The prices.")

    def books_day(self) -> Day:
        return self.date

    def check(self) -> None:
        once_each("prices", (line.security for line in self.prices))

    def decide(self, case: Case) -> Event:
        case.on_or_after(self.date)
        return case.record(PricesRecorded, "recorded")


class RecordRates(Command, name="rates.record"):
    """Record a day's valuation rates. A currency's later rate for the same day corrects the earlier."""

    example = """F1 --date 2026-03-02 --rates '{"currency": "USD", "rate": "7.1012"}'"""

    date: Day = Field(description="The day that they are for.")
    rates: tuple[Rate, ...] = Field(min_length=1, description="The rates.")

    def books_day(self) -> Day:
        return self.date

    def check(self) -> None:
        once_each("rates", (line.currency for line in self.rates))

    def decide(self, case: Case) -> Event:
        case.on_or_after(self.date)
        return case.record(RatesRecorded, "recorded")


class Quoted(Event, abstract=True):
    is_reversible = True
    prefix: ClassVar[str]

    command: RecordPrices | RecordRates

    def figures(self) -> Iterable[tuple[str, Decimal]]:
        raise NotImplementedError

    def tags(self) -> tuple[str, ...]:
        return f"{self.prefix}{self.command.date}", QUOTED_TAG


class PricesRecorded(Quoted):
    prefix = "/prices/"
    command: RecordPrices

    def figures(self) -> Iterable[tuple[str, Decimal]]:
        return ((line.security, line.price) for line in self.command.prices)


class RatesRecorded(Quoted):
    prefix = "/rates/"
    command: RecordRates

    def figures(self) -> Iterable[tuple[str, Decimal]]:
        return ((line.currency, line.rate / line.per) for line in self.command.rates)


class Quote(NamedTuple):
    figure: Decimal
    day: date
    seq: int


class Quotes:
    """The latest price or rate of each thing, up to a day. It reads back only as far as it must."""

    def __init__(self, fund: Fund, kind: type[Quoted], day: date) -> None:
        self._found: dict[str, Quote] = {}
        self._older = self._newest_first(fund, kind, day)

    def get(self, name: str) -> Quote | None:
        while name not in self._found and (event := next(self._older, None)):
            for each, figure in event.figures():
                self._found.setdefault(each, Quote(figure, event.command.date, event.seq))
        return self._found.get(name)

    @staticmethod
    def _newest_first(fund: Fund, kind: type[Quoted], day: date) -> Iterator[Quoted]:
        last = day
        for reach in _REACH:
            first = day - timedelta(reach)
            found = fund.facts(f"{kind.prefix}{first}", f"{kind.prefix}{last}")
            events = [event for event in found if isinstance(event, kind)]
            yield from sorted(events, key=lambda event: (event.command.date, event.at, event.seq), reverse=True)
            last = first - DAY
