"""Expected receipts: coupons, maturities, subscriptions."""

from decimal import Decimal
from typing import Literal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.kernel.postings import security_tag
from ledger.domain.settlement.claim import Claim
from ledger.domain.settlement.expectation import Expectation
from ledger.domain.standing.account import known_account
from ledger.domain.values.fields import Amount, ClockTime, Code, Day, Name, Text
from ledger.domain.values.money import ZERO


class ExpectReceipt(Command, name="receipt.expect"):
    """Record money that should come. It is matched when it does, and is overdue when it does not."""

    example = "F1 --id E-9 --kind coupon --account custody --amount 17700.00 --due-date 2026-03-16 --security 019547"

    kind: Literal["coupon", "maturity", "subscription", "dividend", "interest", "other"] = Field(
        description="What it is."
    )
    account: Name = Field(description="The account that it should come to.")
    amount: Amount = Field(description="How much.")
    due_date: Day = Field(description="The day that it is due.")
    due_time: ClockTime | None = Field(None, description="Default: the end of that day.")
    ex_date: Day | None = Field(None, description="The day that it becomes the fund's asset, if before it is due.")
    security: Code | None = Field(None, description="The security that pays it.")
    ref: Text | None = Field(None, description="The reference that the credit will have.")
    text: Text | None = Field(None, description="A note.")

    def decide(self, case: Case) -> Event:
        known_account(case, self.account).payable(self.amount)
        return case.record(ReceiptExpected, "expected")


class CancelReceipt(Command, name="receipt.cancel"):
    """Stop expecting a receipt, or what is left of it."""

    acts_on = "receipt"
    example = 'F1 E-1 --reason "Tax was withheld"'

    receipt: Code = Field(description="The expected receipt's id.")
    reason: Text = Field(description="Why.")

    def decide(self, case: Case) -> Event:
        receipt = case.subject(Receipt)
        if not receipt.is_open:
            raise Refusal("wrong_status")
        case.not_before(max(step.at for step in receipt.steps))
        return case.record(ReceiptCancelled, "cancelled")


class ReceiptExpected(Event):
    opens = "receipt"
    is_entry = True

    command: ExpectReceipt

    def tags(self) -> tuple[str, ...]:
        return f"/{Receipt.kind}/", *([security_tag(self.command.security)] if self.command.security else [])


class ReceiptCancelled(Event):
    is_entry = True

    command: CancelReceipt


class Receipt(Expectation):
    kind = "receipt"
    first: ReceiptExpected

    @property
    def status(self) -> str:
        return "cancelled" if any(isinstance(step, ReceiptCancelled) for step in self.steps) else "expected"

    @property
    def account(self) -> str:
        return self.first.command.account

    def expected(self) -> Decimal:
        return self.first.command.amount

    def open_parts(self) -> Decimal:
        return ZERO if self.status == "cancelled" else super().open_parts()

    @property
    def is_open(self) -> bool:
        return self.open_parts() > 0

    def claim(self, fund: Fund) -> Claim:
        told = self.first.command
        more = told.due_time, told.ref, told.security, told.ex_date
        return Claim(self.id, self, told.kind, told.account, told.amount, told.due_date, self.payments(), *more)
