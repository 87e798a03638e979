"""Securities messages: MT535, and MT540 to MT548."""

from collections.abc import Iterator
from typing import Any

from ledger.domain.values.money import ZERO
from ledger.formats.codes import meaning, not_read
from ledger.formats.content import Draft, only_informs
from ledger.formats.holdings_pages import Page
from ledger.formats.settlements import (
    confirmed,
    market_of,
    part_told,
    pre_advice,
    pre_confirmation,
    require_outright,
    status_draft,
)
from ledger.formats.swift.blocks import Block, blocks_of, value_of
from ledger.formats.swift.fin import Message


def live_function(root: Block, table: str) -> str:
    function, mark = root.function(table)
    if mark:
        raise only_informs(mark)
    return function


def read_holdings(message: Message) -> Iterator[Page]:
    """A copy of a statement is as true as the original, and neither moves anything."""
    root = blocks_of(message, "535")
    if root.one("GENL/23G"):
        root.function("holdings_function")
    if root.meaning("GENL/22:CODE", "holdings_update") == "changes":
        raise message.fault("it lists only changes (DELT): ask for a complete statement")
    positions = list(map(_position, root.blocks("SUBSAFE/FIN")))
    day, basis = root.day("GENL/98:STAT"), root.meaning("GENL/22:STBA", "holdings_basis") or "settled"
    yield Page(message.place, message.row, root.text("GENL/97:SAFE"), day, basis, *root.page(), positions)


def _position(holding: Block) -> dict[str, Any]:
    totals = holding.fields("93:AGGR")
    if any(not field.code().startswith("AMOR/") for field in totals):
        total = holding.quantity("93:AGGR")
    else:
        parts = [part.quantity("93:AGGR") for part in holding.blocks("SUBBAL")]
        names = {name for part in parts for name in part} if all(parts) else set()
        total = {name: sum((part[name] for part in parts), ZERO) for name in names if len(names) == 1}
    if not total or (security := holding.security("35B")) is None:
        raise holding.fault("the holding lacks its security, or a total in units or face amount")
    return {"security": security, **total}


def _deal(root: Block, qualifier: str, day: str) -> dict[str, Any]:
    currency, amount = root.money(f"SETDET/AMT/19:{qualifier}")
    if root.day("SETDET/AMT/98:VALU") not in (None, root.day(f"TRADDET/98:{day}")):
        raise root.need("SETDET/AMT/98:VALU").fault(
            "the cash moves on another day than the securities: deal with it by hand"
        )
    quantity = root.quantity(f"FIAC/36:{qualifier}")
    return {"security": root.security("TRADDET/35B"), **quantity, "amount": amount, "currency": currency}


def read_instruction(message: Message) -> Iterator[Draft]:
    """MT540 to MT543: receive or deliver, free or against payment."""
    root = blocks_of(message, "540")
    function, reference = live_function(root, "instruction_function"), value_of(root.need("GENL/20:SEME"))
    if function == "pre_advice":
        raise pre_advice()
    if function == "cancel":
        trade = value_of(root.need("GENL/LINK/20:PREV"))
        name = f"{reference}-CANC" if reference == trade else reference
        cancelled = {"type": "trade.cancel", "id": name, "trade": trade, "signers": [message.sender]}
        yield Draft(message.place, message.row, cancelled, references=(trade,))
        return
    receives = message.type in ("540", "541")
    roles = ("PSET", "SELL", "DEAG") if receives else ("PSET", "BUYR", "REAG")
    place, party, agent = (root.one(f"SETDET/SETPRTY/95:{role}") for role in roles)
    coded = (value_of(field) for field in (place, agent, party) if field and field.label in (":95P:", ":95C:"))
    cash = root.text("FIAC/97:CASH")
    fields = {
        "type": "trade.book",
        "id": reference,
        "side": "buy" if receives else "sell",
        "method": "dvp" if message.type in ("541", "543") else "free",
        "market": market_of(coded),
        **_deal(root, "SETT", "SETT"),
        "account": cash,
        "counterparty": next((value_of(field) for field in (party, agent) if field), None),
        "settle_date": root.day("TRADDET/98:SETT"),
        "trade_date": root.day("TRADDET/98:TRAD"),
        "signers": [message.sender],
    }
    numbers = () if cash else tuple(filter(None, [root.text("FIAC/97:SAFE")]))
    if root.meaning("SETDET/22:SETR", "transaction_type") in ("repo", "reverse_repo"):
        yield Draft(message.place, message.row, _repo(root, fields), numbers, stated={"currency": fields["currency"]})
        return
    require_outright(root.one("SETDET/22:SETR"))
    for block in root.blocks("REPO"):
        raise not_read(block, "REPO")
    yield Draft(message.place, message.row, fields, numbers)


def _repo(root: Block, deal: dict[str, Any]) -> dict[str, Any]:
    """The opening leg, in a message that also gives the closing one."""
    kind = root.need("SETDET/22:SETR")
    side, (currency, closing) = meaning("transaction_type", kind), root.money("REPO/19:TRTE")
    opens = deal["method"] == "dvp" and (side == "reverse_repo") == (deal["side"] == "buy")
    end_date, pieces = root.day("REPO/98:TERM"), (root.text("REPO/99:TOCO") or "1").lstrip("0")
    if not (opens and end_date and closing) or currency != deal["currency"] or pieces != "1":
        raise kind.fault("a repo is read only from its opening leg, with its end date and closing amount: key this one")
    return {
        "type": "repo.book",
        **{name: deal[name] for name in ("id", "market", "amount", "account", "counterparty", "signers")},
        "side": side,
        "closing_amount": closing,
        "start_date": deal["settle_date"],
        "end_date": end_date,
        "collateral": [{name: deal[name] for name in ("security", "quantity", "face_amount") if name in deal}],
    }


def read_confirmation(message: Message) -> Iterator[Draft]:
    """MT544 to MT547."""
    root = blocks_of(message, "544")
    function, reference = live_function(root, "confirmation_function"), value_of(root.need("GENL/20:SEME"))
    if root.one("GENL/22:PREC"):
        raise pre_confirmation()
    if function == "reversal":
        entry = value_of(root.need("GENL/LINK/20:PREV"))
        name = f"{reference}-RVSL" if reference == entry else reference
        undone = {"type": "entry.reverse", "id": name, "entry": entry, "reason": root.need("GENL/23G").text}
        yield Draft(message.place, message.row, undone, references=(entry,))
        return
    trade, is_free = value_of(root.need("GENL/LINK/20:RELA")), message.type in ("544", "546")
    for path in ("TRADDET/98:ESET", "TRADDET/35B", *(() if is_free else ("SETDET/AMT/19:ESTT",))):
        root.need(path)
    fields = {
        "type": "trade.settle",
        "id": reference,
        "trade": trade,
        "at": root.day("TRADDET/98:ESET"),
        "side": "buy" if message.type in ("544", "545") else "sell",
        **_deal(root, "ESTT", "ESET"),
    }
    if not root.fields("FIAC/36:ESTT"):
        raise message.fault("there is no quantity in units or face amount")
    cash, stated = root.text("FIAC/97:CASH"), confirmed(root.one("SETDET/22:SETR"), is_free=is_free)
    stated |= part_told("MT", fields, root.quantity("FIAC/36:PSTT"), root.text("GENL/22:PARS"))
    numbers = (cash,) if cash else ()
    yield Draft(message.place, message.row, fields, numbers, references=(trade,), aliases=(reference,), stated=stated)


def read_status(message: Message) -> Iterator[Draft]:
    """MT548."""
    root = blocks_of(message, "548")
    live_function(root, "status_function")
    statuses = [(block, field) for block in root.blocks("GENL/STAT") for field in block.own_fields()]
    if not statuses:
        raise message.fault("the MT548 has no status")
    reference, trade = value_of(root.need("GENL/20:SEME")), value_of(root.need("GENL/LINK/20:RELA"))
    currency, amount = root.money("SETTRAN/19:SETT")
    deal = {
        "security": root.security("SETTRAN/35B"),
        **root.quantity("SETTRAN/36:SETT"),
        "amount": 0 if root.meaning("SETTRAN/22:PAYM", "payment") == "free" else amount,
        "settle_date": root.day("SETTRAN/98:SETT"),
        "side": root.meaning("SETTRAN/22:REDE", "movement"),
        "currency": currency,
    }
    for number, (block, part) in enumerate(statuses):
        reasons = [field for reason in block.blocks("REAS") for field in reason.own_fields()]
        said = [field.text.removeprefix(":") for field in reasons if field.label == ":24B:"]
        said += [value_of(field) for field in reasons if field.label != ":24B:"]
        name = reference + (f"-{number + 1}" if number else "")
        fields = {"id": name, "trade": trade, "reason": " ".join(said) or None}
        yield status_draft(message.place, message.row, part, part.text.removeprefix(":"), fields, deal)
