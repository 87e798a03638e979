"""Which payments a bank's statement already shows as debited."""

from collections.abc import Iterator
from datetime import date

from ledger.domain.reconciliation.coverage import CashCompared, Coverage
from ledger.domain.settlement.instruction import Instruction
from ledger.domain.settlement.obligation import Moved
from ledger.domain.settlement.order import Order
from ledger.domain.standing.account import account_named
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.identifiers import reference_of


class Debits:
    """Reads the statements of an account and a day once, however many payments ask."""

    def __init__(self, point: Standpoint) -> None:
        self._point = point
        self._paired: dict[tuple[str, date], dict[str, str]] = {}
        self._unbooked: dict[str, dict[object, str]] = {}

    def statement_of(self, order: Order) -> str | None:
        """The id of a statement that stands and shows it."""
        stake = order.order.stake()
        if not isinstance(order, Instruction) or (account := stake.account) is None:
            return None
        for step in (step for step in order.steps if isinstance(step, Moved)):
            if (key := (account, step.at.date())) not in self._paired:
                self._paired[key] = dict(self._entries_paired(*key))
            if found := self._paired[key].get(step.command.id):
                return found
        # A statement that came before the execution was recorded has had nothing to pair its line with.
        if account not in self._unbooked:
            self._unbooked[account] = {
                (ref, -life.found.external): statement.id
                for statement in self._coverage(account).open()
                for life in statement.open_lives()
                if life.found.external and life.found.ledger is None
                for ref in (life.found.ref, *life.found.refs)
            }
        names = order.id, reference_of(self._point.fund.id, order.id)
        return next(filter(None, (self._unbooked[account].get((name, stake.amount)) for name in names)), None)

    def _coverage(self, account: str) -> Coverage:
        return Coverage(self._point.fund, account_named(self._point.fund, account), self._point.zone)

    def _entries_paired(self, account: str, day: date) -> Iterator[tuple[str, str]]:
        coverage = self._coverage(account)
        for statement in coverage.statements((day, day)):
            for pair in statement.first.pairs if isinstance(statement.first, CashCompared) else ():
                yield from ((entry, pair.statement) for entry in pair.entries if pair.lines)
            # The bank has paid it, though not just that amount.
            for life in statement.lives:
                if life.holds_lines and life.found.entry and life.found.external:
                    yield life.found.entry, statement.id
        for lives in coverage.links(day):
            for theirs in [life for life in lives if life.found.external][:1]:
                yield from ((life.found.entry, theirs.statement) for life in lives if life.found.entry)
