"""Securities: instructions in sese.023, statuses in sese.024, confirmations in sese.025, holdings in semt.002."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from ledger.formats.codes import meaning, tables
from ledger.formats.content import Draft, PassedOver, only_informs
from ledger.formats.holdings_pages import Page
from ledger.formats.iso20022.elements import Message, Node
from ledger.formats.settlements import (
    confirmed,
    market_of,
    one_quantity,
    part_told,
    pre_confirmation,
    require_outright,
    status_draft,
)

# The first versions of semt.002 spell their tags out.
SECURITY = (
    "FinInstrmId//ISIN FinInstrmId//OthrId/Id FinancialInstrumentIdentification//ISIN"
    " FinancialInstrumentIdentification//OtherIdentification/Identification"
)
# Each status as an MT548 has it, which is how codes.toml knows it.
_STATUSES = {
    "PrcgSts/AckdAccptd": "IPRC//PACK",
    "PrcgSts/PdgPrcg": "IPRC//PPRC",
    "PrcgSts/Rjctd": "IPRC//REJT",
    "PrcgSts/Rpr": "IPRC//REPR",
    "PrcgSts/Canc": "IPRC//CAND",
    "PrcgSts/PdgCxl": "IPRC//CANP",
    "PrcgSts/CxlReqd": "IPRC//CPRC",
    "PrcgSts/ModReqd": "IPRC//MPRC",
    "IfrrdMtchgSts/Mtchd": "INMH//MACH",
    "IfrrdMtchgSts/Umtchd": "INMH//NMAT",
    "MtchgSts/Mtchd": "MTCH//MACH",
    "MtchgSts/Umtchd": "MTCH//NMAT",
    "SttlmSts/Pdg": "SETT//PEND",
    "SttlmSts/Flng": "SETT//PENF",
}


def _quantity(node: Node) -> dict[str, Decimal]:
    sign = -1 if node.meaning("ShrtLngInd ShortLongIndicator", "long_or_short") == "short" else 1
    figures = (each for each in node.all(".//*") if each.tag in tables()["quantity_type"])
    found = one_quantity((each, each.tag, sign * each.number() + 0) for each in figures)
    if not found:
        raise node.fault("there is no quantity in units or face amount")
    return found


def _cash(node: Node | None, side: str | None, day: Any = None) -> dict[str, Any]:
    """The amount is negative if the cash goes the same way as the securities."""
    if node is None:
        return {"amount": None, "currency": None}
    currency, amount = node.need("Amt").money()
    if day and node.day("ValDt") not in (None, day):
        raise node.fault("the cash moves on another day than the securities: deal with it by hand")
    is_usual = side is None or (meaning("direction", node.need("CdtDbtInd")) == "out") == (side == "buy")
    return {"amount": amount if is_usual else -amount + 0, "currency": currency}


def read_holdings(message: Message) -> Iterator[Page]:
    body = message.body
    general = body.need("StmtGnlDtls StatementGeneralDetails")
    if general.meaning("UpdTp UpdateType", "holdings_update") == "changes":
        raise general.fault("it lists only changes (DELT): ask for a complete statement")
    page = body.one("Pgntn Pagination MsgPgntn")
    yield Page(
        body.place,
        body.row,
        body.text("SfkpgAcct/Id SafekeepingAccount/Identification"),
        general.day("StmtDtTm StatementDateTime"),
        general.meaning("StmtBsis StatementBasis", "holdings_basis") or "settled",
        int(page.need("PgNb PageNumber").number()) if page else 1,
        page is None or page.meaning("LastPgInd LastPageIndicator", "yes_no") == "yes",
        [
            {"security": balance.need(SECURITY).text(), **_quantity(balance.need("AggtBal AggregateBalance AggtQty"))}
            for balance in body.all(".//BalForAcct .//BalForSubAcct .//BalanceForAccount .//BalanceForSubAccount")
        ],
    )


def read_instruction(message: Message) -> Iterator[Draft]:
    body = message.body
    kind = body.need("SttlmTpAndAddtlParams")
    if kind.meaning("RcncltnInd", "yes_no") == "yes":
        raise only_informs("copy")
    if body.meaning("SttlmParams/HldInd/Ind", "yes_no") == "yes":
        raise PassedOver("it is on hold, and is not to be carried out until it is released")
    require_outright(body.one("SttlmParams/SctiesTxTp"))
    side, day = meaning("movement", kind.need("SctiesMvmntTp")), body.day("TradDtls/SttlmDt")
    theirs, ours = ("DlvrgSttlmPties", "RcvgSttlmPties")[:: 1 if side == "buy" else -1]
    # The chain runs from the depository out to the buyer or the seller.
    parties = [party for number in range(5, 0, -1) for party in body.all(f"{theirs}/Pty{number}/Id")]
    places = [body.text(f"{chain}/Dpstry/Id/AnyBIC {chain}/Dpstry/Id/Ctry") for chain in (ours, theirs)]
    cash = body.account("QtyAndAcctDtls/CshAcct")
    fields = {
        "type": "trade.book",
        "id": body.need("TxId").text(),
        "side": side,
        "method": meaning("payment", kind.need("Pmt")),
        "market": market_of([*places, *(party.text("AnyBIC") for party in reversed(parties))]),
        "security": body.text(SECURITY),
        **_quantity(body.need("QtyAndAcctDtls/SttlmQty")),
        **_cash(body.one("SttlmAmt"), side, day),
        "account": cash,
        "counterparty": parties[0].text("AnyBIC PrtryId/Id NmAndAdr/Nm") if parties else None,
        "settle_date": day,
        "trade_date": body.day("TradDtls/TradDt"),
        "signers": [message.sender],
    }
    numbers = () if cash else tuple(filter(None, [body.text("QtyAndAcctDtls/SfkpgAcct/Id")]))
    yield Draft(body.place, body.row, fields, numbers)


def read_status(message: Message) -> Iterator[Draft]:
    body, deal = message.body, dict[str, Any]()
    trade = body.need("TxId/AcctOwnrTxId").code()
    if details := body.one("TxDtls"):
        side = details.meaning("SctiesMvmntTp", "movement")
        deal = {"security": details.text(SECURITY), "side": side, "settle_date": details.day("SttlmDt")}
        deal |= _cash(details.one("SttlmAmt"), side) | _quantity(details.need("SttlmQty"))
        deal |= {"amount": 0} if details.meaning("Pmt", "payment") == "free" else {}
    body.need("PrcgSts/* IfrrdMtchgSts/* MtchgSts/* SttlmSts/*")
    for holder in body.all("PrcgSts IfrrdMtchgSts MtchgSts SttlmSts"):
        for name, status in holder.parts():
            reasons = (each.text() for each in status.all("Rsn/Cd/Cd Rsn/Cd/Prtry/Id .//AddtlRsnInf"))
            fields = {"trade": trade, "reason": " ".join(filter(None, reasons)) or None}
            code = _STATUSES.get(path := f"{holder.tag}/{name}", path)
            draft = status_draft(body.place, body.row, status, code, fields, deal)
            # A status can come back after another, so each message of it is news.
            yield replace(draft, marks=(message.reference,))


def read_confirmation(message: Message) -> Iterator[Draft]:
    body = message.body
    if body.one("AddtlParams/PreConf"):
        raise pre_confirmation()
    references = body.need("TxIdDtls")
    side, day = meaning("movement", references.need("SctiesMvmntTp")), body.need("TradDtls/FctvSttlmDt").day(".")
    method = references.meaning("Pmt", "payment")
    trade, is_free = references.need("AcctOwnrTxId").code(), method == "free"
    fields = {
        "type": "trade.settle",
        "trade": trade,
        "at": day,
        "side": side,
        "security": body.need(SECURITY).text(),
        **_quantity(body.need("QtyAndAcctDtls/SttldQty")),
        **_cash(body.one("SttldAmt") if is_free else body.need("SttldAmt"), side, day),
    }
    # Two equal parts of one day differ only in these.
    marks = [references.text("AcctSvcrTxId")]
    marks += (body.text(f"{path}//*") for path in ("QtyAndAcctDtls/PrevslySttldQty", "TradDtls/FctvSttlmDt"))
    numbers = tuple(filter(None, [body.account("QtyAndAcctDtls/CshAcct")]))
    stated = confirmed(body.one("SttlmParams/SctiesTxTp"), is_free=is_free)
    before = body.one("QtyAndAcctDtls/PrevslySttldQty")
    stated |= part_told("sese.025", fields, _quantity(before) if before else {}, body.text("AddtlParams/PrtlSttlm"))
    aliases = tuple(filter(None, (marks[0], message.reference)))
    yield Draft(
        body.place, body.row, fields, numbers, tuple(marks), references=(trade,), aliases=aliases, stated=stated
    )
