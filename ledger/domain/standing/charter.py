"""Opening a fund, and the terms that it runs under from time to time."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

from pydantic import Discriminator, Field, Tag

from ledger.domain.kernel.items import Register
from ledger.domain.kernel.messages import TERMS_TAG, Command, Event, Refusal
from ledger.domain.kernel.terms import Terms
from ledger.domain.values.calendars import check_calendar
from ledger.domain.values.fields import FieldError, Text
from ledger.domain.values.money import currency_decimals

if TYPE_CHECKING:
    from ledger.domain.kernel.case import Case

# Error messages leave a tag in brackets out of the path to a field.
TermsOrProfile = Annotated[
    Annotated[Text, Tag("[profile]")] | Annotated[Terms, Tag("[terms]")],
    Discriminator(lambda value: "[profile]" if isinstance(value, str) else "[terms]"),
]


def check_terms(terms: Terms, prefix: str = "") -> None:
    try:
        ZoneInfo(terms.time_zone)
    except (KeyError, ValueError, OSError):
        message = f"{terms.time_zone!r} is not a time zone such as Asia/Shanghai"
        raise FieldError(f"{prefix}time_zone", message) from None
    for currency in (terms.valuation.currency, *terms.valuation.class_currencies.values()):
        if currency_decimals(currency) is None:
            raise FieldError(f"{prefix}valuation", f"{currency} is not a current ISO 4217 currency")
    check_calendar(f"{prefix}calendars.banking", terms.calendars.banking)
    check_calendar(f"{prefix}calendars.trading", terms.calendars.trading)


class SetTerms(Command):
    terms: TermsOrProfile = Field(
        description="A profile's name or a whole terms object. On the command line, also a TOML file."
    )

    def check(self) -> None:
        if isinstance(self.terms, Terms):
            check_terms(self.terms, "terms.")

    def resolved(self, profiles: Mapping[str, Terms]) -> Terms:
        return (profiles[self.terms] if isinstance(self.terms, str) else self.terms).in_full()


class OpenFund(SetTerms, name="fund.open"):
    """Start a fund's journal. The event holds its terms in full."""

    example = 'F2 --name "Example Money Fund" --terms money-market'

    name: Text = Field(description="The fund's full name.")

    def check(self) -> None:
        super().check()
        if self.fund in (".", ".."):
            raise FieldError("fund", f"{self.fund!r} cannot be a fund's code, since no URL can hold it")

    def decide(self, case: Case) -> Event:
        if case.fund.register(Charter).opening:
            raise Refusal("already_exists")
        return case.record(FundOpened, "open", terms=case.terms)


class AmendTerms(SetTerms, name="terms.amend"):
    """Replace the fund's terms from this command's time on. Earlier decisions stand."""

    is_reviewed = True
    example = "F1 --terms holding-period-bond"

    def decide(self, case: Case) -> Event:
        terms = self.resolved(case.profiles)
        if terms.time_zone != case.terms.time_zone:
            raise Refusal("time_zone_fixed")
        return case.record(TermsAmended, "amended", terms=terms)


class TermsSet(Event, abstract=True):
    terms: Terms

    def tags(self) -> tuple[str, ...]:
        return (Charter.tag,)


class FundOpened(TermsSet):
    command: OpenFund


class TermsAmended(TermsSet):
    is_entry = True

    command: AmendTerms


class RenameFund(Command, name="fund.rename"):
    """Correct or change the fund's full name. Its code stays."""

    example = 'F1 --name "Example Bond Fund II" --reason "Mistyped"'

    name: Text = Field(description="The fund's full name.")
    reason: Text = Field(description="Why.")

    def decide(self, case: Case) -> Event:
        return case.record(FundRenamed, "open")


class FundRenamed(Event):
    command: RenameFund

    def tags(self) -> tuple[str, ...]:
        return (Charter.tag,)


class Charter(Register):
    tag = TERMS_TAG

    def __init__(self) -> None:
        self.opening: FundOpened | None = None
        self.name = ""
        self._dates: list[datetime] = []
        self._amendments: list[TermsSet] = []

    def apply(self, event: Event) -> None:
        if isinstance(event, FundOpened | FundRenamed):
            self.name = event.command.name
        if isinstance(event, FundOpened):
            self.opening = event
        elif isinstance(event, TermsAmended):
            index = bisect_right(self._dates, event.at)
            self._dates.insert(index, event.at)
            self._amendments.insert(index, event)

    def in_force(self, at: datetime) -> TermsSet:
        """The event that set the terms of a moment. The first terms also reach back before the opening."""
        index = bisect_right(self._dates, at)
        assert self.opening is not None
        return self._amendments[index - 1] if index else self.opening
