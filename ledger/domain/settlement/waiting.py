"""What can be done to an order of any kind while it waits."""

from typing import Literal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.messages import Command, Event, EventType, Refusal, review_id
from ledger.domain.kernel.postings import Postings
from ledger.domain.settlement.gate import Waived, against_sending, objections
from ledger.domain.settlement.obligation import Obligation, Remark
from ledger.domain.settlement.order import Braked, Order
from ledger.domain.settlement.review import Review
from ledger.domain.standing.authorization import Signed, require_authority
from ledger.domain.standing.routes import route_of
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.fields import Code, Name, Text

# For use inside a command's class, where `type` is a field.
OrderKind = type[Order]


def waiting(case: Case, kind: OrderKind) -> Order:
    """The command's subject, if it can still be called off."""
    order = case.subject(kind)
    if order.is_open and not order.is_waiting:
        raise Refusal("wrong_status", detail=f"{order.id} is {order.status}")
    case.step(kind, order.open_statuses)
    order.require_no_credit()
    for tie in order.ties:
        case.not_before(tie.at)
    return order


def _gone(order: Order) -> list[str]:
    """What has gone out must be stopped there too."""
    return ["already_sent"] if order.dispatches() and order.sent() else []


class CancelOrder(Signed):
    def cancel(self, case: Case, kind: OrderKind, event: EventType) -> Event:
        """It needs authority, limits aside."""
        order = waiting(case, kind)
        notice = require_authority(case, self, order.order.stake().kind)
        return case.record(
            event, "cancelled", flags=_gone(order), authorization=notice, restates=order.order.books_day()
        )


class OrderCancelled(Event, abstract=True):
    authorization: str


def suspend(case: Case, kind: OrderKind, event: EventType) -> Event:
    order = case.step(kind, case.subject(kind).open_statuses - {"suspended"})
    if not order.is_exposed:
        raise Refusal("wrong_status", detail=f"{order.id} has nothing left to pay or deliver")
    return case.record(event, "suspended", flags=_gone(order))


def release(case: Case, kind: OrderKind, event: EventType) -> Event:
    before = case.step(kind, ("suspended",)).steps[-2].status
    return case.record(event, "accepted" if before == "held" else before)


def reject(case: Case, kind: OrderKind, event: EventType) -> Event:
    order = waiting(case, kind)
    return case.record(event, "rejected", flags=_gone(order), restates=order.order.books_day())


class OrderStep(Command):
    acts_on = "order"

    order: Code = Field(description="The id of an instruction, trade, repo, deposit or agreed fee.")
    reason: Text = Field(description="Why.")


class SuspendOrder(OrderStep, name="order.suspend"):
    """Hold back an order of any kind while the custodian looks into it. It needs no notice."""

    example = 'F1 D-1 --reason "The bank has not answered"'

    def decide(self, case: Case) -> Event:
        return suspend(case, Order, OrderSuspended)


class ReleaseOrder(OrderStep, name="order.release"):
    """Let a suspended order go on from where it stood."""

    second_person = True
    example = 'F1 I-8 --reason "The contract has come"'

    reason: Text | None = Field(None, description="Why.")  # type: ignore[assignment]

    def decide(self, case: Case) -> Event:
        return release(case, Order, OrderReleased)


class RejectOrder(OrderStep, name="order.reject"):
    """Record that the custodian will not carry out an order that it had accepted. It needs no notice."""

    example = 'F1 P-1 --reason "The manager did not send it"'

    def decide(self, case: Case) -> Event:
        return reject(case, Order, OrderDeclined)


class WaiveObjections(OrderStep, name="order.waive"):
    """Lift the objections that it names, so that a run may take the order. One comes back if its grounds change.

    It also says that a credit, a clearing notice or a registrar's confirmation is no duplicate.
    """

    second_person = True
    example = 'F1 I-10 --objections possible_duplicate --reason "A separate invoice"'

    objections: tuple[Name, ...] = Field(min_length=1, description="The codes of the objections.")

    def decide(self, case: Case) -> Event:
        fund, subject = case.fund, case.fund.item(Obligation, self.order)
        review = None if subject else fund.item(Review, review_id(self.order))
        if isinstance(subject, Order) and _has_yet_to_leave(case, subject):
            case.not_before(subject.last.at)
            standing = against_sending(subject, Standpoint.of(case))
        elif subject:
            case.step(Obligation, (subject.status,) if subject.is_open else ())
            standing = objections(subject, Standpoint.of(case))
        elif review:
            case.not_before(review.last.at)
            standing = [doubt for doubt in review.doubts(fund) if doubt.code != "unreviewed"]
        else:
            raise Refusal("unknown_subject")
        lifted = [found for found in standing if found.code in self.objections]
        if not lifted:
            codes = ", ".join(dict.fromkeys(found.code for found in standing))
            raise Refusal("no_such_objection", detail=f"what stands against it: {codes}" if codes else None)
        if subject:
            return case.record(ObjectionsWaived, subject.status, lifted=lifted)
        return case.record(ObjectionsWaived, "reviewed", lifted=lifted, of_entry=True)


def _has_yet_to_leave(case: Case, order: Order) -> bool:
    is_paid = order.status == "executed" and not order.sent()
    return is_paid and route_of(case.fund, order.order.stake().account, case.at) is not None


Meaning = Literal["cancelled", "rejected", "cancel_requested", "stands"]
# The statuses of ISO 15022, field 25D, for an advice that is keyed as it came.
_MEANINGS: dict[str, Meaning] = {
    "IPRC//CAND": "cancelled",
    "IPRC//REJT": "rejected",
    "IPRC//CPRC": "cancel_requested",
    "IPRC//CANP": "cancel_requested",
    "CPRC//CAND": "cancelled",
    "CPRC//CANP": "cancel_requested",
    "CPRC//PACK": "cancel_requested",
}


class Advise(Command):
    advice: Text = Field(description="The status that they give.")
    reason: Text | None = Field(None, description="Their reason.")
    meaning: Meaning | None = Field(None, description="What it means for the order. All but `stands` stop a run.")

    def needs_review(self, postings: Postings) -> bool:
        """To say that an order stands lifts an objection, as a waiver does."""
        return self.meaning == "stands"


class AdviseOrder(Advise, name="order.advise"):
    """Note what a bank, a depository or the manager says of an order of any kind. It changes no status."""

    acts_on = "order"
    example = 'F1 I-7 --advice "Please stop it" --meaning cancel_requested'

    order: Code = Field(description="The id of an instruction, trade, repo, deposit or agreed fee.")

    def decide(self, case: Case) -> Event:
        return case.record(OrderAdvised, case.subject(Order).status)


class OrderSuspended(Braked):
    command: SuspendOrder


class OrderReleased(Braked):
    command: ReleaseOrder


class OrderDeclined(Event):
    is_entry = True

    command: RejectOrder


class ObjectionsWaived(Waived):
    command: WaiveObjections
    # Whether it answers a doubt about an entry, which is no order.
    of_entry: bool = False

    def advances(self) -> tuple[str, ...]:
        return (review_id(self.subject) if self.of_entry else self.subject,)

    def details(self) -> tuple[str, ...]:
        return tuple(found.text for found in self.lifted if found.text)


class Advised(Remark, abstract=True):
    command: Advise

    def meaning(self) -> Meaning | None:
        return self.command.meaning or next((_MEANINGS[c] for c in _MEANINGS if c in self.command.advice), None)

    def words(self) -> str:
        return " ".join(filter(None, (self.command.advice, self.command.reason)))


class OrderAdvised(Advised):
    command: AdviseOrder
