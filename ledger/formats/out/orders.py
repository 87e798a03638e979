"""Writing orders for a bank or a depository: pain.001.001.09, pacs.008.001.08 and sese.023.001.11."""

from datetime import datetime, time
from textwrap import wrap

from ledger.domain.sending.contents import MOST_DIGITS, Delivery, Number, Parcel, Party, Payment
from ledger.domain.sending.files import REMITTANCE_LINE
from ledger.formats.out.iso20022 import Tree, document

_CHARGES = {"shared": "SHAR", "ours": "DEBT"}
_BY = "To arrive by "  # not a message


def written(parcel: Parcel) -> bytes:
    if parcel.delivery:
        return document("sese.023.001.11", _sese023(parcel.delivery))
    if parcel.message == "pacs.008":
        return document("pacs.008.001.08", _pacs008(parcel))
    return document("pain.001.001.09", _pain001(parcel))


def _account(path: str, number: Number) -> Tree:
    return (f"{path}/Id/IBAN" if number.is_standard else f"{path}/Id/Othr/Id", number.text)


def _bank(path: str, party: Party) -> Tree:
    bank = party.bank
    return (f"{path}/FinInstnId/{'BICFI' if bank.is_standard else 'Nm'}", bank.text) if bank else None


def _creditor(payment: Payment) -> tuple[Tree, ...]:
    party = payment.creditor
    return _bank("CdtrAgt", party), ("Cdtr/Nm", party.name), _account("CdtrAcct", party.account)


def _remittance(purpose: str) -> Tree:
    lines = [purpose] if len(purpose) <= REMITTANCE_LINE else wrap(purpose, REMITTANCE_LINE, break_on_hyphens=False)
    return ("RmtInf", *(("Ustrd", line) for line in lines))


def _clock(created: datetime, due: time) -> str:
    """With the offset that the fund's zone has on that day."""
    return datetime.combine(created.date(), due, created.tzinfo).isoformat().partition("T")[2]


def _header(parcel: Parcel) -> tuple[Tree, ...]:
    created = parcel.created.replace(microsecond=0)
    return ("MsgId", parcel.message_id), ("CreDtTm", created), ("NbOfTxs", str(len(parcel.payments)))


def _pain001(parcel: Parcel) -> Tree:
    first, total = parcel.payments[0][0], sum(payment.amount for payment, _ in parcel.payments)
    control = ("CtrlSum", total) if len(f"{total:f}".replace(".", "")) <= MOST_DIGITS else None
    transfers = [
        (
            "CdtTrfTxInf",
            ("PmtId", ("EndToEndId", payment.reference), ("UETR", uetr)),
            ("Amt/InstdAmt", {"Ccy": payment.currency}, payment.amount),
            *_creditor(payment),
            payment.due_time and ("InstrForDbtrAgt", _BY + _clock(parcel.created, payment.due_time)),
            _remittance(payment.purpose),
        )
        for payment, uetr in parcel.payments
    ]
    batch = (
        "PmtInf",
        ("PmtInfId", parcel.message_id),
        ("PmtMtd", "TRF"),
        # One line on the statement for each payment, as the ledger has them.
        ("BtchBookg", "false"),
        ("NbOfTxs", str(len(transfers))),
        control,
        ("ReqdExctnDt/Dt", parcel.created.date()),
        ("Dbtr/Nm", first.debtor.name),
        _account("DbtrAcct", first.debtor.account),
        # The element is required, and the bank that gets the file knows its own name.
        _bank("DbtrAgt", first.debtor) or ("DbtrAgt/FinInstnId/Othr/Id", "NOTPROVIDED"),
        ("ChrgBr", _CHARGES.get(first.charges or "")),
        *transfers,
    )
    return "CstmrCdtTrfInitn", ("GrpHdr", *_header(parcel), control, ("InitgPty/Nm", first.debtor.name)), batch


def _pacs008(parcel: Parcel) -> Tree:
    ((payment, uetr),) = parcel.payments
    transfer = (
        "CdtTrfTxInf",
        ("PmtId", ("InstrId", parcel.message_id), ("EndToEndId", payment.reference), ("UETR", uetr)),
        ("IntrBkSttlmAmt", {"Ccy": payment.currency}, payment.amount),
        ("IntrBkSttlmDt", parcel.created.date()),
        payment.due_time and ("SttlmTmReq/TillTm", _clock(parcel.created, payment.due_time)),
        ("ChrgBr", _CHARGES[payment.charges or "shared"]),
        _bank("InstgAgt", payment.debtor),
        ("Dbtr/Nm", payment.debtor.name),
        _account("DbtrAcct", payment.debtor.account),
        _bank("DbtrAgt", payment.debtor),
        *_creditor(payment),
        _remittance(payment.purpose),
    )
    return "FIToFICstmrCdtTrf", ("GrpHdr", *_header(parcel), ("SttlmInf/SttlmMtd", "INDA")), transfer


def _sese023(trade: Delivery) -> Tree:
    security, cash, other = trade.security, trade.cash_account, trade.counterparty
    local_code = ("OthrId", ("Id", security.text), ("Tp/Prtry", "LOCAL"))
    money = ("Amt", {"Ccy": trade.currency}, trade.amount), ("CdtDbtInd", "DBIT" if trade.is_receipt else "CRDT")
    return (
        "SctiesSttlmTxInstr",
        ("TxId", trade.reference),
        (
            "SttlmTpAndAddtlParams",
            ("SctiesMvmntTp", "RECE" if trade.is_receipt else "DELI"),
            ("Pmt", "APMT" if trade.amount else "FREE"),
        ),
        ("TradDtls", ("TradDt/Dt/Dt", trade.trade_date), ("SttlmDt/Dt/Dt", trade.settle_date)),
        ("FinInstrmId", ("ISIN", security.text) if security.is_standard else local_code),
        (
            "QtyAndAcctDtls",
            (f"SttlmQty/Qty/{'FaceAmt' if trade.is_face else 'Unit'}", trade.quantity),
            ("SfkpgAcct/Id", trade.safekeeping),
            cash and (f"CshAcct/{'IBAN' if cash.is_standard else 'Prtry'}", cash.text),
        ),
        ("SttlmParams/SctiesTxTp/Cd", "TRAD"),
        (
            "DlvrgSttlmPties" if trade.is_receipt else "RcvgSttlmPties",
            ("Dpstry/Id/AnyBIC", trade.depository),
            (f"Pty1/Id/{'AnyBIC' if other.is_standard else 'NmAndAdr/Nm'}", other.text),
        ),
        ("SttlmAmt", *money) if trade.amount else None,
    )
