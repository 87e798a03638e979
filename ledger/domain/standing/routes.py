"""How each account's orders reach its bank and its depository."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Register
from ledger.domain.kernel.messages import Command, Event
from ledger.domain.standing.account import known_account
from ledger.domain.values.fields import FieldError, Name, Text, shown
from ledger.domain.values.identifiers import is_bic

PaymentMessage = Literal["pain.001", "pacs.008"]


class SetRoute(Command, name="sending.set"):
    """Say how an account's orders go out, from this time on. It replaces what was said before.

    Payments that are executed from now on, and trades that are booked, are then to be sent. With neither
    `payments` nor `safekeeping`, the account sends nothing more.
    """

    is_reviewed = True
    example = "F1 --account custody --payments pain.001 --bank BKCHCNBJ"

    account: Name = Field(description="The cash account.")
    payments: PaymentMessage | None = Field(None, description="The message that its payments go out in.")
    bank: Name | None = Field(None, description="The BIC of the bank that keeps it. pacs.008 needs it.")
    holder: Text | None = Field(None, description="The name that it is held in. Default: the fund's.")
    charges: Literal["shared", "ours"] | None = Field(
        None, description="Who bears the banks' charges. Default: the bank's rule in pain.001, `shared` in pacs.008."
    )
    safekeeping: Text | None = Field(None, description="The securities account, if its trades go out in sese.023.")
    depository: Name | None = Field(None, description="The BIC of the place where those settle.")

    def check(self) -> None:
        for field, code in (("bank", self.bank), ("depository", self.depository)):
            if code and not is_bic(code):
                raise FieldError(field, f"{shown(code)} is not a BIC such as BKCHCNBJ")
        if self.payments == "pacs.008" and not self.bank:
            raise FieldError("bank", "is required")
        if bool(self.safekeeping) != bool(self.depository):
            raise FieldError("depository" if self.safekeeping else "safekeeping", "is required")

    def decide(self, case: Case) -> Event:
        known_account(case, self.account)
        return case.record(RouteSet, "set")


class RouteSet(Event):
    command: SetRoute

    def tags(self) -> tuple[str, ...]:
        return (_Routes.tag,)


class _Routes(Register):
    tag = "/routes"

    def __init__(self) -> None:
        self.by_account: dict[str, list[RouteSet]] = {}

    def apply(self, event: Event) -> None:
        assert isinstance(event, RouteSet)
        self.by_account.setdefault(event.command.account, []).append(event)


def route_of(fund: Fund, account: str | None, at: datetime, before: int | None = None) -> SetRoute | None:
    """The one in force at a moment, of those that were recorded before an event."""
    told = fund.register(_Routes).by_account.get(account or "", ())
    known = (event for event in told if event.at <= at and fund.sees(event) and event.seq < (before or event.seq + 1))
    last = max(known, key=lambda event: (event.at, event.seq), default=None)
    return last.command if last else None


def has_routes(fund: Fund) -> bool:
    return bool(fund.register(_Routes).by_account)
