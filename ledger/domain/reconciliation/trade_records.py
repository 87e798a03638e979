"""Comparing a day's trades with the manager's records."""

from collections.abc import Iterator
from datetime import date, tzinfo
from decimal import Decimal
from typing import Literal, NamedTuple

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import AnyItem, Fund
from ledger.domain.kernel.messages import Event
from ledger.domain.reconciliation.breaks import Break, Reconciled, Reconciliation, Statement
from ledger.domain.reconciliation.matching import pair
from ledger.domain.settlement.clearing import Clearing
from ledger.domain.settlement.repo import Repo
from ledger.domain.settlement.trade import Trade
from ledger.domain.standing.account import account_named
from ledger.domain.values.fields import Amount, Code, Day, Model, Text
from ledger.domain.values.money import as_written, trimmed


class TradeRecord(Model):
    side: Literal["buy", "sell", "repo", "reverse_repo"] = Field(description="The fund's side.")
    security: Code | None = Field(None, description="The security's code. A repo has none.")
    quantity: Amount | None = Field(None, description="How much of it.")
    amount: Amount = Field(description="The cash. For a repo, that of the opening leg.")
    ref: Text | None = Field(None, description="The trade's id in the ledger, if the manager has it.")


class Deal(NamedTuple):
    side: str | None
    security: str | None
    quantity: Decimal | None
    amount: Decimal | None
    ref: str | None
    decimals: int | None = None


def _done_on(fund: Fund, kind: type[AnyItem], day: date) -> Iterator[AnyItem]:
    found = fund.items(kind, [event.subject for event in fund.tagged(f"/{kind.kind}/{day}")])
    return (
        item for item in found if item.status not in ("rejected", "cancelled") or any(s.postings for s in item.steps)
    )


def deals_of(fund: Fund, day: date) -> list[Deal]:
    """The ledger's side: the trades, clearing lines and repos of one trade date."""
    deals = []
    for trade in _done_on(fund, Trade, day):
        order = trade.order
        deals.append(Deal(order.side, order.security, order.quantity, order.amount, trade.id, trade.first.decimals))
    for notice in _done_on(fund, Clearing, day):
        decimals = account_named(fund, notice.first.command.account).decimals
        deals += [
            Deal(x.side, x.security, x.quantity, x.amount, notice.id, decimals) for x in notice.first.command.lines
        ]
    for repo in _done_on(fund, Repo, day):
        deals.append(Deal(repo.order.side, None, None, repo.order.amount, repo.id, repo.first.decimals))
    return deals


class ReconcileTrades(Statement, name="statement.trades"):
    """Compare the manager's record of a day's trades with the ledger's trades, clearing lines and repos."""

    example = (
        """F1 --date 2026-03-01 --trades '{"side": "buy", "security": "260001", "quantity": 300, "amount": 1000}'"""
    )

    date: Day = Field(description="The trade date.")
    trades: tuple[TradeRecord, ...] = Field((), description="All that the manager did that day.")

    def period(self) -> str:
        return f"/{Reconciliation.kind}/{self.date}/trades"

    def decide(self, case: Case) -> Event:
        return self._conclude(case, TradesReconciled)

    def differences(self, fund: Fund, zone: tzinfo) -> list[Break]:
        theirs = {n: Deal(t.side, t.security, t.quantity, t.amount, t.ref) for n, t in enumerate(self.trades)}
        ours = dict(enumerate(deals_of(fund, self.date)))
        pair(theirs, ours, lambda deal: deal[:5])
        pair(theirs, ours, lambda deal: deal[:4])
        unequal = pair(theirs, ours, lambda deal: (deal.ref, *deal[:2])) + pair(theirs, ours, lambda deal: deal[:2])
        breaks = [self._break("quantity_differs", *both) for both in unequal if both[0].quantity != both[1].quantity]
        breaks += [self._break("amount_differs", *both) for both in unequal if both[0].amount != both[1].amount]
        breaks += [self._break("missing_in_ledger", deal, None) for deal in theirs.values()]
        return breaks + [self._break("missing_in_statement", None, deal) for deal in ours.values()]

    def _break(self, kind: str, external: Deal | None, ledger: Deal | None) -> Break:
        def figure(side: Deal | None) -> Decimal | None:
            if side is None or kind != "quantity_differs":
                return as_written(side.amount, ledger.decimals if ledger else None) if side else None
            return side.quantity and trimmed(side.quantity)

        deal = ledger or external
        assert deal is not None
        entry = ledger.ref if ledger else None
        return Break(
            kind=kind,
            ledger=figure(ledger),
            external=figure(external),
            day=self.date,
            ref=deal.ref,
            text=deal.side,
            security=deal.security,
            entry=entry,
        )


class TradesReconciled(Reconciled):
    command: ReconcileTrades
