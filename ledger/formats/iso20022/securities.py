"""Statements of holdings in semt.002, and settlement confirmations in sese.025."""

from decimal import Decimal

from ledger.formats.content import Draft
from ledger.formats.holdings_pages import Page
from ledger.formats.iso20022.elements import Node

# The first versions of semt.002 spell their tags out.
_SECURITY = (
    "FinInstrmId//ISIN FinInstrmId//OthrId/Id FinancialInstrumentIdentification//ISIN"
    " FinancialInstrumentIdentification//OtherIdentification/Identification"
)


def _quantity(node: Node) -> Decimal:
    found = node.one(".//Unit .//FaceAmt .//FaceAmount")
    if found is None:
        raise node.fault("there is no quantity in units or face amount")
    return -found.number() if node.text("ShrtLngInd ShortLongIndicator") == "SHOR" else found.number()


def read_semt002(message: Node) -> Page:
    general = message.need("StmtGnlDtls StatementGeneralDetails")
    if general.text("UpdTp/Cd UpdateType/Code") == "DELT":
        raise general.fault("it lists only changes (DELT): ask for a complete statement")
    page = message.one("Pgntn Pagination MsgPgntn")
    return Page(
        message.place,
        message.row,
        message.text("SfkpgAcct/Id SafekeepingAccount/Identification"),
        general.day("StmtDtTm StatementDateTime"),
        int(page.need("PgNb PageNumber").number()) if page else 1,
        page is None or page.text("LastPgInd LastPageIndicator") in ("true", "1"),
        [
            {
                "security": balance.need(_SECURITY).text(),
                "quantity": _quantity(balance.need("AggtBal AggregateBalance AggtQty")),
            }
            for balance in message.all(".//BalForAcct .//BalForSubAcct .//BalanceForAccount .//BalanceForSubAccount")
        ],
    )


def read_sese025(message: Node) -> Draft:
    references, amount = message.need("TxIdDtls"), message.one("SttldAmt/Amt")
    fields = {
        "type": "trade.settle",
        "trade": references.need("AcctOwnrTxId").text(),
        "at": message.day("TradDtls/FctvSttlmDt"),
        "side": {"RECE": "buy", "DELI": "sell"}.get(references.text("SctiesMvmntTp") or ""),
        "security": message.text(_SECURITY),
        "quantity": _quantity(message.need("QtyAndAcctDtls/SttldQty")),
        "amount": amount.number() if amount else None,
        "currency": amount.currency() if amount else None,
    }
    # Two equal parts of one day differ only in these.
    marks = (message.text(f"{path}//*") for path in ("QtyAndAcctDtls/PrevslySttldQty", "TradDtls/FctvSttlmDt"))
    return Draft(message.place, message.row, fields, marks=(references.text("AcctSvcrTxId"), *marks))
