"""What a message says of each order, and why an order cannot be put in one. Nothing is cut short or made up."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from typing import Literal

from ledger.domain.books.bonds import PAR
from ledger.domain.books.facts import Facts
from ledger.domain.kernel.labels import GROUPS
from ledger.domain.kernel.messages import Refusal
from ledger.domain.settlement.instruction import Instruction
from ledger.domain.settlement.trade import Trade
from ledger.domain.standing.account import Account, account_named
from ledger.domain.standing.charter import Charter
from ledger.domain.standing.routes import route_of
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.identifiers import as_bic, as_iban, as_isin, reference_of, wrong_bic, wrong_iban, wrong_isin
from ledger.domain.values.money import fits, trimmed

Message = Literal["pain.001", "pacs.008", "sese.023"]
MOST_DIGITS = 18
# The form of our own message ids, by which a reader can tell that a fund may know what such a message held.
MESSAGE_ID = re.compile("[0-9A-F]{16}")
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True, slots=True)
class Number:
    """An account's number, or a party's name or code, and whether it is the international kind."""

    text: str
    is_standard: bool


@dataclass(frozen=True, slots=True)
class Party:
    name: str
    account: Number
    bank: Number | None


@dataclass(frozen=True, slots=True)
class Payment:
    reference: str
    amount: Decimal
    currency: str
    debtor: Party
    creditor: Party
    purpose: str
    due_time: time | None
    charges: str | None


@dataclass(frozen=True, slots=True)
class Delivery:
    reference: str
    is_receipt: bool
    security: Number
    quantity: Decimal
    is_face: bool
    # None if it is free of payment.
    amount: Decimal | None
    currency: str
    trade_date: date
    settle_date: date
    safekeeping: str
    cash_account: Number | None
    depository: str
    counterparty: Number


@dataclass(frozen=True, slots=True)
class Parcel:
    """All that one file is written from."""

    message: Message
    message_id: str
    created: datetime
    # Each with its UETR.
    payments: tuple[tuple[Payment, str], ...] = ()
    delivery: Delivery | None = None


def _text(field: str, text: str, most: int) -> str:
    if len(text) > most:
        raise Refusal("does_not_fit", detail=f"its {field} has {len(text)} characters, and the message takes {most}")
    if _NOT_XML.search(text):
        raise Refusal("does_not_fit", detail=f"its {field} holds a character that XML forbids")
    return text


def _figure(field: str, figure: Decimal, decimals: int) -> Decimal:
    if len(f"{figure:f}".replace(".", "").lstrip("0")) > MOST_DIGITS or not fits(figure, decimals):
        raise Refusal("does_not_fit", detail=f"its {field} has more digits than the message takes")
    return figure


def _number(field: str, written: str) -> Number:
    for code, words in wrong_iban(written):
        raise Refusal(code, detail=words)
    if iban := as_iban(written):
        return Number(iban, True)
    # Digits are typed in groups to be read.
    number = "".join(written.split()) if re.fullmatch(r"[0-9\s]+", written) else written
    if not (number.isascii() and number.isprintable()):
        raise Refusal("does_not_fit", detail=f"its {field} holds a character that no account number has")
    return Number(_text(field, number, 34), False)


def _own_number(account: Account) -> Number:
    if not account.number:
        raise Refusal("missing_element", detail=f"account {account.name} has no number: give it with account.amend")
    return _number("account", account.number)


def _named(field: str, written: str, most: int) -> Number:
    for code, words in wrong_bic(written):
        raise Refusal(code, detail=words)
    return Number(_text(field, written, most), bool(as_bic(written)))


def _own(point: Standpoint, name: str) -> Party:
    route = route_of(point.fund, name, point.now)
    holder = (route and route.holder) or point.fund.register(Charter).name
    bank = Number(route.bank, True) if route and route.bank else None
    return Party(_text("holder", holder, 140), _own_number(account_named(point.fund, name)), bank)


def payment_of(point: Standpoint, paid: Instruction, message: Message) -> Payment:
    order = paid.order
    assert order.account and order.amount and order.purpose
    if order.kind == "fx":
        raise Refusal("does_not_fit", detail="an exchange of currencies is no credit transfer")
    account, debtor = account_named(point.fund, order.account), _own(point, order.account)
    if order.to_account:
        creditor = _own(point, order.to_account)
    else:
        creditor = Party(
            _text("payee_name", order.payee_name or "", 140),
            _number("payee_account", order.payee_account or ""),
            _named("payee_bank", order.payee_bank, 140) if order.payee_bank else None,
        )
    for party, own in ((debtor, order.account), (creditor, order.to_account)) if message == "pacs.008" else ():
        if party.bank is None and own:
            raise Refusal("missing_element", detail=f"pacs.008 needs the bank of {own}: give it with sending.set")
        if party.bank is None:
            raise Refusal("missing_element", detail="pacs.008 needs the payee's bank, and the instruction names none")
    route = route_of(point.fund, order.account, point.now)
    return Payment(
        reference_of(point.fund.id, paid.id),
        _figure("amount", account.money(order.amount), 5),
        account.currency,
        debtor,
        creditor,
        _text("purpose", order.purpose, len(order.purpose)),
        order.due_time,
        route.charges if route else None,
    )


def delivery_of(point: Standpoint, trade: Trade) -> Delivery:
    order, route = trade.order, route_of(point.fund, trade.order.account, point.now)
    assert order.security and order.quantity and order.settle_date and order.counterparty
    if not trade.moves_at_once:
        raise Refusal("does_not_fit", detail="its legs move apart, and sese.023 moves them together")
    if not (route and route.safekeeping and route.depository):
        raise Refusal("missing_element", detail="its account has no safekeeping account: give it with sending.set")
    for code, words in wrong_isin(order.security):
        raise Refusal(code, detail=words)
    account, isin = account_named(point.fund, route.account), as_isin(order.security)
    face, amount = _face(point, order.security), None if order.method == "free" else order.amount
    return Delivery(
        reference_of(point.fund.id, trade.id),
        order.side == "buy",
        Number(isin or _text("security", order.security, 35), bool(isin)),
        _figure("quantity", trimmed(order.quantity * (face or 1)), 5 if face else 17),
        bool(face),
        amount and _figure("amount", account.money(amount), 5),
        account.currency,
        trade.first.trade_date(),
        order.settle_date,
        _text("safekeeping", route.safekeeping, 35),
        _own_number(account) if amount else None,
        route.depository,
        _named("counterparty", order.counterparty, 350),
    )


def _face(point: Standpoint, security: str) -> Decimal | None:
    """Debt settles by its face amount. None for what is counted in units."""
    facts = Facts(point.fund, point.now)
    known = facts.security(security)
    if known is None or not (known.type or known.face):
        cure = f"it is not known whether {security} settles in units or by face amount: use securities.describe"
        raise Refusal("missing_element", detail=cure)
    if known.type and known.type not in GROUPS["debt"]:
        return None
    if facts.first_face(security) not in (None, known.face or PAR):
        raise Refusal("does_not_fit", detail=f"the face of {security} has changed, so its face amount is in doubt")
    return known.face or PAR
