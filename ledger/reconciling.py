"""Turning a bank's file into the statements of one account."""

import re
from dataclasses import replace
from itertools import count
from typing import Any

from ledger.domain.account import Account, account_named
from ledger.domain.breaks import Reconciled
from ledger.domain.decision import content
from ledger.domain.messages import Command
from ledger.domain.reconciliation import ReconcileCash
from ledger.domain.times import DAY
from ledger.errors import malformed
from ledger.formats.document import Document
from ledger.formats.statements import BankStatement
from ledger.intake import parse_commands
from ledger.journal.reading import Reading

# Shorter than this, the end of an IBAN could match a number by chance.
_SHORTEST_SUFFIX = 6


def statement_commands(fund: Reading, name: str, document: Document, number: str | None) -> list[Command]:
    account = account_named(fund, name)
    statements = _joined(_own_statements(document, account, number), document.name)
    placed = ((f"{document.name}, line {s.row}", _fields(fund.id, name, s, document)) for s in statements)
    commands: list[Command] = []
    taken: set[str] = set()
    for command in list(parse_commands(placed)):
        assert isinstance(command, ReconcileCash)
        commands.append(command.model_copy(update={"id": _identity(fund, account, command, taken)}))
        taken.add(commands[-1].id)
    return commands


def is_same_account(written: str | None, number: str, currency: str) -> bool:
    """Banks put a bank code, an IBAN prefix or the currency around the number, and punctuate it freely."""

    def bare(text: str) -> str:
        return re.sub(r"[\W_]", "", text.upper()).removeprefix(currency).removesuffix(currency)

    ours = bare(number)
    for theirs in map(bare, (written or "", *(written or "").split("/"))):
        short, long = sorted((ours, theirs), key=len)
        is_iban = re.match(r"[A-Z]{2}[0-9]{2}", long) and len(short) >= _SHORTEST_SUFFIX
        if short and (short.lstrip("0") == long.lstrip("0") or (is_iban and long.endswith(short))):
            return True
    return False


def _own_statements(document: Document, account: Account, number: str | None) -> list[BankStatement]:
    number = number or account.opening.command.number
    own = [s for s in document.statements if not number or is_same_account(s.account, number, account.currency)]
    if not own and number and not any(s.account for s in document.statements):
        own = document.statements
    if not own or (not number and len({s.account for s in own}) > 1):
        listed = ", ".join(list(dict.fromkeys(str(s.account) for s in document.statements))[:10])
        ours = f"has the number {number}" if number else "has no number"
        raise malformed(
            document.name, f"the file is for {listed}, and account {account.name} {ours}: pick one with --number"
        )
    if matching := [s for s in own if s.currency in (None, account.currency)]:
        return matching
    raise malformed(
        f"{document.name}, line {own[0].row}",
        f"the statement is in {own[0].currency}, but account {account.name} is in {account.currency}",
    )


def _joined(pages: list[BankStatement], file: str) -> list[BankStatement]:
    """Join the pages of one statement, and one day's statements that follow on from each other."""
    whole: list[BankStatement] = []
    for page in pages:
        last = whole[-1] if whole else None
        if last and replace(last, row=page.row) == page:
            continue
        follows = last is not None and last.closing == page.opening
        if last and follows and (last.is_continued or page.continues or last.date == page.date):
            last.entries += page.entries
            last.date, last.closing, last.is_continued = page.date, page.closing, page.is_continued
        elif page.continues or (last and last.is_continued):
            raise malformed(f"{file}, line {page.row}", "a page of the statement is missing before this one")
        else:
            whole.append(replace(page, entries=list(page.entries)))
    if whole[-1].is_continued:
        raise malformed(f"{file}, line {pages[-1].row}", "the statement's last page is missing after this one")
    return whole


def _fields(fund: str, account: str, statement: BankStatement, document: Document) -> dict[str, Any]:
    # Some banks list memos as entries of zero.
    entries = [entry for entry in statement.entries if entry.amount]
    booked = [entry.date for entry in entries if entry.booked]
    last = max([statement.date or max(entry.date for entry in entries), *booked])
    # An opening balance is dated either the first day, or the last day of the statement before.
    first = statement.opening_date or last
    if first < last and not any(entry.date == first for entry in entries):
        first += DAY
    first = min([first, last, *booked])
    return {
        "type": "statement.cash",
        "fund": fund,
        "id": "unnamed",
        "source": document.source(statement.row),
        "account": account,
        "from_date": first,
        "date": last,
        "opening": statement.opening,
        "closing": statement.closing,
        "entries": [
            {"date": min(max(e.date, first), last), "amount": e.amount, "ref": e.ref, "text": e.text and e.text[:1000]}
            for e in entries
        ],
    }


def _identity(fund: Reading, account: Account, command: ReconcileCash, taken: set[str]) -> str:
    """The last statement's id if this one would only repeat its findings, else a new one."""
    last = next(fund.history.newest(command.period()), None)
    if isinstance(last, Reconciled) and last.subject not in taken:
        same = content(last.command, fund.zone) == content(command, fund.zone)
        if same and last.still_holds(fund, fund.zone):
            return last.subject
    names = (f"{account.name[:150]}-{command.date:%Y%m%d}-{attempt}" for attempt in count(1))
    return next(name for name in names if name not in taken and not fund.event(name))
