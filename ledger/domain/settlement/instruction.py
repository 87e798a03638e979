"""Payment instructions, from receipt to execution."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, tzinfo
from decimal import Decimal
from typing import cast

from pydantic import Field, StrictBool

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Due
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.kernel.terms import Fee
from ledger.domain.settlement.claim import Claim
from ledger.domain.settlement.expectation import redeems_tag
from ledger.domain.settlement.gate import book, due, move
from ledger.domain.settlement.matching import claim_named, net_before, payable_met
from ledger.domain.settlement.obligation import Moved, Next
from ledger.domain.settlement.order import (
    Braked,
    Order,
    OrderReceived,
    PlaceOrder,
    Stake,
    orders_for,
    outgoing_id,
    twin_tag,
)
from ledger.domain.settlement.screening import Screening, send_by
from ledger.domain.settlement.ties import Settling, settled_by
from ledger.domain.settlement.waiting import CancelOrder, OrderCancelled, reject, release, suspend
from ledger.domain.standing.account import Account, known_account
from ledger.domain.standing.authorization import Kind
from ledger.domain.standing.payees import PayeesNamed, payees_in_force
from ledger.domain.standing.routes import route_of
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.fields import Amount, ClockTime, Code, Currency, Day, ExactMoment, FieldError, Month, Text
from ledger.domain.values.money import ZERO, is_payable
from ledger.domain.values.times import at_time, by_time
from ledger.domain.values.words import words_agree

PAYABLE = ("accepted", "held")
OPEN = frozenset({*PAYABLE, "suspended"})


class SubmitInstruction(PlaceOrder, name="instruction.submit"):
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

    def stake(self) -> Stake:
        party = self.to_account or self.payee_account
        return Stake(self.kind, self.account, self.amount, party, self.value_date, self.currency)

    def decide(self, case: Case) -> Event:
        if self.kind == "fx":
            destination: tuple[object, ...] = (self.to_account, self.to_amount)
        else:
            destination = (self.to_account,) if self.to_account else (self.payee_name, self.payee_account)
        screening = Screening(
            case, self, self.kind, self.purpose, self.amount, self.account, self.value_date, *destination
        )
        screening.reasons += self._faults_of_destination(screening.account, screening.known(self.to_account))
        if self.amount_words and self.amount is not None:
            screening.reject_if(not words_agree(self.amount_words, self.amount, screening.currency), "words_mismatch")
        screening.reject_if(self.kind == "transfer" and (self.payee_name or self.payee_account), "transfer_to_payee")
        screening.deposit_bank(self.banks())
        net = None if screening.reasons else self.netting(case.fund)
        if net and net.left != -(self.amount or 0):
            screening.flags.append("netting_differs")
        return screening.conclude(InstructionAccepted, "accepted", InstructionRejected, self._send_by(case, net))

    def _send_by(self, case: Case, net: Claim | None) -> datetime | None:
        """Its deadline is its own due time, or that of the net payable which it pays."""
        times = [(self.value_date, self.due_time), *([(net.day, net.due_time)] if net else ())]
        due = min((at_time(day, clock, case.zone) for day, clock in times if day and clock), default=None)
        latest = send_by(case, self.value_date, case.terms.instructions.cut_off, due)
        return min(filter(None, (latest, net and net.deadline(case.zone))), default=None)

    def banks(self) -> list[str]:
        """For a deposit, the names that its bank may be listed by."""
        return [name for name in (self.payee_bank, self.payee_name) if name] if self.kind == "deposit" else []

    def _faults_of_destination(self, account: Account | None, target: Account | None) -> Iterable[str]:
        if self.to_amount is not None and not is_payable(self.to_amount, target.decimals if target else None):
            yield "invalid_amount"
        if account and target and (account.currency != target.currency) != (self.kind == "fx"):
            yield "currency_mismatch"
        elif account and account is target:
            yield "same_account"
        elif self.kind != "fx" and self.to_amount not in (None, self.amount):
            yield "invalid_amount"

    @property
    def pays_registrar(self) -> bool:
        return not self.to_account and bool(self.netting_date or self.kind == "redemption")

    def netting(self, fund: Fund, instructed: Mapping[str, Decimal] | None = None) -> Claim | None:
        """The registrar's net payable that paying this would settle."""
        if not self.pays_registrar:
            return None
        assert self.account and self.amount and self.value_date
        if self.netting_date:
            return claim_named(fund, str(self.netting_date), self.account)
        return payable_met(fund, self.account, self.amount, self.value_date, instructed or {})

    def twin_tags(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """A deal is found by its party's name, for it has no account number."""
        own = twin_tag("", self.amount, self.to_account or self.payee_account, self.likeness())
        if self.kind not in ("deposit", "investment"):
            return (own,), (own,)
        names = [name for name in (self.payee_bank, self.payee_name) if name]
        filed, sought = ((own, *(twin_tag(of, self.amount, name) for name in names)) for of in ("payment", "deal"))
        return filed, sought

    def likeness(self) -> object:
        return self.account if self.to_account else None


class InstructionStep(Command):
    acts_on = "instruction"

    instruction: Code = Field(description="The instruction's id.")


class ReasonedStep(InstructionStep):
    reason: Text = Field(description="Why.")


class ExecuteInstruction(InstructionStep, name="instruction.execute"):
    """Pay an accepted or held instruction. If the account does not cover it, it is held."""

    second_person = True
    example = "F1 I-7"

    debited: StrictBool | None = Field(None, description="Whether the bank has already paid it. Then it is never sent.")

    def decide(self, case: Case) -> Event:
        instruction = due(case, Instruction, PAYABLE)
        order = instruction.order
        assert order.account and order.amount
        # A payment that came back may have been found not to have, after all.
        for other, _ in orders_for(case.fund, instruction.pays[0]) if instruction.pays and order.fee else ():
            if other.status == "executed":
                raise Refusal("fee_already_paid", detail=f"{other.id} has paid it")
        account = known_account(case, order.account)
        if order.to_account is None:
            postings = account.receive(-order.amount)
        elif order.kind == "fx" and order.to_amount:
            postings = account.receive(-order.amount) + known_account(case, order.to_account).receive(order.to_amount)
        else:
            postings = account.receive(-order.amount, order.to_account)
        facts: dict[str, object] = {"settles": net.id} if (net := order.netting(case.fund)) else {}
        if (route := route_of(case.fund, order.account, case.at)) and route.payments and not self.debited:
            facts["is_to_send"] = True
        return move(case, instruction, InstructionExecuted, "executed", postings, **facts)


class CancelInstruction(InstructionStep, CancelOrder, name="instruction.cancel"):
    """Record the manager's cancellation of an unpaid instruction. It needs authority, limits aside."""

    example = "F1 I-7 --seal S1 --signers 甲"

    def decide(self, case: Case) -> Event:
        return self.cancel(case, Instruction, InstructionCancelled)


class SuspendInstruction(ReasonedStep, name="instruction.suspend"):
    """Hold back an instruction while the custodian looks into it."""

    example = 'F1 I-7 --reason "No contract was sent"'

    def decide(self, case: Case) -> Event:
        return suspend(case, Instruction, InstructionSuspended)


class ReleaseInstruction(InstructionStep, name="instruction.release"):
    """Let a suspended instruction be paid."""

    is_reviewed = True
    example = "F1 I-8"

    def decide(self, case: Case) -> Event:
        return release(case, Instruction, InstructionReleased)


class RejectInstruction(ReasonedStep, name="instruction.reject"):
    """Record that the custodian will not pay an instruction that it had accepted."""

    example = 'F1 I-7 --reason "It breaks the fund contract"'

    def decide(self, case: Case) -> Event:
        return reject(case, Instruction, InstructionDeclined)


class ReturnInstruction(ReasonedStep, name="instruction.return"):
    """Record that a payment came back from the payee's bank."""

    is_reviewed = True
    example = 'F1 I-6 --reason "No such account"'

    amount: Amount | None = Field(None, description="What came back, if banks kept charges from it. Default: all.")

    def decide(self, case: Case) -> Event:
        if case.subject(Instruction).order.to_account:
            raise Refusal("wrong_status")
        paid = case.step(Instruction, ("executed",))
        account = known_account(case, paid.order.account or "")
        account.require_open()
        assert paid.order.amount
        back = paid.order.amount if self.amount is None else account.payable(self.amount)
        if back > paid.order.amount:
            raise Refusal("invalid_amount", detail=f"only {account.money(paid.order.amount):,} was paid")
        facts = {"settles": settled_by(case.fund, paid.last), "flags": ["amount_differs"] * (back < paid.order.amount)}
        return book(case, paid, InstructionReturned, "returned", account.receive(back), **facts)


def alias_tag(reference: str) -> str:
    """On a payment, for each reference that its message bore."""
    return f"/alias/{reference.casefold()}"


class PaymentOrdered(OrderReceived, abstract=True):
    opens = "instruction"

    def filed_under(self) -> tuple[str, ...]:
        order = cast(SubmitInstruction, self.order)
        if self.status == "rejected":
            return super().filed_under()
        own = f"/{Instruction.kind}/{order.value_date}"
        return (
            (own, redeems_tag(order.netting_date or order.value_date, order.account))
            if order.pays_registrar
            else (own,)
        )

    def tags(self) -> tuple[str, ...]:
        origin = self.command.origin
        return *super().tags(), *map(alias_tag, origin.references if origin else ())

    def narrative(self) -> str | None:
        return cast(SubmitInstruction, self.order).purpose


class InstructionAccepted(PaymentOrdered):
    command: SubmitInstruction


class InstructionRejected(PaymentOrdered):
    command: SubmitInstruction


class InstructionExecuted(Settling, Moved):
    command: ExecuteInstruction
    # Whether its account then sent payments in files.
    is_to_send: bool = False

    def advances(self) -> tuple[str, ...]:
        return (*super().advances(), outgoing_id(self.subject)) if self.is_to_send else super().advances()


class InstructionHeld(Event):
    command: ExecuteInstruction


class InstructionCancelled(OrderCancelled):
    command: CancelInstruction


class InstructionSuspended(Braked):
    command: SuspendInstruction


class InstructionReleased(Braked):
    command: ReleaseInstruction


class InstructionDeclined(Event):
    command: RejectInstruction


class InstructionReturned(Settling, Moved):
    is_repayment = True

    command: ReturnInstruction


class Instruction(Order):
    kind = "instruction"
    open_statuses = OPEN
    can_be_owed = False
    lacking = InstructionHeld, "held", "insufficient_funds"

    order: SubmitInstruction

    def next_step(self, today: date) -> Next:
        if self.status == "suspended":
            return Next("instruction.release", "Release or reject it")
        return Next("instruction.execute", "Pay it", automatic=True)

    def sent(self) -> Event | None:
        """What the bank has debited, it has been given in some way."""
        told = (remark for remark in self.remarks if getattr(remark.command, "advice", None) == "debited")
        paid = (step for step in self.steps if getattr(step.command, "debited", None))
        return super().sent() or next(told, None) or next(paid, None)

    def due_by(self, fund: Fund, zone: tzinfo) -> datetime:
        net = self.order.netting(fund)
        return min(self.deadline(zone), net.deadline(zone)) if net else self.deadline(zone)

    def letters(self, point: Standpoint) -> Iterator[Event]:
        yield from super().letters(point)
        yield from (letter for letter in self.designations(point) if letter.names(self.order.payee_account or ""))

    def designations(self, point: Standpoint) -> list[PayeesNamed]:
        """The letters that bind its payee. What pays the registrar's net is a redemption, whatever it is called."""
        kinds = (self.order.kind, "redemption" if self.order.pays_registrar else None)
        return [letter for kind, letter in payees_in_force(point.fund, point.now).items() if kind in kinds]

    def repeats(self, earlier: Order, fund: Fund) -> bool:
        """A redemption that no net calls for, after a like one has paid its own."""
        is_paid = self.order.pays_registrar and earlier.status == "executed" and settled_by(fund, earlier.last)
        return bool(is_paid) and self.order.netting(fund) is None

    def inflow(self, account: str) -> Due | None:
        """A payment can come back."""
        order = self.order
        if self.status == "executed" and account == order.account and order.amount and not order.to_account:
            return account, order.amount, self.last.at.date()
        return super().inflow(account)

    def deadline(self, zone: tzinfo) -> datetime:
        """When it must be paid by: its due time, else the end of its value date."""
        order = self.order
        assert order.value_date
        return by_time(order.value_date, order.due_time, zone)

    def legs(self) -> Iterable[Due]:
        order = self.order
        assert order.account and order.amount and order.value_date
        payment = (order.account, -order.amount, order.value_date)
        if order.to_account is None:
            return (payment,)
        return payment, (order.to_account, order.to_amount or order.amount, order.value_date)


def redemptions(fund: Fund, also: Instruction | None = None) -> Iterator[tuple[Instruction, Claim | None, Decimal]]:
    """Each open payment to the registrar, the net that it counts against, and what those before it pay of that."""
    instructed: dict[str, Decimal] = {}
    for paying in {each.id: each for each in (*fund.open(Instruction), *filter(None, [also]))}.values():
        order = paying.order
        if order.pays_registrar:
            assert order.account and order.amount and order.value_date
            # A net that is spoken for, or paid, is still the one that it would pay again.
            net = order.netting(fund, instructed) or net_before(fund, order.account, order.value_date)
            before = instructed.get(net.id, ZERO) if net else ZERO
            yield paying, net, before
            if net:
                instructed[net.id] = before + order.amount
