"""Recording that someone was chased."""

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.values.fields import Code, Text


def check_known(case: Case, subject: str) -> None:
    """Refuse unless it is a command's id, a break's, or a day of netting as `today` names it."""
    statement_id, is_part, number = subject.partition("/")
    statement = case.fund.item(Item, statement_id) if is_part else None
    found = (
        (statement and statement.has_part(number)) or case.fund.item(Item, f"/{subject}")
        if is_part
        else case.fund.event(subject)
    )
    if not found:
        raise Refusal("unknown_subject")


class RecordChase(Command, name="chase.record"):
    """Record that the manager or another party was told of an overdraft, an oversale or an overdue item.

    It changes no status. `today` shows when each item was last chased, and the audit trail keeps it.
    """

    acts_on = "about"
    example = 'F1 K-1 --party manager --note "Told by telephone to fund it by 10:00"'

    about: Code = Field(description="The id that `today` gives.")
    party: Text = Field("manager", description="Who was told.")
    note: Text = Field(description="What was said.")

    def decide(self, case: Case) -> Event:
        check_known(case, self.about)
        return case.record(PartyChased, "chased")


class PartyChased(Event):
    command: RecordChase

    @staticmethod
    def tag_of(subject: str) -> str:
        return f"/chased/{subject}"

    def tags(self) -> tuple[str, ...]:
        return (self.tag_of(self.subject),)

    def advances(self) -> tuple[str, ...]:
        return ()

    def narrative(self) -> str:
        return self.command.note
