"""Cash dividends and coupons: notices in MT564, and confirmations in MT566."""

from collections.abc import Iterator

from ledger.formats.codes import meaning, not_read
from ledger.formats.content import Draft
from ledger.formats.income import Action, Cash, confirmation_draft, notice_draft, withdrawal_draft
from ledger.formats.swift.blocks import Block, blocks_of, value_of
from ledger.formats.swift.fin import Message
from ledger.formats.swift.securities import live_function


def _action(root: Block, safekeeping: list[str]) -> Action:
    if root.page() != (1, True):
        raise not_read(root.need("GENL/28E"), root.need("GENL/28E").text)
    root.need("USECU/35B")
    return Action(
        root.message.place,
        root.message.row,
        value_of(root.need("GENL/20:SEME")),
        value_of(root.need("GENL/20:CORP")),
        meaning("event", root.need("GENL/22:CAEV")),
        root.security("USECU/35B") or "",
        safekeeping[0] if len(safekeeping) == 1 and safekeeping != ["GENR"] else None,
    )


def _cash(movement: Block, amounts: tuple[str, ...], days: tuple[str, ...]) -> Cash:
    currency, amount = next((movement.money(name) for name in amounts if movement.one(name)), (None, None))
    if amount and meaning("direction", movement.need("22:CRDB")) == "out":
        amount = -amount
    dated = list(filter(None, map(movement.day, days)))
    return Cash(movement.text("97:CASH"), currency, amount, next(iter(dated), None), *dated[1:])


def read_notice(message: Message) -> Iterator[Draft]:
    root = blocks_of(message, "564")
    function = live_function(root, "notice_function")
    action = _action(root, list(map(value_of, root.fields("USECU/ACCTINFO/97:SAFE"))))
    if function == "withdrawal":
        yield withdrawal_draft(action, root.need("GENL/23G").text)
        return
    options = root.blocks("CAOPTN")
    is_confirmed = meaning("notice_status", root.need("GENL/25:PROC")) == "confirmed"
    is_mandatory = meaning("participation", root.need("GENL/22:CAMV")) == "mandatory" and len(options) < 2
    for option in options if is_mandatory else ():
        meaning("option", option.need("22:CAOP"))
        for block in option.blocks("SECMOVE"):
            raise not_read(block, "SECMOVE")
    movements = [_cash(cash, ("19:ENTL", "19:NETT"), ("98:PAYD",)) for cash in root.blocks("CAOPTN/CASHMOVE")]
    yield notice_draft(action, movements, root.day("CADETL/98:XDTE"), is_settled=is_confirmed and is_mandatory)


def read_payment(message: Message) -> Iterator[Draft]:
    root = blocks_of(message, "566")
    function = live_function(root, "income_function")
    action = _action(root, list(map(value_of, root.fields("USECU/97:SAFE"))))
    movements = [_cash(cash, ("19:PSTA",), ("98:POST", "98:VALU")) for cash in root.blocks("CACONF/CASHMOVE")]
    yield confirmation_draft(action, movements, is_reversal=function == "reversal")
