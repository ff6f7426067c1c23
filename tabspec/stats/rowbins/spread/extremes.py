"""The least and the greatest value of a number, by segment and by bin."""

from dataclasses import dataclass

import numpy as np

from tabspec.data.model.batch import Array, Column
from tabspec.kernel.spread import ends_by_group
from tabspec.stats.rowbins.spread.mixtures import Mixtures


@dataclass(frozen=True, eq=False)
class SegmentExtremes:
    """By segment. One without a known value has infinity as its `low`, and minus infinity as its `high`."""

    low: Array
    high: Array

    @classmethod
    def of(cls, column: Column, of_row: Array, count: int) -> "SegmentExtremes":
        return cls(*ends_by_group(column.values, column.absent, of_row, count))

    def __add__(self, other: "SegmentExtremes") -> "SegmentExtremes":
        return SegmentExtremes(np.minimum(self.low, other.low), np.maximum(self.high, other.high))

    def by_bin(self, mixtures: Mixtures) -> Array:
        """A row of minima and one of maxima. A bin that has any part of a run has both of the run's extremes."""
        has_part = mixtures.fraction > 0
        low = self.low[mixtures.segment].min(axis=1, where=has_part, initial=np.inf)
        high = self.high[mixtures.segment].max(axis=1, where=has_part, initial=-np.inf)
        ends = np.array([low, high])
        return np.where(np.isfinite(ends), ends + 0.0, np.nan)  # The sum turns -0 into 0, whichever came first.
