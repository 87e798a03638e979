"""A bank's word of a credit or a debit, which the ledger may already have. Each is booked once."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ledger.formats.content import BankEntry, BankStatement, Draft
from ledger.workflows.binding.accounts import account_of_entry
from ledger.workflows.binding.arrival import Arrival, Order
from ledger.workflows.binding.booked import REPORT, Booked, Word
from ledger.workflows.binding.payments import returned

Commands = Iterator[dict[str, Any]]


def credit(arrival: Arrival, draft: Draft) -> Commands:
    fields = draft.fields
    account = account_of_entry(arrival, draft).name
    order, amount = _quoted(arrival, draft, account), fields["amount"]
    awaited = [
        claim.id
        for claim in arrival.claims
        if claim.account == account and claim.left > 0 and {claim.id, claim.ref} & set(draft.references)
    ]
    if booked := arrival.cashbook.claim(account, amount, Word.of(draft), by_amount=not awaited, with_steps=False):
        yield _advice(arrival, draft, booked)
        return
    if _is_to_come(arrival, draft):
        return
    is_payment = order is not None and order.kind == "instruction" and order.fields.get("account") == account
    if order and is_payment and order.status == "executed":
        if draft.stated.get("is_return") or order.fields["amount"] == amount:
            yield returned(arrival, draft, order, fields.get("text") or "returned", amount)
            return
        if amount < order.fields["amount"] and not (awaited or order.fields.get("to_account")):
            # It may be the payment less charges, so a return that follows must know of it.
            awaited.append(order.id)
            order.credits[fields["id"]] = amount
    elif order and order.id not in awaited and (not is_payment or order.status == "returned"):
        # The ledger knows whether a step of the order has booked it already.
        awaited.append(order.id)
    settles = {"settles": awaited[0]} if len(awaited) == 1 else {}
    yield settles | _entry(arrival, draft, account, amount, is_tied=bool(settles))


def debit(arrival: Arrival, draft: Draft) -> Commands:
    fields, at, word = draft.fields, arrival.dated(draft.stated["day"]), Word.of(draft)
    account, amount = account_of_entry(arrival, draft).name, fields["amount"]
    order, cashbook = _quoted(arrival, draft, account), arrival.cashbook
    if order and amount not in (order.fields.get("amount"), order.fields.get("closing_amount")):
        order = None
    if draft.stated.get("is_return") and (entry := cashbook.take_back(account, amount, word)):
        yield arrival.step(draft, "entry.reverse", entry=entry.id, reason=fields.get("text") or "reversed")
    elif order and (order.kind != "instruction" or order.status in ("executed", "returned")):
        # Its movement is spoken for, so no other entry of the file is taken for it.
        cashbook.claim(account, -amount, word._replace(references=word.references | {order.id}), by_amount=False)
        yield arrival.step(draft, "order.advise", order=order.id, advice="debited", reason=fields.get("ref"))
    elif booked := cashbook.claim(account, -amount, word, by_amount=order is None):
        yield _advice(arrival, draft, booked)
    elif _is_to_come(arrival, draft):
        return
    elif order:
        at = arrival.not_before(order, at)
        yield arrival.step(draft, "instruction.execute", instruction=order.id, at=at, debited=True)
        order.status = "executed"
    elif "category" in fields:
        yield _entry(arrival, draft, account, -amount)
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


def _advice(arrival: Arrival, draft: Draft, booked: Booked) -> dict[str, Any]:
    """The bank's word is recorded, so that a later import takes no other entry for the same movement."""
    arrival.pass_over(draft, f"the ledger has it as {booked.id}")
    said = {name: draft.fields.get(name) for name in ("amount", "ref", "text")}
    return arrival.step(draft, "entry.advise", entry=booked.id, at=arrival.dated(draft.stated["day"]), **said)


def _is_to_come(arrival: Arrival, draft: Draft) -> bool:
    if (day := draft.stated["day"]) > arrival.at.date():
        arrival.pass_over(draft, f"its value date is {day}, so import it again on that day")
    return bool(day > arrival.at.date())


def _entry(arrival: Arrival, draft: Draft, account: str, amount: Decimal, *, is_tied: bool = False) -> dict[str, Any]:
    """A new credit or charge, which the file's later messages can find."""
    word, day = Word.of(draft), draft.stated["day"]
    fields = draft.fields | {"account": account, "at": arrival.dated(day)}
    if (value_date := draft.stated.get("value_date")) not in (None, day):
        fields["value_date"] = value_date
    if suspect := arrival.cashbook.suspect(account, amount, word):
        fields["may_repeat"] = suspect.id
    booked = Booked(fields["id"], day, True, fields.get("ref"), is_tied=is_tied, words=[word])
    arrival.cashbook.on(account, day, amount).append(booked)
    return fields


def unbooked(arrival: Arrival, account: str, report: BankStatement) -> Iterator[BankEntry]:
    """The entries of an intraday report that the ledger has no movement for."""
    for entry in report.entries:
        word = Word(REPORT, frozenset(filter(None, (entry.ref, *entry.refs))), frozenset([entry.date]))
        if entry.amount and not arrival.cashbook.claim(account, entry.amount, word):
            yield entry
