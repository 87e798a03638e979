"""From where a fund is looked at: the same for a decision and for a view."""

from datetime import date, datetime, tzinfo
from typing import NamedTuple

from ledger.domain.kernel.almanac import Almanac, Calendars
from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.terms import Terms
from ledger.domain.standing.charter import Charter
from ledger.domain.values.times import DAY, EPOCH, end_of


class Standpoint(NamedTuple):
    fund: Fund
    almanac: Almanac
    zone: tzinfo
    now: datetime

    @classmethod
    def of(cls, case: Case) -> "Standpoint":
        return cls(case.fund, case.almanac, case.zone, case.at)

    @classmethod
    def on(cls, fund: Fund, zone: tzinfo, now: datetime | None = None) -> "Standpoint":
        """For a view, which takes its calendars from the journal alone."""
        return cls(fund, Almanac(fund.register(Calendars), None, fund.as_of), zone, now or fund.as_of or EPOCH)

    @property
    def terms(self) -> Terms:
        return self.terms_at(self.now)

    def terms_at(self, at: datetime) -> Terms:
        charter = self.fund.register(Charter)
        return charter.in_force(min(at, self.fund.as_of or at)).terms if charter.opening else Terms()

    def terms_on(self, day: date) -> Terms:
        """A day is valued, and its fees accrue, when it ends."""
        return self.terms_at(end_of(day, self.zone))

    def trading_day(self, day: date, count: int) -> date:
        return self.almanac.add_days(self.terms_on(day).calendars.trading, day, count)

    def last_trading_day(self, day: date) -> date:
        return self.trading_day(day + DAY, -1)
