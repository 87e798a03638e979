"""Word about what the ledger itself sent, which may quote only a file's message id or a payment's UETR."""

from collections.abc import Iterator
from dataclasses import replace

from ledger.domain.kernel.fund import Fund
from ledger.domain.sending.contents import MESSAGE_ID
from ledger.domain.sending.files import FileSent, sent_under
from ledger.domain.settlement.order import Order
from ledger.errors import malformed
from ledger.formats.cash_entries import real_references
from ledger.formats.content import Draft


def orders_sent(fund: Fund, draft: Draft, reference: str | None) -> list[str]:
    """The orders that went out under a reference that was made for them, or for their file."""
    found = list(sent_under(fund, reference)) if reference else []
    standing = [name for file, names in found if file.status == "sent" for name in names]
    if found and not standing:
        cure = "reverse the withdrawal if you can, and see that nothing is paid twice"
        raise malformed(draft.place, f"it answers {found[0][0].id}, which was withdrawn as never sent: {cure}")
    return standing


def require_its_file(draft: Draft, order: Order) -> None:
    """Funds may use the same ids, so the answer to another file is about another payment."""
    quoted = draft.references if "whole_message" in draft.stated else real_references([draft.stated.get("message")])
    sent = next(reversed(order.dispatches()), None)
    if not quoted or not isinstance(sent, FileSent):
        return
    # The manager who calls a payment off quotes the message that instructed it.
    if draft.fields["type"] == "instruction.cancel" and not any(map(MESSAGE_ID.fullmatch, quoted)):
        return
    # A bank further on quotes the message that it got, but the UETR stays.
    own = {sent.message_id.casefold(), *(line.uetr for line in sent.lines if line.order == order.id)}
    if own.isdisjoint(name.casefold() for name in (*quoted, *draft.references)):
        cure = "see whose it is, and deal with it by hand"
        message = f"it answers the message {quoted[0]}, but {order.id} went out in {sent.message_id}: {cure}"
        raise malformed(draft.place, message)


def one_for_each(fund: Fund, draft: Draft) -> Iterator[Draft]:
    """What is said of a whole file is said of each order in it. Any other draft stays as it is."""
    names = orders_sent(fund, draft, draft.references[0]) if "whole_message" in draft.stated else []
    if (count := draft.stated.get("count")) not in (None, len(names) or 1):
        message = f"it is about a message of {count} payments, and the fund sent no such file: deal with each by hand"
        raise malformed(draft.place, message)
    if not names:
        yield draft
    for number, name in enumerate(names, 1):
        own = {"id": draft.fields["id"] + f"-{number}" * (number > 1)}
        yield replace(draft, fields=draft.fields | own, stated=draft.stated | {"order": name})
