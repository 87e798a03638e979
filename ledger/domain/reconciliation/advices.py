"""A bank's word of a movement that the ledger already has."""

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.values.fields import Amount, Code, Text


class AdviseEntry(Command, name="entry.advise"):
    """Note that a bank has told of a movement that is already booked. It books nothing.

    An import then takes no other entry of the bank's for that movement.
    """

    acts_on = "entry"
    example = "F1 C-1 --ref B77"

    entry: Code = Field(description="The id of the command that moved the cash.")
    amount: Amount | None = Field(None, description="How much, above zero.")
    ref: Text | None = Field(None, description="The bank's or the depository's reference.")
    text: Text | None = Field(None, description="What it is for.")

    def decide(self, case: Case) -> Event:
        entry = case.fund.event(self.entry)
        if entry is None:
            raise Refusal("unknown_subject")
        moved = {abs(posting.amount) for posting in entry.postings if posting.book == "cash"}
        if not moved or case.fund.is_reversed(entry):
            raise Refusal("wrong_status")
        if self.amount is not None and self.amount not in moved:
            raise Refusal("amount_differs")
        return case.record(EntryAdvised, "posted", flags=["already_booked"])


class EntryAdvised(Event):
    is_reversible = True

    command: AdviseEntry

    def advances(self) -> tuple[str, ...]:
        return ()

    def narrative(self) -> str | None:
        return self.command.text
