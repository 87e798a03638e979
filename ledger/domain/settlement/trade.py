"""Trades: booking, matching, and settlement of both legs."""

from collections.abc import Iterable
from datetime import date, datetime, tzinfo
from decimal import Decimal
from typing import Any, Literal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Due
from ledger.domain.kernel.messages import AnyCommand, Command, Event, Refusal, told_late_tag
from ledger.domain.kernel.postings import OUTSIDE, Postings, brings_cash, receive_securities, security_tag
from ledger.domain.kernel.terms import Terms
from ledger.domain.settlement.gate import due, move
from ledger.domain.settlement.obligation import Moved, Next
from ledger.domain.settlement.order import Order, OrderReceived, PlaceOrder, Stake
from ledger.domain.settlement.screening import Screening, send_by
from ledger.domain.settlement.waiting import Advise, Advised, CancelOrder, OrderCancelled
from ledger.domain.standing.account import known_account
from ledger.domain.standing.lists import Method
from ledger.domain.values.fields import Amount, Code, Currency, Day, Text
from ledger.domain.values.money import ZERO, fits, is_payable, rounded

SETTLING = ("matched", "failing", "partial")
OPEN = frozenset({"unmatched", "mismatched", *SETTLING, "half_settled", "suspended"})


class BookTrade(PlaceOrder, name="trade.book"):
    """Record the manager's trade. It is screened like an instruction of kind `investment`."""

    example = (
        "F1 --id T-9 --at 2026-03-02T10:00 --market interbank --side buy --security 260001 --quantity 300"
        ' --amount 30150.00 --account custody --counterparty "Bank A" --settle-date 2026-03-03'
        " --seal S1 --signers 甲"
    )

    market: Literal["interbank", "overseas", "exchange_gross"] | None = Field(
        None, description="Where it was done. `exchange_gross` is non-guaranteed, so in no clearing notice."
    )
    side: Literal["buy", "sell"] | None = Field(None, description="The fund's side.")
    security: Code | None = Field(None, description="The security's code.")
    quantity: Amount | None = Field(None, description="How much of it.")
    amount: Amount | None = Field(None, description="The cash to settle, in the account's currency.")
    account: Text | None = Field(None, description="The cash account.")
    counterparty: Text | None = Field(None, description="The other side.")
    method: Method = Field("dvp", description="How the two legs move. `free` has no cash leg, and so no amount.")
    currency: Currency | None = Field(None, description="Default: the account's.")
    settle_date: Day | None = Field(None, description="The day that it should settle.")
    trade_date: Day | None = Field(None, description="The day that it was done. Default: the day of `at`.")

    def stake(self) -> Stake:
        free = self.method == "free"
        sold = ((self.security, self.quantity),) if self.side == "sell" and self.security and self.quantity else ()
        amount = None if free else self.amount
        return Stake("investment", self.account, amount, self.counterparty, self.settle_date, self.currency, sold, free)

    def likeness(self) -> object:
        # With no amount to tell them apart, free deliveries are compared by their quantity.
        return self.side, self.security, self.method == "free" and self.quantity and self.quantity.normalize()

    def books_day(self) -> date | None:
        return self.trade_date

    def moves_securities(self) -> bool:
        return True

    def calendar(self, terms: Terms) -> str:
        return terms.calendars.trading if self.market == "exchange_gross" else terms.calendars.banking

    def decide(self, case: Case) -> Event:
        terms, free = case.terms, self.method == "free"
        elements = self.market, self.side, self.security, self.quantity, self.counterparty, self.settle_date
        screening = Screening(case, self, *elements, *(() if free else (self.amount, self.account)))
        screening.reject_if(free and self.amount, "invalid_amount")
        screening.reject_if(self.quantity is not None and self.quantity <= 0, "invalid_quantity")
        if self.market == "interbank":
            screening.counterparty(self.counterparty, self.method)
        cut_off = (self.market == "exchange_gross" and terms.exchange.gross_cut_off) or terms.instructions.cut_off
        return screening.conclude(TradeBooked, "unmatched", TradeRejected, send_by(case, self.settle_date, cut_off))


class TradeStep(Command):
    acts_on = "trade"

    trade: Code = Field(description="The trade's id.")


class MatchTrade(TradeStep, name="trade.match"):
    """Compare a trade with the other side's details."""

    example = "F1 T-1 --security 260001 --quantity 300 --amount 30150.00 --settle-date 2026-03-03"

    security: Code = Field(description="The other side's security.")
    quantity: Amount = Field(description="The other side's quantity.")
    amount: Amount = Field(description="The other side's amount.")
    settle_date: Day = Field(description="The other side's settle date.")

    def decide(self, case: Case) -> Event:
        order = case.step(Trade, ("unmatched", "mismatched")).order
        reasons = [
            f"{name}_differs"
            for name in ("security", "quantity", "amount", "settle_date")
            if getattr(self, name) != (getattr(order, name) or 0)
        ]
        if reasons:
            return case.record(TradeMismatched, "mismatched", reasons=reasons)
        return case.record(TradeMatched, "matched")


class SettleTrade(TradeStep, name="trade.settle"):
    """Settle a DVP or free trade, or a part of it: both legs move, or neither."""

    second_person = True
    example = "F1 T-2 --quantity 100"

    quantity: Amount | None = Field(None, description="The part to settle. Default: all that is left.")
    amount: Amount | None = Field(
        None,
        description="The cash that a confirmation states: the part's share, or within the terms' tolerance.",
    )
    currency: Currency | None = Field(None, description="The currency that a confirmation states.")
    security: Code | None = Field(None, description="The security that a confirmation states.")
    side: Literal["buy", "sell"] | None = Field(None, description="The side that a confirmation states.")

    def decide(self, case: Case) -> Event:
        trade = due(case, Trade, SETTLING)
        order = trade.order
        assert order.quantity
        quantity_left, amount_left = trade.remaining()
        quantity = quantity_left if self.quantity is None else self.quantity
        if self.quantity is not None and not 0 < quantity <= quantity_left:
            raise Refusal("invalid_quantity")
        if not trade.moves_at_once:
            raise Refusal("wrong_method")
        stated = {"security": order.security, "side": order.side, "currency": trade.first.currency}
        if unlike := [name for name, ours in stated.items() if getattr(self, name) not in (None, ours)]:
            raise Refusal(*(f"{name}_differs" for name in unlike))
        if quantity == quantity_left:
            amount, tolerance = amount_left if self.amount is None else self.amount, case.terms.settlement.tolerance
            is_near = abs(amount - amount_left) <= tolerance.get(trade.first.currency or "", ZERO)
            if amount != amount_left and not (is_near and amount_left and is_payable(amount, trade.first.decimals)):
                raise Refusal("amount_differs")
            flags = ["amount_differs"] if amount != amount_left else []
            return _move(case, trade, TradeSettled, "settled", quantity, amount, flags=flags)
        decimals = trade.first.decimals or 0
        exact = (order.amount or ZERO) * quantity / order.quantity
        # The depository may have rounded its share the other way.
        if self.amount is not None and not (
            fits(self.amount, decimals) and abs(self.amount - exact).scaleb(decimals) < 1
        ):
            raise Refusal("amount_differs")
        share = rounded(exact, decimals) if self.amount is None else self.amount
        # Shares that were all rounded up must not come to more than the whole.
        return _move(case, trade, TradePartSettled, "partial", quantity, min(share, amount_left))


class MoveLeg(TradeStep, name="trade.leg"):
    """Move one leg of a trade that is not DVP, in the order that its method lays down."""

    second_person = True
    example = "F1 T-3 --leg securities"

    leg: Literal["cash", "securities"] = Field(description="The leg to move.")

    def needs_review(self, postings: Postings) -> bool:
        return brings_cash(postings)

    def decide(self, case: Case) -> Event:
        trade = due(case, Trade, ("matched", "failing", "half_settled"))
        if trade.moves_at_once:
            raise Refusal("wrong_method")
        is_second = trade.has_lone_leg
        if self.leg != trade.next_leg:
            raise Refusal("wrong_leg")
        quantity, amount = trade.remaining()
        moving = (ZERO, amount) if self.leg == "cash" else (quantity, ZERO)
        return _move(case, trade, TradeLegMoved, "settled" if is_second else "half_settled", *moving)


def _move(
    case: Case, trade: "Trade", kind: type[Event], status: str, quantity: Decimal, amount: Decimal, **facts: Any
) -> Event:
    """Move this much of each leg."""
    order, sign = trade.order, 1 if trade.order.side == "buy" else -1
    assert order.security
    cash = known_account(case, order.account).receive(-sign * amount) if amount and order.account else ()
    securities = receive_securities(order.security, sign * quantity) if quantity else ()
    return move(case, trade, kind, status, cash + securities, **facts)


class FailTrade(TradeStep, name="trade.fail"):
    """Record that a trade is failing for a cause outside the fund. What has moved stays."""

    example = 'F1 T-2 --reason "The counterparty lacks the bonds"'

    reason: Text = Field(description="Why.")

    def decide(self, case: Case) -> Event:
        case.step(Trade, (*SETTLING, "half_settled"))
        return case.record(TradeFailed, "failing")


class AdviseTrade(Advise, TradeStep, name="trade.advise"):
    """Note what a depository or an agent says of a trade. It changes no status."""

    example = 'F1 T-1 --advice MTCH//NMAT --reason "The counterparty has sent no instruction"'

    def decide(self, case: Case) -> Event:
        return case.record(TradeAdvised, case.subject(Trade).status)


class CancelTrade(TradeStep, CancelOrder, name="trade.cancel"):
    """Record the manager's cancellation of an open trade. What has settled stays."""

    example = "F1 T-2 --seal S1 --signers 甲"

    def decide(self, case: Case) -> Event:
        return self.cancel(case, Trade, TradeCancelled)


class TradeReceived(OrderReceived, abstract=True):
    opens = "trade"
    command: BookTrade

    def filed_under(self) -> tuple[str, ...]:
        return (f"/{Trade.kind}/{self.trade_date()}",)

    def trade_date(self) -> date:
        return self.command.trade_date or self.at.date()


class TradeBooked(TradeReceived):
    is_entry = True

    def filed_under(self) -> tuple[str, ...]:
        day = self.trade_date()
        tags = f"/{Trade.kind}/{day}", security_tag(self.command.security or "")
        return (*tags, told_late_tag(day)) if day < self.at.date() else tags


class TradeRejected(TradeReceived):
    pass


class TradeMatched(Event):
    is_reversible = True

    command: MatchTrade


class TradeMismatched(Event):
    command: MatchTrade


class TradeSettled(Moved):
    command: SettleTrade


class TradePartSettled(Moved):
    command: SettleTrade


class TradeLegMoved(Moved):
    command: MoveLeg


class TradeFailed(Event):
    command: AnyCommand


class TradeAdvised(Advised):
    command: AdviseTrade


class TradeCancelled(OrderCancelled):
    is_entry = True

    command: CancelTrade


class Trade(Order):
    kind = "trade"
    open_statuses = OPEN
    lacking = TradeFailed, "failing", "lack_of_cash"

    first: TradeReceived
    order: BookTrade

    @property
    def is_waiting(self) -> bool:
        return self.is_open and not self.has_lone_leg

    def next_step(self, today: date) -> Next:
        if self.status in ("unmatched", "mismatched"):
            return Next("trade.match", "Match it with the other side")
        ready = not self.is_failed_by_other_side
        if self.moves_at_once:
            # Nothing binds the other side to a free delivery, so that takes word that it has come.
            is_awaited = self.order.method == "free" and self.order.side == "buy"
            return Next(
                "trade.settle", "See that the securities come" if is_awaited else "Settle it", ready and not is_awaited
            )
        what = f"Give the {self.next_leg} leg" if self.owes_next_leg else f"Get the {self.next_leg} leg"
        return Next(
            "trade.leg",
            what,
            (ready and self.owes_next_leg) or (self.next_leg == "cash" and self.is_paid_in),
            {"leg": self.next_leg},
        )

    @property
    def is_exposed(self) -> bool:
        return self.is_waiting or (self.is_open and self.owes_next_leg)

    def due_by(self, fund: Fund, zone: tzinfo) -> datetime:
        return (self.order.market == "exchange_gross" and self.first.send_by) or super().due_by(fund, zone)

    def settled(self) -> tuple[Decimal, Decimal]:
        """The quantity and the amount that have moved."""
        moved = {"securities": ZERO, "cash": ZERO}
        for step in self.steps:
            moved["cash"] += step.credited if isinstance(step, Moved) else ZERO
            for posting in step.postings:
                if posting.account == OUTSIDE:
                    moved[posting.book] += abs(posting.amount)
        return moved["securities"], moved["cash"]

    def remaining(self) -> tuple[Decimal, Decimal]:
        order = self.first.command
        assert order.quantity
        quantity, amount = self.settled()
        return order.quantity - quantity, (order.amount or ZERO) - amount

    @property
    def moves_at_once(self) -> bool:
        return self.order.method in ("dvp", "free")

    @property
    def has_lone_leg(self) -> bool:
        return not self.moves_at_once and sum(map(bool, self.settled())) == 1

    @property
    def next_leg(self) -> str:
        securities_first = self.order.method == "pay_after_delivery"
        return "securities" if securities_first != self.has_lone_leg else "cash"

    @property
    def owes_next_leg(self) -> bool:
        """Whether the next leg is the fund's to give."""
        return (self.next_leg == "cash") == (self.order.side == "buy")

    def exposure(self) -> Decimal:
        """The value that the fund has given while the other side has not."""
        return (self.order.amount or ZERO) if self.has_lone_leg and not self.owes_next_leg else ZERO

    def legs(self) -> Iterable[Due]:
        order = self.first.command
        amount = self.remaining()[1] if len(self.steps) > 1 else order.amount or ZERO
        assert order.settle_date
        return ((order.account or "", -amount if order.side == "buy" else amount, order.settle_date),)
