"""What can stand against an order by the standing data and by what others have said of it."""

from collections.abc import Iterator

from ledger.domain.kernel.messages import CommandRefused, Objection
from ledger.domain.settlement.deposit import Deposit
from ledger.domain.settlement.instruction import Instruction, redemptions
from ledger.domain.settlement.obligation import Moved, Obligation
from ledger.domain.settlement.repo import Repo
from ledger.domain.settlement.trade import Trade
from ledger.domain.settlement.waiting import Advised
from ledger.domain.standing.account import account_named
from ledger.domain.standing.lists import list_in_force
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.money import ZERO


def payee_not_designated(order: Obligation, point: Standpoint) -> Iterator[Objection]:
    if isinstance(order, Instruction) and (number := order.order.payee_account):
        for letter in (letter for letter in order.designations(point) if not letter.names(number)):
            text = f"{number} is not among the accounts of {letter.subject}"
            yield Objection(code="payee_not_designated", text=text, rests_on=(letter.subject,), grounds=letter.subject)


def unlisted_bank(order: Obligation, point: Standpoint) -> Iterator[Objection]:
    if isinstance(order, Deposit | Instruction) and point.terms.deposits.bank_list and (names := order.order.banks()):
        listed = list_in_force(point.fund, "banks", point.now)
        if listed and not any(party.name in names for party in listed.parties):
            text = f"{names[0]} is not on the list {listed.id}"
            yield Objection(code="unlisted_bank", text=text, rests_on=(listed.id,))


def over_net_payable(order: Obligation, point: Standpoint) -> Iterator[Objection]:
    if isinstance(order, Instruction) and order.order.pays_registrar:
        for paying, net, before in redemptions(point.fund, order):
            if paying.id == order.id and net and (order.order.amount or 0) > (room := -(net.sure + before)):
                left = account_named(point.fund, net.account).money(max(room, ZERO))
                told = tuple(step.subject for step in net.source.steps)
                text = f"the registrar is owed {left:,} more for {net.day}"
                yield Objection(code="over_obligation", text=text, rests_on=told, grounds=str(left))


def repays_less(order: Obligation, point: Standpoint) -> Iterator[Objection]:
    if isinstance(order, Repo) and (text := order.order.fault_of_rate(*order.closing(), point.terms)):
        yield Objection(code="off_market", text=text, grounds=str(order.closing()[1]))


def confirmation_differs(order: Obligation, point: Standpoint) -> Iterator[Objection]:
    """A confirmation that could not be booked is a refusal, which is no step of the trade."""
    if isinstance(order, Trade) and order.last is not order.first:
        since = (order.step(Moved) or order.first).seq
        for event in point.fund.tagged(order.id):
            if isinstance(event, CommandRefused) and event.seq > since and event.command.type == "trade.settle":
                is_stated = getattr(event.command, "amount", None) is not None
                if any(r.endswith("_differs") or (is_stated and r == "invalid_quantity") for r in event.reasons):
                    name = event.command.id
                    text = f"confirmation {name} was refused: {', '.join(event.reasons)}"
                    yield Objection(code="confirmation_differs", text=text, rests_on=(name,), grounds=name)


def cancel_pending(order: Obligation, point: Standpoint) -> Iterator[Objection]:
    told = [remark for remark in order.remarks if isinstance(remark, Advised) and remark.meaning()]
    last = max(told, key=lambda advice: (advice.at, advice.seq), default=None)
    if last and last.meaning() != "stands":
        name = last.command.id
        yield Objection(code="cancel_pending", text=f"{name} says {last.words()}", rests_on=(name,), grounds=name)
