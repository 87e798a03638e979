"""The lists of interbank counterparties and of deposit banks that the fund may deal with."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event
from ledger.domain.values.fields import Code, Model, Stamp, Text
from ledger.domain.values.times import end_of

Method = Literal["dvp", "pay_after_delivery", "deliver_after_payment", "free"]


class Counterparty(Model):
    name: Text = Field(description="As trades name it.")
    methods: tuple[Method, ...] | None = Field(None, description="How it may settle. Default: any way.")


class SetCounterparties(Command, name="counterparties.set"):
    """Replace the list of interbank counterparties from this time on. Trades already booked still settle."""

    is_reviewed = True
    example = """F1 --counterparties "Bank A" '{"name": "Bank B", "methods": ["dvp"]}'"""

    counterparties: tuple[Counterparty, ...] = Field(description="The whole list.")

    def decide(self, case: Case) -> Event:
        return case.record(CounterpartiesListed, "set")


class ProposeCounterparties(SetCounterparties, name="counterparties.propose"):
    """Record a list as the manager sent it. Where the terms say so, it binds only once it is confirmed."""

    example = 'F1 --counterparties "Bank A" "Bank C"'

    def decide(self, case: Case) -> Event:
        terms = case.terms.interbank
        period = terms.list_confirmed_in
        return case.record(
            CounterpartiesProposed,
            "proposed",
            binds=not terms.list_needs_confirmation,
            confirm_by=period and end_of(case.after(case.at.date(), period), case.zone),
        )


class ConfirmCounterparties(Command, name="counterparties.confirm"):
    """Record the custodian's confirmation of a proposed list."""

    acts_on = "list"
    second_person = True
    example = "F1 L-1"

    list: Code = Field(description="The id of the proposal.")

    def decide(self, case: Case) -> Event:
        case.step(ApprovedList, ("proposed",))
        return case.record(CounterpartiesConfirmed, "confirmed")


class SetBanks(Command, name="banks.set"):
    """Replace the list of banks that may take the fund's deposits, from this time on."""

    is_reviewed = True
    example = 'F1 --banks "Bank A" "Bank B"'

    banks: tuple[Text, ...] = Field(description="The whole list.")

    def decide(self, case: Case) -> Event:
        return case.record(BanksListed, "set")


class Listed(Event, abstract=True):
    opens = "list"
    is_reversible = True

    command: SetCounterparties | SetBanks
    binds: bool = True
    confirm_by: Stamp | None = None


class CounterpartiesListed(Listed):
    command: SetCounterparties


class CounterpartiesProposed(Listed):
    command: ProposeCounterparties


class BanksListed(Listed):
    command: SetBanks


class CounterpartiesConfirmed(Event):
    command: ConfirmCounterparties


class ApprovedList(Item):
    kind = "list"
    open_statuses = frozenset({"proposed"})
    standing = True
    first: Listed

    def __init__(self, first: Listed) -> None:
        super().__init__(first)
        command = first.command
        self.of = "banks" if isinstance(command, SetBanks) else "counterparties"
        self.parties = (
            [Counterparty(name=n) for n in command.banks] if isinstance(command, SetBanks) else command.counterparties
        )

    @property
    def bound_by(self) -> Event | None:
        if self.status == "reversed":
            return None
        return self.first if self.first.binds else self.last if self.status == "confirmed" else None


def list_in_force(fund: Fund, of: str, at: datetime) -> ApprovedList | None:
    ranked = [
        ((event.at, event.seq), found)
        for found in fund.every(ApprovedList)
        if found.of == of and (event := found.bound_by) and event.at <= at
    ]
    return max(ranked, key=lambda entry: entry[0])[1] if ranked else None


def is_listed(fund: Fund, of: str, at: datetime, name: str, method: str | None = None) -> bool | None:
    """None while there is no list."""
    found = list_in_force(fund, of, at)
    if found is None:
        return None
    return any(party.name == name and (party.methods is None or method in party.methods) for party in found.parties)
