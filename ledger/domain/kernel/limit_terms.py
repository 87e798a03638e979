"""Investment limits, as data in the terms."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, StrictInt, model_validator

from ledger.domain.kernel.labels import KNOWN, FundTrait, Rating
from ledger.domain.values.fields import Amount, Days, Model, Name, Percent, Text

Months = Annotated[StrictInt, Field(ge=0, le=120)]
Response = Literal["flag", "reject"]

# What a base of each name is a fact about. The other bases are figures of the fund's own.
FACT_BASES = {
    "issued": "security",
    "size": "security",
    "net_worth": "issuer",
    "abs_issued": "issuer",
    "tradable_shares": "issuer",
    "voting_shares": "issuer",
}
RATIOS = ("value", "principal", "collateral", "face", "quantity", "total_assets")


class Span(Model):
    count: Annotated[StrictInt, Field(ge=0, le=1000)] = Field(0, description="How many.")
    unit: Literal["days", "trading_days", "months", "closed_period"] = Field(
        "trading_days", description="Of what. `closed_period` runs to the last day before the fund next opens."
    )


class Selector(Model):
    any_of: tuple[Name, ...] | None = Field(None, description="It has one of these labels.")
    all_of: tuple[Name, ...] | None = Field(None, description="It has each of these labels.")
    none_of: tuple[Name, ...] | None = Field(None, description="It has none of these labels.")
    due_within: Span | None = Field(None, description="It matures, or can be put, within this span.")
    due_after: Span | None = Field(None, description="It does so only after this span.")
    term_over: Span | None = Field(None, description="Its whole term is longer than this.")
    age_under: Span | None = Field(None, description="It began less than this long ago.")
    size_under: Amount | None = Field(None, description="It is a fund with smaller net assets than this.")
    rated_below: Rating | None = Field(None, description="Its rating, else its issuer's, is lower than this.")
    issuer_rated_below: Rating | None = Field(None, description="Its issuer's rating is lower than this.")

    def labels(self) -> tuple[str, ...]:
        return *(self.any_of or ()), *(self.all_of or ()), *(self.none_of or ())


class Peers(Model):
    only: tuple[FundTrait, ...] = Field((), description="Only the funds that have each of these traits.")
    without: tuple[FundTrait, ...] = Field((), description="Not the funds that have any of these.")
    elsewhere: StrictBool = Field(True, description="Whether funds at other custodians count too.")


class Limit(Model):
    number: Name = Field(description="Its number in the agreement, with a letter for each of its parts.")
    text: Text = Field(description="What it bounds, in a few words.")
    holdings: tuple[Selector, ...] = Field((), max_length=20, description="A holding counts if it fits any of these.")
    as_collateral: StrictBool | None = Field(
        None, description="Whether it looks at what was taken as collateral, in place of what is held."
    )
    per: Literal["holding", "issuer", "country"] | None = Field(
        None, description="The bound applies to each of these. A bank or counterparty is an issuer too."
    )
    measure: Literal[
        "value",
        "principal",
        "collateral",
        "face",
        "quantity",
        "total_assets",
        "count",
        "maturity",
        "life",
        "deviation",
        "deviation_two_days",
    ] = Field("value", description="What is added up. `maturity` and `life` are weighted averages, in days.")
    of: (
        Literal[
            "net_assets",
            "total_assets",
            "assets_less_repos",
            "selection",
            "principal",
            "collateral",
            "issued",
            "size",
            "net_worth",
            "abs_issued",
            "tradable_shares",
            "voting_shares",
        ]
        | None
    ) = Field(None, description="The base that an amount is a percentage of.")
    selection: tuple[Selector, ...] | None = Field(None, max_length=20, description="The holdings of that base.")
    most: Amount | None = Field(None, description="The upper bound.")
    least: Amount | None = Field(None, description="The lower bound.")
    exclusive: StrictBool | None = Field(None, description="Whether just reaching the bound is a breach.")
    across: Peers | None = Field(None, description="The manager's other funds that count with this one.")
    during: Literal["open", "closed"] | None = Field(None, description="It binds only in such periods.")
    lapses_months: Months | None = Field(None, description="It lapses in an open period, and so long either side.")
    top_ten_over: Percent | None = Field(None, description="It binds only while the ten largest holders have more.")
    lapses_in_large_redemption: StrictBool | None = Field(None, description="Whether it lapses in a run.")
    cure: Span | None = Field(None, description="The time to cure a passive breach. Default: `cure_days`.")
    may_stand: StrictBool | None = Field(None, description="Whether a passive breach need only not be added to.")
    before_trade: Response | None = Field(None, description="In place of the terms' own `before_trade`.")
    needs: Text | None = Field(None, description="What it would take to check it, where the ledger cannot.")

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        if self.needs:
            return self
        if (self.most is None) == (self.least is None):
            raise ValueError("give one of most and least, or say what it needs")
        if (self.measure in RATIOS) != (self.of is not None):
            raise ValueError(f"a measure of {self.measure} {'takes no' if self.of else 'needs a'} base in `of`")
        if (self.of == "selection") != bool(self.selection):
            raise ValueError('`selection` goes with of = "selection"')
        if (about := FACT_BASES.get(self.of or "")) and self.per != {"security": "holding"}.get(about, about):
            raise ValueError(f"{self.of} is a fact about one {about}, so `per` must match")
        if self.across and not about:
            raise ValueError("a limit across funds needs a base that is a fact about a security or an issuer")
        if not self.holdings and self.measure not in ("total_assets", "deviation", "deviation_two_days"):
            raise ValueError("say which `holdings` count")
        return self

    @property
    def bound(self) -> Amount | None:
        return self.least if self.most is None else self.most


class SupervisionTerms(Model):
    before_trade: Response = Field("flag", description="What becomes of a deal that would cause or deepen a breach.")
    cure_days: Days = Field(0, description="Trading days to cure a passive breach.")
    reply_days: Days = Field(1, description="Trading days for the manager to answer a notice of a breach.")
    build_up_months: Months | None = Field(
        None, description="How long after the fund, or a closed period, begins its ratios need not yet be met."
    )
    fund_traits: tuple[FundTrait, ...] = Field((), description="What sort of fund it is, for limits across funds.")
    peer_days: Days = Field(7, description="For how many days a report on the manager's other funds is good.")
    traits: tuple[Name, ...] = Field((), description="Labels of your own for securities, such as an approved pool.")
    limits: tuple[Limit, ...] = Field((), max_length=500, description="The investment limits.")

    @model_validator(mode="after")
    def _limits_can_be_told_apart_and_read(self) -> Self:
        numbers: set[str] = set()
        for limit in self.limits:
            if limit.number in numbers:
                raise ValueError(f"two limits have the number {limit.number}")
            numbers.add(limit.number)
            # A misspelt label would pick out nothing, and so would pass for ever.
            for selector in (*limit.holdings, *(limit.selection or ())):
                for label in selector.labels():
                    if label not in KNOWN and label not in self.traits:
                        raise ValueError(f"limit {limit.number} has the label {label!r}, which is not a known one")
        return self
