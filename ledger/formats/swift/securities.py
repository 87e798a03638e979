"""Securities messages: MT535, and MT540 to MT548."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from ledger.domain.values.fields import parse_day, shown
from ledger.errors import malformed
from ledger.formats import limits
from ledger.formats.content import Draft
from ledger.formats.holdings_pages import Page
from ledger.formats.swift.fin import Field, Message, swift_amount

Value = TypeVar("Value")
_NUMBER = r"([0-9]+(?:[,.][0-9]*)?)"


class Block:
    """The fields between a :16R: and its :16S:."""

    def __init__(self, message: Message, name: str, row: int) -> None:
        self.message, self.name, self.row = message, name, row
        self.fields: list[Field] = []
        self.blocks: list[Block] = []

    def within(self, name: str) -> Iterator["Block"]:
        for block in self.blocks:
            yield from [block] if block.name == name else block.within(name)

    def values(self, tag: str, qualifier: str = "", *, deep: bool = True) -> Iterator[tuple[Field, str]]:
        """What follows `:QUAL/scheme/` in each such field."""
        for field in self.fields:
            text = field.lines[0].strip()
            if field.tag.startswith(tag) and (not qualifier or text.startswith(f":{qualifier}/")):
                value = text[6:].partition("/")[2] if qualifier else text
                yield field, "".join([value, *field.lines[1:]]) if tag in ("70", "95") else value
        for block in self.blocks if deep else ():
            yield from block.values(tag, qualifier)

    def text(self, tag: str, qualifier: str = "") -> str | None:
        return next((text for _, text in self.values(tag, qualifier)), None)

    def parsed(
        self, tag: str, qualifier: str, parse: Callable[[str], Value | None], *, deep: bool = True
    ) -> Value | None:
        for field, text in self.values(tag, qualifier, deep=deep):
            try:
                if (value := parse(text)) is not None:
                    return value
            except ValueError as error:
                raise self.message.fault(field, str(error)) from None
        return None


def blocks_of(message: Message) -> Block:
    stack = [Block(message, "", message.row)]
    for field in message.fields:
        name = field.lines[0].strip()
        if field.tag == "16R":
            if len(stack) > limits.NESTING:
                raise message.fault(field, f"blocks are nested over {limits.NESTING} deep")
            stack.append(Block(message, name, field.row))
            stack[-2].blocks.append(stack[-1])
        elif field.tag == "16S":
            if len(stack) == 1 or stack[-1].name != name:
                raise message.fault(field, f"it closes block {name}, but the open block is {stack[-1].name or 'none'}")
            stack.pop()
        else:
            stack[-1].fields.append(field)
    if len(stack) > 1:
        raise malformed(
            f"{message.file}, line {stack[-1].row}", f"the message is cut short: block {stack[-1].name} is not closed"
        )
    return stack[0]


def _day(text: str) -> date | None:
    return None if text.isalpha() else parse_day(text[:8])


def _quantity(text: str) -> Decimal | None:
    """In units or face amount. An amortised value is neither."""
    match = re.fullmatch(rf"(?:[A-Z]{{4}}/)?(UNIT|FAMT|AMOR)/(N?){_NUMBER}", text)
    if match is None:
        raise ValueError(f"{shown(text)} is not a quantity such as FAMT/1000,")
    return None if match[1] == "AMOR" else swift_amount(match[3]) * (-1 if match[2] else 1) + 0


def _money(text: str) -> tuple[str, Decimal]:
    match = re.fullmatch(rf"(N?)([A-Z]{{3}}){_NUMBER}", text)
    if match is None:
        raise ValueError(f"{shown(text)} is not an amount such as CNY1200,50")
    return match[2], swift_amount(match[3]) * (-1 if match[1] else 1)


def _security(text: str) -> str:
    """The ISIN, else the local code, else the description."""
    match = re.match(r"ISIN +(\w+)|/\w+/([^\s|]+)", text)
    return (match[1] or match[2]) if match else text


def _function(root: Block, allowed: tuple[str, ...]) -> str:
    function = (root.text("23G") or allowed[0]).partition("/")[0]
    if function not in allowed:
        message = root.message
        raise malformed(
            message.place,
            f"an MT{message.type} with the function {function} is not read: deal with it by hand",
            ":23G:",
        )
    return function


def read_holdings(message: Message) -> Page:
    root = blocks_of(message)
    _function(root, ("NEWM",))
    if root.text("22F", "CODE") == "DELT":
        raise malformed(message.place, "it lists only changes (DELT): ask for a complete statement")
    positions = []
    for holding in root.within("FIN"):
        quantity = holding.parsed("93", "AGGR", _quantity, deep=False)
        if quantity is None:
            parts = [part.parsed("93", "AGGR", _quantity) for part in holding.within("SUBBAL")]
            quantity = sum(filter(None, parts), Decimal(0)) if parts and None not in parts else None
        security = holding.parsed("35B", "", _security)
        if quantity is None or security is None:
            raise malformed(
                f"{message.file}, line {holding.row}",
                "the holding lacks its security, or a total in units or face amount",
            )
        positions.append({"security": security, "quantity": quantity})
    page = re.fullmatch(r"([0-9]{1,5})/(ONLY|MORE|LAST)", root.text("28E") or "1/ONLY")
    if page is None:
        raise malformed(message.place, "must be a page such as 1/ONLY", ":28E:")
    day, account = root.parsed("98", "STAT", _day), root.text("97", "SAFE")
    return Page(message.place, message.row, account, day, int(page[1]), page[2] != "MORE", positions)


def _reference(root: Block, qualifier: str) -> str:
    found = root.text("20C", qualifier)
    if not found:
        raise malformed(root.message.place, f"the MT{root.message.type} has no reference :20C::{qualifier}")
    return found


def _deal(root: Block, qualifier: str) -> dict[str, Any]:
    currency, amount = root.parsed("19A", qualifier, _money) or (None, None)
    quantity = root.parsed("36", qualifier, _quantity)
    return {"security": root.parsed("35B", "", _security), "quantity": quantity, "amount": amount, "currency": currency}


def read_instruction(message: Message) -> Draft:
    """MT540 to MT543: receive or deliver, free or against payment."""
    root = blocks_of(message)
    reference, signers = _reference(root, "SEME"), [message.sender]
    if _function(root, ("NEWM", "CANC")) == "CANC":
        trade = _reference(root, "PREV")
        name = f"{reference}-CANC" if reference == trade else reference
        return Draft(
            message.place, message.row, {"type": "trade.cancel", "id": name, "trade": trade, "signers": signers}
        )
    receives = message.type in ("540", "541")
    parties = ("SELL", "DEAG") if receives else ("BUYR", "REAG")
    cash = root.text("97", "CASH")
    fields = {
        "type": "trade.book",
        "id": reference,
        "side": "buy" if receives else "sell",
        "method": "dvp" if message.type in ("541", "543") else "free",
        "market": "interbank" if (root.text("95", "PSET") or "")[4:6] == "CN" else "overseas",
        **_deal(root, "SETT"),
        "account": cash,
        "counterparty": next(filter(None, (root.text("95", party) for party in parties)), None),
        "settle_date": root.parsed("98", "SETT", _day),
        "trade_date": root.parsed("98", "TRAD", _day),
        "signers": signers,
    }
    safekeeping = (block.text("97", "SAFE") for block in root.within("FIAC"))
    return Draft(message.place, message.row, fields, () if cash else tuple(filter(None, safekeeping)))


def read_confirmation(message: Message) -> Draft:
    """MT544 to MT547."""
    root = blocks_of(message)
    _function(root, ("NEWM",))
    fields = {
        "type": "trade.settle",
        "id": _reference(root, "SEME"),
        "trade": _reference(root, "RELA"),
        "at": root.parsed("98", "ESET", _day),
        "side": "buy" if message.type in ("544", "545") else "sell",
        **_deal(root, "ESTT"),
    }
    if fields["quantity"] is None:
        raise malformed(message.place, "there is no settled quantity in units or face amount", ":36B::ESTT")
    return Draft(message.place, message.row, fields)


def read_status(message: Message) -> Iterator[Draft]:
    """MT548. A match and a fail are steps of the trade. Any other status is noted on it."""
    root = blocks_of(message)
    _function(root, ("INST", "CAST"))
    statuses = [(field, block) for block in root.within("STAT") for field, _ in block.values("25D")]
    if not statuses:
        raise malformed(message.place, "the MT548 has no status", ":25D:")
    for number, (field, block) in enumerate(statuses):
        status = field.lines[0].strip().removeprefix(":")
        reasons = [text for tag, qualifier in (("24B", ""), ("70", "REAS")) for _, text in block.values(tag, qualifier)]
        reason = " ".join(text.removeprefix(":") for text in reasons) or None
        name = _reference(root, "SEME") + (f"-{number + 1}" if number else "")
        fields: dict[str, Any] = {"id": name, "trade": _reference(root, "RELA")}
        if status == "MTCH//MACH":
            deal = {name: value for name, value in _deal(root, "SETT").items() if name != "currency"}
            fields |= {"type": "trade.match", **deal, "settle_date": root.parsed("98", "SETT", _day)}
        elif status == "SETT//PENF":
            fields |= {"type": "trade.fail", "reason": reason or status}
        else:
            fields |= {"type": "trade.advise", "advice": status, "reason": reason}
        yield Draft(message.place, message.row, fields)
