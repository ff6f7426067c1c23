"""A number's bins along an axis of a splom or of parallel coordinates, on a scale and within limits.

No row is lost to the limits: those below them and those above them each have a bin of their own.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from operator import add

import numpy as np

from tabspec.data.model.batch import Array, Batch, Column
from tabspec.data.model.cuts import Cuts
from tabspec.data.model.table import Table
from tabspec.kernel.counts import cross_count
from tabspec.spec.options import Limits
from tabspec.spec.reading import label_of
from tabspec.stats.log_scale import Scale, scaled
from tabspec.stats.profile import Extent

_LOWEST_DECADE = -324
_DECADES = 634
_UNSPREAD = 0.01  # The share of the values, nearest to 0, whose decades a log scale need not spread.
_CROWDED = 0.5
_GAIN = 1.5


@dataclass(frozen=True)
class AxisBins:
    cuts: Cuts
    """The bins within the limits."""
    log_from: float | None = None
    """On a log scale, the magnitude below which it turns linear, so that it takes 0 and negative values."""
    has_below: bool = False
    has_above: bool = False

    @classmethod
    def around(cls, cuts: Cuts, extent: Extent, log_from: float | None = None) -> "AxisBins":
        """With a further bin on each side on which the column's `extent` reaches beyond the cuts."""
        ends = Column("number", np.array([extent.low, extent.high]))
        is_outside = cuts.codes(ends) < 0
        is_low = ends.values < cuts.breaks[0]
        return cls(cuts, log_from, bool((is_outside & is_low).any()), bool((is_outside & ~is_low).any()))

    def __len__(self) -> int:
        return self.has_below + len(self.cuts) + self.has_above

    @property
    def scale(self) -> Scale:
        return "lin" if self.log_from is None else "log"

    @property
    def labels(self) -> tuple[str, ...]:
        below = [f"below {label_of(self.cuts.breaks[0])}"] if self.has_below else []
        above = [f"above {label_of(self.cuts.breaks[-1])}"] if self.has_above else []
        return (*below, *self.cuts.labels, *above)

    def codes(self, column: Column) -> Array:
        """Each row's position in `labels`, or -1 if it is missing."""
        codes = self.cuts.codes(column)
        if not (self.has_below or self.has_above):
            return codes
        outside = np.flatnonzero((codes < 0) & ~column.missing())
        codes = np.where(codes < 0, -1, codes.astype(np.int16) + self.has_below)
        codes[outside] = np.where(column.values[outside] < self.cuts.breaks[0], 0, len(self) - 1)
        return codes

    @cached_property
    def shares(self) -> Array:
        """How far along the axis the edges of the bins within the limits lie, from 0 to 1."""
        if self.log_from is None:  # In fractions, since floats would round large integers, or overflow.
            half = Fraction(self.cuts.step or 0, 2)
            *starts, end = map(Fraction, self.cuts.breaks)
            edges = [*(start - half for start in starts), end + half]
        else:
            edges = scaled(np.array(self.cuts.edges) / self.log_from, "log").tolist()
        span = edges[-1] - edges[0]
        return np.array([float((edge - edges[0]) / span) for edge in edges] if span else [0.0, 1.0])


def within(extent: Extent, limits: Limits | None) -> Extent:
    """The range that an axis spans. For whole numbers, its ends are the outermost ones that the limits allow."""
    floor, ceiling = limits or (None, None)
    if floor is None and ceiling is None:
        return extent
    low = extent.low.item() if floor is None else floor
    high = extent.high.item() if ceiling is None else ceiling
    if low > high:  # The one limit lies beyond all values.
        low = high = ceiling if floor is None else floor
    if extent.step:
        origin = int(extent.low)
        first = origin + math.ceil((Fraction(low) - origin) / extent.step) * extent.step
        last = origin + math.floor((Fraction(high) - origin) / extent.step) * extent.step
        if first < last:
            return replace(extent, low=first, high=last)
    are_whole = low == int(low) and high == int(high)
    return replace(extent, low=low, high=high, step=None, floating=extent.floating or not are_whole)


def log_start(table: Table, name: str, span: Extent) -> float | None:
    """The `log_from` of an axis. None if its ends are so close that equal ratios are equal widths.

    An axis that reaches 0 takes a pass. Its very smallest values do not count: one may lie near 0 by accident.
    """
    low, high = float(span.low), float(span.high)
    smallest, largest = sorted([abs(low), abs(high)])
    if not high - low > 1e-6 * largest:
        return None
    top = math.floor(math.log10(largest))
    if low > 0 or high < 0:
        decade = math.floor(math.log10(smallest)) - 9  # So far below that the scale is a plain logarithm.
    else:
        counts = np.cumsum(table.total([name], lambda batch: _by_decade(batch, name, low, high), add))
        first = int(np.searchsorted(counts, counts[-1] * _UNSPREAD, "right"))
        decade = min(_LOWEST_DECADE + first, top)
    return float(f"1e{max(decade, top - 300, -320)}")


def _by_decade(batch: Batch, name: str, low: float, high: float) -> Array:
    values = batch[name].floats()
    counted = (values >= low) & (values <= high) & (values != 0)
    decades = np.floor(np.log10(np.abs(values[counted]))).astype(np.intp)
    return np.bincount(decades - _LOWEST_DECADE, None if batch.weights is None else batch.weights[counted], _DECADES)


def fullest_share(counts: Array) -> float:
    """Of the rows in some bins, the share that is in the fullest."""
    return float(counts.max() / counts.sum()) if counts.any() else 0.0


def crowding(table: Table, name: str, bins: AxisBins) -> float:
    """The `fullest_share` of the bins within the limits."""

    def count(batch: Batch) -> Array:
        return cross_count([bins.cuts.codes(batch[name])], [len(bins.cuts)], batch.weights)

    return fullest_share(table.total([name], count, add)[1:])


def is_crowded(share: float) -> bool:
    """Whether `auto` tries a log scale for an axis of this `crowding`."""
    return share > _CROWDED


def spreads_better(log_share: float, linear_share: float) -> bool:
    """Whether a log scale has clearly more of the rows outside its fullest bin."""
    return 1 - log_share > _GAIN * (1 - linear_share)
