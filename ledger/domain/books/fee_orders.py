"""Paying a fee on agreed figures, where the terms ask for no instruction."""

from collections.abc import Iterator
from datetime import date, datetime

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event, Objection, Refusal
from ledger.domain.kernel.terms import Fee
from ledger.domain.settlement.instruction import Instruction, PaymentOrdered, SubmitInstruction
from ledger.domain.settlement.screening import Screening
from ledger.domain.standing.account import known_account
from ledger.domain.standing.authorization import Signed, require_authority
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.fields import Amount, Day, Month, Name, Text, folded


def _payee_tag(fee: str) -> str:
    return f"/payee/{fee}"


class NameFeePayee(Signed, name="fee.payee"):
    """Record the manager's letter that says where a fee is to be paid, from this time on."""

    is_reviewed = True
    example = 'F1 --fee custody --payee-name "Example Bank" --payee-account 000777 --seal S1 --signers 甲'

    fee: Fee = Field(description="The fee.")
    payee_name: Text = Field(description="Who is paid.")
    payee_account: Text = Field(description="The payee's account number.")
    payee_bank: Text | None = Field(None, description="The payee's bank.")

    def decide(self, case: Case) -> Event:
        return case.record(FeePayeeNamed, "set", authorization=require_authority(case, self, "fee"))


class FeePayeeNamed(Event):
    command: NameFeePayee
    authorization: str

    def tags(self) -> tuple[str, ...]:
        return (_payee_tag(self.command.fee),)


def _letter(fund: Fund, fee: str, at: datetime) -> FeePayeeNamed | None:
    letters = [event for event in fund.tagged(_payee_tag(fee)) if isinstance(event, FeePayeeNamed) and event.at <= at]
    return max(letters, key=lambda event: (event.at, event.seq), default=None)


class AgreeFee(Command, name="fee.agree"):
    """Record the figure agreed with the manager for a month's fee. If it is the ledger's, it is to be paid.

    It needs no signers, so it goes only to the payee of `fee.payee`. From then on it is an instruction
    like any other, which `instruction.execute` or a run pays.
    """

    example = "F1 --at 2026-03-02T10:00 --fee management --period 2026-02 --amount 2112.60 --account custody"

    fee: Fee = Field(description="The fee.")
    period: Month = Field(description="The month, such as 2026-02.")
    amount: Amount = Field(description="The manager's figure.")
    account: Name = Field(description="The account that pays.")
    value_date: Day | None = Field(None, description="The day to pay on. Default: the day of `at`.")

    def decide(self, case: Case) -> Event:
        account = known_account(case, self.account)
        if case.terms.fees.paid_on != "agreed_figures":
            raise Refusal("not_in_terms", detail="this fund's fees are paid on an instruction")
        letter = _letter(case.fund, self.fee, case.at)
        if letter is None:
            raise Refusal("no_payee")
        account.payable(self.amount)
        order = self.order(letter.command, case.at.date())
        screening = Screening(case, order)
        if screening.reasons:
            raise Refusal(*screening.reasons, detail="; ".join(screening.notes) or None)
        return screening.conclude(FeeAgreed, "accepted", FeeAgreed, None, payee=letter.command)

    def order(self, payee: NameFeePayee, today: date) -> SubmitInstruction:
        """The instruction that it stands for."""
        return SubmitInstruction.model_construct(
            **{name: getattr(self, name) for name in ("type", "fund", "id", "fee", "period", "amount", "account")},
            **{name: getattr(payee, name) for name in ("payee_name", "payee_account", "payee_bank")},
            kind="fee",
            purpose=f"{self.fee.replace('_', ' ').capitalize()} fee for {self.period}",
            value_date=self.value_date or today,
        )


class FeeAgreed(PaymentOrdered):
    command: AgreeFee
    # The letter that it is paid by.
    payee: NameFeePayee

    @property
    def order(self) -> SubmitInstruction:
        return self.command.order(self.payee, self.at.date())

    def letters(self, fund: Fund) -> Iterator[Event]:
        return filter(None, [fund.event(self.payee.id)])


def other_fee_payee(order: Item, point: Standpoint) -> Iterator[Objection]:
    """The manager's latest letter on this fee names another account."""
    paid = order.order if isinstance(order, Instruction) else None
    letter = _letter(point.fund, paid.fee, point.now) if paid and paid.fee else None
    if paid and letter and folded(letter.command.payee_account) != folded(paid.payee_account or ""):
        text = f"{paid.payee_account} is not among the accounts of {letter.subject}"
        yield Objection(code="payee_not_designated", text=text, rests_on=(letter.subject,), grounds=letter.subject)
