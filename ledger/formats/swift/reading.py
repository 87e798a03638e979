"""Reading a file of SWIFT MT messages, whatever type each is."""

from collections.abc import Callable, Iterable

from ledger.errors import malformed
from ledger.formats.content import Content, Draft, PassedOver, only_informs
from ledger.formats.holdings_pages import Page, joined_holdings
from ledger.formats.swift import income, payments, securities
from ledger.formats.swift.fin import Message, fields, messages

READERS: dict[str, Callable[[Message], Iterable[Draft | Page]]] = {
    **dict.fromkeys(("103", "202"), payments.read_payment),
    "535": securities.read_holdings,
    **dict.fromkeys(("540", "541", "542", "543"), securities.read_instruction),
    **dict.fromkeys(("544", "545", "546", "547"), securities.read_confirmation),
    "548": securities.read_status,
    "564": income.read_notice,
    "566": income.read_payment,
    **dict.fromkeys(("900", "910"), payments.read_entry),
}


def read_messages(text: str, name: str) -> Content:
    if "{1:F01" in text:
        found = list(messages(text, name))
    elif ":16R:FIN" in text or ":28E:" in text:
        found = [Message(name, 1, "535", "", list(fields(text)))]
    else:
        raise malformed(name, "the SWIFT message has no header, so neither its type nor its sender is known")
    content, pages = Content("+".join(sorted({f"mt{message.type}" for message in found}))), list[Page]()
    for message in found:
        if message.type not in READERS:
            known = ", ".join([*READERS, "940", "942", "950"])
            raise message.fault(f"an MT{message.type} is not read; these are: {known}")
        try:
            if message.standing == "training" or (message.standing and message.type != "535"):
                raise only_informs(message.standing)
            read = list(READERS[message.type](message))
        except PassedOver as why:
            content.pass_over(message.place, why)
        else:
            pages += (each for each in read if isinstance(each, Page))
            content.drafts += (each for each in read if isinstance(each, Draft))
    content.drafts += joined_holdings(pages)
    return content
