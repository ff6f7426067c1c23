"""Which round values an axis labels, in the room that it has."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from tabspec.charts.format import compact
from tabspec.charts.text import Font
from tabspec.stats.log_scale import scaled
from tabspec.stats.round_numbers import LEADS, round_magnitudes, round_values
from tabspec.stats.rowbins.scales import half_span

FLUSH = 6
"""A label within so many pixels of an end of its axis starts or ends at its tick, and is not centred on it."""

Ticks = list[tuple[Any, str]]
"""Values in the data's units, with their labels."""

Spelling = Callable[[float, str], str]
"""From a value and its plain label to the label that is shown."""

# An axis that follows its host chooses among the same values at every width.
_round_values = lru_cache(maxsize=256, typed=True)(round_values)


@dataclass(frozen=True)
class Interval:
    """What an axis spans, in the data's units."""

    low: float
    high: float
    log_from: float | None = None
    """For a logarithmic scale, the magnitude below which it turns linear, so that it takes 0 and negative values."""

    def share(self, values: Any) -> Any:
        """How far along values lie, from 0 to 1. In an interval of one value they are in the middle."""
        low, high, at = (self.drawn(np.asarray(one, float)) for one in (self.low, self.high, values))
        span = half_span(low, high)
        return half_span(low, at) / span if span > 0 else at * 0 + 0.5

    def drawn(self, values: Any) -> Any:
        return values if self.log_from is None else scaled(values / self.log_from, "log")

    @property
    def scale(self) -> dict[str, Any]:
        """The Vega-Lite scale, without its range."""
        kind = {} if self.log_from is None else {"type": "symlog", "constant": self.log_from}
        return {**kind, "domain": [self.low, self.high], "nice": False, "zero": False, "clamp": True}


def number_ticks(
    interval: Interval, length: float, font: Font, spell: Spelling | None = None, upright: bool = False
) -> Ticks:
    """The most ticks whose labels keep clear of each other, along an axis of so many pixels."""
    low, high = interval.low, interval.high
    if not half_span(low, high) > 0:
        return [(low, compact([low])[0])]
    most = max(2, min(int(length / font.size / (2.8 if upright else 2.2)), 11))
    choices = list(_magnitudes(interval)) if interval.log_from else []
    choices += [_round_values(low, high, count) for count in range(most, 0, -1)]
    # One label gives no scale, so before that come two of a finer set, as far out as they fit.
    finer = [_round_values(low, high, count) for count in (4, 6, 12)]
    for inset in range(3):
        choices += [[values[inset], values[-1 - inset]] for values in finer if len(values) > 2 * inset + 1]
    choices += [[values[-1]] for values in choices if values]

    for values in sorted(filter(None, choices), key=lambda values: (len(values) < 2, not any(values))):
        labels, shares = _labels_and_shares(interval, *values)
        if spell is not None:
            labels = [spell(value, label) for value, label in zip(values, labels, strict=True)]
        extents = [font.size if upright else font.width(label) for label in labels]
        if are_clear([share * length for share in shares], extents, length, font.size * 0.6):
            return list(zip(values, labels, strict=True))
    return []


@lru_cache(maxsize=256, typed=True)
def _labels_and_shares(interval: Interval, *values: float) -> tuple[Sequence[str], Sequence[float]]:
    """Neither depends on the length of the axis."""
    labels = [compact([0, value])[1] for value in values] if _are_far_apart(values) else compact(values)
    return labels, interval.share(values).tolist()


def are_clear(places: Sequence[float], extents: Sequence[float], length: float, gap: float) -> bool:
    """Whether labels of these extents, at these rising places, stay within an axis and apart from each other."""
    boxes = [_box(place, extent, length) for place, extent in zip(places, extents, strict=True)]
    is_within = boxes[0][0] >= -gap and boxes[-1][1] <= length + gap
    return is_within and all(later[0] - earlier[1] >= gap for earlier, later in pairwise(boxes))


def _box(place: float, extent: float, length: float) -> tuple[float, float]:
    if place <= FLUSH:
        return place, place + extent
    if place >= length - FLUSH:
        return place - extent, place
    return place - extent / 2, place + extent / 2


def _are_far_apart(values: Sequence[float]) -> bool:
    sizes = [abs(value) for value in values if value]
    return bool(sizes) and max(sizes) >= 100 * min(sizes)


@lru_cache(maxsize=16)
def _magnitudes(interval: Interval) -> list[list[float]]:
    """Ever thinner sets of 0 and powers of ten, for a logarithmic axis. Each has enough values to read it by."""
    assert interval.log_from is not None
    bottom = round(math.log10(interval.log_from))
    top = math.ceil(math.log10(max(abs(interval.low), abs(interval.high), interval.log_from)))
    choices = []
    for leads, stride in [*((leads, 1) for leads in LEADS), *(((1,), n) for n in (2, 3, 6, 12, 30, 60, 150))]:
        for first in range(bottom, bottom + (4 if stride == 1 else min(stride, 3) + 1)):
            sizes = round_magnitudes(range(first, top + 1, stride), leads)
            signed = [*(-size for size in reversed(sizes)), 0.0, *sizes]
            values = [value for value in signed if interval.low <= value <= interval.high]
            if len(values) >= (3 if stride < 3 else 2):
                choices.append(values)
    return choices
