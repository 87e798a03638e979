"""The geometry of a plot of cash over time, for the SVG in plot.html."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 760, 230, 110, 20, 22, 28
Point = tuple[datetime, Decimal]


class Mark(NamedTuple):
    position: float
    label: str


class Plot(NamedTuple):
    # An SVG path.
    actual: str
    amounts: list[Mark]
    times: list[Mark]
    levels: list[Mark]
    moments: list[Mark]


def _round_step(rough: Decimal) -> Decimal:
    unit = Decimal(1).scaleb(rough.adjusted())
    return next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)


def step_plot(
    actual: Sequence[Point], levels: Sequence[tuple[Decimal, str]] = (), moments: Sequence[tuple[datetime, str]] = ()
) -> Plot:
    """A balance holds until it changes, so it is drawn in steps. Floats here are pixels, not money."""
    times = [at for at, _ in (*actual, *moments)]
    amounts = [Decimal(0), *(amount for _, amount in actual), *(level for level, _ in levels)]
    start, end = min(times), max(times)
    step = _round_step(max((max(amounts) - min(amounts)) / 4, Decimal(1)))
    low, high = (min(amounts) // step - (min(amounts) < 0)) * step, (max(amounts) // step + 1) * step

    def across(at: datetime) -> float:
        return round(LEFT + (WIDTH - LEFT - RIGHT) * ((at - start) / (end - start) if end > start else 0.5), 1)

    def down(amount: Decimal) -> float:
        return round(TOP + (HEIGHT - TOP - BOTTOM) * float((high - amount) / (high - low)), 1)

    def path(points: Sequence[Point]) -> str:
        places = [(across(at), down(amount)) for at, amount in points]
        return "".join(f"H{x}V{y}" if index else f"M{x} {y}" for index, (x, y) in enumerate(places))

    pattern = "%m-%d %H:%M" if (end - start).days < 5 else "%m-%d"
    ticks = [start + (end - start) * share / 4 for share in range(5 if end > start else 1)]
    return Plot(
        path(actual),
        [Mark(down(low + step * n), f"{low + step * n + 0:,.0f}") for n in range(int((high - low) / step) + 1)],
        [Mark(across(at), at.strftime(pattern)) for at in ticks],
        [Mark(down(level), label) for level, label in levels],
        [Mark(across(at), label) for at, label in moments],
    )
