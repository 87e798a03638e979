"""What the manager's other funds hold, for the limits that span them.

No decision and no view reads another fund's journal, so these totals are recorded in the fund's own.
"""

from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated

from pydantic import Field

from ledger.domain.books.nav import Source
from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.values.fields import Amount, Day, Model, Name, Text, once_each

# As a group: whatever the report does not name.
ANY_OTHER = "*"


class PeerFigure(Model):
    limit: Name = Field(description="The limit's number.")
    group: Text = Field(description="The security or the issuer. `*` is any that is not named.")
    amount: Annotated[Amount, Field(ge=0)] = Field(description="What the other funds hold, in the limit's measure.")


class ReportPeers(Command, name="peers.report"):
    """Record what the manager's other funds hold of this fund's securities and issuers.

    The manager reports the funds at other custodians, and what it leaves out they do not hold.
    `custody supervise` reports the funds in this ledger, and what it leaves out is not known.
    """

    example = "F1 --date 2026-03-02 --source manager --figures '[]'"

    date: Day = Field(description="The day.")
    source: Source = Field(description="Who reports.")
    figures: tuple[PeerFigure, ...] = Field(description="The totals.")

    def check(self) -> None:
        once_each("figures", (f"{figure.limit}, {figure.group}" for figure in self.figures))

    def decide(self, case: Case) -> Event:
        case.on_or_after(self.date)
        spanning = {limit.number for limit in case.terms.supervision.limits if limit.across}
        if unknown := {figure.limit for figure in self.figures} - spanning:
            raise Refusal("not_in_terms", detail=f"no limit across funds has the number {min(unknown)}")
        return case.record(PeersReported, "reported")


class PeersReported(Event):
    is_reversible = True

    command: ReportPeers

    def tags(self) -> tuple[str, ...]:
        return (f"/peers/{self.command.source}/{self.command.date}",)


def peer_figures(fund: Fund, source: Source, day: date, age: int) -> dict[tuple[str, str], Decimal] | None:
    """From the latest report that is no older than so many days, if there is one."""
    found = fund.facts(f"/peers/{source}/{day - timedelta(age)}", f"/peers/{source}/{day}")
    reports = [event for event in found if isinstance(event, PeersReported)]
    last = max(reports, key=lambda event: (event.command.date, event.at, event.seq), default=None)
    return {(figure.limit, figure.group): figure.amount for figure in last.command.figures} if last else None
