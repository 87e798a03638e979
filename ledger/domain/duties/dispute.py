"""Disputes about something in the journal."""

from typing import Literal

from pydantic import Field

from ledger.domain.duties.chase import check_known
from ledger.domain.kernel.case import Case
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event
from ledger.domain.values.fields import Amount, Code, Text


class OpenDispute(Command, name="dispute.open"):
    """Record that a party disputes an instruction, a trade, a break or any other subject."""

    example = 'F1 --id Q-9 --about I-6 --raised-by manager --claim "It was paid late"'

    about: Code = Field(description="The subject's id.")
    raised_by: Text = Field(description="Who raises it.")
    claim: Text = Field(description="What they say went wrong.")
    amount: Amount | None = Field(None, description="What they claim, if it is money.")

    def decide(self, case: Case) -> Event:
        check_known(case, self.about)
        return case.record(DisputeOpened, "open")


class DisputeStep(Command):
    acts_on = "dispute"

    dispute: Code = Field(description="The dispute's id.")


class NoteDispute(DisputeStep, name="dispute.note"):
    """Add a note to an open dispute."""

    example = 'F1 Q-1 --note "The evidence was sent to the manager"'

    note: Text = Field(description="What was said or done.")

    def decide(self, case: Case) -> Event:
        case.step(Dispute, ("open",))
        return case.record(DisputeNoted, "open")


class CloseDispute(DisputeStep, name="dispute.close"):
    """Close a dispute with its outcome. Any payment that follows is an instruction or a credit of its own."""

    example = "F1 Q-1 --outcome dismissed --borne-by manager"

    outcome: Literal["upheld", "dismissed", "settled", "withdrawn"] = Field(description="How it ended.")
    borne_by: Text | None = Field(None, description="Who bears the loss.")
    note: Text | None = Field(None, description="The grounds.")

    def decide(self, case: Case) -> Event:
        case.step(Dispute, ("open",))
        return case.record(DisputeClosed, "closed")


class DisputeOpened(Event):
    opens = "dispute"
    command: OpenDispute

    def tags(self) -> tuple[str, ...]:
        return f"/{Dispute.kind}/", self.command.about

    def narrative(self) -> str:
        return self.command.claim


class DisputeNoted(Event):
    command: NoteDispute

    def narrative(self) -> str:
        return self.command.note


class DisputeClosed(Event):
    command: CloseDispute

    def narrative(self) -> str:
        return ": ".join(filter(None, (self.command.outcome, self.command.note)))


class Dispute(Item):
    kind = "dispute"
    open_statuses = frozenset({"open"})
    first: DisputeOpened
