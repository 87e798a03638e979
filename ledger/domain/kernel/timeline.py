"""A book's balances from some moment on, for the test of cover."""

from bisect import bisect_left, bisect_right
from decimal import Decimal
from itertools import accumulate

from ledger.domain.kernel.history import History, Totals
from ledger.domain.values.money import ZERO


class Timeline:
    """Today's totals, and the net change at each recent moment.

    It reaches back only as far as a backdated command has needed. Changes at one moment are netted,
    so an entry and its reversal leave no dip between them.
    """

    def __init__(self, history: History, book: str) -> None:
        self._history = history
        self._book = book
        self._totals = history.totals(book, None)
        self._since = history.latest_change(book)
        self._lines: dict[str, tuple[list[int], list[Decimal]]] = {}
        self.size = 0

    def apply(self, at: int, amounts: Totals) -> None:
        for key, amount in amounts.items():
            if key[0] != "/":
                self._totals[key] = self._totals.get(key, ZERO) + amount
                if at > self._since:
                    self._place(self._lines, key, at, amount)

    def lowest(self, key: str, since: int, until: int | None = None) -> Decimal:
        """The lowest balance at any moment from `since` up to but not `until`."""
        if since < self._since:
            self._reach_back(since)
        total = self._totals.get(key, ZERO)
        moments, nets = self._lines.get(key) or ([], [])
        first = bisect_right(moments, since)
        if first == len(moments):
            return total
        last = len(moments) if until is None else bisect_left(moments, until)
        # Walk back from today's balance, taking each later change off it.
        return total - max(accumulate(reversed(nets[first:last]), initial=sum(nets[last:], ZERO)))

    def _reach_back(self, since: int) -> None:
        earlier: dict[str, tuple[list[int], list[Decimal]]] = {}
        for change in self._history.changes(self._book, since, self._since):
            for key, amount in change.amounts.items():
                if key[0] != "/":
                    self._place(earlier, key, change.at, amount)
        for key, (moments, nets) in earlier.items():
            line = self._lines.setdefault(key, ([], []))
            line[0][:0], line[1][:0] = moments, nets
        self._since = since

    def _place(self, lines: dict[str, tuple[list[int], list[Decimal]]], key: str, at: int, amount: Decimal) -> None:
        moments, nets = lines.get(key) or lines.setdefault(key, ([], []))
        index = bisect_left(moments, at)
        if index < len(moments) and moments[index] == at:
            nets[index] += amount
        else:
            moments.insert(index, at)
            nets.insert(index, amount)
            self.size += 1
