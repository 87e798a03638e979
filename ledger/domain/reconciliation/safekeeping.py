"""Comparing a depository's statement with the holdings.

The ledger does not know where a security is kept. So one safekeeping account's statement is compared with the
holdings less what the latest statements of the others show.
"""

from collections.abc import Iterator, Mapping
from datetime import tzinfo
from functools import cache
from typing import Literal, NamedTuple

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.holdings import Position, holdings, summed
from ledger.domain.kernel.messages import Event
from ledger.domain.reconciliation.breaks import Reconciled, Reconciliation, Statement, break_named, open_breaks
from ledger.domain.reconciliation.coverage import LONGEST_STATEMENT
from ledger.domain.reconciliation.life import Findings, Life, given
from ledger.domain.reconciliation.records import Break
from ledger.domain.reconciliation.under_way import accounting_for, just_settled, under_way
from ledger.domain.values.fields import Code, Day
from ledger.domain.values.money import ZERO, trimmed
from ledger.domain.values.times import DAY, days_from, end_of


class _Compared(NamedTuple):
    breaks: list[Break]
    # The securities that the statement speaks for, and those that an earlier one of its account had.
    securities: set[str]
    expected: set[str]


class ReconcileHoldings(Statement, name="statement.holdings"):
    """Compare a depository's statement with the holdings at the end of its day.

    A break clears when a later statement agrees on that security.
    """

    example = """F1 --date 2026-03-02 --positions '{"security": "019547", "quantity": "1000"}'"""

    date: Day = Field(description="The day.")
    positions: tuple[Position, ...] = Field((), description="All that the statement says is held.")
    safekeeping: Code | None = Field(None, description="The safekeeping account's number. Default: all of the fund.")
    basis: Literal["settled", "traded"] = Field("settled", description="`traded` counts trades that are under way.")

    def period(self) -> str:
        return self._period(self.date, self.safekeeping)

    def _period(self, day: Day, safekeeping: str | None) -> str:
        basis = "" if self.basis == "settled" else f"-{self.basis}"
        return f"/{Reconciliation.kind}/{day}/holdings{basis}{f'/{safekeeping}' if safekeeping else ''}"

    def kept_tag(self) -> str:
        return f"/safekept/{self.basis}"

    def decide(self, case: Case) -> Event:
        fund, zone, earlier = case.fund, case.zone, self._earlier(case)
        beside = self._beside(fund)
        compared = self.compare(fund, zone, beside)
        found = Findings(breaks=self._with_causes(fund, zone, compared.breaks))
        lacking = [
            each.security for each in found.breaks if each.external is None and each.security in compared.expected
        ]
        found.facts = given(beside=beside, lacking=lacking)
        self._clear(fund, zone, compared, found, earlier)
        return self._record(case, HoldingsReconciled, (), earlier, found)

    def _beside(self, fund: Fund) -> dict[str, str | None]:
        """The latest statement by this day of each safekeeping account, if there is a recent one."""
        if not self.safekeeping:
            return {}
        last, beside = fund.latest(self.kept_tag()), {}
        known = last.beside if isinstance(last, HoldingsReconciled) else {}
        is_backdated = isinstance(last, HoldingsReconciled) and self.date < last.command.date
        for number in sorted({*known, self.safekeeping}):
            days = reversed(list(days_from(self.date - LONGEST_STATEMENT, self.date)))
            events = (event for day in days for event in fund.history.newest(self._period(day, number)))
            latest = next((e.subject for e in events if isinstance(e, Reconciled) and not e.is_withdrawn(fund)), None)
            if latest or is_backdated or number == self.safekeeping:
                beside[number] = latest
        return beside

    def compare(self, fund: Fund, zone: tzinfo, beside: Mapping[str, str | None]) -> _Compared:
        theirs = dict.fromkeys((position.security for position in self.positions), ZERO)
        theirs |= summed((position.security, position.quantity) for position in self.positions)
        lines = list(holdings(fund, end_of(self.date, zone)).items())
        if self.basis == "traded":
            lines += [(name, sum(x.values(), ZERO)) for name, x in under_way(fund, self.date, zone).items()]
        held, expected, elsewhere = summed(lines), set[str](), set[str]()
        for number, other in statements_beside(fund, beside):
            listed = summed((position.security, position.quantity) for position in other.command.positions)
            if number == self.safekeeping:
                expected = {*listed, *other.lacking}
            else:
                elsewhere |= listed.keys()
                lines += [(security, -quantity) for security, quantity in listed.items()]
        ours, securities = summed(lines), {*theirs, *expected, *(held.keys() - elsewhere)}
        breaks = [
            Break(
                kind="quantity_differs",
                ledger=trimmed(ours[security]) if security in ours else None,
                external=trimmed(theirs[security]) if security in theirs else None,
                day=self.date,
                security=security,
            )
            for security in sorted(securities)
            if ours.get(security, ZERO) != theirs.get(security, ZERO)
        ]
        return _Compared(breaks, securities, expected)

    def _with_causes(self, fund: Fund, zone: tzinfo, breaks: list[Break]) -> list[Break]:
        """The depository may have settled what we have not, or not yet what we have."""
        if not breaks:
            return breaks
        pending = under_way(fund, self.date, zone)
        settled = just_settled(fund, self.date, zone) if self.basis == "settled" else pending
        told = []
        for found in breaks:
            security, difference = found.security or "", found.difference()
            names = accounting_for(difference, pending.get(security, {})) if self.basis == "settled" else ()
            names = names or accounting_for(-difference, settled.get(security, {}))
            told.append(found.model_copy(update=given(under_way=names)))
        return told

    def _clear(
        self, fund: Fund, zone: tzinfo, compared: _Compared, found: Findings, earlier: list[Reconciliation]
    ) -> None:
        differing, ending = {each.security for each in found.breaks}, {statement.id for statement in earlier}
        agrees_later = cache(lambda: list(self._later(fund, zone)))

        def is_agreed_later(security: str | None) -> bool:
            return any(security not in later for later in agrees_later())

        for number, each in enumerate(found.breaks, 1):
            if is_agreed_later(each.security):
                found.marks.add(f"{self.id}/{number}", "cleared", rule="later_statement")
        # What the statements that give way had cleared is judged anew.
        named = (x for each in earlier for x in each.cleared_others(lambda name: _life(fund, name)))
        in_doubt = [pair for life in named if (pair := break_named(fund, life.id))]
        for statement, life in {pair[1].id: pair for pair in (*open_breaks(fund), *in_doubt)}.values():
            first, security = statement.first, life.found.security
            if not isinstance(first, HoldingsReconciled) or statement.id in ending:
                continue
            if first.command.basis != self.basis or first.command.date > self.date:
                continue
            is_spoken_of = security in compared.securities or self.safekeeping in (None, first.command.safekeeping)
            # Another account's statement was blamed for lacking it only because none had shown it yet.
            was_unplaced = first.command.safekeeping and life.found.external is None and security not in first.lacking
            if (is_spoken_of and security not in differing) or (life.rule and is_agreed_later(security)):
                found.marks.add(life.id, "cleared", rule="later_statement")
            elif life.rule:
                found.reopen(life)
            elif was_unplaced and any(position.security == security for position in self.positions):
                found.marks.add(life.id, "superseded")

    def _later(self, fund: Fund, zone: tzinfo) -> Iterator[set[str | None]]:
        """The securities that differ in each statement of a later day of the same account."""
        low, high = (f"/{Reconciliation.kind}/{day}" for day in (self.date + DAY, self.date + LONGEST_STATEMENT))
        events = [event for event in fund.tagged_between(low, high) if isinstance(event, HoldingsReconciled)]
        own = [e for e in events if e.command.period() == self._period(e.command.date, self.safekeeping)]
        for event in {event.command.date: event for event in own if not event.is_withdrawn(fund)}.values():
            if event.is_current(fund, zone):
                yield {each.security for each in event.breaks}


def _life(fund: Fund, name: str) -> Life | None:
    found = break_named(fund, name)
    return found[1] if found else None


class HoldingsReconciled(Reconciled):
    command: ReconcileHoldings
    # The statement of each safekeeping account that it relied on. That of its own is the one before it.
    beside: dict[str, str | None] = {}  # noqa: RUF012
    # The securities that its account had before, and that it lacks although the ledger has them.
    lacking: tuple[str, ...] = ()

    def tags(self) -> tuple[str, ...]:
        return (*super().tags(), self.command.kept_tag()) if self.beside else super().tags()

    def is_current(self, fund: Fund, zone: tzinfo) -> bool:
        now = self.command.compare(fund, zone, self.beside).breaks
        return [found.key() for found in now] == [found.key() for found in self.breaks]


def statements_beside(fund: Fund, beside: Mapping[str, str | None]) -> Iterator[tuple[str, HoldingsReconciled]]:
    for number, name in beside.items():
        event = fund.event(name) if name else None
        if isinstance(event, HoldingsReconciled) and not event.is_withdrawn(fund):
            yield number, event


def are_all_stated(fund: Fund, statements: list[HoldingsReconciled], zone: tzinfo) -> bool:
    """Whether one day's statements speak for all that is held: one for the fund, or one for each account in use."""
    for last in {event.command.basis: event for event in statements if event.command.safekeeping}.values():
        alike = {
            e.command.safekeeping: e
            for e in statements
            if e.command.safekeeping and e.command.basis == last.command.basis
        }
        in_use = {number for number, other in statements_beside(fund, last.beside) if other.command.positions}
        if in_use <= alike.keys() and all(event.still_holds(fund, zone) for event in alike.values()):
            return True
    return any(event.still_holds(fund, zone) for event in statements if not event.command.safekeeping)
