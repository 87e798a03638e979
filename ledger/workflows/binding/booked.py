"""The movements of cash that a fund has, each with what banks have said of it, and which of them an entry is."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.kernel.messages import Event
from ledger.domain.kernel.movements import standing_movements
from ledger.domain.reconciliation.advices import EntryAdvised
from ledger.domain.values.times import DAY, end_of, start_of
from ledger.formats.cash_entries import ENTRY_KINDS, told_by
from ledger.formats.content import Draft
from ledger.formats.income import is_income
from ledger.journal.reading import Reading

# A clerk may key a movement, or a run make it, some days from the bank's own date.
_DAYS_APART = (0, -1, 1, -2, 2, -3, 3, -4, 4)
# How far back a bank values an entry, or reverses one.
_DAYS_BACK = 35
# The kind of word that an entry of an intraday report is. It is never recorded.
REPORT = "report"


class Word(NamedTuple):
    """What one message says of an entry. `kind` is the kind of message, and `banks` the bank's own reference."""

    kind: str | None
    references: frozenset[str]
    days: frozenset[date]
    text: str | None = None
    payers: str | None = None
    banks: str | None = None

    @classmethod
    def of(cls, draft: Draft) -> Word:
        text, days = draft.fields.get("text"), filter(None, map(draft.stated.get, ("day", "value_date")))
        kind, payers = _told(text)
        return cls(kind, frozenset(draft.references), frozenset(days), text, payers, draft.stated.get("banks"))

    def rules_out(self, new: Word) -> bool:
        """A kind of message tells of an entry once. Two kinds may differ in the bank's reference, not the payer's."""
        if new.banks in self.references:
            return False
        if self.kind == new.kind:
            return self.kind != "income" or (self.references, self.text) != (new.references, new.text)
        return None not in (self.payers, new.payers) and self.payers != new.payers


def _told(text: str | None) -> tuple[str | None, str | None]:
    return ("income", None) if is_income(text) else told_by(text)


def _recorded(event: Event, *days: date | None) -> Word:
    origin, ref = event.command.origin, getattr(event.command, "ref", None)
    kind, payers = _told(text := event.narrative())
    references = frozenset(filter(None, (ref, payers, *(origin.references if origin else ()))))
    dated = frozenset(filter(None, (event.at.date(), *days)))
    return Word(kind or (origin.kind if origin else None), references, dated, text, payers)


@dataclass(slots=True, eq=False)
class Booked:
    """A movement that is recorded, or that the file has so far brought."""

    id: str
    day: date
    # Whether it is a credit or a charge, and no step of an order.
    is_entry: bool
    reference: str | None
    # Whether it has no reference of a bank's, so that only its day and amount tell it.
    is_bare: bool = False
    is_tied: bool = False
    words: list[Word] = field(default_factory=list)

    def admits(self, word: Word) -> bool:
        return not any(told.rules_out(word) for told in self.words)

    def is_of_day(self, word: Word) -> bool:
        return self.day in word.days or any(told.days & word.days for told in self.words)

    def is_quoted(self, word: Word) -> bool:
        return self.reference in word.references or any(told.references & word.references for told in self.words)

    def is_like(self, word: Word, *, by_amount: bool) -> bool:
        is_told = word.kind == "income" or (word.kind != REPORT and any(told.kind for told in self.words))
        return (self.is_entry and is_told) or (by_amount and self.is_bare)


class Cashbook:
    def __init__(self, fund: Reading, today: date) -> None:
        self._fund, self._today = fund, today
        self._unread: dict[tuple[str, date], dict[Decimal, list[Event]]] = {}
        self._read: dict[tuple[str, date, Decimal], list[Booked]] = {}

    def on(self, account: str, day: date, amount: Decimal) -> list[Booked]:
        """That day's movements of this amount. A caller adds one that its message books, or takes one out."""
        if (account, day) not in self._unread:
            by_amount = self._unread[account, day] = defaultdict(list)
            zone = self._fund.zone
            for event, moved in standing_movements(self._fund, account, start_of(day, zone), end_of(day, zone)):
                by_amount[moved].append(event)
        if (account, day, amount) not in self._read:
            self._read[account, day, amount] = list(map(self._booked, self._unread[account, day].pop(amount, ())))
        return self._read[account, day, amount]

    def _booked(self, event: Event) -> Booked:
        command, day, fund = event.command, event.at.date(), self._fund
        is_entry = command.type.startswith("cash.")
        advices = (each for each in fund.tagged(command.id) if isinstance(each, EntryAdvised))
        words = [_recorded(advice) for advice in advices if not fund.is_reversed(advice)]
        if is_entry and command.origin:
            words.append(_recorded(event, getattr(command, "value_date", None)))
        elif not is_entry:
            told = (e for e in fund.tagged(event.subject) if _tells_of(e, event))
            words += (_recorded(each, day) for each in told)
        is_bare = not (is_entry and command.origin) and not getattr(command, "ref", None)
        is_tied = bool(getattr(event, "settles", None))
        return Booked(command.id, day, is_entry, event.reference(), is_bare, is_tied, words)

    def _near(self, account: str, amount: Decimal, word: Word) -> Iterator[Booked]:
        """Nearest first. What has its value on the word's day may have been posted on any day since."""
        first = min(word.days)
        since = (first + ahead * DAY for ahead in range(min((self._today - first).days + 1, _DAYS_BACK)))
        near = [day + apart * DAY for apart in _DAYS_APART for day in sorted(word.days)]
        for day in dict.fromkeys((*near, *since)):
            for booked in self.on(account, day, amount):
                if booked.admits(word) and (day in near or booked.is_of_day(word)):
                    yield booked

    def claim(
        self, account: str, amount: Decimal, word: Word, *, by_amount: bool = True, with_steps: bool = True
    ) -> Booked | None:
        """The movement that an entry is, by a reference or else by its day. It then admits no other such entry."""
        near = [booked for booked in self._near(account, amount, word) if with_steps or booked.is_entry]
        # What a bank told of has the bank's own date, and banks use their references again.
        quoted = (each for each in near if each.is_quoted(word) and (each.is_of_day(word) or not each.words))
        alike = (each for each in near if each.is_of_day(word) and each.is_like(word, by_amount=by_amount))
        if found := next(quoted, None) or next(alike, None):
            found.words.append(word)
        return found

    def suspect(self, account: str, amount: Decimal, word: Word) -> Booked | None:
        """An entry of a day nearby that may be this one: another kind of message told of it, or it was keyed since."""
        for booked in self._near(account, amount, word):
            others = [told for told in booked.words if told.kind not in (None, word.kind)]
            is_told = any("income" in (told.kind, word.kind) or told.references & word.references for told in others)
            is_keyed = booked.is_bare and not (booked.words or booked.is_tied) and booked.day > min(word.days)
            if booked.is_entry and (is_told or is_keyed):
                return booked
        return None

    def take_back(self, account: str, amount: Decimal, word: Word) -> Booked | None:
        """The one credit that a reversal quotes: by the bank's reference if any has that, else by another."""
        days = (max(word.days) - back * DAY for back in range(_DAYS_BACK))
        credits = [booked for day in days for booked in self.on(account, day, amount) if booked.is_entry]
        by_banks = word._replace(references=frozenset(filter(None, [word.banks])))
        found = [each for each in credits if each.is_quoted(by_banks)] or [e for e in credits if e.is_quoted(word)]
        if len(found) != 1:
            return None
        self.on(account, found[0].day, amount).remove(found[0])
        return found[0]


def _tells_of(event: Event, step: Event) -> bool:
    """Whether a bank's entry brought this step of an order, or was found to be its debit."""
    origin = event.command.origin
    is_debit = getattr(event.command, "advice", None) == "debited" and step.status != "returned"
    return bool(origin and origin.kind in ENTRY_KINDS) and (event.seq == step.seq or is_debit)
