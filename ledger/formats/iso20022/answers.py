"""What follows a payment: its status in pain.002 and pacs.002, its return in pacs.004, a cancellation in camt.056."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ledger.domain.sending.contents import MESSAGE_ID
from ledger.errors import MalformedInput
from ledger.formats.cash_entries import real_references
from ledger.formats.codes import meaning, not_read
from ledger.formats.content import Draft, shortened
from ledger.formats.iso20022.elements import Message, Node
from ledger.formats.iso20022.payments import check_totals

_ORIGINAL_AMOUNT = "OrgnlIntrBkSttlmAmt OrgnlTxRef/IntrBkSttlmAmt OrgnlTxRef/Amt/InstdAmt"
# A payment that is rejected for one of these was sent twice, and the first may well have been paid.
_SENT_TWICE = frozenset({"AM05", "DUPL", "DU01", "DU02", "DU03", "DU04", "DU05", "RF01"})
_STATUS = "TxSts PmtInfSts GrpSts"
_ENDS = ("rejected", "cancelled")


def _reason(*nodes: Node) -> str | None:
    """From the first that gives one."""
    paths = " ".join(
        f"{holder}/{part}" for holder in ("StsRsnInf", "RtrRsnInf", "CxlRsnInf") for part in ("Rsn/*", "AddtlInf")
    )
    said = (" ".join(filter(None, (part.text() for part in node.all(paths)))) for node in nodes)
    return next((shortened(text) for text in said if text), None)


def _require_payments(body: Node) -> None:
    for named in body.all(".//OrgnlMsgNmId"):
        kind = re.match(r"[a-z]{4}\.[0-9]{3}|MT ?[0-9]{3}", named.code())
        meaning("original_message", named, kind[0].replace(" ", "") if kind else None)


def _names_none(group: Node) -> MalformedInput:
    return group.fault("it is about a whole message, and does not name the payments in that: deal with each by hand")


def _about(node: Node, subject: str, fields: dict[str, Any], mark: str | None, *groups: Node, **stated: Any) -> Draft:
    """A draft about the payment that the node quotes. Its message may be named in the one group around it."""
    around = groups[0].text("OrgnlMsgId") if len(groups) == 1 else None
    stated["message"] = node.text("OrgnlGrpInf/OrgnlMsgId") or around
    names = ("OrgnlEndToEndId", "OrgnlInstrId", "OrgnlTxId", "OrgnlUETR")
    references = real_references(map(node.text, names)) or real_references([stated["message"]])
    if not references:
        raise node.fault("it does not quote the payment's reference: deal with it by hand")
    if original := node.one(_ORIGINAL_AMOUNT):
        currency, stated["original"] = original.money()
        if stated.setdefault("currency", currency) != currency:
            raise original.fault(f"the payment was in {currency}, but {stated['currency']} comes back: key it by hand")
    marks = (mark, *references)
    return Draft(
        node.place, node.row, fields | {subject: references[0]}, marks=marks, references=references, stated=stated
    )


def _is_ours(group: Node) -> bool:
    return bool(MESSAGE_ID.fullmatch(group.text("OrgnlPmtInfId OrgnlMsgId") or ""))


def _about_all(group: Node, subject: str, fields: dict[str, Any], mark: str | None) -> Draft:
    """The ledger knows a payment by its own reference. That of its message serves if the two are one, or we sent it."""
    count = group.one("OrgnlNbOfTxs NbOfTxs")
    references = real_references(map(group.text, ("OrgnlPmtInfId", "OrgnlMsgId")))
    if not references or (count and count.number() != 1 and not _is_ours(group)):
        raise _names_none(group)
    fields = fields | {subject: references[0]}
    stated = {"whole_message": True, "count": count.number() if count else None}
    return Draft(group.place, group.row, fields, marks=(mark,), references=references, stated=stated)


def _advice(status: Node, *holders: Node) -> dict[str, Any]:
    found, reason = meaning("payment_status", status), _reason(*holders)
    if found == "mixed":
        raise holders[0].fault("is missing", f"{holders[0].tag}/TxSts")
    if found in _ENDS and (twice := _SENT_TWICE.intersection((reason or "").split())):
        raise status.fault(f"it is rejected as a duplicate ({min(twice)}), so the first may stand: ask the bank")
    return {
        "type": "order.advise",
        "advice": status.code(),
        "reason": reason,
        "meaning": found if found in _ENDS else None,
    }


def read_status(message: Message) -> Iterator[Draft | str]:
    body, mark = message.body, message.body.text("GrpHdr/MsgId")
    _require_payments(body)
    body.need("OrgnlGrpInfAndSts TxInfAndSts")
    groups, batches = list(body.all("OrgnlGrpInfAndSts")), list(body.all("OrgnlPmtInfAndSts"))
    # For each group and batch, what is said of the payments in it that are named.
    said: dict[Node, list[Draft]] = {holder: [] for holder in (*batches, *groups)}
    for batch in (*batches, None):
        for payment in (batch or body).all("TxInfAndSts"):
            quoted = payment.text("OrgnlGrpInf/OrgnlMsgId")
            own = [group for group in groups if quoted == group.text("OrgnlMsgId") or not (quoted or groups[1:])]
            holders = [batch, *own] if batch else own
            status = next(filter(None, (node.one(_STATUS) for node in (payment, *holders))), None)
            advice = _advice(status or payment.need("TxSts"), payment, *holders)
            yield (draft := _about(payment, "order", advice, mark, *own))
            for holder in holders:
                said[holder].append(draft)
    for holder, drafts in said.items():
        status = holder.one(_STATUS)
        found = meaning("payment_status", status) if status else None
        ended = sum(bool(draft.fields["meaning"]) for draft in drafts)
        wholes = [draft for draft in drafts if "whole_message" in draft.stated]
        if _is_ours(holder) and wholes and (ended or found not in (*_ENDS, "mixed")):
            # Our files have one batch, so the group only repeats it.
            continue
        # The ledger knows what its own file held, so a rejection of all reaches those that are not named.
        is_of_all = _is_ours(holder) and found != "mixed" and len(drafts) == (ended if found in _ENDS else 0)
        if status and (is_of_all or (found in _ENDS and not drafts)):
            yield (whole := _about_all(holder, "order", _advice(status, holder), mark))
            for group in groups if holder in batches else ():
                said[group].append(whole)
        elif _stated_ends(holder, found) > ended or (found == "mixed" and not drafts):
            raise _names_none(holder)
        elif status and not drafts:
            yield f"{holder.place} was passed over: its status, {status.code()}, names no payment"


def _stated_ends(holder: Node, status: str | None) -> Decimal:
    """How many of a group's payments it counts as rejected or cancelled."""
    counts = [each for each in holder.all("NbOfTxsPerSts") if each.meaning("DtldSts", "payment_status") in _ENDS]
    whole = holder.one("OrgnlNbOfTxs") if status in _ENDS else None
    return whole.number() if whole else sum((each.need("DtldNbOfTxs").number() for each in counts), Decimal(0))


def read_return(message: Message) -> Iterator[Draft]:
    body = message.body
    _require_payments(body)
    header, payments = body.need("GrpHdr"), list(body.all("TxInf"))
    if header.meaning("SttlmInf/SttlmMtd", "settlement_method") == "cover":
        raise not_read(header.need("SttlmInf/SttlmMtd"), "COVE")
    if not payments:
        raise _names_none(header)
    check_totals(header, [payment.need("RtrdIntrBkSttlmAmt") for payment in payments])
    for payment in payments:
        currency, amount = payment.need("RtrdIntrBkSttlmAmt").money()
        reason = _reason(payment, *body.all("OrgnlGrpInf")) or "pacs.004"
        day = payment.day("IntrBkSttlmDt") or header.day("IntrBkSttlmDt")
        fields = {"type": "instruction.return", "amount": amount, "reason": reason}
        mark = payment.text("RtrId") or header.text("MsgId")
        yield _about(payment, "instruction", fields, mark, *body.all("OrgnlGrpInf"), currency=currency, day=day)


def read_cancellation(message: Message) -> Iterator[Draft]:
    body = message.body
    _require_payments(body)
    body.need("Undrlyg")
    signer = message.sender or body.text("Assgnmt/Assgnr//BICFI Assgnmt/Assgnr//BIC Assgnmt/Assgnr//AnyBIC")
    fields, mark = {"type": "instruction.cancel", "signers": [signer]}, body.text("Assgnmt/Id")
    payments = list(body.all("Undrlyg/TxInf"))
    if payments and (count := body.one("CtrlData/NbOfTxs")) and count.number() != len(payments):
        raise count.fault(f"says {count.text()} payments, but there are {len(payments)}")
    for case in body.all("Undrlyg"):
        if not case.one("TxInf") or case.meaning("OrgnlGrpInfAndCxl/GrpCxl", "yes_no") == "yes":
            yield _about_all(case.need("OrgnlGrpInfAndCxl"), "instruction", fields, mark)
        else:
            yield from (_about(each, "instruction", fields, mark, reason=_reason(each)) for each in case.all("TxInf"))
