"""Payment instructions in pain.001, pacs.008 and pacs.009, of any version."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from ledger.formats.cash_entries import RETURN_CODE, RETURN_WORD, real_references
from ledger.formats.codes import not_read
from ledger.formats.content import Draft
from ledger.formats.iso20022.elements import Message, Node
from ledger.formats.settlements import pre_advice

# Any other purpose leaves the kind to the payment's own words.
_KINDS = {"DIVI": "dividend", "SECU": "investment", "DEPT": "deposit"}


def check_totals(stated: Node, amounts: list[Node]) -> None:
    """These exist to show that nothing was lost or added on the way."""
    if (count := stated.one("NbOfTxs")) and count.number() != len(amounts):
        raise count.fault(f"says {count.text()} payments, but there are {len(amounts)}")
    total = sum(amount.number() for amount in amounts)
    for control in stated.all("CtrlSum TtlIntrBkSttlmAmt TtlRtrdIntrBkSttlmAmt"):
        if control.number() != total:
            raise control.fault(f"says {control.text()}, but the payments come to {total}")


def told_apart(drafts: Iterable[Draft]) -> Iterator[Draft]:
    """Equal parts of one message are so many payments, where an equal message is the same one again."""
    equal: Counter[str] = Counter()
    for draft in drafts:
        equal[key := repr((draft.fields, draft.marks))] += 1
        yield replace(draft, marks=(*draft.marks, str(equal[key]))) if equal[key] > 1 else draft


def _draft(payment: Node, group: Node, header: Node, amount: Node, fields: dict[str, Any]) -> Draft:
    for words in payment.all("InstrForNxtAgt/InstrInf InstrForCdtrAgt/InstrInf RmtInf/Ustrd"):
        # So a bank translates an MT return. It is no new payment.
        if marked := (RETURN_CODE if words.tag == "Ustrd" else RETURN_WORD).search(words.code()):
            raise not_read(words, f"/{marked[0].strip('/')}/")
    references = real_references(payment.text(f"PmtId/{name}") for name in ("EndToEndId", "InstrId", "TxId", "UETR"))
    batch, (currency, value) = header.need("MsgId").text(), amount.money()
    remittance = " ".join(filter(None, (line.text() for line in payment.all("RmtInf/Ustrd"))))
    category = payment.text("PmtTpInf/CtgyPurp/Cd Purp/Cd") or group.text("PmtTpInf/CtgyPurp/Cd")
    reference = references[0] if references else None
    common = {
        "type": "instruction.submit",
        "id": reference,
        "kind": _KINDS.get(category or ""),
        "purpose": remittance or payment.text("RmtInf/Strd/CdtrRefInf/Ref Purp/Prtry Purp/Cd") or reference or batch,
        "amount": value,
        "currency": currency,
        "payee_name": payment.text("Cdtr/Nm Cdtr/FinInstnId/Nm Cdtr//BICFI Cdtr//BIC Cdtr//AnyBIC"),
        "payee_account": payment.account("CdtrAcct"),
        "payee_bank": payment.text("CdtrAgt//BICFI CdtrAgt//BIC CdtrAgt//Nm CdtrAgt//MmbId"),
    }
    stated = {"account_currency": payment.text("DbtrAcct/Ccy") or group.text("DbtrAcct/Ccy")}
    numbers = tuple(filter(None, [fields["account"]]))
    aliases = real_references([*references, batch]) if references[1:] else ()
    return Draft(payment.place, payment.row, common | fields, numbers, aliases=aliases, batch=batch, stated=stated)


def read_initiation(message: Message) -> Iterator[Draft]:
    body, party = message.body, "InitgPty/Id/OrgId"
    header = body.need("GrpHdr")
    body.need("PmtInf/CdtTrfTxInf")
    check_totals(header, [payment.need("Amt/InstdAmt") for payment in body.all("PmtInf/CdtTrfTxInf")])
    signer = message.sender or header.text(f"{party}/AnyBIC {party}/BICOrBEI {party}/BIC {party}/Othr/Id InitgPty/Nm")
    drafts = []
    for group in body.all("PmtInf"):
        payments = {payment: payment.need("Amt/InstdAmt") for payment in group.all("CdtTrfTxInf")}
        check_totals(group, list(payments.values()))
        fields = {"account": group.account("DbtrAcct"), "value_date": group.day("ReqdExctnDt"), "signers": [signer]}
        drafts += [_draft(payment, group, header, amount, fields) for payment, amount in payments.items()]
    return told_apart(drafts)


def read_transfer(message: Message) -> Iterator[Draft]:
    body, agent = message.body, "InstgAgt//BICFI InstgAgt//BIC"
    header = body.need("GrpHdr")
    if header.meaning("SttlmInf/SttlmMtd", "settlement_method") == "cover":
        raise not_read(header.need("SttlmInf/SttlmMtd"), "COVE") if "Cstmr" in body.tag else pre_advice()
    body.need("CdtTrfTxInf")
    payments = {payment: payment.need("IntrBkSttlmAmt") for payment in body.all("CdtTrfTxInf")}
    check_totals(header, list(payments.values()))
    drafts = []
    for payment, amount in payments.items():
        fields = {
            "account": payment.account("DbtrAcct") or header.account("SttlmInf/SttlmAcct"),
            "value_date": payment.day("IntrBkSttlmDt") or header.day("IntrBkSttlmDt"),
            "signers": [message.sender or payment.text(agent) or header.text(agent)],
        }
        drafts.append(_draft(payment, header, header, amount, fields))
    return told_apart(drafts)
