"""Putting orders into a file, once, and the ways back."""

from collections.abc import Iterator
from hashlib import sha256
from uuid import UUID

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.sending.contents import Delivery, Message, Parcel, Payment
from ledger.domain.sending.debits import Debits
from ledger.domain.sending.outgoing import Hindrance, can_go, prepared
from ledger.domain.settlement.obligation import Moved
from ledger.domain.settlement.order import Dispatch, Order, outgoing_id
from ledger.domain.settlement.waiting import Advised
from ledger.domain.standing.account import known_account
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.fields import Code, FieldError, Model, Text, once_each, short_tag

# How many orders a file takes. Between banks, and to a depository, each goes by itself.
MOST_ORDERS: dict[Message, int] = {"pain.001": 1000, "pacs.008": 1, "sese.023": 1}
REMITTANCE_LINE = 140


class SendFile(Command, name="sending.file"):
    """Put orders of one account into a file: all of them, or none. The event holds the file.

    `custody send` chooses the orders, records this and writes the file out.
    """

    example = "F1 --id OUT-9 --message pain.001 --orders I-6"

    message: Message = Field(description="The kind of message.")
    orders: tuple[Code, ...] = Field(min_length=1, description="Executed payments, or one trade.")

    def check(self) -> None:
        once_each("orders", self.orders)
        if len(self.orders) > (most := MOST_ORDERS[self.message]):
            raise FieldError("orders", f"one {self.message} takes at most {most}")

    def consults(self) -> tuple[str, ...]:
        return (*self.orders, *map(outgoing_id, self.orders))

    def decide(self, case: Case) -> Event:
        orders, point = [case.subject(Order, name) for name in self.orders], Standpoint.of(case)
        contents, debits = [], Debits(point)
        for order in orders:
            if isinstance(found := prepared(point, order, self.message, debits), Hindrance):
                raise Refusal(*found.reasons, detail=f"{order.id} cannot be sent: {found.words()}")
            contents.append(found)
        name, *others = {order.order.stake().account or "" for order in orders}
        if others:
            raise Refusal("does_not_fit", detail="a file holds the orders of one account")
        # Distinct across funds and databases, since one bank gets the files of many.
        seed = f"{self.fund}/{self.id}/{case.recorded_at.isoformat()}"
        message_id = sha256(seed.encode()).hexdigest()[:16].upper()
        lines = [_line(case, seed, order, each) for order, each in zip(orders, contents, strict=True)]
        payments = tuple(
            (each, line.uetr or "") for each, line in zip(contents, lines, strict=True) if isinstance(each, Payment)
        )
        delivery = next((each for each in contents if isinstance(each, Delivery)), None)
        document = case.write(Parcel(self.message, message_id, case.at, payments, delivery))
        is_off = payments and not case.almanac.is_working(
            known_account(case, name).calendar(case.terms.calendars.banking), case.at.date()
        )
        return case.record(
            FileSent,
            "sent",
            flags=["late"] * any(line.is_late for line in lines) + ["not_a_working_day"] * bool(is_off),
            message_id=message_id,
            lines=lines,
            sha256=sha256(document).hexdigest(),
            document=document.decode(),
        )


class Line(Model):
    order: str
    # The end-to-end reference, or a trade's transaction id.
    reference: str
    uetr: str | None
    is_late: bool
    # Wherever the file does not say just what the order says.
    notes: tuple[str, ...]


def _line(case: Case, seed: str, order: Order, content: Payment | Delivery) -> Line:
    uetr, notes, day, today = None, [], order.order.stake().day, case.at.date()
    if content.reference != order.id:
        notes.append(f"{order.id} goes under the reference {content.reference}, since the standard cannot carry its id")
    if isinstance(content, Payment):
        uetr = str(UUID(bytes=sha256(f"{seed}/{order.id}".encode()).digest()[:16], version=4))
        if len(content.purpose) > REMITTANCE_LINE:
            notes.append(f"the purpose of {order.id} takes several lines, and a bank may pass on only the first")
    if is_late := bool(day and day < today):
        notes.append(f"{order.id} was due on {day}, and goes out on {today}")
    return Line(order=order.id, reference=content.reference, uetr=uetr, is_late=is_late, notes=tuple(notes))


def _sent_tag(reference: str) -> str:
    return short_tag("sent", reference.casefold())


class FileSent(Dispatch):
    opens = "file"
    # It has a way back of its own, with its own guards.
    is_reversible = False

    command: SendFile
    message_id: str
    lines: tuple[Line, ...]
    sha256: str
    # The very text, so that no amendment and no later release changes what is written.
    document: str

    def orders(self) -> tuple[str, ...]:
        return self.command.orders

    def is_of_payments(self) -> bool:
        return self.command.message != "sese.023"

    def tags(self) -> tuple[str, ...]:
        # An order is already found by its id.
        own = (name for line in self.lines for name in (line.reference, line.uetr) if name and name != line.order)
        return (SentFile.tag, f"/file/{self.at.date()}", *map(_sent_tag, (self.message_id, *own)))

    def details(self) -> tuple[str, ...]:
        return tuple(note for line in self.lines for note in line.notes)

    def flags_of(self, line: Line) -> tuple[str, ...]:
        return tuple(flag for flag in self.flags if flag != "late" or line.is_late)

    @property
    def file_name(self) -> str:
        return f"{self.command.message}-{self.at:%Y%m%d}-{self.message_id}.xml"


class SentFile(Item):
    kind = "file"
    tag = "/files"

    first: FileSent


def sent_under(fund: Fund, reference: str) -> Iterator[tuple[SentFile, list[str]]]:
    """Each file, with its orders, that went out under a message id, a UETR or a reference that was made for it."""
    wanted = reference.casefold()
    for file in fund.items(SentFile, [event.subject for event in fund.tagged(_sent_tag(reference))]):
        is_whole = file.first.message_id.casefold() == wanted
        lines = file.first.lines
        if orders := [line.order for line in lines if is_whole or wanted in (line.reference.casefold(), line.uetr)]:
            yield file, orders


class WithdrawFile(Command, name="sending.withdraw"):
    """Record that a file was made by mistake and never went out. Its orders are to be sent again.

    Under four eyes they wait until a second person has reviewed this.
    """

    acts_on = "file"
    is_reviewed = True
    example = 'F1 OUT-1 --reason "The account number was wrong; deleted before upload"'

    file: Code = Field(description="The file's id.")
    reason: Text = Field(description="Why.")

    def decide(self, case: Case) -> Event:
        sent, debits = case.step(SentFile, ("sent",)).first, Debits(Standpoint.of(case))
        for order in case.fund.items(Order, sent.orders()):
            for event in (*order.steps, *order.remarks):
                if event.seq > sent.seq and isinstance(event, Moved | Advised) and _is_an_answer(event):
                    raise Refusal("already_sent", detail=f"{event.command.id} shows that {order.id} has gone out")
            if statement := debits.statement_of(order):
                raise Refusal("already_sent", detail=f"{statement} shows that {order.id} has gone out")
        return case.record(FileWithdrawn, "withdrawn", freed=sent.orders(), of_payments=sent.is_of_payments())


def _is_an_answer(event: Event) -> bool:
    """To ask that a payment be stopped says nothing of where it is."""
    return not (isinstance(event, Advised) and event.meaning() in ("cancel_requested", "stands"))


class FileWithdrawn(Dispatch):
    sends = False

    command: WithdrawFile
    freed: tuple[str, ...]
    of_payments: bool

    def orders(self) -> tuple[str, ...]:
        return self.freed

    def is_of_payments(self) -> bool:
        return self.of_payments

    def advances(self) -> tuple[str, ...]:
        return (self.subject, *super().advances())


class SkipOrder(Command, name="sending.skip"):
    """Record that a payment or a trade went to the bank some other way, so that no file takes it."""

    acts_on = "order"
    is_reviewed = True
    example = 'F1 T-1 --reason "Keyed at the terminal"'

    order: Code = Field(description="The id of an executed payment, or of a trade.")
    reason: Text = Field(description="How it went.")

    def decide(self, case: Case) -> Event:
        order = case.subject(Order)
        if sent := order.sent():
            raise Refusal("already_sent", detail=f"{order.id} has gone out: see {sent.command.id}")
        case.step(Order, (order.status,) if can_go(order) else ())
        for earlier in order.dispatches():
            case.not_before(earlier.at)
        return case.record(OrderSkipped, order.status, of_payments=order.kind == "instruction")


class OrderSkipped(Dispatch):
    command: SkipOrder
    of_payments: bool

    def orders(self) -> tuple[str, ...]:
        return (self.subject,)

    def is_of_payments(self) -> bool:
        return self.of_payments
