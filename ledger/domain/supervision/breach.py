"""The daily check of the limits, and the life of each breach that it finds."""

from datetime import date
from decimal import Decimal
from typing import Literal

from pydantic import Field

from ledger.domain.books.valuation import Valuer
from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.limit_terms import Span
from ledger.domain.kernel.messages import Command, Event, EventType, Refusal
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.supervision.cause import dealt_into
from ledger.domain.supervision.limits import Measured, Supervisor
from ledger.domain.values.fields import Code, Date, Day, Model, Text
from ledger.domain.values.money import rounded
from ledger.domain.values.times import DAY

CHECKED_TAG = "/limits"
VALUE_DECIMALS = 4


class Finding(Model):
    """A breach as one check found it."""

    breach: str
    limit: str
    text: str
    group: str | None
    value: Decimal | None
    bound: Decimal | None
    cause: Literal["active", "passive"]
    # None if the terms let it stand.
    cure_by: Date | None


class CheckLimits(Command, name="limits.check"):
    """Check a day against the investment limits: open each new breach, and close each that is cured.

    A breach is active if the fund's deals since the last check caused or deepened it, and must then be
    cured at once. A passive one has the time that the terms allow. Days are checked in their order.
    """

    example = "F1 --date 2026-03-02"

    date: Day = Field(description="The day.")

    def decide(self, case: Case) -> Event:
        if last := last_check(case.fund):
            case.not_before(last.at)
            if self.date < last.command.date:
                raise Refusal("out_of_order", detail=f"{last.command.date} has been checked")
        case.on_or_after(self.date)
        valuer = Valuer(Standpoint.of(case), self.date)
        supervisor = Supervisor(valuer)
        measures = supervisor.measure(valuer.portfolio())
        standing = {(b.found.limit, b.found.group): b for b in case.fund.open(Breach)}
        broken = [measured for measured in measures if measured.status == "breach"]
        active = _active(valuer, last, broken)
        found: list[Finding] = []
        deepened: list[Finding] = []
        for measured in broken:
            breach, is_active = standing.get(measured.key), measured.key in active
            if breach is None:
                name = f"{Breach.kind}/{self.id}/{len(found) + 1}"
                found.append(self._finding(name, measured, is_active, supervisor))
            elif is_active and breach.found.cause == "passive":
                deepened.append(self._finding(breach.name, measured, is_active, supervisor))
        # What cannot be checked is not cured.
        doubtful = {measured.key for measured in measures if measured.status in ("breach", "not_checked")}
        cured = [b.name for key, b in standing.items() if key not in doubtful and (key[0], None) not in doubtful]
        unchecked = list(dict.fromkeys(m.limit.number for m in measures if m.status == "not_checked"))
        return case.record(
            LimitsChecked,
            "breached" if found or len(cured) < len(standing) else "checked",
            flags=["limits_not_checked"] if unchecked else [],
            found=found,
            deepened=deepened,
            cured=cured,
            not_checked=unchecked,
        )

    def _finding(self, name: str, measured: Measured, is_active: bool, supervisor: Supervisor) -> Finding:
        limit = measured.limit
        return Finding(
            breach=name,
            limit=limit.number,
            text=limit.text,
            group=measured.group,
            value=None if measured.value is None else rounded(measured.value, VALUE_DECIMALS),
            bound=limit.bound,
            cause="active" if is_active else "passive",
            cure_by=self.date if is_active else _cure_by(measured, supervisor, self.date),
        )


def _cure_by(measured: Measured, supervisor: Supervisor, day: date) -> date | None:
    limit = measured.limit
    if limit.may_stand:
        return None
    if limit.cure and limit.cure.unit == "months" and any(selector.rated_below for selector in limit.holdings):
        # The time to sell after a downgrade runs from the rating's report.
        day = min([day, *(line.facts.rated_on for line in measured.lines if line.facts and line.facts.rated_on)])
    end = supervisor.sieve.end_of(limit.cure or Span(count=supervisor.terms.cure_days), day)
    return day if isinstance(end, str) else end


def _active(valuer: Valuer, last: "LimitsChecked | None", broken: list[Measured]) -> set[tuple[str, str | None]]:
    since, seq = (last.command.date, last.seq) if last else (valuer.day - DAY, valuer.point.fund.history.seq)
    active = set()
    for was_unchecked in (False, True):
        keys = {m.key for m in broken if was_unchecked == (last is None or m.limit.number in last.not_checked)}
        active |= keys and keys & dealt_into(valuer, since, seq, was_unchecked)
    return active


class LimitsChecked(Event):
    command: CheckLimits
    found: tuple[Finding, ...]
    # Passive breaches that deals have since added to.
    deepened: tuple[Finding, ...]
    cured: tuple[str, ...]
    not_checked: tuple[str, ...]

    def advances(self) -> tuple[str, ...]:
        return tuple(f"/{name}" for name in (*(f.breach for f in (*self.found, *self.deepened)), *self.cured))

    def tags(self) -> tuple[str, ...]:
        return (CHECKED_TAG, f"/{Breach.kind}/") if self.found else (CHECKED_TAG,)

    def details(self) -> tuple[str, ...]:
        return (
            *(f"{found.breach}: {found.cause}, {found_words(found)}" for found in (*self.found, *self.deepened)),
            *(f"{name} is cured" for name in self.cured),
            *([f"not checked: limit {', '.join(self.not_checked)}"] if self.not_checked else []),
        )


def last_check(fund: Fund) -> LimitsChecked | None:
    last = fund.latest(CHECKED_TAG)
    return last if isinstance(last, LimitsChecked) else None


def found_words(found: Finding) -> str:
    return f"limit {found.limit}, {found.text}" + (f" ({found.group})" if found.group else "")


class BreachStep(Command):
    acts_on = "breach"

    breach: Code = Field(description="The breach's id, such as breach/W-1/1.")
    note: Text = Field(description="What was said.")

    def _take(self, case: Case, kind: EventType, after: EventType | None = None, **facts: object) -> Event:
        """A breach that is cured may still have to be notified, answered and reported."""
        breach = case.fund.item(Breach, f"/{self.breach}")
        if breach is None:
            raise Refusal("unknown_subject")
        if after and not breach.step(after):
            raise Refusal("wrong_status", detail=f"the manager has had no notice of {self.breach}")
        case.not_before(breach.last.at)
        status = "cured" if breach.cure else "reported" if breach.step(BreachReported) else _STATUSES[kind]
        return case.record(kind, status, **facts)  # type: ignore[arg-type]


class NotifyBreach(BreachStep, name="breach.notify"):
    """Record the written notice of a breach to the manager."""

    example = 'F1 breach/W-1/1 --note "Letter 2026-014"'

    def decide(self, case: Case) -> Event:
        reply_by = case.trading_day(case.at.date(), case.terms.supervision.reply_days)
        return self._take(case, BreachNotified, reply_by=reply_by)


class ReplyToBreach(BreachStep, name="breach.reply"):
    """Record the manager's reply to the notice of a breach."""

    example = 'F1 breach/W-1/1 --note "It follows a large redemption, and we will sell by Friday"'

    def decide(self, case: Case) -> Event:
        return self._take(case, BreachAnswered, after=BreachNotified)


class ReportBreach(BreachStep, name="breach.report"):
    """Record that a breach was reported to the regulator. It stays open until it is cured."""

    example = 'F1 breach/W-1/1 --note "Report 2026-003"'

    def decide(self, case: Case) -> Event:
        return self._take(case, BreachReported)


class BreachNoted(Event, abstract=True):
    command: BreachStep

    def advances(self) -> tuple[str, ...]:
        return (f"/{self.subject}",)

    def narrative(self) -> str:
        return self.command.note


class BreachNotified(BreachNoted):
    command: NotifyBreach
    reply_by: Date


class BreachAnswered(BreachNoted):
    command: ReplyToBreach


class BreachReported(BreachNoted):
    command: ReportBreach


_STATUSES: dict[type[Event], str] = {BreachNotified: "notified", BreachAnswered: "answered", BreachReported: "reported"}


class Breach(Item):
    kind = "breach"
    first: LimitsChecked

    @property
    def name(self) -> str:
        return self.id[1:]

    def _findings(self) -> list[Finding]:
        checks = (step for step in self.steps if isinstance(step, LimitsChecked))
        return [found for check in checks for found in (*check.found, *check.deepened) if found.breach == self.name]

    @property
    def found(self) -> Finding:
        """As it was last found. One that is deepened gets no more time than it had."""
        first, *later = self._findings()
        if not later:
            return first
        return later[-1].model_copy(update={"cure_by": min(filter(None, (first.cure_by, later[-1].cure_by)))})

    @property
    def cure(self) -> LimitsChecked | None:
        return next((step for step in self.steps if isinstance(step, LimitsChecked) and self.name in step.cured), None)

    @property
    def status(self) -> str:
        told = [_STATUSES[type(step)] for step in self.steps if isinstance(step, BreachNoted)]
        return "cured" if self.cure else "reported" if "reported" in told else told[-1] if told else "open"

    @property
    def is_open(self) -> bool:
        return self.cure is None

    def is_overdue(self, today: date) -> bool:
        return self.is_open and today > (self.found.cure_by or date.max)
