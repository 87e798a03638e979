"""Cash dividends and coupons: notices in seev.031, and confirmations in seev.036."""

from collections.abc import Iterator

from ledger.formats.codes import meaning, not_read
from ledger.formats.content import Draft
from ledger.formats.income import Action, Cash, confirmation_draft, notice_draft
from ledger.formats.iso20022.elements import Message, Node
from ledger.formats.iso20022.securities import SECURITY


def _action(message: Message, reference: str) -> Action:
    body = message.body
    if (page := body.one("Pgntn")) and (
        page.need("PgNb").number() != 1 or page.meaning("LastPgInd", "yes_no") != "yes"
    ):
        raise not_read(page, "Pgntn")
    general = body.need("CorpActnGnlInf")
    safekeeping = [node.text() for node in body.all("AcctDtls//SfkpgAcct")]
    return Action(
        body.place,
        body.row,
        body.text(reference) or message.reference,
        general.need("CorpActnEvtId").code(),
        meaning("event", general.need("EvtTp")),
        (general.one("UndrlygScty") or general).need(SECURITY).code(),
        safekeeping[0] if len(safekeeping) == 1 else None,
    )


def _cash(movement: Node, amounts: str, days: tuple[str, ...]) -> Cash:
    found = movement.one(amounts)
    currency, amount = found.money() if found else (None, None)
    if amount and meaning("direction", movement.need("CdtDbtInd")) == "out":
        amount = -amount
    if (converted := movement.one("FXDtls/RsltgAmt")) and converted.currency() != currency:
        raise not_read(converted, "FXDtls")
    account = movement.account("CshAcctId") or movement.account("Acct/CshAcct")
    dated = list(filter(None, (movement.day(f"DtDtls/{name}") for name in days)))
    return Cash(account, currency, amount, next(iter(dated), None), *dated[1:])


def read_notice(message: Message) -> Iterator[Draft]:
    body, action = message.body, _action(message, "NtfctnGnlInf/NtfctnId")
    meaning("notice_function", body.need("NtfctnGnlInf/NtfctnTp"))
    options = list(body.all("CorpActnOptnDtls"))
    is_confirmed = meaning("notice_status", body.need("NtfctnGnlInf/PrcgSts//EvtConfSts")) == "confirmed"
    is_mandatory = (
        meaning("participation", body.need("CorpActnGnlInf/MndtryVlntryEvtTp")) == "mandatory" and not options[1:]
    )
    for option in options if is_mandatory else ():
        meaning("option", option.need("OptnTp"))
        if securities := option.one("SctiesMvmntDtls"):
            raise not_read(securities, "SctiesMvmntDtls")
    amounts = "AmtDtls/EntitldAmt AmtDtls/NetCshAmt"
    movements = [_cash(cash, amounts, ("PmtDt",)) for cash in body.all("CorpActnOptnDtls/CshMvmntDtls")]
    ex_date = body.day("CorpActnDtls/DtDtls/ExDvddDt")
    yield notice_draft(action, movements, ex_date, is_settled=is_confirmed and is_mandatory)


def read_payment(message: Message) -> Iterator[Draft]:
    found = message.body.all("CorpActnConfDtls/CshMvmntDtls")
    movements = [_cash(cash, "AmtDtls/PstngAmt", ("PstngDt", "ValDt")) for cash in found]
    yield confirmation_draft(_action(message, "MvmntConfId"), movements)
