"""Deciding a batch of commands and appending their events in one transaction."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from threading import Lock

from ledger.domain.catalog import CATALOG
from ledger.domain.decision import Desk, Result, result_of
from ledger.domain.kernel.case import Setting
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Command, Event
from ledger.domain.values.times import EPOCH
from ledger.journal.chain import GENESIS, hash_of
from ledger.journal.history import recorded_at
from ledger.journal.indexer import Indexer
from ledger.journal.store import Line, Session, heads

# How much state is kept between batches: see `Fund.weight`. What is dropped is read back on demand.
MAX_WEIGHT = 200_000
MAX_FUNDS = 500


_USED = "SELECT fund, tag FROM tags WHERE fund = ? AND tag = ? LIMIT 1"


class Journal:
    """One fund's journal, at its head."""

    def __init__(self, session: Session, fund: str, last: Line | None) -> None:
        self.index = Indexer(session, fund, last[0] if last else 0, hash_of(last[2]) if last else GENESIS)
        self.state = Fund(fund, self.index, CATALOG)
        self.recorded_at: datetime = recorded_at(fund, last[0], last[2]) if last else EPOCH

    def post(self, commands: Sequence[Command], setting: Setting) -> list[Result]:
        return _post_together(self.index.session, {self: commands}, setting)[self.state.id]

    def wanted(self, commands: Sequence[Command]) -> tuple[set[str], set[str]]:
        """The ids and subjects, and the other tags, that deciding these will look up."""
        names = {command.id for command in commands}
        names.update(subject for command in commands if not self.state.holds(subject := command.subject))
        return names, {tag for command in commands for tag in command.consults()}

    def decide(self, commands: Sequence[Command], setting: Setting) -> list[Result]:
        """Their rows are left for the index to flush."""
        desk = Desk(self.state, setting, self.recorded_at)
        results = []
        for command in commands:
            decided = desk.decide(command)
            if isinstance(decided, Result):
                results.append(decided)
            else:
                self.index.append(decided, self.state.evolve(decided))
                results.append(result_of(decided))
                self.recorded_at = decided.recorded_at
        return results

    def trial(self, command: Command, setting: Setting) -> Event:
        """What a command with a new id would lead to. Nothing is recorded."""
        decided = Desk(self.state, setting, self.recorded_at).decide(command)
        assert isinstance(decided, Event)
        return decided


def _post_together(
    session: Session, work: Mapping[Journal, Sequence[Command]], setting: Setting
) -> dict[str, list[Result]]:
    """All funds read, then decide, then write, so that they share their trips to the database."""
    wanted = {journal.state.id: journal.wanted(commands) for journal, commands in work.items()}
    used: dict[str, set[str]] = {fund: set() for fund in wanted}
    asked = [(fund, tag) for fund, (names, tags) in wanted.items() for tag in names | tags]
    for fund, tag in session.rows_each(_USED, asked):
        used[fund].add(tag)
    results = {}
    for journal, commands in work.items():
        fund = journal.state.id
        journal.index.expect(*wanted[fund], used[fund])
        results[fund] = journal.decide(commands, setting)
    for journal in work:
        journal.index.flush()
        # What was read for this batch is not kept with the fund's state.
        journal.index.expect(set(), set(), set())
    return results


class Writer:
    """Holds the state of recently used funds. A thread takes a fund's state out while it holds that fund's lock."""

    def __init__(self) -> None:
        self._journals: dict[str, Journal] = {}
        self._weights: dict[str, int] = {}
        self._lock = Lock()

    def post(self, session: Session, commands: Sequence[Command], setting: Callable[[], Setting]) -> list[Result]:
        """Post within a transaction that holds the funds' locks."""
        by_fund: dict[str, list[Command]] = {}
        for command in commands:
            by_fund.setdefault(command.fund, []).append(command)
        # The clock is read under the lock, so that `recorded_at` is as near the commit as it can be.
        now = setting()
        with self.journals(session, by_fund) as journals:
            posted = _post_together(session, dict(zip(journals, by_fund.values(), strict=True)), now)
        results = {fund: iter(own) for fund, own in posted.items()}
        return [next(results[command.fund]) for command in commands]

    @contextmanager
    def journals(self, session: Session, funds: Collection[str]) -> Iterator[list[Journal]]:
        last = heads(session, funds)
        journals = [self._take(session, fund, last.get(fund)) for fund in funds]
        yield journals
        with self._lock:
            for fund, journal in zip(funds, journals, strict=True):
                self._journals[fund], self._weights[fund] = journal, journal.state.weight()
            self._trim()

    def _take(self, session: Session, fund: str, last: Line | None) -> Journal:
        # Out of the cache until the batch is whole, so that an error leaves no half-changed state.
        with self._lock:
            journal = self._journals.pop(fund, None)
            self._weights.pop(fund, None)
        # The hash differs if another writer has appended, or if our own last commit failed.
        if journal is None or last is None or journal.index.hash != hash_of(last[2]):
            return Journal(session, fund, last)
        journal.index.session = session
        return journal

    def _trim(self) -> None:
        weight = sum(self._weights.values())
        while weight > MAX_WEIGHT or len(self._journals) > MAX_FUNDS:
            oldest = next(iter(self._journals))
            del self._journals[oldest]
            weight -= self._weights.pop(oldest)
