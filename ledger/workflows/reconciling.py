"""Turning a bank's file into statements of the fund's accounts."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ledger.domain.standing.account import Account, account_named
from ledger.domain.values.times import DAY
from ledger.errors import malformed
from ledger.formats.content import BankEntry, BankStatement, Draft, only_informs, shortened
from ledger.formats.document import Document
from ledger.journal.reading import Reading
from ledger.workflows.account_numbers import account_numbered, is_same_account, only_account
from ledger.workflows.binding.arrival import Arrival
from ledger.workflows.binding.entries import unbooked


def statement_drafts(fund: Reading, document: Document, number: str | None) -> Iterator[Draft]:
    """For the account that the user named, or else for each that the file does."""
    by_account: dict[str, list[BankStatement]] = {}
    pages = []
    for page in document.content.statements:
        if page.is_training:
            document.content.pass_over(page.place, only_informs("training"))
        else:
            # CNH is the renminbi, held offshore.
            pages.append(replace(page, currency="CNY") if page.currency == "CNH" else page)
    if not pages:
        return
    if name := document.hints.values.get("account"):
        by_account[name] = _own_statements(document, pages, account_named(fund, name), number)
    else:
        for page in pages:
            found = (
                account_numbered(fund, page.account, page.currency)
                if page.account
                else only_account(fund, page.currency)
            )
            if found is None or page.currency not in (None, found.currency):
                wanted = " ".join(filter(None, (page.account, page.currency)))
                raise malformed(page.place, f"no one account of the fund fits {wanted or 'it'}: name it with --account")
            by_account.setdefault(found.name, []).append(page)
    arrival = Arrival(fund, document.hints, document.content.notes)
    for name, own in by_account.items():
        for statement in _joined([page for page in own if not page.is_intraday]):
            yield Draft(statement.place, statement.row, _fields(name, statement, document))
        for report in (page for page in own if page.is_intraday):
            document.content.pass_over(
                report.place, "it is an intraday report, and does not stand for the day's statement"
            )
            document.content.notes += (
                f"{report.place}: the ledger has no movement of {entry.amount} on {entry.date} ({entry.ref or '-'})"
                for entry in unbooked(arrival, name, report)
            )


def _own_statements(
    document: Document, statements: list[BankStatement], account: Account, number: str | None
) -> list[BankStatement]:
    number = number or account.number
    own = [s for s in statements if not number or is_same_account(s.account, number, account.currency)]
    if not own and number and not any(s.account for s in statements):
        own = statements
    if not own or (not number and len({s.account for s in own}) > 1):
        listed = shortened(", ".join(dict.fromkeys(str(s.account) for s in statements)), 300)
        ours = f"has the number {number}" if number else "has no number"
        raise malformed(
            document.name, f"the file is for {listed}, and account {account.name} {ours}: pick one with --number"
        )
    if matching := [s for s in own if s.currency in (None, account.currency)]:
        return matching
    raise malformed(
        own[0].place, f"the statement is in {own[0].currency}, but account {account.name} is in {account.currency}"
    )


def _joined(pages: list[BankStatement]) -> list[BankStatement]:
    """Join the pages of one statement, and one day's statements that follow on from each other."""
    whole: list[BankStatement] = []
    for page in pages:
        last = whole[-1] if whole else None
        if last and replace(last, place=page.place, row=page.row) == page:
            continue
        follows = last is not None and last.closing == page.opening
        if last and follows and (last.is_continued or page.continues or last.date == page.date):
            last.entries += page.entries
            last.date, last.closing, last.is_continued = page.date, page.closing, page.is_continued
        elif page.continues or (last and last.is_continued):
            raise malformed(page.place, "a page of the statement is missing before this one")
        else:
            whole.append(replace(page, entries=list(page.entries)))
    if whole and whole[-1].is_continued:
        raise malformed(pages[-1].place, "the statement's last page is missing after this one")
    return whole


def _fields(account: str, statement: BankStatement, document: Document) -> dict[str, Any]:
    # Some banks list memos as entries of zero.
    entries = [entry for entry in statement.entries if entry.amount]
    booked = [entry.date for entry in entries if entry.booked]
    values = document.hints.values
    if statement.date is None or (statement.closing is None and "closing" not in values):
        raise malformed(statement.place, "the statement has no date, or no balance: give --set closing=AMOUNT")
    last = max([statement.date, *booked])
    # An opening balance is dated either the first day, or the last day of the statement before.
    first = statement.from_date or statement.opening_date or last
    if not statement.from_date and first < last and not any(entry.date == first for entry in entries):
        first += DAY
    first = min([first, last, *booked])
    return {
        "type": "statement.cash",
        "account": account,
        "from_date": first,
        "date": last,
        "opening": values.get("opening", statement.opening),
        "closing": values.get("closing", statement.closing),
        "entries": [{"date": min(max(entry.date, first), last), **_line(entry), **_more(entry)} for entry in entries],
    }


def _line(entry: BankEntry) -> dict[str, Any]:
    return {"amount": entry.amount, "ref": entry.ref, "text": shortened(entry.text)}


def _more(entry: BankEntry) -> dict[str, Any]:
    return {"refs": entry.refs or None, "parts": list(map(_line, entry.parts)) or None}
