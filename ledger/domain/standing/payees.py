"""The accounts that the manager has named for a kind of payment."""

from datetime import datetime

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Register, Withdrawn
from ledger.domain.kernel.messages import Event
from ledger.domain.standing.authorization import Kind, Signed, require_authority
from ledger.domain.values.fields import Model, Text, folded


class Payee(Model):
    name: Text = Field(description="Whose account it is.")
    number: Text = Field(description="Its number, which is what a payment is compared by.")


class SetPayees(Signed, name="payees.set"):
    """Record the manager's letter that names the only accounts for a kind of payment, from this time on."""

    is_reviewed = True
    example = (
        """F1 --kind redemption --accounts '{"name": "Example Registrar", "number": "000888"}' --seal S1 --signers 甲"""
    )

    kind: Kind = Field(description="The kind of payment.")
    accounts: tuple[Payee, ...] = Field(min_length=1, description="The whole list.")

    def decide(self, case: Case) -> Event:
        return case.record(PayeesNamed, "set", authorization=require_authority(case, self, self.kind))


class PayeesNamed(Event):
    is_reversible = True

    command: SetPayees
    authorization: str

    def tags(self) -> tuple[str, ...]:
        return (_Letters.tag,)

    def names(self, number: str) -> bool:
        return any(folded(payee.number) == folded(number) for payee in self.command.accounts)


class _Letters(Register):
    tag = "/payees"

    def __init__(self) -> None:
        self.letters: list[PayeesNamed] = []

    def apply(self, event: Event) -> None:
        assert isinstance(event, PayeesNamed)
        self.letters = sorted([*self.letters, event], key=lambda letter: letter.at)


def payees_in_force(fund: Fund, at: datetime) -> dict[str, PayeesNamed]:
    """For each kind of payment, the letter that stands."""
    letters = fund.register(_Letters).letters
    withdrawn = fund.register(Withdrawn).seqs if letters else ()
    return {letter.command.kind: letter for letter in letters if letter.at <= at and letter.seq not in withdrawn}
