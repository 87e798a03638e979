"""Bank statements in camt.053, of any version."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.formats.content import BankEntry, BankStatement
from ledger.formats.iso20022.elements import Node


def _signed(node: Node, statement: BankStatement) -> Decimal:
    """A balance's or an entry's own amount. A reversal already has the sign of its effect."""
    amount, way = node.need("Amt"), node.text("CdtDbtInd")
    currency, value = amount.currency(), amount.number()
    statement.currency = statement.currency or currency
    if currency not in (None, statement.currency):
        raise amount.fault(f"the amount is in {currency}, but the statement is in {statement.currency}")
    if way not in ("CRDT", "DBIT") or value < 0:
        raise node.fault("must be CRDT or DBIT, beside an amount with no sign", "CdtDbtInd")
    return -value if way == "DBIT" else value


def _entry(node: Node, statement: BankStatement) -> BankEntry:
    booked = node.day("BookgDt")
    day = booked or node.day("ValDt") or statement.date
    assert day is not None
    details = list(node.all("NtryDtls/TxDtls"))
    # A batch's references are its parts', not the entry's.
    references = [details[0].text(f"Refs/{name}") for name in ("EndToEndId", "InstrId")] if len(details) == 1 else []
    references.append(node.text("AcctSvcrRef NtryRef"))
    remittance = " ".join(filter(None, (line.text() for detail in details[:10] for line in detail.all("RmtInf/Ustrd"))))
    return BankEntry(
        day,
        _signed(node, statement),
        next((ref for ref in references if ref and ref.upper() not in ("NOTPROVIDED", "NONREF")), None),
        remittance or node.text("AddtlNtryInf NtryDtls/TxDtls/AddtlTxInf"),
        booked=booked is not None,
    )


def read_camt053(message: Node) -> Iterator[BankStatement]:
    message.need("Stmt")
    for node in message.all("Stmt"):
        account = node.text("Acct/Id/IBAN Acct/Id/Othr/Id Acct/Id/PrtryAcct/Id Acct/Id/BBAN")
        statement = BankStatement(node.place, node.row, account, node.text("Acct/Ccy"))
        balances: dict[str | None, list[Node]] = {}
        for balance in node.all("Bal"):
            balances.setdefault(balance.text("Tp/CdOrPrtry/Cd Tp/Cd"), []).append(balance)
        page = node.one("StmtPgntn") or message.one("GrpHdr/MsgPgntn")
        if page:
            statement.continues = (page.text("PgNb") or "1").lstrip("0") not in ("", "1")
            statement.is_continued = page.text("LastPgInd") in ("false", "0")
        interim = balances.get("ITBD", [])
        opening = balances.get("OPBD") or balances.get("PRCD") or (interim if statement.continues else [])
        closing = balances.get("CLBD") or (interim if statement.is_continued else [])
        if not closing:
            raise node.fault("the statement has no closing booked balance (CLBD)")
        if opening:
            statement.opening, statement.opening_date = _signed(opening[0], statement), opening[0].day("Dt")
        statement.closing, statement.date = _signed(closing[-1], statement), closing[-1].day("Dt")
        if statement.date is None:
            raise closing[-1].fault("the closing balance has no date")
        if node.day("FrToDt/ToDtTm") == statement.date:
            statement.from_date = node.day("FrToDt/FrDtTm")
        booked = (entry for entry in node.all("Ntry") if (entry.text("Sts Sts/Cd Sts/Prtry") or "BOOK") == "BOOK")
        statement.entries = [_entry(entry, statement) for entry in booked]
        yield statement
