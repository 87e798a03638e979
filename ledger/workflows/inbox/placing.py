"""Telling whose a row or a statement is, by its fund code, its account number or the file that it answers."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from ledger.domain.sending.contents import MESSAGE_ID
from ledger.domain.standing.account import Accounts
from ledger.domain.standing.charter import Charter
from ledger.domain.values.fields import shown
from ledger.errors import Problem
from ledger.formats.content import BankStatement, Content, Draft
from ledger.formats.document import Document
from ledger.formats.tables.cells import narrow
from ledger.journal.reading import Reading
from ledger.workflows.account_numbers import is_same_account
from ledger.workflows.importing import fund_key

# An account may be named by its number. A name such as `custody` tells no fund from another.
_NUMBERED = re.compile(r"[0-9]{6}")
_NAMES_SHOWN = 5


class Clues(NamedTuple):
    code: str | None
    numbers: tuple[str, ...]


class Part(NamedTuple):
    """What one file holds for one fund, as if it had been cut out and saved alone."""

    fund: str
    document: Document


class Directory:
    """Every fund is looked at, so that what could be a stranger's is not placed. Only the caller's are named."""

    def __init__(
        self, funds: Iterable[Reading], covers: Callable[[str], bool], senders: Callable[[str], list[str]]
    ) -> None:
        """`senders` gives the funds that sent a file under a message id."""
        self._covers, self._senders = covers, senders
        self._funds: list[str] = []
        self._by_code: defaultdict[str, set[str]] = defaultdict(set)
        self._numbers: list[tuple[str, str, str, str]] = []
        self._account_names: set[str] = set()
        self._known: dict[Clues, str | Problem] = {}
        for fund in funds:
            self._funds.append(fund.id)
            for name in (fund.id, fund.register(Charter).name):
                self._by_code[fund_key(name)].add(fund.id)
            for account in fund.register(Accounts).by_name.values():
                is_numbered = _NUMBERED.search(account.name)
                if not is_numbered and covers(fund.id):
                    self._account_names.add(account.name)
                numbers = filter(None, (account.number, is_numbered and account.name))
                self._numbers += ((fund.id, number, account.currency, _digits(number)[-3:]) for number in numbers)

    def split(self, document: Document) -> tuple[list[Part], list[tuple[int, Problem]]]:
        """Each fund's part of a file, and each row that is nobody's, with the reason."""
        content, given = document.content, document.hints.values
        rows: list[Draft | BankStatement] = [*content.drafts, *content.statements, *content.voided]
        voided = set(map(id, content.voided))
        # A heading or a flag speaks for the rows only where none speaks for itself.
        common = None if any(map(_code_of, rows)) else given.get("fund") or self._one_of(content.funds)
        parts: dict[str, Content] = {}
        strays = []
        for row in rows:
            numbers = tuple(map(str, filter(None, _numbers_of(row)))) or (str(given.get("account") or ""),)
            code = _code_of(row) or common or self._sender_of(row)
            clues = Clues(code, tuple(n for n in numbers if n and n not in self._account_names))
            if clues not in self._known:
                self._known[clues] = self._owner(clues)
            owner = self._known[clues]
            if isinstance(owner, str) and not clues.code and content.funds and not self._is_among(owner, content.funds):
                owner = Problem("", "fund", f"it names no fund, and its file is for others than {owner}")
            if isinstance(owner, Problem):
                strays.append((row.row, owner._replace(place=row.place)))
                continue
            part = parts.setdefault(owner, replace(content, drafts=[], statements=[], notes=[], funds={}, voided=[]))
            if isinstance(row, Draft):
                (part.voided if id(row) in voided else part.drafts).append(row)
            else:
                part.statements.append(row)
        if len(parts) == 1 and not strays:
            # All that the file says of its fund must then agree, as when the fund is named.
            parts = {fund: replace(content, notes=[]) for fund in parts}
        return [Part(fund, replace(document, content=part)) for fund, part in parts.items()], strays

    def _sender_of(self, row: Draft | BankStatement) -> str | None:
        if not isinstance(row, Draft):
            return None
        quoted = row.references if "whole_message" in row.stated else (row.stated.get("message") or "",)
        funds = {fund for name in quoted if MESSAGE_ID.fullmatch(name) for fund in self._senders(name)}
        return next(filter(self._covers, funds), None) if len(funds) == 1 else None

    def _is_among(self, fund: str, codes: Iterable[str]) -> bool:
        return any(fund in self._coded(code) for code in codes)

    def _one_of(self, codes: Iterable[str]) -> str | None:
        """A file may give its fund's code and its name."""
        funds = {frozenset(self._coded(code)) for code in codes}
        return next(iter(codes)) if len(funds) == 1 else None

    def _coded(self, code: str) -> set[str]:
        return {code} if code in self._funds else self._by_code.get(fund_key(code), set())

    def _owner(self, clues: Clues) -> str | Problem:
        holders = {
            fund
            for written, digits in zip(clues.numbers, map(_digits, clues.numbers), strict=True)
            for fund, number, currency, ending in self._numbers
            # The first test spares the slow one nearly all of a large ledger's accounts.
            if (ending in digits or len(digits) < len(ending)) and is_same_account(written, number, currency)
        }
        account = ", ".join(clues.numbers)
        if clues.code:
            named, code = self._coded(clues.code), shown(clues.code)
            if not any(map(self._covers, named)):
                return Problem("", "fund", f"no fund has the code or name {code}")
            if holders and not holders & named:
                return Problem("", "fund", f"is {code}, but account {account} is another fund's")
            fitting = holders & named or named
        elif clues.numbers:
            if not any(map(self._covers, fitting := holders)):
                return Problem("", "account", f"no fund has the account {account}")
        elif len(fitting := set(self._funds)) != 1 or not self._covers(self._funds[0]):
            return Problem("", "", "it gives neither a fund code nor an account number: import it with its fund named")
        own = sorted(filter(self._covers, fitting))
        if len(fitting) == len(own) == 1:
            return own[0]
        names = ", ".join([*own[:_NAMES_SHOWN], *["…"] * (len(fitting) > len(own[:_NAMES_SHOWN]))])
        return Problem(
            "", "", f"{clues.code or account} fits more than one fund ({names}): import it with its fund named"
        )


def _digits(number: str) -> str:
    return re.sub("[^0-9]", "", narrow(number)).lstrip("0")


def _code_of(row: Draft | BankStatement) -> str | None:
    code = row.fund or (row.fields.get("fund") if isinstance(row, Draft) else None)
    return str(code) if code else None


def _numbers_of(row: Draft | BankStatement) -> Iterator[object]:
    if isinstance(row, BankStatement):
        yield row.account
    else:
        # The safekeeping account counts only where there is no cash account.
        cash = dict.fromkeys(filter(None, (str(row.fields.get("account") or ""), *row.numbers)))
        yield from cash or [row.fields.get("safekeeping")]
