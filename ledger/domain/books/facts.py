"""What the custodian is told of securities, of their issuers, and of the fund itself."""

from bisect import insort
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any, Literal, TypeVar, cast

from pydantic import Field, StrictBool, StrictInt

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Register
from ledger.domain.kernel.labels import ISSUER_TRAITS, SECURITY_TRAITS, Market, Rating, SecurityType
from ledger.domain.kernel.messages import DESCRIBED_TAG, Command, Event, Refusal
from ledger.domain.values.fields import Amount, Code, Currency, Day, FieldError, Model, Name, Percent, Text, once_each
from ledger.domain.values.money import fits

Positive = Annotated[Amount, Field(gt=0)]
DayCount = Literal["actual_actual", "both_ends_365", "actual_365", "actual_360", "30_360"]
AnyModel = TypeVar("AnyModel", bound=Model)
# Leaving one of these out says something too. So to give it later is a change, and fills no gap in the past.
_CHANGES = {"face", "traits", "put_date", "reset_date", "large_redemption_until"}


class SecurityFacts(Model):
    security: Code = Field(description="The security's code.")
    name: Text | None = Field(None, description="Its name.")
    type: SecurityType | None = Field(None, description="What it is.")
    issuer: Text | None = Field(None, description="Who issued it. For an ABS, its originator.")
    market: Market | None = Field(None, description="Where it is held.")
    country: Name | None = Field(None, description="The country or region of that market.")
    currency: Currency | None = Field(None, description="Default: the fund's.")
    face: Positive | None = Field(None, description="For debt, the face amount of a quantity of 1. Default: 100.")
    coupon_percent: Percent | None = Field(None, description="For debt, the current coupon. Discount paper has 0.")
    coupons_a_year: Annotated[StrictInt, Field(ge=0, le=12)] | None = Field(
        None, description="0 if all interest is paid at maturity. Default: 1."
    )
    day_count: DayCount | None = Field(
        None, description="Default: `both_ends_365` on the exchange, else `actual_actual`."
    )
    price_has_interest: StrictBool | None = Field(None, description="Whether its price includes accrued interest.")
    start_date: Day | None = Field(None, description="When interest began, or a fund was founded.")
    maturity_date: Day | None = Field(None, description="When it is repaid.")
    put_date: Day | None = Field(None, description="The next day that the holder can have it repaid.")
    reset_date: Day | None = Field(None, description="The next day that a floating coupon is set.")
    rating: Rating | None = Field(None, description="Its long-term rating.")
    rated_on: Day | None = Field(None, description="The day of that rating's report.")
    issued: Positive | None = Field(None, description="The quantity in issue.")
    size: Positive | None = Field(None, description="For a fund, its net assets as last reported.")
    traits: tuple[Name, ...] | None = Field(None, description="Its labels, such as `restricted`.")


class IssuerFacts(Model):
    issuer: Text = Field(description="The name that securities, deposits and repos give.")
    rating: Rating | None = Field(None, description="Its long-term rating.")
    net_worth: Positive | None = Field(None, description="Its net assets at the end of the last quarter.")
    abs_issued: Positive | None = Field(None, description="The face amount of all ABS that it originated.")
    tradable_shares: Positive | None = Field(None, description="How many of its shares can be traded.")
    voting_shares: Positive | None = Field(None, description="How many of its shares have votes.")
    traits: tuple[Name, ...] | None = Field(None, description="Its labels, such as `custodian_bank`.")


class OpenPeriod(Model):
    first: Day = Field(description="Its first day.")
    last: Day = Field(description="Its last day.")


class FundFacts(Model):
    manager: Text | None = Field(None, description="Its manager, by the same name in each of that manager's funds.")
    start_date: Day | None = Field(None, description="The day that its contract took effect.")
    related_parties: tuple[Text, ...] | None = Field(None, description="The whole list. `[]` says there are none.")
    open_periods: tuple[OpenPeriod, ...] | None = Field(None, description="All that are past or announced.")
    top_ten_percent: Percent | None = Field(None, description="The share of its units that the ten largest hold.")
    large_redemption_until: Day | None = Field(None, description="The last day that large redemptions lift a limit.")


def _check_traits(given: Iterable[SecurityFacts | IssuerFacts], known: frozenset[str]) -> None:
    """A misspelt trait would keep a holding out of a limit."""
    if unknown := {trait for facts in given for trait in facts.traits or ()} - known:
        raise Refusal("not_in_terms", detail=f"{min(unknown)} is none of the traits {', '.join(sorted(known))}")


class DescribeSecurities(Command, name="securities.describe"):
    """Record facts about securities, from this time on. What it leaves out stays as it was.

    From a fund's first description, each of its deals is checked against its investment limits.
    """

    example = (
        """F1 --securities '{"security": "019547", "type": "government_bond", "market": "exchange","""
        """ "coupon_percent": "3.27", "coupons_a_year": 2, "maturity_date": "2046-08-22"}'"""
    )

    securities: tuple[SecurityFacts, ...] = Field(min_length=1, description="The securities.")

    def check(self) -> None:
        once_each("securities", (facts.security for facts in self.securities))
        for number, facts in enumerate(self.securities, 1):
            if 12 % (facts.coupons_a_year or 1):
                raise FieldError(f"securities[{number}].coupons_a_year", "must be 0, 1, 2, 3, 4, 6 or 12")
            if facts.start_date and facts.maturity_date and facts.maturity_date <= facts.start_date:
                raise FieldError(f"securities[{number}].maturity_date", f"must be after {facts.start_date}")

    def decide(self, case: Case) -> Event:
        _check_traits(self.securities, SECURITY_TRAITS.union(case.terms.supervision.traits))
        return case.record(SecuritiesDescribed, "recorded")


class DescribeIssuers(Command, name="issuers.describe"):
    """Record facts about issuers, deposit banks and counterparties. What it leaves out stays as it was."""

    example = """F1 --issuers '{"issuer": "Bank A", "rating": "AAA", "traits": ["bank", "custodian_bank"]}'"""

    issuers: tuple[IssuerFacts, ...] = Field(min_length=1, description="The issuers.")

    def check(self) -> None:
        once_each("issuers", (facts.issuer for facts in self.issuers))

    def decide(self, case: Case) -> Event:
        _check_traits(self.issuers, ISSUER_TRAITS)
        return case.record(IssuersDescribed, "recorded")


class DescribeFund(FundFacts, Command, name="fund.describe"):
    """Record facts about the fund that its limits depend on. What it leaves out stays as it was."""

    example = 'F1 --manager "Example Asset Management" --related-parties "Bank C" --top-ten-percent 18.5'

    def check(self) -> None:
        for number, period in enumerate(self.open_periods or (), 1):
            if period.last < period.first:
                raise FieldError(f"open_periods[{number}].last", f"{period.last} is before its first day")

    def decide(self, case: Case) -> Event:
        return case.record(FundDescribed, "recorded")


class AdjustValuation(Command, name="valuation.adjust"):
    """Set an asset or a liability that the ledger cannot work out: an accrued audit fee, a tax, an impairment.

    It stands from this time on, until it is set again. Zero takes it away.
    """

    is_reviewed = True
    example = 'F1 --name "Audit fee" --amount -13150.68 --reason "Accrued for January and February"'

    name: Name = Field(description="What it is.")
    amount: Amount = Field(description="In the fund's currency. A liability is negative.")
    reason: Text = Field(description="Why.")

    def decide(self, case: Case) -> Event:
        if not fits(self.amount, case.terms.valuation.decimals):
            raise Refusal("invalid_amount")
        return case.record(ValuationAdjusted, "recorded")


class Described(Event, abstract=True):
    is_entry = True

    def told(self) -> Iterable[tuple[type[Model], str, Model]]:
        """What sort of thing each part is about, its name, and the part."""
        raise NotImplementedError

    def tags(self) -> tuple[str, ...]:
        return (Descriptions.tag,)


class SecuritiesDescribed(Described):
    command: DescribeSecurities

    def told(self) -> Iterable[tuple[type[Model], str, Model]]:
        return ((SecurityFacts, facts.security, facts) for facts in self.command.securities)

    def tags(self) -> tuple[str, ...]:
        return Descriptions.tag, DESCRIBED_TAG


class IssuersDescribed(Described):
    command: DescribeIssuers

    def told(self) -> Iterable[tuple[type[Model], str, Model]]:
        return ((IssuerFacts, facts.issuer, facts) for facts in self.command.issuers)


class FundDescribed(Described):
    command: DescribeFund

    def told(self) -> Iterable[tuple[type[Model], str, Model]]:
        return ((FundFacts, "", self.command),)


class ValuationAdjusted(Described):
    command: AdjustValuation

    def told(self) -> Iterable[tuple[type[Model], str, Model]]:
        return ((AdjustValuation, self.command.name, self.command),)


class Descriptions(Register):
    tag = "/facts"

    def __init__(self) -> None:
        # In the order of their times.
        self.parts: dict[type[Model], dict[str, list[tuple[Event, Model]]]] = {}

    def apply(self, event: Event) -> None:
        assert isinstance(event, Described)
        for kind, name, part in event.told():
            insort(self.parts.setdefault(kind, {}).setdefault(name, []), (event, part), key=lambda told: told[0].at)


class Facts:
    """The descriptions as they stood at a moment. What was then missing is taken from later ones."""

    def __init__(self, fund: Fund, moment: datetime) -> None:
        self._fund, self._moment = fund, moment
        self._parts = fund.register(Descriptions).parts
        self._found: dict[tuple[type, str], Any] = {}
        self.of_fund = self._merged(FundFacts, "") or FundFacts()

    def security(self, code: str) -> SecurityFacts | None:
        return self._merged(SecurityFacts, code)

    def issuer(self, name: str) -> IssuerFacts | None:
        return self._merged(IssuerFacts, name)

    def all_of(self, kind: type[Model]) -> list[tuple[str, Model]]:
        return [(name, told) for name in sorted(self._parts.get(kind, ())) if (told := self._merged(kind, name))]

    def adjustments(self) -> Iterator[AdjustValuation]:
        for told in self._parts.get(AdjustValuation, {}).values():
            standing = [part for event, part in told if event.at <= self._moment and self._fund.sees(event)]
            if standing and isinstance(last := standing[-1], AdjustValuation) and last.amount:
                yield last

    def open_period(self, day: date) -> OpenPeriod | None:
        return next((period for period in self.of_fund.open_periods or () if period.first <= day <= period.last), None)

    def face_at(self, code: str, moment: datetime) -> Decimal | None:
        facts = self._as_at(SecurityFacts, code, min(moment, self._moment))
        return facts.face if facts else None

    def first_face(self, code: str) -> Decimal | None:
        """As of its first description. One that is dated no later corrects that, and is no change."""
        return self.face_at(code, self._parts[SecurityFacts][code][0][0].at)

    def _merged(self, kind: type[AnyModel], name: str) -> AnyModel | None:
        if (kind, name) not in self._found:
            self._found[kind, name] = self._as_at(kind, name, self._moment)
        found: AnyModel | None = self._found[kind, name]
        return found

    def _as_at(self, kind: type[AnyModel], name: str, moment: datetime) -> AnyModel | None:
        told = [entry for entry in self._parts.get(kind, {}).get(name, ()) if self._fund.sees(entry[0])]
        if len(told) == 1 and kind is not FundFacts:
            return cast(AnyModel, told[0][1])
        fields: dict[str, Any] = {}
        for number, (event, part) in enumerate(told):
            given = {field: getattr(part, field) for field in part.model_fields_set}
            if event.at <= moment:
                fields |= given
            else:
                changes = _CHANGES if number else {"large_redemption_until"}
                fields = {field: value for field, value in given.items() if field not in changes} | fields
        return cast(AnyModel, kind.model_construct(**fields)) if told else None
