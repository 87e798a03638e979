"""One command being decided: what it may consult, and the guards that most commands share."""

from collections.abc import Callable, Collection, Iterable, Mapping
from datetime import date, datetime, timedelta, tzinfo
from typing import Any, NamedTuple

from ledger.domain.kernel.almanac import Almanac
from ledger.domain.kernel.fund import AnyItem, Fund
from ledger.domain.kernel.messages import CLOSED_TAG, EVENT_VERSION, Command, CommandRefused, Event, Objection, Refusal
from ledger.domain.kernel.postings import Postings
from ledger.domain.kernel.terms import Period, Terms
from ledger.domain.values.calendars import CalendarYear
from ledger.domain.values.identifiers import mistyped


class Setting(NamedTuple):
    """All that a decision takes from outside the journal."""

    now: datetime
    user: str
    profiles: Mapping[str, Terms]
    published_year: Callable[[str, int], CalendarYear]
    # Turns what a file is to say into its bytes.
    write: Callable[[Any], bytes]


class Case:
    __slots__ = (
        "almanac",
        "at",
        "by",
        "command",
        "four_eyes",
        "fund",
        "profiles",
        "recorded_at",
        "terms",
        "write",
        "zone",
    )

    def __init__(
        self,
        fund: Fund,
        command: Command,
        setting: Setting,
        terms: Terms,
        almanac: Almanac,
        zone: tzinfo,
        at: datetime,
        recorded_at: datetime,
    ) -> None:
        self.fund = fund
        self.command = command
        self.by = command.by or setting.user
        self.profiles = setting.profiles
        self.write = setting.write
        self.terms = terms
        self.zone = zone
        self.at = at
        self.recorded_at = recorded_at
        self.almanac = almanac
        self.four_eyes = terms.four_eyes

    def subject(self, kind: type[AnyItem], name: str | None = None) -> AnyItem:
        item = self.fund.item(kind, name or self.command.subject)
        if item is None:
            raise Refusal("unknown_subject")
        return item

    def step(self, kind: type[AnyItem], statuses: Collection[str], name: str | None = None) -> AnyItem:
        """The command's subject, or the one named, if it can take this step now."""
        item = self.subject(kind, name)
        if item.status not in statuses:
            raise Refusal("wrong_status", detail=f"{item.id} is {item.status}")
        self.not_before(item.last.at)
        return item

    def by_another_person(self) -> None:
        entered = self.fund.event(self.command.subject)
        if entered and entered.by.casefold() == self.by.casefold():
            raise Refusal("same_person", detail=f"{entered.by} entered {entered.subject}")

    def not_before(self, last_step: datetime) -> None:
        if self.at < last_step:
            raise Refusal("out_of_order", detail=f"the last step was at {last_step.isoformat()}")

    def on_or_after(self, value_date: date) -> None:
        if self.at.date() < value_date:
            raise Refusal("before_value_date", detail=f"that date is {value_date}")

    def after(self, day: date, period: Period) -> date:
        """The last day of a period that the terms count from `day`."""
        if period.count == "calendar":
            return day + timedelta(period.days)
        return self.trading_day(day, period.days)

    def trading_day(self, day: date, count: int) -> date:
        return self.almanac.add_days(self.terms.calendars.trading, day, count)

    def _closed_day(self, *days: date | None) -> date | None:
        """The first of these, if it has been closed."""
        day = min(filter(None, days), default=None)
        closed_through = day and getattr(self.fund.latest(CLOSED_TAG), "closed_through", None)
        return day if day and closed_through and day <= closed_through else None

    def record(
        self,
        kind: type[Event],
        status: str | None,
        *,
        reasons: Iterable[str] = (),
        flags: Iterable[str] = (),
        postings: Postings = (),
        restates: date | None = None,
        **facts: Any,
    ) -> Event:
        """`restates` is the first day whose figures it changes, where only the decision can tell."""
        almanac, command = self.almanac, self.command
        if almanac.provisional:
            flags = (*flags, "calendar_provisional")
        if kind.is_entry or (kind is not CommandRefused and status != "rejected"):
            own_day = facts.get("at", self.at).date() if postings or kind.is_entry else None
            if day := self._closed_day(restates, own_day, command.books_day()):
                flags, facts["restates"] = (*flags, "restatement"), day
            if self.four_eyes and command.needs_review(postings):
                facts["doubts"] = (*facts.get("doubts", ()), Objection(code="unreviewed"))
        # A later step only repeats what its subject was flagged for.
        if command.acts_on is None and kind is not CommandRefused and (wrong := list(mistyped(command))):
            flags, facts["mistyped"] = (*flags, *dict(wrong)), tuple(dict.fromkeys(words for _, words in wrong))
        if doubts := facts.pop("doubts", None):
            flags, facts["doubts"] = (*flags, *(doubt.code for doubt in doubts)), doubts
        fields = {
            "fund": self.fund.id,
            "seq": self.fund.history.seq + 1,
            "event": kind.__name__,
            "version": EVENT_VERSION,
            "at": self.at,
            "recorded_at": self.recorded_at,
            "by": self.by,
            "command": command,
            "subject": command.subject,
            "status": status,
            "reasons": sorted(set(reasons)) if reasons else (),
            "flags": sorted(set(flags)) if flags else (),
            "postings": postings,
            **facts,
        }
        if almanac.new_years:
            fields["calendars"] = tuple(almanac.new_years.values())
        event: Event = kind.__pydantic_validator__.validate_python(fields)
        return event
