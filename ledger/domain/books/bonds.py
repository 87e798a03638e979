"""The arithmetic of debt, all for 100 of face: coupons, accrued interest and the effective rate."""

from calendar import isleap
from collections.abc import Iterator
from datetime import date
from decimal import Context, Decimal, localcontext
from functools import lru_cache
from typing import NamedTuple

from ledger.domain.values.money import ZERO
from ledger.domain.values.times import DAY, add_months

PAR = Decimal(100)
# Enough to be right to the cent on any holding that an amount can state.
_SOLVING = Context(prec=40)
_CLOSE_ENOUGH = Decimal("1e-30")


class Bond(NamedTuple):
    coupon: Decimal
    # 0: all interest comes with the principal.
    coupons_a_year: int
    day_count: str
    start: date | None
    maturity: date

    def _periods(self, day: date) -> Iterator[tuple[date, date]]:
        """The regular periods that end after a day, from the last one back."""
        months, end = 12 // (self.coupons_a_year or 1), self.maturity
        count = 1
        while end > day and (self.start is None or end > self.start):
            begin = add_months(self.maturity, -months * count)
            yield begin, end
            end, count = begin, count + 1

    def _interest(self, begin: date, end: date, day: date) -> Decimal:
        """What a period has earned by a day within it."""
        since = max(begin, self.start or begin)
        if day < since:
            return ZERO
        match self.day_count:
            case "actual_actual" if self.coupons_a_year:
                return self.coupon * (day - since).days / (self.coupons_a_year * (end - begin).days)
            case "actual_actual":
                years = next(n for n in range(day.year - since.year, -1, -1) if add_months(since, 12 * n) <= day)
                begin, end = add_months(since, 12 * years), add_months(since, 12 * years + 12)
                return self.coupon * years + self.coupon * (day - begin).days / (end - begin).days
            case "both_ends_365":
                # The exchanges give no interest for 29 February.
                leap = sum(isleap(y) and since <= date(y, 2, 29) <= day for y in range(since.year, day.year + 1))
                return self.coupon * ((day - since).days + 1 - leap) / 365
            case "30_360":
                first = min(since.day, 30)
                last = 30 if day.day == 31 and first == 30 else day.day
                return (
                    self.coupon * (360 * (day.year - since.year) + 30 * (day.month - since.month) + last - first) / 360
                )
        return self.coupon * (day - since).days / (360 if self.day_count == "actual_360" else 365)

    def _coupon(self, begin: date, end: date) -> Decimal:
        if self.coupons_a_year and begin >= (self.start or begin) and self.day_count != "actual_360":
            return self.coupon / self.coupons_a_year
        return self._interest(begin, end, end - DAY if self.day_count == "both_ends_365" else end)

    def _coming(self, day: date) -> list[tuple[date, date]]:
        if self.coupons_a_year:
            return list(self._periods(day))
        return [(self.start or self.maturity, self.maturity)] if day < self.maturity else []

    def accrued(self, day: date) -> Decimal:
        """From maturity on, that is the last coupon, which is owed for as long as the bond is held."""
        if day >= self.maturity:
            return self.payments(self.maturity - DAY)[0][1] - PAR
        return self._interest(*self._coming(day)[-1], day) if self.coupon else ZERO

    def payments(self, day: date) -> list[tuple[date, Decimal]]:
        """All that it pays after a day, from the last payment back."""
        return [(end, self._coupon(begin, end) + PAR * (end == self.maturity)) for begin, end in self._coming(day)]

    def worth(self, discount: Decimal, day: date) -> Decimal:
        """What is still to be paid, with interest, brought back to a day by a daily factor."""
        if day >= self.maturity:
            return PAR + self.accrued(day)
        with localcontext(_SOLVING):
            return sum((amount * discount ** (when - day).days for when, amount in self.payments(day)), ZERO)


@lru_cache(maxsize=4096)
def daily_discount(bond: Bond, cost: Decimal, day: date) -> Decimal:
    """The effective rate: the daily factor at which the payments after a day are worth the cost."""
    payments = [((when - day).days, amount) for when, amount in bond.payments(day)]
    with localcontext(_SOLVING):
        factor = Decimal(1)
        # Newton's method on logarithms, where the curve is convex and nearly straight, whatever the cost.
        for _ in range(100 if payments else 0):
            parts = [(days, amount * factor**days) for days, amount in payments]
            worth = sum((part for _, part in parts), ZERO)
            step = (cost / worth).ln() * worth / sum((days * part for days, part in parts), ZERO)
            factor *= step.exp()
            if abs(step) < _CLOSE_ENOUGH:
                break
        return factor
