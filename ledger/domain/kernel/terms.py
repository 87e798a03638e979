"""The terms of a custody agreement, as data. A term that is left out is not checked."""

from datetime import time
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, StrictBool, StrictInt, model_validator

from ledger.domain.kernel.limit_terms import SupervisionTerms
from ledger.domain.values.fields import Amount, ClockTime, Currency, Days, Model, Name, Percent, Text
from ledger.domain.values.money import currency_decimals

Decimals = Annotated[StrictInt, Field(ge=0, le=10)]


Fee = Literal["management", "custody", "sales_service"]
FEES: tuple[str, ...] = get_args(Fee)


class Period(Model):
    days: Days = Field(description="How many days.")
    count: Literal["trading", "calendar"] = Field("trading", description="Which days count.")


class OriginalPeriod(Period):
    since: Literal["confirmation", "issue"] = Field("confirmation", description="What they count from.")


class Lead(Model):
    hours: Annotated[Amount, Field(ge=0, le=240)] = Field(description="How many hours.")
    count: Literal["working", "clock"] = Field("working", description="Which hours count.")


class Deadline(Model):
    day: Days = Field(description="Trading days after the trade date: 0 is T, 1 is T+1.")
    time: ClockTime = Field(description="The time on that day.")


class CalendarTerms(Model):
    banking: Name = Field("CN", description="The calendar of payments, interbank settlement and working hours.")
    trading: Name = Field("XSHG", description="The calendar that counts T+n and deadlines in working days.")
    working_hours: tuple[tuple[ClockTime, ClockTime], ...] = Field(
        ((time(9), time(11, 30)), (time(13), time(17))),
        min_length=1,
        description="The custodian's sessions on a banking day, each from a time to a time.",
    )

    @model_validator(mode="after")
    def _sessions_run_forward(self) -> Self:
        if any(early > late for early, late in pairwise(t for hours in self.working_hours for t in hours)):
            raise ValueError("working_hours must be in order and must not overlap")
        if all(start == end for start, end in self.working_hours):
            raise ValueError("working_hours must hold some time")
        return self


class AuthorizationTerms(Model):
    fewest_signers: Annotated[StrictInt, Field(ge=1)] = Field(1, description="Fewest signers on a notice.")
    change_warning: Period | None = Field(None, description="Warning owed before a notice is changed.")
    first_original: OriginalPeriod | None = Field(
        None, description="When the first notice's paper original is due. 0 days: before it takes effect."
    )
    change_original: OriginalPeriod | None = Field(None, description="When a later notice's paper original is due.")
    unconfirmed_change_borne_by: Literal["manager", "custodian"] = Field(
        "custodian", description="Who bears an instruction paid while a change was received but unconfirmed."
    )


class InstructionTerms(Model):
    cut_off: ClockTime | None = Field(None, description="The latest time to send a payment for the same day.")
    lead: Lead | None = Field(None, description="How long before its due time a timed payment must be sent.")
    received_when_funded: StrictBool = Field(
        False, description="Whether a held instruction counts as received only once its cash is there."
    )


class ExchangeTerms(Model):
    settlement_lag: Days = Field(1, description="Trading days until net clearing settles.")
    gross_cut_off: ClockTime | None = Field(None, description="The cut-off for T+0 non-guaranteed trades.")
    funded_by: Deadline | None = Field(None, description="When the cash for net clearing must be in place.")
    shenzhen_proceeds_lag: Days | None = Field(
        None, description="Trading days from a Shenzhen sale until its proceeds can be used."
    )
    reserve_reset_day: Annotated[StrictInt, Field(ge=1, le=23)] | None = Field(
        None, description="The trading day of each month by which a reserve account's minimum is set anew."
    )


class InterbankTerms(Model):
    unlisted_counterparty: Literal["flag", "reject"] | None = Field(
        None, description="What becomes of a trade with a counterparty that is off the list."
    )
    list_binds_dvp: StrictBool = Field(True, description="Whether the list applies to DVP trades too.")
    list_needs_confirmation: StrictBool = Field(
        False, description="Whether a new list binds only once the custodian confirms it."
    )
    list_confirmed_in: Period | None = Field(None, description="How soon the custodian must confirm a list.")
    longest_repo_months: Annotated[StrictInt, Field(ge=1, le=1200)] | None = Field(
        None, description="The longest term of an interbank repo."
    )
    repo_rollover: StrictBool = Field(True, description="Whether an interbank repo may be extended.")


class SettlementTerms(Model):
    off_market_percent: Percent = Field(
        Decimal(10), description="How far an order's price or rate may be from the latest on record."
    )
    tolerance: dict[Currency, Annotated[Amount, Field(ge=0)]] = Field(
        {}, description="By currency, how far a depository's confirmed amount may be from a trade's, and be booked."
    )


class DepositTerms(Model):
    bank_list: StrictBool = Field(False, description="Whether deposits go only to banks on a list.")
    proceeds_to_custody: StrictBool = Field(
        True, description="Whether a deposit may be repaid only to an account of kind `custody`."
    )


class OverseasTerms(Model):
    advances: StrictBool = Field(False, description="Whether a sub-custodian may advance cash against a lien.")


class ReconciliationTerms(Model):
    break_days: Days = Field(1, description="Trading days to clear a break before it is overdue.")
    early_receipt_days: Days = Field(
        3, description="How many calendar days early a credit can still be matched by its amount alone."
    )
    needed_to_close: tuple[Literal["cash", "holdings", "trades"], ...] = Field(
        ("cash", "holdings", "trades"), description="What must be reconciled before a day is closed."
    )


class RegistrarTerms(Model):
    money_in_lag: Days | None = Field(None, description="Trading days until subscriptions settle.")
    money_out_lag: Days | None = Field(None, description="Trading days until redemptions settle.")
    receivable_by: ClockTime | None = Field(None, description="When a net receivable is due on its day.")
    payable_by: ClockTime | None = Field(None, description="When a net payable is due on its day.")
    deducts_retained_fees: StrictBool = Field(
        False, description="Whether fees that the fund keeps come off the payable."
    )


class FeeTerms(Model):
    management_percent: Percent | None = Field(None, description="The management fee, a year.")
    custody_percent: Percent | None = Field(None, description="The custody fee, a year.")
    sales_service_percent: dict[Name, Percent] = Field({}, description="The sales service fee, by class.")
    management_excludes_own_funds: StrictBool = Field(
        False, description="Whether the management fee's base leaves out funds of the same manager."
    )
    custody_excludes_own_funds: StrictBool = Field(
        False, description="Whether the custody fee's base leaves out funds at the same custodian."
    )
    due_working_day: Annotated[StrictInt, Field(ge=1, le=31)] | None = Field(
        None, description="The working day of the next month by which fees are due."
    )
    paid_on: Literal["instruction", "agreed_figures"] = Field(
        "instruction", description="What the custodian needs before it pays a fee."
    )


class ValuationTerms(Model):
    currency: Currency = Field("CNY", description="The currency that the fund is valued in.")
    basis: Literal["market", "amortised_cost"] = Field("market", description="What debt is carried at.")
    price_days: Days = Field(0, description="How many trading days old a price may be before it is called stale.")
    class_currencies: dict[Name, Currency] = Field(
        {}, description="Classes that are priced from the others, at the day's rate of this currency."
    )
    per_unit_decimals: Decimals = Field(4, description="Decimals of the NAV per unit.")
    per_10k_decimals: Decimals = Field(4, description="Decimals of the income per 10,000 units.")
    seven_day_decimals: Decimals = Field(3, description="Decimals of the 7-day yield.")
    report_percent: Percent = Field(Decimal("0.25"), description="The error in a NAV that must be reported.")
    announce_percent: Percent = Field(Decimal("0.5"), description="The error in a NAV that must be announced.")
    review_days: Days = Field(1, description="Trading days after a NAV's date by which it is to be agreed.")

    @property
    def decimals(self) -> int:
        decimals = currency_decimals(self.currency)
        # It may have been withdrawn since the terms were recorded.
        return 2 if decimals is None else decimals


class DistributionTerms(Model):
    par: Annotated[Amount, Field(ge=0)] | None = Field(None, description="The NAV per unit that must be left.")
    most_a_year: Days | None = Field(None, description="How many there may be in a calendar year.")
    least_percent: Percent | None = Field(None, description="The least share of distributable profit in each.")
    paid_within: Period | None = Field(None, description="How soon after its base date each must be paid.")
    cash_only: StrictBool = Field(False, description="Whether none of it may be taken as units.")


class Terms(Model):
    """What a custody agreement lays down."""

    name: Text | None = Field(None, description="A name for these terms.")
    time_zone: Text = Field("Asia/Shanghai", description="The fund's IANA time zone. It cannot be amended.")
    records_kept_years: Days | None = Field(None, description="How long records must be kept, at least.")
    four_eyes: StrictBool = Field(
        False, description="Whether whoever entered something is barred from confirming, paying or settling it."
    )
    review_before_use: StrictBool = Field(
        False,
        description="Under four eyes: whether an unreviewed credit is kept from a run, and stops the day's close.",
    )
    calendars: CalendarTerms = Field(default_factory=CalendarTerms)
    authorization: AuthorizationTerms = Field(default_factory=AuthorizationTerms)
    instructions: InstructionTerms = Field(default_factory=InstructionTerms)
    exchange: ExchangeTerms = Field(default_factory=ExchangeTerms)
    interbank: InterbankTerms = Field(default_factory=InterbankTerms)
    settlement: SettlementTerms = Field(default_factory=SettlementTerms)
    deposits: DepositTerms = Field(default_factory=DepositTerms)
    registrar: RegistrarTerms = Field(default_factory=RegistrarTerms)
    overseas: OverseasTerms = Field(default_factory=OverseasTerms)
    reconciliation: ReconciliationTerms = Field(default_factory=ReconciliationTerms)
    fees: FeeTerms = Field(default_factory=FeeTerms)
    valuation: ValuationTerms = Field(default_factory=ValuationTerms)
    distributions: DistributionTerms = Field(default_factory=DistributionTerms)
    supervision: SupervisionTerms = Field(default_factory=SupervisionTerms)

    def in_full(self) -> "Terms":
        """The same terms with every default spelled out, as they are stored. What is not set stays out."""
        return Terms.model_validate(self.model_dump(exclude_none=True))
