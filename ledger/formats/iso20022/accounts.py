"""A bank's reports on an account, of any version: statements in camt.053, intraday in camt.052, entries in camt.054."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

from ledger.formats.cash_entries import entry_draft, real_references
from ledger.formats.codes import meaning
from ledger.formats.content import BankEntry, BankStatement, Draft, only_informs
from ledger.formats.iso20022.elements import Message, Node
from ledger.formats.iso20022.payments import told_apart

_OWNERS = ("EndToEndId", "InstrId")
_OTHERS = ("AcctSvcrRef", "TxId", "UETR", "AcctOwnrTxId")
# The bank's codes for a debit that needs no instruction, and for a payment that comes back. Any other only describes.
_CHARGES = {"CHRG": "bank_charge", "FEES": "bank_charge", "COMM": "bank_charge", "TAXE": "tax"}
_RETURNS = ("RRTN", "ARET")
_FAMILY = "BkTxCd/Domn/Fmly/SubFmlyCd"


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


def _references(detail: Node, names: tuple[str, ...]) -> list[str | None]:
    given = {name: node.text() for holder in detail.all("Refs") for name, node in holder.parts()}
    return [given.get(name) for name in names]


def _remittance(details: list[Node]) -> str:
    return " ".join(filter(None, (line.text() for detail in details for line in detail.all("RmtInf/Ustrd"))))


def _entry(node: Node, statement: BankStatement, *, is_notice: bool = False) -> BankEntry:
    booked = node.day("BookgDt")
    day = booked or node.day("ValDt") or statement.date
    if day is None:
        raise node.fault("is missing", "Ntry/BookgDt")
    amount, details = _signed(node, statement), list(node.all("NtryDtls/TxDtls"))
    # A batch's references are its parts', not the entry's.
    quoted = _references(details[0], _OWNERS + _OTHERS) if len(details) == 1 else []
    owners, others = quoted[: len(_OWNERS)], quoted[len(_OWNERS) :]
    ref, *refs = real_references([*owners, node.text("AcctSvcrRef NtryRef"), *others]) or (None,)
    text = _remittance(details) or node.text("AddtlNtryInf NtryDtls/TxDtls/AddtlTxInf")
    parts = _parts(details, day, amount, statement.currency) if len(details) > 1 else ()
    if len(details) > 1 and not (parts or is_notice):
        # A batch with no amounts that add up can still be matched by the payments that it lists.
        refs += [each for detail in details for each in real_references(_references(detail, _OWNERS))[:1]]
    return BankEntry(day, amount, ref, text, booked is not None, real_references(refs), parts)


def _parts(details: list[Node], day: date, total: Decimal, currency: str | None) -> tuple[BankEntry, ...]:
    """The payments of a batch, if they add up to it. They need not: details may leave out charges, or some payments."""
    parts = []
    for detail in details:
        amount = detail.one("Amt AmtDtls/TxAmt/Amt")
        if amount is None or amount.currency() not in (None, currency):
            return ()
        way = detail.meaning("CdtDbtInd", "direction") or ("in" if total > 0 else "out")
        ref, *refs = real_references(_references(detail, _OWNERS + _OTHERS)) or (None,)
        text = _remittance([detail]) or detail.text("AddtlTxInf")
        parts.append(
            BankEntry(day, amount.number() * (1 if way == "in" else -1), ref, text, refs=real_references(refs))
        )
    return tuple(parts) if sum(part.amount for part in parts) == total else ()


def _begun(node: Node, message: Node) -> BankStatement:
    statement = BankStatement(
        node.place, node.row, node.account("Acct") if node.one("Acct/Id/*") else None, node.text("Acct/Ccy")
    )
    # One that cannot be read is as good as none.
    with suppress(ValueError, OverflowError, OSError):
        created = datetime.fromisoformat(node.text("CreDtTm") or message.text("GrpHdr/CreDtTm") or "")
        statement.created = created if created.timestamp() > 0 else None
    if page := node.one("StmtPgntn RptPgntn NtfctnPgntn") or message.one("GrpHdr/MsgPgntn"):
        statement.continues = (page.text("PgNb") or "1").lstrip("0") not in ("", "1")
        statement.is_continued = page.meaning("LastPgInd", "yes_no") == "no"
    return statement


def _balances(node: Node) -> dict[str | None, list[Node]]:
    """A balance of the bank's own kind has no code, and is none of those that are read."""
    balances: dict[str | None, list[Node]] = {}
    for balance in node.all("Bal"):
        balances.setdefault(balance.meaning("Tp/CdOrPrtry/Cd Tp/Cd", "balance_type"), []).append(balance)
    return balances


def _booked(node: Node) -> list[Node]:
    return [entry for entry in node.all("Ntry") if entry.meaning("Sts", "entry_status") != "unbooked"]


def _wrong_total(node: Node, statement: BankStatement) -> tuple[Node, str] | None:
    """A total that the entries do not give. Banks differ on whether those not yet booked count."""
    summary = node.one("TxsSummry")
    if summary is None or statement.continues or statement.is_continued:
        return None
    readings = [[_signed(entry, statement) for entry in entries] for entries in (_booked(node), node.all("Ntry"))]
    for name, signs in (("TtlNtries", (True, False)), ("TtlCdtNtries", (False,)), ("TtlDbtNtries", (True,))):
        chosen = [[abs(amount) for amount in amounts if amount.is_signed() in signs] for amounts in readings]
        for path, totals in ((f"{name}/NbOfNtries", list(map(len, chosen))), (f"{name}/Sum", list(map(sum, chosen)))):
            if (stated := summary.one(path)) and stated.number() not in totals:
                return stated, f"says {stated.text()}, but the entries come to {totals[0]}"
    return None


def read_statement(message: Message) -> Iterator[BankStatement | str]:
    message.body.need("Stmt")
    for node in message.body.all("Stmt"):
        statement, balances = _begun(node, message.body), _balances(node)
        interim = balances.get("interim", [])
        opening = balances.get("opening") or balances.get("previous") or (interim if statement.continues else [])
        closing = balances.get("closing") or (interim if statement.is_continued else [])
        if not closing:
            raise node.fault("the statement has no closing booked balance (CLBD)")
        if opening:
            statement.opening, statement.opening_date = _signed(opening[0], statement), opening[0].day("Dt")
        statement.closing, statement.date = _signed(closing[-1], statement), closing[-1].day("Dt")
        if statement.date is None:
            raise closing[-1].fault("the closing balance has no date")
        if node.day("FrToDt/ToDtTm") == statement.date:
            statement.from_date = node.day("FrToDt/FrDtTm")
        statement.entries = [_entry(entry, statement) for entry in _booked(node)]
        if wrong := _wrong_total(node, statement):
            moved = sum(entry.amount for entry in statement.entries)
            if statement.opening is None or statement.opening + moved != statement.closing:
                raise wrong[0].fault(wrong[1])
            # The balances prove the entries, so the fault is the total's.
            yield str(wrong[0].fault(wrong[1]))
        yield statement


def read_report(message: Message) -> Iterator[BankStatement | str]:
    message.body.need("Rpt")
    for node in message.body.all("Rpt"):
        report, balances = replace(_begun(node, message.body), is_intraday=True), _balances(node)
        report.date = node.day("CreDtTm") or message.body.day("GrpHdr/CreDtTm")
        for balance in (balances.get("opening") or balances.get("previous") or [])[:1]:
            report.opening, report.opening_date = _signed(balance, report), balance.day("Dt")
        for balance in (balances.get("closing") or balances.get("interim") or [])[-1:]:
            report.closing, report.date = _signed(balance, report), balance.day("Dt") or report.date
        report.entries = [_entry(entry, report) for entry in _booked(node)]
        if wrong := _wrong_total(node, report):
            yield str(wrong[0].fault(wrong[1]))
        yield report


def read_notification(message: Message) -> Iterator[Draft | str]:
    message.body.need("Ntfctn")
    for node in message.body.all("Ntfctn"):
        if mark := node.meaning("CpyDplctInd", "copy"):
            yield f"{node.place} was passed over: {only_informs(mark)}"
            continue
        statement, drafts = _begun(node, message.body), list[Draft]()
        if statement.account is None:
            raise node.fault("is missing", "Ntfctn/Acct/Id")
        if wrong := _wrong_total(node, statement):
            raise wrong[0].fault(wrong[1])
        for entry in node.all("Ntry"):
            if meaning("entry_status", entry.need("Sts")) == "booked":
                drafts += _notified(entry, statement, node.text("Id"))
            else:
                yield f"{entry.place} was passed over: the bank has not booked it yet"
        yield from told_apart(drafts)


def _notified(node: Node, statement: BankStatement, mark: str | None) -> Iterator[Draft]:
    """A batch of credits is booked whole, as the bank did. Debits and returns each find their own payment."""
    node.need("Amt").money()
    whole, details = _entry(node, statement, is_notice=True), list(node.all("NtryDtls/TxDtls"))
    is_return = node.meaning("RvslInd", "yes_no") == "yes" or node.text(_FAMILY) in _RETURNS
    banks = node.text("AcctSvcrRef")
    entries: list[tuple[BankEntry, Node | None]] = [(whole, details[0] if len(details) == 1 else None)]
    if whole.parts and (whole.amount < 0 or is_return or node.one("NtryDtls/TxDtls/RtrInf")):
        entries = list(zip(whole.parts, details, strict=True))
    for entry, detail in entries:
        own = _references(detail, ("AcctSvcrRef", "UETR")) if detail else []
        reference = next(iter(real_references([banks, *own] if entry is whole else [*own, banks])), None)
        family = (detail and detail.text(_FAMILY)) or node.text(_FAMILY)
        returns = is_return or family in _RETURNS or bool(detail and detail.one("RtrInf"))
        draft = entry_draft(
            node.place,
            node.row,
            "camt.054",
            statement.account,
            entry,
            reference,
            currency=statement.currency,
            is_return=returns,
        )
        if entry.amount < 0 and family in _CHARGES:
            draft.fields["category"] = _CHARGES[family]
        if entry.amount:
            yield draft if reference else replace(draft, marks=(mark,))
