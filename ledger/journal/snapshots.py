"""A book's totals at any point on both clocks, at a cost that hardly grows with the history.

After every `INTERVAL` changes the book is snapshotted as a tree over time. A node splits a span of
time into slots and holds each slot's totals; a slot with more than `LEAF` changes has a node of its
own. Only the nodes that changed are written, under the snapshot's `seq`, so every earlier tree is
still there and a backdated change costs one path.

A total as of T at `seq` N takes the last snapshot up to N, adds the slots before T on the way down
to T's leaf, and then the few changes in that leaf and after the snapshot.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from itertools import groupby
from operator import itemgetter
from typing import Any

import orjson
from eventsourcing.persistence import StoredEvent

from ledger.domain.kernel.history import Change, Totals
from ledger.domain.values.money import ZERO
from ledger.errors import Damaged
from ledger.journal.store import Session

INTERVAL = 512
LEAF = 96
# A slot of the root spans 2**48 microseconds, about nine years. Each level divides it by 16.
_TOP, _STEP = 48, 4
_END_OF_TIME = 1 << 62

Row = tuple[int, dict[str, str]]


def encode(amounts: Totals) -> str:
    return orjson.dumps(amounts, str).decode()


def _add(totals: Totals, batches: Iterable[dict[str, Any]]) -> Totals:
    get = totals.get
    for amounts in batches:
        for key, amount in amounts.items():
            totals[key] = get(key, ZERO) + Decimal(amount)
    return totals


@contextmanager
def _parsing() -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError) as error:
        raise Damaged("the indexes are damaged. Run `custody rebuild`, which makes them from the events.") from error


class Book:
    def __init__(self, session: Session, fund: str, book: str) -> None:
        self._session = session
        self._key = (fund, book)

    @_parsing()
    def totals(self, as_of: int | None, seq: int) -> Totals:
        limit = _END_OF_TIME if as_of is None else as_of
        taken, node = self._node(_TOP, 0, seq)
        parts: list[dict[str, Any]] = []
        shift = _TOP
        while True:
            here = limit >> shift
            parts += [totals for slot, (_, totals) in node.items() if int(slot) < here]
            count, totals = node.get(str(here), (0, {}))
            if count > LEAF and shift:
                node = self._node(shift - _STEP, here, taken)[1]
                shift -= _STEP
                continue
            if not shift:
                parts.append(totals)
            elif count:
                parts += [amounts for _, amounts in self._dated(here << shift, limit, taken)]
            break
        parts += [amounts for _, amounts in self._numbered(taken, seq, limit)]
        return {key: total for key, total in _add({}, parts).items() if total}

    @_parsing()
    def changes(self, after: int | None, until: int | None, seq: int) -> list[Change]:
        rows = self._session.rows(
            "SELECT at, seq, amounts FROM changes WHERE fund = ? AND book = ? AND at > ? AND at <= ?"
            " AND seq + 0 <= ? ORDER BY at, seq",
            (*self._key, -1 if after is None else after, _END_OF_TIME if until is None else until, seq),
        )
        return [Change(int(at), int(seq), _add({}, [orjson.loads(amounts)])) for at, seq, amounts in rows]

    @_parsing()
    def changes_since(self, after: int, until: int | None, seq: int) -> list[Change]:
        rows = self._session.rows(
            "SELECT at, seq, amounts FROM changes WHERE fund = ? AND book = ? AND seq > ? AND seq <= ?"
            " AND at + 0 <= ? ORDER BY seq",
            (*self._key, after, seq, _END_OF_TIME if until is None else until),
        )
        return [Change(int(at), int(seq), _add({}, [orjson.loads(amounts)])) for at, seq, amounts in rows]

    @_parsing()
    def latest_change(self) -> int:
        statement = "SELECT at FROM changes WHERE fund = ? AND book = ? ORDER BY at DESC LIMIT 1"
        found = self._session.rows(statement, self._key)
        return int(found[0][0]) if found else 0

    @_parsing()
    def unsnapshotted(self, seq: int) -> int:
        """How many changes have come since the last snapshot."""
        # The order keeps the planner on the index by `seq`.
        since = "SELECT 1 FROM changes WHERE fund = ? AND book = ? AND seq > ? ORDER BY seq"
        statement = f"SELECT count(*) FROM ({since}) AS since"
        return int(self._session.rows(statement, (*self._key, self._node(_TOP, 0, seq)[0]))[0][0])

    @_parsing()
    def snapshot(self, seq: int) -> None:
        taken, root = self._node(_TOP, 0, seq)
        rows = sorted(self._numbered(taken, seq, _END_OF_TIME), key=itemgetter(0))
        written: list[StoredEvent] = []
        self._extend(_TOP, 0, root, rows, seq, written)
        self._session.record("snapshots", written)

    def _extend(
        self, shift: int, span: int, node: dict[str, Any], rows: list[Row], seq: int, written: list[StoredEvent]
    ) -> Totals:
        """Write a node with these changes added to it, and return their sum."""
        added: Totals = {}
        for slot, grouped in groupby(rows, key=lambda row: row[0] >> shift):
            group = list(grouped)
            count, totals = node.get(str(slot), (0, {}))
            if count > LEAF and shift:
                child = self._node(shift - _STEP, slot, seq)[1]
                change = self._extend(shift - _STEP, slot, child, group, seq, written)
            else:
                change = _add({}, (amounts for _, amounts in group))
                if count + len(group) > LEAF and shift:
                    whole = self._dated(slot << shift, ((slot + 1) << shift) - 1, seq) if count else group
                    self._extend(shift - _STEP, slot, {}, whole, seq, written)
            for key, amount in change.items():
                if amount:
                    added[key] = added.get(key, ZERO) + amount
                    if total := Decimal(totals.pop(key, 0)) + amount:
                        totals[key] = total
            node[str(slot)] = (count + len(group), totals)
        state = orjson.dumps(node, default=str)
        written.append(StoredEvent(self._name(shift, span), seq, "Totals", state))
        return added

    def _name(self, shift: int, span: int) -> str:
        return f"{self._key[0]}/{self._key[1]}/{shift}/{span}"

    def _node(self, shift: int, span: int, seq: int) -> tuple[int, dict[str, Any]]:
        found = self._session.rows(
            "SELECT originator_version, state FROM snapshots WHERE originator_id = ?"
            " AND originator_version <= ? ORDER BY originator_version DESC LIMIT 1",
            (self._name(shift, span), seq),
        )
        return (found[0][0], orjson.loads(found[0][1])) if found else (0, {})

    # In both queries "+ 0" keeps the planner off the index that would scan the whole history.

    def _dated(self, start: int, end: int, seq: int) -> list[Row]:
        return self._select("at BETWEEN ? AND ? AND seq + 0 <= ? ORDER BY at, seq", start, end, seq)

    def _numbered(self, after: int, seq: int, as_of: int) -> list[Row]:
        return self._select("seq > ? AND seq <= ? AND at + 0 <= ? ORDER BY seq", after, seq, as_of)

    def _select(self, condition: str, *values: int) -> list[Row]:
        statement = f"SELECT at, amounts FROM changes WHERE fund = ? AND book = ? AND {condition}"
        rows = self._session.rows(statement, (*self._key, *values))
        return list(zip([row[0] for row in rows], orjson.loads(f"[{','.join([row[1] for row in rows])}]"), strict=True))
