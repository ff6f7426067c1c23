"""Rows with equal keys have no order among them, so the bins that their run covers share all of them.

A bin that holds a fifth of the run takes a fifth of each of its rows. That is why row order never matters.
"""

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.stats.aggregate.moments import Moments
from tabspec.stats.rowbins.segments import Line


@dataclass(frozen=True, eq=False)
class Sharing:
    """Each `target`, of `count` bins, takes a `fraction` of the segment `source`."""

    source: Array
    target: Array
    fraction: Array
    count: int
    _pooled: dict[int, "Sharing"] = field(default_factory=dict)

    def pooled(self, count: int) -> "Sharing":
        """The same, with neighbouring bins joined so that at most `count` are left."""
        if count >= self.count:
            return self
        if count not in self._pooled:
            pairs, pair = np.unique(self.source * count + self.target * count // self.count, return_inverse=True)
            self._pooled[count] = Sharing(pairs // count, pairs % count, np.bincount(pair, self.fraction), count)
        return self._pooled[count]

    def summed(self, counts: Array) -> Array:
        """A table with a row for each segment, as one with a row for each bin."""
        bins = np.zeros((self.count, counts.shape[1]))
        np.add.at(bins, self.target, counts[self.source] * self.fraction[:, None])
        return bins

    def moments(self, by_segment: Moments) -> Moments:
        return by_segment.regrouped(self.source, self.target, self.fraction, self.count)


def zoomed_part(length: float, zoom: tuple[float, float]) -> tuple[Fraction, Fraction]:
    """Where a zoom starts and ends on a line, exactly."""
    start, end = (Fraction(length) * Fraction(str(percent)) / 100 for percent in zoom)
    return start, end


def share_ties(line: Line) -> Sharing:
    """How a line's segments are shared among its bins."""
    edges, bins = line.edges, len(line.edges) - 1
    source, target, fraction = [2 * np.arange(1, bins + 1)], [np.arange(bins)], [np.ones(bins)]
    if line.runs:
        starts, ends = np.array(list(line.runs.values())).T
        for start, end, passed, reached in zip(starts, ends, *line.cut(starts, ends), strict=True):
            covered = np.arange(passed - 1, reached)
            inside = (covered >= 0) & (covered < bins)
            source.append(np.full(inside.sum(), 2 * passed + 1))
            target.append(covered[inside])
            fraction.append(np.diff([start, *edges[passed:reached], end])[inside] / (end - start))
    return Sharing(line.first + np.concatenate(source), np.concatenate(target), np.concatenate(fraction), bins)
