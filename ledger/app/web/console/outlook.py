"""The plot of an account's balance so far, and of where the forecast takes it."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from ledger.domain.kernel.movements import balances
from ledger.domain.values.times import end_of
from ledger.formats.language import Language
from ledger.formats.out.plot import WIDTH, Plot, Point, step_plot
from projections.settlement import forecast
from projections.view import Reading

_LOOKS_BACK = timedelta(days=14)


class Outlook(NamedTuple):
    past: Plot
    # An SVG path.
    ahead: str


def outlook(reading: Reading, account: str, days: Sequence[forecast.Row], say: Language) -> Outlook:
    now = reading.now
    past = _thinned(list(balances(reading, account, now - _LOOKS_BACK, now)))
    past.append((now, past[-1][1]))
    ahead = [(end_of(day["date"], reading.zone), day["closing"]) for day in days]
    levels = [(day["minimum"], say.label("minimum")) for day in days[:1] if day["minimum"]]
    whole = step_plot(past + ahead, levels, [(now, say("Now") if reading.as_of is None else say("As of"))])
    # The path is "Mx y", and then "HxVy" for each further point.
    steps = whole.actual.split("H")
    onward = [f"M{steps[len(past) - 1].replace('V', ' ')}", *steps[len(past) :]]
    return Outlook(whole._replace(actual="H".join(steps[: len(past)])), "H".join(onward))


def _thinned(points: list[Point]) -> list[Point]:
    """No more than can be seen, keeping each stretch's lowest, highest and last."""
    size, kept = len(points) // WIDTH + 1, {points[0]}
    for start in range(0, len(points), size):
        stretch = points[start : start + size]
        kept |= {min(stretch, key=lambda point: point[1]), max(stretch, key=lambda point: point[1]), stretch[-1]}
    return sorted(kept)
