"""Word about what the ledger itself sent, which may quote only a file's message id or a payment's UETR."""

from collections.abc import Iterator
from dataclasses import replace

from ledger.domain.kernel.fund import Fund
from ledger.domain.sending.files import sent_under
from ledger.errors import malformed
from ledger.formats.content import Draft


def orders_sent(fund: Fund, draft: Draft, reference: str | None) -> list[str]:
    """The orders that went out under a reference that was made for them, or for their file."""
    found = list(sent_under(fund, reference)) if reference else []
    standing = [name for file, names in found if file.status == "sent" for name in names]
    if found and not standing:
        cure = "reverse the withdrawal if you can, and see that nothing is paid twice"
        raise malformed(draft.place, f"it answers {found[0][0].id}, which was withdrawn as never sent: {cure}")
    return standing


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
