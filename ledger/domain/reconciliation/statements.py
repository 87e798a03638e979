"""Comparing statements of cash and holdings with the ledger."""

from collections import defaultdict
from datetime import date, tzinfo
from decimal import Decimal
from typing import Literal, NamedTuple

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.holdings import Position, holdings
from ledger.domain.kernel.messages import Event, Refusal
from ledger.domain.kernel.movements import standing_movements
from ledger.domain.reconciliation.breaks import Break, Reconciled, Reconciliation, Statement, pair
from ledger.domain.standing.account import account_named, known_account
from ledger.domain.values.fields import Amount, Day, FieldError, Model, Name, Text
from ledger.domain.values.money import ZERO, fits, trimmed
from ledger.domain.values.times import end_of, start_of


class EntryPart(Model):
    amount: Amount = Field(description="Money out is negative.")
    ref: Text | None = Field(None, description="Its own reference.")
    text: Text | None = Field(None, description="The bank's description.")


class StatementEntry(Model):
    date: Day = Field(description="The day that it was booked.")
    amount: Amount = Field(description="Money out is negative.")
    ref: Text | None = Field(None, description="Its reference.")
    text: Text | None = Field(None, description="The bank's description.")
    refs: tuple[Text, ...] = Field((), description="Its other references.")
    parts: tuple[EntryPart, ...] = Field((), description="The details of a batch.")


class _Line(NamedTuple):
    day: date
    amount: Decimal
    ref: str | None
    text: str | None
    entry: str | None = None


class ReconcileCash(Statement, name="statement.cash"):
    """Compare a bank's statement with an account's movements in the same days."""

    example = (
        "F1 --id R-9 --account custody --date 2026-03-02 --closing 1000250.00"
        """ --entries '{"date": "2026-03-02", "amount": "250.00", "ref": "B77"}'"""
    )

    account: Name = Field(description="The cash account.")
    from_date: Day | None = Field(None, description="The first day. Default: `date`.")
    date: Day = Field(description="The last day.")
    opening: Amount | None = Field(None, description="The balance before the first day.")
    closing: Amount = Field(description="The balance after the last day.")
    entries: tuple[StatementEntry, ...] = Field((), description="What the bank booked.")

    def check(self) -> None:
        if self.from_date and self.from_date > self.date:
            raise FieldError("from_date", f"{self.from_date} is after the statement's date, {self.date}")

    def period(self) -> str:
        return f"/{Reconciliation.kind}/{self.date}/cash/{self.account}/{self.from_date or self.date}"

    def decide(self, case: Case) -> Event:
        account = known_account(case, self.account)
        amounts = [entry.amount for entry in self.entries]
        if not all(fits(amount, account.decimals) for amount in (self.opening or ZERO, self.closing, *amounts)):
            raise Refusal("invalid_amount")
        adds_up = self.opening is None or self.opening + sum(amounts) == self.closing
        return self._conclude(case, CashReconciled, () if adds_up else ["does_not_add_up"])

    def differences(self, fund: Fund, zone: tzinfo) -> list[Break]:
        account = account_named(fund, self.account)
        start, end = start_of(self.from_date or self.date, zone), end_of(self.date, zone)
        theirs = {
            index: _Line(entry.date, account.money(entry.amount), entry.ref, entry.text)
            for index, entry in enumerate(self.entries)
        }
        ours = {
            event.seq: _Line(event.at.date(), amount, event.reference(), event.narrative(), event.command.id)
            for event, amount in standing_movements(fund, account.name, start, end)
        }
        # Every line of ours has a reference, so the bank's lines without one wait for the last pass.
        pair(theirs, ours, lambda line: (line.ref, line.amount))
        unequal = pair(theirs, ours, lambda line: line.ref)
        pair(theirs, ours, lambda line: (line.day, line.amount))
        breaks = [_break("amount_differs", external, ledger) for external, ledger in unequal]
        breaks += [_break("missing_in_ledger", line, None) for line in theirs.values()]
        breaks += [_break("missing_in_statement", None, line) for line in ours.values()]
        balance = account.money(fund.totals("cash", end).get(account.name, ZERO))
        if balance != self.closing:
            closing = account.money(self.closing)
            breaks.append(Break(kind="balance_differs", ledger=balance, external=closing, day=self.date))
        return breaks


def _break(kind: str, external: _Line | None, ledger: _Line | None) -> Break:
    line = external or ledger
    assert line is not None
    return Break(
        kind=kind,
        ledger=ledger.amount if ledger else None,
        external=external.amount if external else None,
        day=line.day,
        ref=line.ref,
        text=line.text,
        entry=ledger.entry if ledger else None,
    )


class ReconcileHoldings(Statement, name="statement.holdings"):
    """Compare a depository's statement with the holdings at the end of its day."""

    example = """F1 --date 2026-03-02 --positions '{"security": "019547", "quantity": "1000"}'"""

    date: Day = Field(description="The day.")
    positions: tuple[Position, ...] = Field((), description="All that the statement says is held.")
    safekeeping: Text | None = Field(None, description="The safekeeping account's number. Default: all of the fund.")
    basis: Literal["settled", "traded"] = Field("settled", description="`traded` counts trades that are under way.")

    def period(self) -> str:
        return f"/{Reconciliation.kind}/{self.date}/holdings"

    def decide(self, case: Case) -> Event:
        return self._conclude(case, HoldingsReconciled)

    def differences(self, fund: Fund, zone: tzinfo) -> list[Break]:
        theirs: defaultdict[str, Decimal] = defaultdict(Decimal)
        for position in self.positions:
            theirs[position.security] += position.quantity
        ours = holdings(fund, end_of(self.date, zone))
        return [
            Break(
                kind="quantity_differs",
                ledger=trimmed(ours[security]) if security in ours else None,
                external=trimmed(theirs[security]) if security in theirs else None,
                day=self.date,
                security=security,
            )
            for security in sorted({*ours, *theirs})
            if ours.get(security, ZERO) != theirs.get(security, ZERO)
        ]


class CashReconciled(Reconciled):
    command: ReconcileCash


class HoldingsReconciled(Reconciled):
    command: ReconcileHoldings
