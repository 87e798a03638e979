"""The evening's oversight: what the manager's other funds hold, the custodian's NAV, and the limits."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import count
from typing import Any

from ledger.domain.books.facts import Facts
from ledger.domain.books.nav import NavRecorded, NavReported, reports_between
from ledger.domain.books.valuation import Valuer
from ledger.domain.decision import Result
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.limit_terms import Limit
from ledger.domain.kernel.messages import DESCRIBED_TAG, Event
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.supervision.breach import LimitsChecked, last_check
from ledger.domain.supervision.limits import Supervisor
from ledger.domain.supervision.peers import ANY_OTHER, PeersReported, peer_figures
from ledger.domain.values.fields import parse_day
from ledger.domain.values.times import end_of
from ledger.errors import malformed
from ledger.journal.database import Database
from ledger.journal.reading import Reading, moment, readings
from ledger.journal.writer import Journal
from ledger.workflows.intake import parse_command
from ledger.workflows.posting import setting


class _Member:
    """One fund of a manager, on the day."""

    def __init__(self, reading: Reading, day: date) -> None:
        valuer = Valuer(Standpoint.on(reading, reading.zone), day)
        self.supervisor, self.portfolio = Supervisor(valuer), valuer.portfolio()
        self.traits: set[str] = set(self.supervisor.terms.fund_traits)
        if "periodic_open" in self.traits and valuer.facts.open_period(day):
            self.traits.add("open_ended")


class _Families:
    """The funds of each manager, valued once however many of them ask."""

    def __init__(self, funds: list[Reading]) -> None:
        self._funds = funds
        self._managers = {fund.id: Facts(fund, fund.now).of_fund.manager for fund in funds}
        self._valued: dict[tuple[str, date], dict[str, _Member]] = {}

    def of(self, fund: str, day: date) -> dict[str, _Member]:
        manager = self._managers.get(fund)
        if manager and (manager, day) not in self._valued:
            self._valued[manager, day] = {f.id: _Member(f, day) for f in self._funds if self._managers[f.id] == manager}
        return self._valued[manager, day] if manager else {}


def _peer_figures(own: _Member, family: list[_Member]) -> Iterator[dict[str, Any]]:
    for limit in own.supervisor.terms.limits:
        if limit.across and not limit.needs:
            only, without = set(limit.across.only), set(limit.across.without)
            peers = [peer for peer in family if peer is not own and only <= peer.traits and not without & peer.traits]
            yield from _held_by(peers, limit, [g for g in own.supervisor.tallies(limit, own.portfolio) if g])


def _held_by(peers: list[_Member], limit: Limit, groups: list[str]) -> Iterator[dict[str, Any]]:
    """A group is left out if any fund's part in it is not known."""
    found = [peer.supervisor.tallies(limit, peer.portfolio) for peer in peers]
    if not any(found):
        # So the fund's first deal in a security, or with a bank, can be checked too.
        yield {"limit": limit.number, "group": ANY_OTHER, "amount": Decimal(0)}
        return
    for group in sorted(groups):
        parts = [tallies[key] for tallies in found for key in (group, None) if key in tallies]
        if not any(part.missing for part in parts):
            amount = sum((max(part.amount, Decimal(0)) for part in parts), Decimal(0))
            yield {"limit": limit.number, "group": group, "amount": amount}


def supervise(
    database: Database, fund: str | None, day: str | date | None, at: str | date | None, by: str | None
) -> list[Result]:
    """It is safe to repeat: a step that would only say again what the journal says is left out."""
    plans = {}
    with database.session() as session:
        every = list(readings(session, {}))
        families = _Families(every)
        for reading in [Reading(session, fund, {})] if fund else [r for r in every if r.latest(DESCRIBED_TAG)]:
            asked = moment("at", at, reading.zone)
            when = None if asked == end_of(reading.now.date(), reading.zone) else asked
            if when and when > reading.now:
                raise malformed("", "lies in the future", "at")
            chosen = _day(reading, day, (when or reading.now).date())
            common = {"fund": reading.id, "date": chosen, "at": when, "by": by}
            plans[reading.id] = [common | step for step in _steps(reading, chosen, families)]
    taken = (database.conduct(name, partial(_take, steps), commit=True) for name, steps in plans.items())
    return [result for results in taken for result in results]


def _day(reading: Reading, given: str | date | None, today: date) -> date:
    try:
        day = Standpoint.on(reading, reading.zone).last_trading_day(today) if given is None else parse_day(given)
    except ValueError as error:
        raise malformed("", str(error), "date") from None
    if day > today:
        raise malformed("", f"{day} has not come", "date")
    return day


def _steps(reading: Reading, day: date, families: _Families) -> Iterator[dict[str, Any]]:
    limits = reading.terms_at(end_of(day, reading.zone)).supervision.limits
    if any(limit.across for limit in limits) and (family := families.of(reading.id, day)):
        figures = _peer_figures(family[reading.id], list(family.values()))
        yield {"type": "peers.report", "source": "custodian", "figures": list(figures)}
    reports = reports_between(reading, day, day).get(day, {})
    # A figure that the custodian brought from another system stands.
    if "manager" in reports and not isinstance(reports.get("custodian"), NavReported):
        yield {"type": "nav.compute"}
    last = last_check(reading)
    if last is None or last.command.date <= day:
        yield {"type": "limits.check"}


def _take(steps: list[dict[str, Any]], journal: Journal) -> list[Result]:
    results: list[Result] = []
    for step in steps:
        stem = f"{step['type'].partition('.')[0]}-{step['date']:%Y%m%d}"
        name = next(name for name in (f"{stem}-{n}" for n in count(1)) if not journal.state.event(name))
        command = parse_command({**step, "id": name}, "")
        if not _is_old_news(journal.trial(command, setting()), journal.state):
            results += journal.post([command], setting())
    return results


def _is_old_news(trial: Event, fund: Fund) -> bool:
    match trial:
        case PeersReported():
            figures = {(figure.limit, figure.group): figure.amount for figure in trial.command.figures}
            return figures == peer_figures(fund, "custodian", trial.command.date, 0)
        case NavRecorded():
            last = reports_between(fund, trial.day, trial.day).get(trial.day, {}).get("custodian")
            return last is not None and last.lines() == trial.lines()
        case LimitsChecked() if check := last_check(fund):
            same = (check.command.date, check.not_checked) == (trial.command.date, trial.not_checked)
            return same and not trial.advances()
    return False
