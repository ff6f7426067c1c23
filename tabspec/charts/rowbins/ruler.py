"""The x scale of a number's panel, which may be logarithmic, and may be broken."""

import math
import sys
from dataclasses import dataclass, replace

import numpy as np

from tabspec.charts.format import compact, duration_unit, is_like_a_year, number
from tabspec.charts.guides.ticks import Interval, Ticks, are_clear, number_ticks
from tabspec.charts.rowbins.squeeze import Squeeze
from tabspec.charts.text import Font
from tabspec.charts.vegalite import Json
from tabspec.charts.width import Length
from tabspec.spec.options import Limits
from tabspec.stats.log_scale import unscaled
from tabspec.stats.round_numbers import round_values
from tabspec.stats.rowbins.scales import Axis, half_span

_HEADROOM = 0.04
_MOST_DECADES = 308.25  # More would overflow a float.
_STUB = 0.16  # Of a broken axis: the share of its length on the side of 0.


@dataclass(frozen=True)
class Ruler:
    """A broken axis has a stub from 0 to the near end of its interval, with a tear in it."""

    interval: Interval
    broken: bool
    divisor: float = 1
    """What values are divided by before they are drawn. Vega's arithmetic would overflow on the very largest."""
    squeeze: Squeeze | None = None

    @classmethod
    def fit(cls, axis: Axis, means: np.ndarray, limits: Limits | None) -> "Ruler":
        floor, ceiling = limits or (None, None)
        largest = sys.float_info.max
        with np.errstate(over="ignore"):
            ends = unscaled(np.array([axis.low, axis.high]), axis.scale)
        low, high = np.clip(
            ends, -largest if floor is None else floor, largest if ceiling is None else ceiling
        ).tolist()
        if not axis.broken:
            low, high = min(low, 0), max(high, 0)
        size = max(abs(low), abs(high), abs(floor or 0), abs(ceiling or 0))
        divisor = 1.0 if size == 0 or 1e-150 < size < 1e150 else 1e150 if size > 1 else 1e-150

        is_positive = high > 0 or (floor is not None and floor >= 0) or (low == high == 0 and ceiling != 0)
        log_from = log_from_of(means) / divisor if axis.scale == "log" else None
        padded = _with_headroom(Interval(low / divisor, high / divisor, log_from), axis.broken, is_positive)
        low = padded.low if floor is None else floor / divisor
        high = padded.high if ceiling is None else ceiling / divisor
        return cls(Interval(low, high, log_from), axis.broken, divisor)

    def squeezed(self, means: np.ndarray, limits: Limits | None) -> "Ruler":
        """With its far ends at a smaller scale, if bars of `means` would otherwise be too short to compare."""
        if self.broken or self.interval.log_from:
            return self
        floor, ceiling = limits or (None, None)
        return replace(self, squeeze=Squeeze.fit(self.interval, means / self.divisor, (floor is None, ceiling is None)))

    @property
    def _is_positive(self) -> bool:
        return self.interval.high > 0

    def code(self, field: str) -> str:
        """The expression for a field's value as it is drawn."""
        return f"datum.{field}" if self.divisor == 1 else f"datum.{field} / {self.divisor!r}"

    def scale(self, start: Length, width: Length) -> Json:
        low, high = self.interval.low, self.interval.high
        if self.squeeze:
            stops = self.squeeze.stops
            places = [(start + width * share).json for share in stops.values()]
            return self.interval.scale | {"domain": list(stops), "range": places}
        if not self.broken:
            return self.interval.scale | {"range": [start.json, (start + width).json]}
        domain, bend = ([0, low, high], _STUB) if self._is_positive else ([low, high, 0], 1 - _STUB)
        return self.interval.scale | {"domain": domain, "range": [(start + width * at).json for at in (0, bend, 1)]}

    @property
    def tear(self) -> float:
        """Where a broken axis is torn, as a share of its length."""
        return _STUB * 0.7 if self._is_positive else 1 - _STUB * 0.7

    def cuts(self, values: np.ndarray) -> np.ndarray:
        """For each value: 1 if it is beyond the right end, -1 if beyond the left one, and else 0."""
        drawn = values / self.divisor
        return (drawn > self.interval.high).astype(int) - (drawn < self.interval.low)

    def with_stub(self, ticks: Ticks, length: float, font: Font) -> Ticks:
        """The ticks of a broken axis and its 0, which loses its label before the scale would."""
        if not self.broken or not ticks:
            return ticks

        def is_clear_of_zero(tick: tuple[float, str]) -> bool:
            place = float(self.interval.share(tick[0])) * (1 - _STUB) * length
            pair = (
                [(0.0, "0"), (place + _STUB * length, tick[1])]
                if self._is_positive
                else [(place, tick[1]), (length, "0")]
            )
            return are_clear([at for at, _ in pair], [font.width(label) for _, label in pair], length, font.size / 2)

        clear = list(filter(is_clear_of_zero, ticks))
        labelled = [(0, "0"), *clear] if len(clear) >= min(len(ticks), 2) else [(0, ""), *ticks]
        return sorted(labelled)

    def unbroken_length(self, length: float) -> float:
        return length * (1 - _STUB) if self.broken else length


def _constant(value: float) -> str:
    return number(value).replace(",", "") if is_like_a_year(value) else number(value)


def log_from_of(means: np.ndarray) -> float:
    """A power of ten below nearly all means that are not 0, so that their decades are spread. It is at most 1.

    The very smallest do not count: where means change sign, one of them lies near 0 by accident.
    """
    sizes = np.abs(means[np.isfinite(means) & (means != 0)])
    if not len(sizes):
        return 1
    least = max(float(np.quantile(sizes, 0.04, method="lower")), sizes.max() * 1e-30, 1e-300)
    return min(1.0, float(f"1e{math.floor(math.log10(least))}"))


def _with_headroom(interval: Interval, is_broken: bool, is_positive: bool) -> Interval:
    """A little room beyond the longest bar. On a broken axis the shortest one gets some length, but never reaches 0."""
    low, high = float(interval.drawn(interval.low)), float(interval.drawn(interval.high))
    if not is_positive:
        mirrored = _with_headroom(replace(interval, low=-interval.high, high=-interval.low), is_broken, True)
        return replace(interval, low=-mirrored.high, high=-mirrored.low + 0.0)
    span = 2 * half_span(low, high) or abs(high) or 1
    far = _HEADROOM * span + (span if low == high else 0)
    if low < 0:
        low -= far
    elif is_broken:
        low = max(low - span / 8, low / 2)
    ends = np.array([low, high + far])
    if interval.log_from is not None:
        ends = unscaled(np.clip(ends, -_MOST_DECADES, _MOST_DECADES), "log") * interval.log_from
    low, high = ends.tolist()
    return Interval(low, high, interval.log_from)


@dataclass(frozen=True)
class RulerLabels:
    """How the ticks of a ruler are written."""

    ruler: Ruler
    font: Font
    origin: float = 0
    """What the labels are distances from, where the values differ only in their last digits."""
    unit: tuple[str, float] = ("", 1)
    signed: bool = False
    suffix: str = ""
    only: float | None = None
    """The one value of a constant column, which says more than round numbers near it would."""

    @classmethod
    def of(cls, ruler: Ruler, font: Font, usual: float, is_duration: bool, **more: object) -> "RulerLabels":
        interval = ruler.interval
        unit = duration_unit(max(abs(interval.low), abs(interval.high))) if is_duration else ("", 1)
        plain = cls(ruler, font, 0, unit, **more)  # type: ignore[arg-type]
        if not ruler.broken or interval.log_from or len(plain._own(usual)) >= 2:
            return plain
        origin = round_values(interval.low / unit[1], interval.high / unit[1], 2)[0]
        relative = replace(plain, origin=origin, signed=True)
        return relative if len(relative._own(usual)) >= 2 else plain

    @property
    def notes(self) -> list[str]:
        """What a reader has to know to read the labels."""
        origin = f"from {compact([self.origin * self.ruler.divisor])[0]}" if self.origin else ""
        scale = "log scale" if self.ruler.interval.log_from else "squeezed" if self.ruler.squeeze else ""
        return list(filter(None, [self.unit[0], scale, origin]))

    def ticks(self, length: float) -> Ticks:
        if self.ruler.squeeze:
            return self.ruler.squeeze.ticks(length, self.font, self.unit[1] / self.ruler.divisor, self._spell)
        if self.only and not self.ruler.broken:
            own = sorted([(0.0, "0"), (self.only / self.ruler.divisor, _constant(self.only / self.unit[1]))])
            places = (self.ruler.interval.share([value for value, _ in own]) * length).tolist()
            if are_clear(places, [self.font.width(label) for _, label in own], length, self.font.size / 2):
                return own
        return self.ruler.with_stub(self._own(length), length, self.font)

    def _own(self, length: float) -> Ticks:
        interval, factor = self.ruler.interval, self.unit[1] / self.ruler.divisor
        ends = [
            max(-sys.float_info.max, min(end / factor, sys.float_info.max)) - self.origin
            for end in (interval.low, interval.high)
        ]
        log_from = interval.log_from and interval.log_from / factor
        found = number_ticks(
            Interval(ends[0], ends[1], log_from), self.ruler.unbroken_length(length), self.font, self._spell
        )
        return [((value + self.origin) * factor, label) for value, label in found]

    def _spell(self, value: float, label: str) -> str:
        sign = "+" if self.signed and (value > 0 or (self.origin and value == 0)) else ""
        return sign + label + (self.suffix if value else "")
