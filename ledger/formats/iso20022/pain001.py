"""Payment instructions in pain.001, of any version."""

from collections import Counter
from collections.abc import Iterator

from ledger.formats.content import Draft
from ledger.formats.iso20022.elements import Node, sender

_AMOUNT = "Amt/InstdAmt Amt/EqvtAmt/Amt"
_KINDS = {"DIVI": "dividend", "SECU": "investment", "DEPT": "deposit"}


def _check_totals(stated: Node, payments: list[Node]) -> None:
    """These exist to show that nothing was lost or added on the way."""
    if (count := stated.one("NbOfTxs")) and count.number() != len(payments):
        raise count.fault(f"says {count.text()} payments, but there are {len(payments)}")
    total = sum(payment.need(_AMOUNT).number() for payment in payments)
    if (control := stated.one("CtrlSum")) and control.number() != total:
        raise control.fault(f"says {control.text()}, but the payments come to {total}")


def read_pain001(message: Node) -> Iterator[Draft]:
    header, payments = message.need("GrpHdr"), list(message.all("PmtInf/CdtTrfTxInf"))
    message.need("PmtInf/CdtTrfTxInf")
    _check_totals(header, payments)
    party = "InitgPty/Id/OrgId"
    signer = sender(message) or header.text(f"{party}/AnyBIC {party}/BICOrBEI {party}/BIC {party}/Othr/Id InitgPty/Nm")
    uses = Counter(payment.text("PmtId/EndToEndId") for payment in payments)
    number = 0
    for batch in message.all("PmtInf"):
        _check_totals(batch, list(batch.all("CdtTrfTxInf")))
        for payment in batch.all("CdtTrfTxInf"):
            number += 1
            if payment.one("Amt/EqvtAmt"):
                raise payment.fault("an amount to be converted (EqvtAmt) is not read: send the amount to pay")
            reference, amount = payment.text("PmtId/EndToEndId"), payment.need(_AMOUNT)
            if reference in (None, "NOTPROVIDED") or uses[reference] > 1:
                reference = f"{header.need('MsgId').text()}-{number}"
            remittance = " ".join(filter(None, (line.text() for line in payment.all("RmtInf/Ustrd"))))
            category = payment.text("PmtTpInf/CtgyPurp/Cd Purp/Cd") or batch.text("PmtTpInf/CtgyPurp/Cd")
            fields = {
                "type": "instruction.submit",
                "id": reference,
                "kind": _KINDS.get(category or ""),
                "purpose": remittance or payment.text("RmtInf/Strd/CdtrRefInf/Ref Purp/Prtry Purp/Cd") or reference,
                "amount": amount.number(),
                "currency": amount.currency(),
                "account": batch.text("DbtrAcct/Id/IBAN DbtrAcct/Id/Othr/Id DbtrAcct/Id/PrtryAcct/Id"),
                "value_date": batch.day("ReqdExctnDt"),
                "payee_name": payment.text("Cdtr/Nm"),
                "payee_account": payment.text("CdtrAcct/Id/IBAN CdtrAcct/Id/Othr/Id CdtrAcct/Id/PrtryAcct/Id"),
                "payee_bank": payment.text("CdtrAgt//BICFI CdtrAgt//BIC CdtrAgt//Nm CdtrAgt//MmbId"),
                "signers": [signer],
            }
            yield Draft(payment.place, payment.row, fields)
