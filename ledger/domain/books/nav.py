"""Reports of net asset value, and the custodian's review of the manager's."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event, EventType, Refusal
from ledger.domain.kernel.terms import ValuationTerms
from ledger.domain.standing.charter import Charter
from ledger.domain.values.fields import Amount, Date, Day, FieldError, Model, Name, once_each
from ledger.domain.values.money import ZERO, rounded
from ledger.domain.values.times import DAY

Source = Literal["manager", "custodian"]
# From the best down.
VERDICTS = ("agreed", "unreviewed", "error", "report", "announce")
# A fund that comes from another custodian brings its last NAV with it.
_BEFORE_OPENING = timedelta(14)
_ANY_REPORT = "/nav"


class ClassNav(Model):
    share_class: Name = Field(alias="class", description="The class of units.")
    net_assets: Amount = Field(description="Its net assets, in the fund's currency.")
    units: Amount = Field(description="Its units.")
    per_unit: Amount | None = Field(None, description="Stands in place of net assets over units.")

    def value_per_unit(self, decimals: int) -> Decimal | None:
        if self.per_unit is not None:
            return rounded(self.per_unit, decimals)
        return rounded(self.net_assets / self.units, decimals) if self.units else None


class ReportNav(Command, name="nav.report"):
    """Record a day's net assets as the manager or the custodian gives them. It replaces an earlier report.

    Its status is the worst verdict on any class of that day.
    """

    example = (
        "F1 --date 2026-03-02 --source manager"
        """ --classes '{"class": "A", "net_assets": "9000050.00", "units": "9000000.00"}'"""
    )

    date: Day = Field(description="The day that was valued.")
    source: Source = Field(description="Whose figures they are.")
    classes: tuple[ClassNav, ...] = Field(description="Every class.")
    own_managed: Amount = Field(ZERO, description="The value of holdings in the same manager's funds.")
    own_custodied: Amount = Field(ZERO, description="The value of holdings in funds at the same custodian.")

    def check(self) -> None:
        if not self.classes:
            raise FieldError("classes", "must hold at least one class")
        once_each("classes", (line.share_class for line in self.classes))

    def decide(self, case: Case) -> Event:
        figures = [figure for line in self.classes for figure in (line.net_assets, line.units, line.per_unit or ZERO)]
        unowned = any(line.net_assets and not line.units for line in self.classes)
        if unowned or min(self.own_managed, self.own_custodied, *figures) < 0:
            raise Refusal("invalid_amount")
        return record_nav(case, NavReported, self.date, self.source, self.classes, flags=list(self._doubts(case)))

    def books_day(self) -> Day | None:
        """The manager's figure is what the next day's fees accrue on."""
        return self.date + DAY if self.source == "manager" else None

    def _doubts(self, case: Case) -> Iterator[str]:
        """A slip in either would change the fees."""
        opening = case.fund.register(Charter).opening
        if opening and not opening.at.date() - _BEFORE_OPENING <= self.date <= case.at.date():
            yield "unlikely_date"
        rated, named = case.terms.fees.sales_service_percent.keys(), {line.share_class for line in self.classes}
        if any(_letters(name) == _letters(other) for name in named - rated for other in rated - named):
            yield "unlikely_class"


def _letters(name: str) -> str:
    return re.sub(r"class|份额|类|\W", "", unicodedata.normalize("NFKC", name).casefold())


class NavRecorded(Event, abstract=True):
    opens = "nav"
    is_reversible = True

    day: Date
    source: Source
    decimals: int
    # The reports of that day which had needed a person, and whose place this one takes in that.
    follows: tuple[str, ...]
    # The earliest day of any report so far, which is where fees begin.
    earliest: Date

    def lines(self) -> tuple[ClassNav, ...]:
        raise NotImplementedError

    def per_unit(self) -> dict[str, Decimal | None]:
        return {line.share_class: line.value_per_unit(self.decimals) for line in self.lines()}

    def net_assets(self, share_class: str | None = None) -> Decimal:
        return sum((line.net_assets for line in self.lines() if share_class in (None, line.share_class)), ZERO)

    def advances(self) -> tuple[str, ...]:
        return self.follows

    def tags(self) -> tuple[str, ...]:
        return _ANY_REPORT, f"/{NavReport.kind}/{self.day}"


class NavReported(NavRecorded):
    command: ReportNav

    def lines(self) -> tuple[ClassNav, ...]:
        return self.command.classes


class NavReport(Item):
    """Open while it is the last word on a day that is not agreed."""

    kind = "nav"
    first: NavRecorded

    @property
    def is_open(self) -> bool:
        return len(self.steps) == 1 and self.status != "agreed"


def record_nav(
    case: Case, kind: EventType, day: date, source: Source, lines: Iterable[ClassNav], **facts: object
) -> Event:
    terms, earlier = case.terms.valuation, list(case.fund.facts(f"/{NavReport.kind}/{day}"))
    standing = _standing(earlier).get(day, {})
    sides = {name: report.per_unit() for name, report in standing.items()}
    if source not in standing or standing[source].at <= case.at:
        sides[source] = {line.share_class: line.value_per_unit(terms.per_unit_decimals) for line in lines}
    reports = case.fund.items(NavReport, [event.command.id for event in earlier])
    return case.record(
        kind,
        worst_verdict(sides.get("manager", {}), sides.get("custodian", {}), terms),
        day=day,
        source=source,
        decimals=terms.per_unit_decimals,
        follows=[report.id for report in reports if report.is_open],
        earliest=min(day, earliest_nav(case.fund) or day),
        **facts,  # type: ignore[arg-type]
    )


def earliest_nav(fund: Fund) -> date | None:
    last = next(fund.history.newest(_ANY_REPORT), None)
    return last.earliest if isinstance(last, NavRecorded) else None


def _standing(events: Iterable[Event]) -> dict[date, dict[str, NavRecorded]]:
    found: dict[date, dict[str, NavRecorded]] = {}
    for event in sorted(events, key=lambda event: (event.at, event.seq)):
        assert isinstance(event, NavRecorded)
        found.setdefault(event.day, {})[event.source] = event
    return dict(sorted(found.items()))


def reports_between(fund: Fund, first: date, last: date) -> dict[date, dict[str, NavRecorded]]:
    """For each day in order, the report that stands from each source."""
    return _standing(fund.facts(f"/{NavReport.kind}/{first}", f"/{NavReport.kind}/{last}"))


def report_before(fund: Fund, day: date, *sources: Source) -> NavRecorded | None:
    """The report of the latest earlier day. Of one day's, that of the source named first."""
    for first in (day - timedelta(4), day - timedelta(40), date.min):
        for reports in reversed(reports_between(fund, first, day - DAY).values()):
            if found := next((reports[source] for source in sources if source in reports), None):
                return found
    return None


def verdict(theirs: Decimal | None, ours: Decimal | None, terms: ValuationTerms) -> str:
    if theirs is None or ours is None:
        return "unreviewed"
    gap = abs(theirs - ours) * 100
    if not gap:
        return "agreed"
    if gap >= abs(ours) * terms.announce_percent:
        return "announce"
    return "report" if gap >= abs(ours) * terms.report_percent else "error"


def error_percent(theirs: Decimal | None, ours: Decimal | None) -> Decimal | None:
    return rounded((theirs - ours) * 100 / ours, 4) if theirs is not None and ours else None


def verdicts(
    theirs: dict[str, Decimal | None], ours: dict[str, Decimal | None], terms: ValuationTerms
) -> dict[str, str]:
    """By class. Both sides may agree that a class has no units."""
    return {
        name: "agreed"
        if name in theirs and name in ours and theirs[name] == ours[name]
        else verdict(theirs.get(name), ours.get(name), terms)
        for name in sorted({*theirs, *ours})
    }


def worst_verdict(theirs: dict[str, Decimal | None], ours: dict[str, Decimal | None], terms: ValuationTerms) -> str:
    return max(verdicts(theirs, ours, terms).values(), key=VERDICTS.index)
