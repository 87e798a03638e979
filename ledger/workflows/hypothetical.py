"""Deciding a fund's recorded commands again, with something changed, in a scratch journal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import groupby
from typing import Any, NamedTuple

from ledger.domain.catalog import CATALOG
from ledger.domain.decision import CLOCK_SKEW, Result, result_of
from ledger.domain.kernel.almanac import Calendars
from ledger.domain.kernel.case import Setting
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.holdings import holdings
from ledger.domain.kernel.messages import Command, Event
from ledger.domain.standing.account import AccountOpened, Accounts
from ledger.domain.standing.charter import SetTerms, TermsSet
from ledger.domain.values.calendars import COUNTRY, CalendarYear, published_year
from ledger.domain.values.money import ZERO, trimmed
from ledger.domain.values.times import TICK, local
from ledger.errors import NotFound
from ledger.journal.history import IndexedHistory
from ledger.journal.reading import Reading
from ledger.journal.spool import batches
from ledger.journal.sqlite.session import scratch
from ledger.journal.writer import MAX_WEIGHT, Journal
from ledger.profiles import PROFILES
from ledger.workflows.intake import parse_command, parse_commands
from ledger.workflows.posting import login_name, write_parcel


class Difference(NamedTuple):
    """`what` is `outcome`, `balance` or `holding`. A side is None where there is no such thing."""

    what: str
    id: str
    recorded: object
    instead: object


class _Turn(NamedTuple):
    command: Command
    # The recorded decision, if the command is a recorded one.
    event: Event | None
    now: datetime


def _said(result: Result) -> str:
    return " ".join([result.status or result.outcome, *result.reasons, *(f"+{flag}" for flag in result.flags)])


def what_if(
    fund: Reading, drop: Sequence[str], move: Mapping[str, Any], add: Iterable[tuple[str, object]], terms: object
) -> list[Difference]:
    extra = [_Turn(command, None, fund.now) for command in parse_commands(_of_fund(fund.id, add))]
    for name in (*drop, *move):
        event = fund.event(name)
        if event is None:
            raise NotFound(f"fund {fund.id} has no command {name}")
        if name in move and name not in drop:
            given = event.command.model_dump(exclude_unset=True) | {"at": move[name]}
            extra.append(_Turn(parse_command(given, f"moving {name}"), event, fund.now))
    other = None
    if terms is not None:
        amendment = parse_command({"type": "terms.amend", "fund": fund.id, "id": "terms", "terms": terms}, "")
        assert isinstance(amendment, SetTerms)
        other = amendment.resolved(PROFILES)

    differences = [Difference("outcome", name, _said(result_of(e)), None) for name in drop if (e := fund.event(name))]
    years = _Years(fund)
    with scratch() as session:
        journal = Journal(session, fund.id, None)
        for now, turns in groupby(_turns(fund, {*drop, *move}, extra), key=lambda turn: turn.now):
            for batch in batches(turns):
                years.learn(turn.event for turn in batch)
                commands = [_as_decided(turn, other) for turn in batch]
                results = journal.post(commands, Setting(now, login_name(), PROFILES, years.published, write_parcel))
                for turn, result in zip(batch, results, strict=True):
                    before = _said(result_of(turn.event)) if turn.event else None
                    if before != _said(result):
                        differences.append(Difference("outcome", result.id, before, _said(result)))
                if journal.state.weight() > MAX_WEIGHT:
                    journal.state = Fund(fund.id, journal.index, CATALOG)
        differences += _positions(
            fund, Fund(fund.id, IndexedHistory(session, fund.id, journal.index.seq), CATALOG, fund.as_of)
        )
    return differences


def _of_fund(fund: str, placed: Iterable[tuple[str, object]]) -> Iterator[tuple[str, object]]:
    return ((place, {**given, "fund": fund} if isinstance(given, Mapping) else given) for place, given in placed)


def _turns(fund: Reading, left_out: set[str], extra: list[_Turn]) -> Iterator[_Turn]:
    """The commands in the journal's order. One that is added or moved comes before the first dated after it."""

    def when(turn: _Turn) -> datetime:
        return local(turn.command.at, fund.zone) if turn.command.at else turn.now

    waiting = sorted(extra, key=when)
    for event in fund.history.events(range(1, fund.history.seq + 1)):
        if "in_the_future" in event.reasons:
            # The clock may have stood behind `recorded_at`, which never runs backwards.
            now = min(event.recorded_at, event.at - CLOCK_SKEW - TICK)
        else:
            now = event.recorded_at
            while (
                waiting
                and event.seq > fund.opening.seq
                and when(waiting[0]) < event.at
                and event.command.id not in left_out
            ):
                turn = waiting.pop(0)
                yield turn._replace(now=max(now, when(turn)))
        if event.command.id not in left_out:
            yield _Turn(event.command, event, now)
    yield from (turn._replace(now=max(turn.now, when(turn))) for turn in waiting)


def _as_decided(turn: _Turn, terms: object) -> Command:
    """The command with what it took from outside at the time: the clock, the user and the profile."""
    if turn.event is None:
        return turn.command
    taken: dict[str, object] = {"by": turn.event.by, "at": turn.command.at or turn.event.recorded_at}
    if isinstance(turn.event, TermsSet):
        taken["terms"] = terms or turn.event.terms
    if isinstance(turn.event, AccountOpened) and (named := turn.event.command.calendar) and not turn.event.follows:
        # The release that opened it took a country at its word.
        taken["calendar"] = COUNTRY + named
    return turn.command.model_copy(update=taken)


class _Years:
    """The calendars as the journal held them, so that a newer holiday package makes no difference."""

    def __init__(self, fund: Reading) -> None:
        self._held: dict[tuple[str, int], CalendarYear] = dict(fund.register(Calendars).years)

    def learn(self, events: Iterable[Event | None]) -> None:
        self._held.update(((year.calendar, year.year), year) for event in events if event for year in event.calendars)

    def published(self, calendar: str, year: int) -> CalendarYear:
        return self._held.get((calendar, year)) or published_year(calendar, year)


def _positions(recorded: Fund, instead: Fund) -> Iterator[Difference]:
    accounts = recorded.register(Accounts).by_name | instead.register(Accounts).by_name
    cash, held = (recorded.totals("cash"), instead.totals("cash")), (holdings(recorded), holdings(instead))
    for name, account in sorted(accounts.items()):
        if cash[0].get(name) != cash[1].get(name):
            yield Difference("balance", name, *(account.money(side.get(name, ZERO)) for side in cash))
    for security in sorted({*held[0], *held[1]}):
        if held[0].get(security) != held[1].get(security):
            yield Difference("holding", security, *(trimmed(side.get(security, ZERO)) for side in held))
