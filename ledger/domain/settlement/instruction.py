"""Payment instructions, from receipt to execution."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime, tzinfo
from decimal import Decimal
from functools import lru_cache
from zlib import crc32

from pydantic import Field

from ledger.domain.books.fees import Fee
from ledger.domain.books.payments import check_dividend, check_fee, recheck
from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Due, Item
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.kernel.postings import opposite
from ledger.domain.settlement.expectation import Expectation, Settling, expectation_named, payable_met, settled_by
from ledger.domain.settlement.screening import OrderReceived, Screening, is_supervised, send_by
from ledger.domain.standing.account import Account, known_account
from ledger.domain.standing.authorization import Kind, Signed, require_authority
from ledger.domain.values.fields import Amount, ClockTime, Code, Currency, Day, ExactMoment, FieldError, Month, Text
from ledger.domain.values.money import is_payable
from ledger.domain.values.times import by_time
from ledger.domain.values.words import words_agree

PAYABLE = ("accepted", "held")
OPEN = frozenset({*PAYABLE, "suspended"})


class SubmitInstruction(Signed, name="instruction.submit"):
    """Record the manager's instruction to pay. It is accepted, or rejected with every reason.

    It goes to a payee or to another of the fund's accounts. A missing element is a rejection.
    """

    example = (
        "F1 --id I-9 --at 2026-03-02T10:00 --kind expense --purpose 审计费 --amount 80000.00 --account custody"
        " --payee-name 示例事务所 --payee-account 000123 --value-date 2026-03-02 --seal S1 --signers 甲"
    )

    at: ExactMoment | None = Field(None, description="When it arrived, with the time of day. Default: now.")
    kind: Kind | None = Field(None, description="The kind of payment.")
    purpose: Text | None = Field(None, description="What it is for.")
    amount: Amount | None = Field(None, description="How much.")
    amount_words: Text | None = Field(None, description="The amount in Chinese capital numerals.")
    currency: Currency | None = Field(None, description="Default: the account's.")
    account: Text | None = Field(None, description="The account that pays.")
    value_date: Day | None = Field(None, description="The day to pay on.")
    due_time: ClockTime | None = Field(None, description="When a timed payment must arrive.")
    payee_name: Text | None = Field(None, description="Who is paid.")
    payee_account: Text | None = Field(None, description="The payee's account number.")
    payee_bank: Text | None = Field(None, description="The payee's bank.")
    to_account: Text | None = Field(None, description="In place of a payee: the fund's own account.")
    to_amount: Amount | None = Field(None, description="For `fx`: what `to_account` receives.")
    netting_date: Day | None = Field(
        None, description="The day of registrar netting that it pays. For a redemption, the default is its value date."
    )
    fee: Fee | None = Field(None, description="For `fee`: which one. The sales service fee is all classes together.")
    period: Month | None = Field(None, description="For `fee`: the month, such as 2026-02.")
    distribution: Code | None = Field(None, description="For `dividend`: its plan. Default: the one that is unpaid.")

    def check(self) -> None:
        if (self.fee or self.period) and self.kind not in (None, "fee"):
            raise FieldError("fee" if self.fee else "period", "goes only with kind `fee`")
        if self.distribution and self.kind not in (None, "dividend"):
            raise FieldError("distribution", "goes only with kind `dividend`")
        if self.to_account and (self.payee_name or self.payee_account):
            raise FieldError("to_account", "give either a payee or to_account, not both")

    def decide(self, case: Case) -> Event:
        if self.kind == "fx":
            destination: tuple[object, ...] = (self.to_account, self.to_amount)
        else:
            destination = (self.to_account,) if self.to_account else (self.payee_name, self.payee_account)
        screening = Screening(case, self.kind, self.purpose, self.amount, self.account, self.value_date, *destination)
        account = screening.account(self.account)
        screening.payment(self, self.kind, account, self.amount, self.currency)
        screening.value_date(self.value_date, account, case.terms.calendars.banking)
        screening.reasons += self._faults_of_destination(account, screening.account(self.to_account))
        words, amount = self.amount_words, self.amount
        if words and amount is not None and not words_agree(words, amount, screening.currency):
            screening.reasons.append("words_mismatch")
        if self.kind == "deposit" and self.to_account is None:
            screening.deposit_bank(self.payee_bank, self.payee_name)
        self._check_what_is_owed(screening)
        if screening.reasons or self.value_date is None:
            return screening.reject(InstructionRejected)
        if self.has_twin(case, screening.currency):
            screening.flags.append("possible_duplicate")
        if (netting := self.netting(case.fund)) and netting.open_parts() != -(self.amount or 0):
            screening.flags.append("netting_differs")
        deadline = send_by(case, self.value_date, case.terms.instructions.cut_off, self.due_time)
        return screening.accept(InstructionAccepted, "accepted", deadline)

    def _check_what_is_owed(self, screening: Screening) -> None:
        if self.kind == "fee":
            if self.fee and self.period:
                check_fee(screening, self.fee, self.period, self.amount)
            if not (self.fee and self.period) or self.to_account:
                screening.object("missing_element", "a fee needs `fee`, `period` and a payee")
        elif self.kind == "dividend" and not self.to_account:
            check_dividend(screening, self.distribution, self.amount, self.value_date)
        elif self.kind in ("investment", "deposit") and not self.to_account and is_supervised(screening.case):
            screening.flags.append("limits_not_checked")
            screening.notes.append("only trade.book, repo.book and deposit.book say what the money buys")

    def _faults_of_destination(self, account: Account | None, target: Account | None) -> Iterable[str]:
        if self.to_amount is not None and not is_payable(self.to_amount, target.decimals if target else None):
            yield "invalid_amount"
        if account and target and (account.currency != target.currency) != (self.kind == "fx"):
            yield "currency_mismatch"
        elif account and account is target:
            yield "same_account"
        elif self.kind != "fx" and self.to_amount not in (None, self.amount):
            yield "invalid_amount"

    def netting(self, fund: Fund, instructed: Mapping[str, Decimal] | None = None) -> Expectation | None:
        """The registrar's net payable that paying this would settle."""
        if self.to_account or not (self.netting_date or self.kind == "redemption"):
            return None
        assert self.account and self.amount and self.value_date
        if self.netting_date:
            return expectation_named(fund, str(self.netting_date), self.account)
        return payable_met(fund, self.account, self.amount, self.value_date, instructed or {})

    def _payment(self) -> tuple[object, ...]:
        return self.payee_name, self.payee_account, self.to_account, self.amount

    def tag(self) -> str:
        """Shared by instructions that may be the same payment. It is short, so it can collide."""
        return _twin_tag(self.payee_name, self.payee_account, self.to_account, self.amount, self.value_date)

    def has_twin(self, case: Case, currency: str | None) -> bool:
        for event in case.fund.history.newest(self.tag()):
            other = case.fund.item(Instruction, event.subject)
            if (
                other
                and (other.is_open or other.status == "executed")
                and (other.order._payment(), other.first.currency) == (self._payment(), currency)
            ):
                return True
        return False


# It is asked for to read ahead, to decide and to index.
@lru_cache(maxsize=16_384)
def _twin_tag(payee: str | None, number: str | None, own: str | None, amount: Decimal | None, day: date | None) -> str:
    payment = f"{payee}/{number}/{own}/{amount and amount.normalize()}"
    return f"/{Instruction.kind}/{day}/{crc32(payment.encode()):x}"


class InstructionStep(Command):
    acts_on = "instruction"

    instruction: Code = Field(description="The instruction's id.")


class ReasonedStep(InstructionStep):
    reason: Text = Field(description="Why.")


class ExecuteInstruction(InstructionStep, name="instruction.execute"):
    """Pay an accepted or held instruction. If the account does not cover it, it is held."""

    second_person = True
    example = "F1 I-7"

    def decide(self, case: Case) -> Event:
        instruction = case.step(Instruction, PAYABLE)
        order = instruction.order
        assert order.value_date and order.account and order.amount
        case.on_or_after(order.value_date)
        flags = recheck(case, instruction) if instruction.pays else ()
        account = known_account(case, order.account)
        if not account.covers(case, order.amount):
            return case.record(InstructionHeld, "held", reasons=["insufficient_funds"])
        if order.to_account is None:
            postings = account.receive(-order.amount)
        elif order.kind == "fx" and order.to_amount:
            postings = account.receive(-order.amount) + known_account(case, order.to_account).receive(order.to_amount)
        else:
            postings = account.receive(-order.amount, order.to_account)
        if netting := order.netting(case.fund):
            return case.record(InstructionExecuted, "executed", flags=flags, postings=postings, settles=netting.id)
        return case.record(InstructionExecuted, "executed", flags=flags, postings=postings)


class CancelInstruction(InstructionStep, Signed, name="instruction.cancel"):
    """Record the manager's cancellation of an unpaid instruction. It needs authority, limits aside."""

    example = "F1 I-7 --seal S1 --signers 甲"

    def decide(self, case: Case) -> Event:
        notice = require_authority(case, self, case.step(Instruction, OPEN).order.kind)
        return case.record(InstructionCancelled, "cancelled", authorization=notice)


class SuspendInstruction(ReasonedStep, name="instruction.suspend"):
    """Hold back an instruction while the custodian looks into it."""

    example = 'F1 I-7 --reason "No contract was sent"'

    def decide(self, case: Case) -> Event:
        case.step(Instruction, PAYABLE)
        return case.record(InstructionSuspended, "suspended")


class ReleaseInstruction(InstructionStep, name="instruction.release"):
    """Let a suspended instruction be paid."""

    example = "F1 I-8"

    def decide(self, case: Case) -> Event:
        case.step(Instruction, ("suspended",))
        return case.record(InstructionReleased, "accepted")


class RejectInstruction(ReasonedStep, name="instruction.reject"):
    """Record that the custodian will not pay an instruction that it had accepted."""

    example = 'F1 I-7 --reason "It breaks the fund contract"'

    def decide(self, case: Case) -> Event:
        case.step(Instruction, OPEN)
        return case.record(InstructionDeclined, "rejected")


class ReturnInstruction(ReasonedStep, name="instruction.return"):
    """Record that a payment came back from the payee's bank."""

    example = 'F1 I-6 --reason "No such account"'

    def decide(self, case: Case) -> Event:
        if case.subject(Instruction).order.to_account:
            raise Refusal("wrong_status")
        execution = case.step(Instruction, ("executed",)).last
        settled = settled_by(case.fund, execution)
        return case.record(InstructionReturned, "returned", postings=opposite(execution.postings), settles=settled)


class PaymentOrdered(OrderReceived, abstract=True):
    opens = "instruction"

    @property
    def order(self) -> SubmitInstruction:
        raise NotImplementedError


class InstructionReceived(PaymentOrdered, abstract=True):
    command: SubmitInstruction

    @property
    def order(self) -> SubmitInstruction:
        return self.command

    def narrative(self) -> str | None:
        return self.command.purpose


class InstructionAccepted(InstructionReceived):
    def tags(self) -> tuple[str, ...]:
        return (self.command.tag(), *super().tags()) if self.pays else (self.command.tag(),)


class InstructionRejected(InstructionReceived):
    def tags(self) -> tuple[str, ...]:
        return (f"/{Instruction.kind}/",)


class InstructionExecuted(Settling):
    command: ExecuteInstruction


class InstructionHeld(Event):
    command: ExecuteInstruction


class InstructionCancelled(Event):
    command: CancelInstruction
    authorization: str


class InstructionSuspended(Event):
    command: SuspendInstruction


class InstructionReleased(Event):
    command: ReleaseInstruction


class InstructionDeclined(Event):
    command: RejectInstruction


class InstructionReturned(Settling):
    command: ReturnInstruction


class Instruction(Item):
    kind = "instruction"
    open_statuses = OPEN
    first: PaymentOrdered

    def __init__(self, first: PaymentOrdered) -> None:
        super().__init__(first)
        self.order, self.pays = first.order, first.pays

    def deadline(self, zone: tzinfo) -> datetime:
        """When it must be paid by: its due time, else the end of its value date."""
        order = self.order
        assert order.value_date
        return by_time(order.value_date, order.due_time, zone)

    def dues(self) -> Iterable[Due]:
        order = self.order
        assert order.account and order.amount and order.value_date
        payment = (order.account, -order.amount, order.value_date)
        if order.to_account is None:
            return (payment,)
        return payment, (order.to_account, order.to_amount or order.amount, order.value_date)
