"""Writing the ledger's own camt.053 statements and sese.024 status advices."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from hashlib import sha256
from typing import Any

from lxml import etree

from ledger.errors import LedgerError
from ledger.formats.content import shortened

# An element: its path, then its attributes, text and children in any order. None and "" stand for nothing.
Tree = tuple[Any, ...] | None
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")
_IBAN = re.compile(r"[A-Z]{2}[0-9]{2}[a-zA-Z0-9]{11,30}")
_UNMATCHED = {
    "amount_differs": "DMON",
    "quantity_differs": "DQUA",
    "security_differs": "DSEC",
    "settle_date_differs": "DDAT",
}
_UNSETTLED = {"lack_of_cash": "MONY", "lack_of_securities": "LACK"}


def _build(parent: etree._Element, tree: Tree, namespace: str) -> None:
    if tree is None or tree[1:] in ((None,), ("",)):
        return
    for tag in tree[0].split("/"):
        parent = etree.SubElement(parent, f"{{{namespace}}}{tag}")
    for part in tree[1:]:
        if isinstance(part, dict):
            parent.attrib.update(part)
        elif isinstance(part, tuple) or part is None:
            _build(parent, part, namespace)
        elif isinstance(part, Decimal):
            if len(f"{part:f}".replace(".", "").strip("0")) > 18:
                raise LedgerError(f"{part:f} has more than the 18 digits that ISO 20022 allows")
            parent.text = f"{part:f}"
        else:
            parent.text = part.isoformat() if isinstance(part, date) else _NOT_XML.sub(" ", part)


def document(message: str, tree: Tree) -> bytes:
    namespace = f"urn:iso:std:iso:20022:tech:xsd:{message}"
    root = etree.Element(f"{{{namespace}}}Document", nsmap={None: namespace})  # type: ignore[dict-item]
    _build(root, tree, namespace)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _short(reference: str, most: int = 35) -> str:
    """A reference that is too long keeps its start, and stays distinct."""
    return (
        reference if len(reference) <= most else f"{reference[: most - 9]}~{sha256(reference.encode()).hexdigest()[:8]}"
    )


def _amount(amount: Decimal, currency: str) -> tuple[Tree, Tree]:
    return ("Amt", {"Ccy": currency}, amount.copy_abs()), ("CdtDbtInd", "DBIT" if amount < 0 else "CRDT")


def camt053(
    name: str,
    created: datetime,
    account: Mapping[str, Any],
    period: tuple[datetime, datetime],
    opening: Decimal,
    movements: Sequence[Mapping[str, Any]],
) -> bytes:
    number, currency, (start, end) = account["number"] or account["account"], account["currency"], period
    closing = opening + sum(movement["amount"] for movement in movements)
    balances = [
        ("Bal", ("Tp/CdOrPrtry/Cd", code), *_amount(amount, currency), ("Dt/Dt", moment.date()))
        for code, amount, moment in (("OPBD", opening, start), ("CLBD", closing, end))
    ]
    entries = [
        (
            "Ntry",
            ("NtryRef", str(movement["seq"])),
            *_amount(movement["amount"], currency),
            ("Sts/Cd", "BOOK"),
            ("BookgDt/DtTm", movement["at"]),
            ("ValDt/Dt", movement["at"].date()),
            ("BkTxCd/Prtry/Cd", movement["type"]),
            ("NtryDtls/TxDtls/Refs/EndToEndId", _short(movement["ref"])),
            ("AddtlNtryInf", shortened(movement["text"], 500)),
        )
        for movement in movements
    ]
    identity = ("Id/IBAN", number) if _IBAN.fullmatch(number) else ("Id/Othr/Id", _short(number, 34))
    statement = (
        "Stmt",
        ("Id", _short(name)),
        ("FrToDt", ("FrDtTm", start), ("ToDtTm", end)),
        ("Acct", identity, ("Ccy", currency), ("Nm", shortened(account["account"], 70))),
        *balances,
        *entries,
    )
    header = ("GrpHdr", ("MsgId", _short(name)), ("CreDtTm", created))
    return document("camt.053.001.08", ("BkToCstmrStmt", header, statement))


def _status(path: str, codes: Sequence[tuple[str, str | None]]) -> Tree:
    reasons = [("Rsn", ("Cd/Cd", code), ("AddtlRsnInf", shortened(words, 210))) for code, words in codes]
    return (path, *reasons) if reasons else (path, ("NoSpcfdRsn", "NORE"))


def sese024(trade: Mapping[str, Any]) -> bytes:
    """From a row of the dvp view. Quantity and amount are what is left to settle."""
    status, reasons = trade["status"], trade["reasons"]
    identity = ("TxId/AcctOwnrTxId", _short(trade["id"]))
    if status in ("rejected", "cancelled"):
        codes = [("OTHR", reason) for reason in reasons] or [("CANI", None)]
        ended = _status("PrcgSts/Rjctd" if status == "rejected" else "PrcgSts/Canc", codes)
        return document("sese.024.001.12", ("SctiesSttlmTxStsAdvc", identity, ended))
    if status in ("unmatched", "mismatched"):
        matching = _status("MtchgSts/Umtchd", [(_UNMATCHED[reason], None) for reason in reasons] or [("CMIS", None)])
        settlement = None
    elif status == "settled":
        # The standard has no code for this, since a confirmation (sese.025) follows.
        matching, settlement = (
            ("MtchgSts/Mtchd",),
            ("SttlmSts/Prtry/PrtrySts", ("Id", "SETT"), ("Issr", "custody-ledger")),
        )
    else:
        matching = ("MtchgSts/Mtchd",)
        codes = [(_UNSETTLED[reason], None) for reason in reasons]
        codes += [("PART", None)] if trade["settled_quantity"] or trade["settled_amount"] else []
        codes += [("OTHR", trade["note"])] if trade["note"] else []
        settlement = _status("SttlmSts/Flng" if trade["overdue"] else "SttlmSts/Pdg", codes)
    security, buys, free = trade["security"], trade["side"] == "buy", trade["method"] == "free"
    local_code = ("OthrId", ("Id", _short(security)), ("Tp/Prtry", "LOCAL"))
    cash = None if free else trade["amount"] - trade["settled_amount"]
    details = (
        "TxDtls",
        ("FinInstrmId", ("ISIN", security) if _ISIN.fullmatch(security) else local_code),
        ("SttlmQty/Qty/Unit", trade["quantity"] - trade["settled_quantity"]),
        None
        if cash is None
        else ("SttlmAmt", ("Amt", {"Ccy": trade["currency"]}, cash), ("CdtDbtInd", "DBIT" if buys else "CRDT")),
        ("SttlmDt/Dt/Dt", trade["settle_date"]),
        ("TradDt/Dt/Dt", trade["trade_date"]),
        ("SctiesMvmntTp", "RECE" if buys else "DELI"),
        ("Pmt", "FREE" if free else "APMT"),
        ("SttlmParams/SctiesTxTp/Cd", "TRAD"),
    )
    accepted = _status("PrcgSts/AckdAccptd", [])
    return document("sese.024.001.12", ("SctiesSttlmTxStsAdvc", identity, accepted, matching, settlement, details))
