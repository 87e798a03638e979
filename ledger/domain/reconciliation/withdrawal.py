"""Taking back a statement that should never have been posted."""

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.reconciliation.breaks import Reconciled, Reconciliation, withdrawn_tag
from ledger.domain.reconciliation.comparison import Comparison
from ledger.domain.reconciliation.coverage import CashCompared, Coverage
from ledger.domain.reconciliation.life import Findings
from ledger.domain.reconciliation.statements import ReconcileCash
from ledger.domain.standing.account import known_account
from ledger.domain.values.fields import Code, Text


class WithdrawStatement(Command, name="statement.withdraw"):
    """Take back a statement that was posted for the wrong day, account or fund.

    Its breaks end, what it cleared is open again, and a statement that it superseded stands again.
    """

    acts_on = "statement"
    is_reviewed = True
    example = 'F1 R-1 --reason "It is the statement of another account"'

    statement: Code = Field(description="The statement's id.")
    reason: Text = Field(description="Why.")

    def decide(self, case: Case) -> Event:
        statement = case.subject(Reconciliation)
        first = statement.first
        if not isinstance(first, Reconciled):
            raise Refusal("unknown_subject")
        if statement.superseded_by:
            raise Refusal("wrong_status")
        case.not_before(first.at)
        found, stated = Findings(), first.command
        if isinstance(stated, ReconcileCash):
            coverage = Coverage(case.fund, known_account(case, stated.account), case.zone, statement)
            found = Comparison(coverage, self.id, None, [statement], stated.recent()).findings()
            found.facts["account"] = stated.account
        touched = list(case.fund.items(Reconciliation, first.advances()))
        days = [
            life.found.day
            for each in touched
            for life in each.without(first.seq).open_lives()
            if each.status_of(life.id) != "open"
        ]
        facts = found.recorded(self.id)
        facts["restates"] = min(filter(None, (stated.date, facts["restates"], *days)))
        return case.record(StatementWithdrawn, "withdrawn", withdraws=first.seq, steps_of=first.advances(), **facts)


class StatementWithdrawn(CashCompared):
    """Its own breaks are for lines that are left with no twin and no break."""

    command: WithdrawStatement
    withdraws: int
    # The statements that the withdrawn one had changed.
    steps_of: tuple[str, ...]
    account: str | None = None

    def advances(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self.subject, *self.steps_of, *super().advances())))

    def undoes(self) -> int:
        return self.withdraws

    def tags(self) -> tuple[str, ...]:
        own = [f"/{self.opens}/withdrawn"] if self.breaks or self.timing else []
        return withdrawn_tag(self.subject), *own, *self.cash_tags(self.account)
