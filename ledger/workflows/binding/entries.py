"""A bank's word of a credit or a debit, which the ledger may already have. Each is booked once."""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from ledger.domain.kernel.messages import Event
from ledger.domain.values.times import DAY
from ledger.formats.cash_entries import told_by
from ledger.formats.content import BankEntry, BankStatement, Draft
from ledger.formats.income import is_income
from ledger.workflows.binding.accounts import account_of_entry
from ledger.workflows.binding.arrival import Arrival, Order
from ledger.workflows.binding.payments import returned

Commands = Iterator[dict[str, Any]]
# A clerk may key a movement, or a run make it, some days from the bank's own date.
_DAYS_APART = (0, -1, 1, -2, 2, -3, 3, -4, 4)
_DAYS_TO_REVERSE = 35


def credit(arrival: Arrival, draft: Draft) -> Commands:
    fields = draft.fields
    account = account_of_entry(arrival, draft).name
    order, amount = _quoted(arrival, draft, account), fields["amount"]
    awaited = [
        claim.id
        for claim in arrival.claims
        if claim.account == account and claim.left > 0 and {claim.id, claim.ref} & set(draft.references)
    ]
    if _is_booked(arrival, draft, account, amount, by_amount=not awaited, with_steps=False):
        return
    is_payment = order is not None and order.kind == "instruction" and order.fields.get("account") == account
    if order and is_payment and order.status == "executed":
        if draft.stated.get("is_return") or order.fields["amount"] == amount:
            yield returned(arrival, draft, order, fields.get("text") or "returned", amount)
            return
    elif order and order.id not in awaited and (not is_payment or order.status == "returned"):
        # The ledger knows whether a step of the order has booked it already.
        awaited.append(order.id)
    settles = {"settles": awaited[0]} if len(awaited) == 1 else {}
    yield settles | fields | {"account": account, "at": arrival.dated(draft.stated["day"])}


def debit(arrival: Arrival, draft: Draft) -> Commands:
    fields, at = draft.fields, arrival.dated(draft.stated["day"])
    account, amount = account_of_entry(arrival, draft).name, fields["amount"]
    order = _quoted(arrival, draft, account)
    if order and amount not in (order.fields.get("amount"), order.fields.get("closing_amount")):
        order = None
    if draft.stated.get("is_return") and (entry := _credit_taken_back(arrival, draft, account)):
        yield arrival.step(draft, "entry.reverse", entry=entry.command.id, reason=fields.get("text") or "reversed")
    elif order and (order.kind != "instruction" or order.status in ("executed", "returned")):
        # Its movement is spoken for, so no other entry of the file is taken for it.
        _movement(arrival, account, BankEntry(draft.stated["day"], -amount, order.id), by_amount=False)
        yield arrival.step(draft, "order.advise", order=order.id, advice="debited", reason=fields.get("ref"))
    elif _is_booked(arrival, draft, account, -amount, by_amount=order is None, with_steps=True):
        return
    elif order:
        at = arrival.not_before(order, at)
        yield arrival.step(draft, "instruction.execute", instruction=order.id, at=at, debited=True)
        order.status = "executed"
    elif "category" in fields:
        yield fields | {"account": account, "at": at}
    else:
        # Only an order or a charge takes money out. The refusal keeps the bank's word in the journal.
        arrival.notes.append(
            f"{draft.place}: the bank took {amount} from {account}, and no order or charge explains it"
        )
        said = {"advice": "debited", "reason": " ".join([account, str(amount), *draft.references])}
        yield arrival.step(draft, "order.advise", order=f"{fields['id']}-debit", **said)


def _quoted(arrival: Arrival, draft: Draft, account: str) -> Order | None:
    """The order on this account that the entry quotes."""
    order = arrival.order_of(draft, draft.fields["amount"])
    return order if order and account in (order.fields.get("account"), order.fields.get("to_account")) else None


def _is_booked(arrival: Arrival, draft: Draft, account: str, amount: Decimal, **how: bool) -> bool:
    """Whether a movement of the ledger's is this one, or its day has yet to come. If so, a note says it."""
    entry = BankEntry(draft.stated["day"], amount, text=draft.fields.get("text"), refs=draft.references)
    if event := _movement(arrival, account, entry, **how):
        arrival.pass_over(draft, f"the ledger has it as {event.command.id}")
    elif entry.date > arrival.at.date():
        arrival.pass_over(draft, f"its value date is {entry.date}, so import it again on that day")
    return event is not None or entry.date > arrival.at.date()


def _movement(
    arrival: Arrival, account: str, entry: BankEntry, *, by_amount: bool = True, with_steps: bool = True
) -> Event | None:
    """By a reference. Else one of that day and amount, unless it has another reference of the bank's."""

    def taken(day: date, fits: Callable[[Event], object]) -> Event | None:
        movements = arrival.movements(account, day, entry.amount)
        for index, (event, _) in enumerate(movements):
            if (with_steps or event.command.type.startswith("cash.")) and fits(event):
                return movements.pop(index).event
        return None

    def is_quoted(event: Event) -> bool:
        # What a bank told of has the bank's own date, and banks use their references again.
        return event.reference() in (entry.ref, *entry.refs) and (event.at.date() == entry.date or not _was_told(event))

    def is_like(event: Event) -> bool:
        if event.command.type.startswith("cash.") and _is_other_word(event.narrative(), entry.text):
            return True
        return by_amount and not _was_told(event) and not getattr(event.command, "ref", None)

    quoted = (taken(entry.date + apart * DAY, is_quoted) for apart in _DAYS_APART)
    return next(filter(None, quoted), None) or taken(entry.date, is_like)


def _is_other_word(recorded: str | None, text: str | None) -> bool:
    """Two kinds of message about one entry need share no reference of the bank's. Only the payer's tells them apart."""
    (was, payers), (kind, other) = told_by(recorded), told_by(text)
    if is_income(recorded) or is_income(text):
        return is_income(recorded) != is_income(text)
    return None not in (was, kind) and was != kind and (payers == other or None in (payers, other))


def _was_told(event: Event) -> bool:
    return event.command.origin is not None and event.command.type.startswith("cash.")


def _credit_taken_back(arrival: Arrival, draft: Draft, account: str) -> Event | None:
    days = (draft.stated["day"] - back * DAY for back in range(_DAYS_TO_REVERSE))
    found = [
        event
        for day in days
        for event, _ in arrival.movements(account, day, draft.fields["amount"])
        if event.command.type == "cash.credit" and event.reference() in draft.references
    ]
    return found[0] if len(found) == 1 else None


def unbooked(arrival: Arrival, account: str, report: BankStatement) -> Iterator[BankEntry]:
    """The entries of an intraday report that the ledger has no movement for."""
    return (entry for entry in report.entries if entry.amount and not _movement(arrival, account, entry))
