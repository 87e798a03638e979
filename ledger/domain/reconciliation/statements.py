"""Comparing a bank's statement with the ledger."""

from datetime import tzinfo

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Event, Refusal
from ledger.domain.reconciliation.breaks import Reconciled
from ledger.domain.reconciliation.comparison import Comparison
from ledger.domain.reconciliation.coverage import LONGEST_STATEMENT, CashCompared, Coverage, within
from ledger.domain.reconciliation.life import BreakStep
from ledger.domain.reconciliation.lines import CashStatement
from ledger.domain.reconciliation.records import Span
from ledger.domain.standing.account import account_named, known_account
from ledger.domain.values.money import ZERO, fits


class ReconcileCash(CashStatement, name="statement.cash"):
    """Compare a bank's statement with an account's movements in the same days.

    Lines that earlier statements left over are carried forward, and their breaks clear when their twins come.
    """

    example = (
        "F1 --id R-9 --account custody --date 2026-03-02 --closing 1000250.00"
        """ --entries '{"date": "2026-03-02", "amount": "250.00", "ref": "B77"}'"""
    )

    def recent(self) -> Span:
        """The days on which a line that was resolved may still meet its twin."""
        return self.span()[0] - LONGEST_STATEMENT, self.date

    def decide(self, case: Case) -> Event:
        account = known_account(case, self.account)
        amounts = [entry.amount for entry in self.entries]
        parts = [part.amount for entry in self.entries for part in entry.parts]
        if not all(fits(amount, account.decimals) for amount in (self.opening or ZERO, self.closing, *amounts, *parts)):
            raise Refusal("invalid_amount")
        adds_up = self.opening is None or self.opening + sum(amounts) == self.closing
        earlier = self._earlier(case)
        ending = [statement for statement in earlier if not statement.superseded_by]
        found = Comparison(Coverage(case.fund, account, case.zone), self.id, self, ending, self.recent()).findings()
        return self._record(case, CashReconciled, () if adds_up else ["does_not_add_up"], earlier, found)


class CashReconciled(Reconciled, CashCompared):
    command: ReconcileCash

    def tags(self) -> tuple[str, ...]:
        return *super().tags(), *self.cash_tags(self.command.account)

    def is_current(self, fund: Fund, zone: tzinfo) -> bool:
        """What has been entered since does not count if a later statement has taken it in, or it booked a break."""
        stated = self.command
        coverage = Coverage(fund, account_named(fund, stated.account), zone)
        changes = coverage.changes_since(self.seq, stated.date)
        for later in coverage.compared_after(self.seq) if changes else ():
            changes = [(seq, day, x) for seq, day, x in changes if seq > later.seq or not within(day, later.days())]
        events = list(fund.history.events([seq for seq, _, _ in changes]))
        booked = {event.seq for event in events if isinstance(event, BreakStep)}
        booked.update([event.seq for event in events if event.undoes() in booked])
        changes = [change for change in changes if change[0] not in booked]
        if sum(amount for _, _, amount in changes):
            return False
        if not any(within(day, [stated.span()]) for _, day, _ in changes):
            return True
        found = Comparison(coverage, "", None, (), stated.recent()).findings()
        return not (found.breaks or found.marks.facts())
