"""The labels of a category in bounded memory: all with their rows, or else their hashes and the frequent ones."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from tabspec.data.model.batch import Array
from tabspec.stats.findings.distinct import LowestHashes
from tabspec.stats.findings.outline import NOMINEES
from tabspec.stats.profile import Levels


@dataclass(frozen=True, eq=False)
class CoarseLabels:
    """A category with too many labels to keep."""

    hashes: LowestHashes
    nominees: Levels
    error: int
    """As in `HeavyHitters`: no label has more rows than this beyond those that `nominees` gives it."""

    @classmethod
    def of(cls, levels: Levels) -> "CoarseLabels":
        cut = int(levels.weights.sum()) // NOMINEES
        hashes = LowestHashes.of_labels(_above(levels, 0).labels)
        return cls(hashes, _above(levels, cut), cut)

    def __add__(self, other: "CoarseLabels") -> "CoarseLabels":
        both = self.nominees + other.nominees
        cut = int(np.sort(both.weights)[-NOMINEES - 1]) if len(both) > NOMINEES else 0
        nominees = _above(replace(both, weights=both.weights - cut), 0)
        return CoarseLabels(self.hashes + other.hashes, nominees, self.error + other.error + cut)

    def candidates(self, least: float) -> pa.Array:
        """The labels that may have so many rows."""
        return self.nominees.labels.take(np.flatnonzero(self.nominees.weights + self.error >= least))


LabelOutline = Levels | CoarseLabels


def bounded_labels(levels: Levels, most: int) -> LabelOutline:
    if len(levels) > most:
        levels = _above(levels, 0)
    return levels if len(levels) <= most else CoarseLabels.of(levels)


def merge_label_outlines(first: LabelOutline, second: LabelOutline, most: int) -> LabelOutline:
    if isinstance(first, Levels) and isinstance(second, Levels):
        return bounded_labels(first + second, most)
    return _coarse(first) + _coarse(second)


def _coarse(outline: LabelOutline) -> CoarseLabels:
    return CoarseLabels.of(outline) if isinstance(outline, Levels) else outline


def _above(levels: Levels, rows: int) -> Levels:
    kept: Array = np.flatnonzero(levels.weights > rows)
    return levels if len(kept) == len(levels) else Levels(levels.labels.take(kept), levels.weights[kept])
