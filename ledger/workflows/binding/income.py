"""A notice of a dividend or a coupon, as the one receipt that is awaited for it."""

from collections.abc import Iterator
from typing import Any

from ledger.domain.kernel.postings import security_tag
from ledger.domain.settlement.receipt import Receipt, ReceiptExpected
from ledger.formats.content import Draft
from ledger.formats.income import is_income
from ledger.workflows.binding.accounts import account_of_entry
from ledger.workflows.binding.arrival import Arrival

Commands = Iterator[dict[str, Any]]


def _noticed(arrival: Arrival, draft: Draft) -> list[Receipt]:
    """What the fund already expects from the same event, on the same safekeeping account if the notice names one."""
    events = arrival.fund.tagged(security_tag(draft.stated["security"]))
    told = [e.command for e in events if isinstance(e, ReceiptExpected) and e.command.ref in draft.references]
    if draft.stated["safekeeping"]:
        told = [command for command in told if command.text == draft.stated["text"] or not is_income(command.text)]
    receipts = arrival.fund.items(Receipt, [command.id for command in told])
    return [receipt for receipt in receipts if receipt.status != "cancelled"]


def notice(arrival: Arrival, draft: Draft) -> Commands:
    account = account_of_entry(arrival, draft)
    fields: dict[str, Any] = draft.fields | {"account": account.name}
    earlier = _noticed(arrival, draft)
    for receipt in earlier:
        told = receipt.first.command
        if receipt.payments() or all(getattr(told, name) == fields[name] for name in ("account", "amount", "due_date")):
            arrival.pass_over(draft, f"the ledger has it as {receipt.id}")
            return
    # A later notice of the same file replaces one that is not yet recorded.
    key = (fields["ref"], fields["text"])
    names = [arrival.noticed[key]] if key in arrival.noticed else [receipt.id for receipt in earlier]
    arrival.noticed[key] = fields["id"]
    for number, name in enumerate(names, 1):
        replaced = {"id": f"{fields['id']}-replaces-{number}", "receipt": name, "reason": f"REPL {fields['id']}"}
        yield arrival.step(draft, "receipt.cancel") | replaced
    yield fields


def withdrawal(arrival: Arrival, draft: Draft) -> Commands:
    names = [receipt.id for receipt in _noticed(arrival, draft) if receipt.is_open]
    if name := arrival.noticed.pop((draft.references[0], draft.stated["text"]), None):
        names = [name]
    if not names:
        arrival.pass_over(draft, "nothing is awaited for the event that it withdraws")
    for number, name in enumerate(names):
        yield draft.fields | {"id": draft.fields["id"] + f"-{number + 1}" * bool(number), "receipt": name}
