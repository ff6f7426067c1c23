"""The ends of a number's axis, drawn at a smaller scale, so that far extremes fit and the bars keep their room."""

from dataclasses import dataclass

import numpy as np

from tabspec.charts.format import compact
from tabspec.charts.guides.ticks import Interval, Spelling, Ticks, are_clear, number_ticks
from tabspec.charts.text import Font
from tabspec.stats.round_numbers import round_values

_LEAST_FOR_BARS = 0.25  # Where the bars would get less of the axis than this, it is squeezed.
_FAR = 0.6  # Only an end that reaches so many times the bars' span beyond them is worth squeezing.
_ENDS = {(False, True): (0, 0.4), (True, False): (0.4, 0), (True, True): (0.16, 0.34)}
_MARGIN = 0.08  # Of the bars' span: what keeps its scale beyond them.


@dataclass(frozen=True)
class Squeeze:
    """A linear axis in up to three stretches. The middle one, `core`, has the bars."""

    whole: Interval
    core: Interval
    start: float
    """Where the core starts, as a share of the axis' length."""
    end: float

    @classmethod
    def fit(cls, whole: Interval, means: np.ndarray, is_free: tuple[bool, bool]) -> "Squeeze | None":
        """None if the bars need none. `is_free` is false for an end that `limits` have set."""
        means = means[np.isfinite(means)]
        low = max(float(means.min(initial=0)), whole.low)
        high = min(float(means.max(initial=0)), whole.high)
        span = high - low
        if not 0 < span < _LEAST_FOR_BARS * (whole.high - whole.low):
            return None
        is_far = (is_free[0] and low - whole.low > _FAR * span, is_free[1] and whole.high - high > _FAR * span)
        if not any(is_far):
            return None
        before, after = _ENDS[is_far]
        if all(is_far) and low - whole.low > whole.high - high:
            before, after = after, before
        core = Interval(
            low - _MARGIN * span if is_far[0] else whole.low, high + _MARGIN * span if is_far[1] else whole.high
        )
        if (core.high - core.low) / (whole.high - whole.low) > 0.8 * (1 - before - after):
            return None
        return cls(whole, core, before, 1 - after)

    @property
    def stops(self) -> dict[float, float]:
        """The ends of the stretches: each value, and its share of the axis' length."""
        return {self.whole.low: 0, self.core.low: self.start, self.core.high: self.end, self.whole.high: 1}

    @property
    def bends(self) -> list[float]:
        """The values at which the scale changes."""
        return list(self.stops)[1:-1]

    def ticks(self, length: float, font: Font, factor: float, spell: Spelling) -> Ticks:
        """Labels in the core, and one far out in each squeezed end that has room. They count in units of `factor`."""
        values, shares = np.array(list(self.stops.items())).T
        values = values / factor
        core = Interval(self.core.low / factor, self.core.high / factor)

        def fits(ticks: Ticks) -> bool:
            places = np.interp([value for value, _ in ticks], values, shares) * length
            return are_clear(places.tolist(), [font.width(label) for _, label in ticks], length, font.size * 0.45)

        outer = [_outermost(end, bend) for end, bend in ((values[0], core.low), (values[-1], core.high)) if end != bend]
        far = [(value, spell(value, compact([0, value])[1])) for value in sorted(outer, key=abs, reverse=True)]
        room = length * (self.end - self.start)
        inner = [ticks for part in (1, 0.7, 0.5) if len(ticks := number_ticks(core, room * part, font, spell)) > 1]
        inner += [[(0.0, "0"), tick] for ticks in inner[:1] for tick in ticks if tick[0]]
        choices = [[*ticks, *far[:kept]] for kept in range(len(far), 0, -1) for ticks in inner]
        choices += [[(0.0, "0"), far[0]], [(0.0, "0")]]
        chosen = next(filter(fits, map(sorted, choices)), [])
        return [(value * factor, label) for value, label in chosen]


def _outermost(end: float, bend: float) -> float:
    """A round value in the outer half of a squeezed end."""
    middle = (end + bend) / 2
    low, high = sorted((middle, end))
    values = next((found for count in (1, 2, 4) if (found := round_values(low, high, count))), [end])
    return float(max(values, key=abs))
