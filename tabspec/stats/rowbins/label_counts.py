"""A category counted by segment and label, before its classes are known.

Classes follow from all of a column's levels, which would take a pass of their own. Counting by label finds the levels
along the way, so the column is read only once. That works while its labels are few.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tabspec.data.model.batch import Array, Batch, Column
from tabspec.data.model.labels import joint_labels
from tabspec.stats.aggregate.counts import counts_by_group
from tabspec.stats.classes.classify import Classes
from tabspec.stats.profile import Levels

_MOST_CELLS = 1 << 17  # In the table of one column: beyond this, it costs more than reading the column again.
_MOST_CELLS_IN_ALL = 1 << 21


@dataclass(frozen=True, eq=False)
class LabelCounts:
    levels: Levels
    """In the whole table, whatever the zoom."""
    by_segment: Array | None
    """A row for each segment: its missing rows, and then those of each label. None once there are too many labels."""
    most_labels: int

    def __add__(self, other: "LabelCounts") -> "LabelCounts":
        levels = self.levels + other.levels
        if self.by_segment is None or other.by_segment is None or len(levels) > self.most_labels:
            return LabelCounts(levels, None, self.most_labels)
        if self.levels.labels is other.levels.labels:
            return LabelCounts(levels, self.by_segment + other.by_segment, self.most_labels)

        # In order of appearance, as `levels` has them.
        _, places = joint_labels([_each_label(self.levels), _each_label(other.levels)])
        by_segment = np.zeros((len(self.by_segment), len(levels) + 1), self.by_segment.dtype)
        for own, place in zip((self.by_segment, other.by_segment), places, strict=True):
            by_segment[:, slice(None) if place is None else np.append(0, place.astype(np.intp) + 1)] += own
        return LabelCounts(levels, by_segment, self.most_labels)

    def by_class(self, name: str, classes: Classes) -> Array | None:
        """`by_segment` with a column for each class. A label that has no rows may be in none."""
        if self.by_segment is None:
            return None
        class_of = classes.codes(Batch(len(self.levels), {name: _each_label(self.levels)})).astype(np.intp)
        by_class = np.zeros((len(classes) + 1, len(self.by_segment)), self.by_segment.dtype)
        np.add.at(by_class, np.append(0, class_of + 1), self.by_segment.T)
        return by_class.T


def _each_label(levels: Levels) -> Column:
    return Column("category", np.arange(len(levels)), levels.labels)


def count_labels(
    columns: Mapping[str, bool], whole: Batch, near: Batch, of_row: Array, segments: int
) -> dict[str, LabelCounts]:
    """Each of the `columns` says whether its levels need their exact weights. `of_row` has the segments of the rows
    in `near`, which are those of the `whole` batch that a zoom may need."""
    most_labels = min(_MOST_CELLS, _MOST_CELLS_IN_ALL // max(len(columns), 1)) // segments
    few: Sequence[str] = [name for name in columns if len(whole[name].dictionary) <= most_labels]
    codes = [near[name].values for name in few]
    sizes = [len(near[name].dictionary) for name in few]
    tables = dict(zip(few, counts_by_group(of_row, segments, codes, sizes, near.weights), strict=True))

    def levels(name: str) -> Levels:
        if near is not whole or name not in tables:
            return Levels.of(whole[name], whole.weights, count=columns[name])
        totals = tables[name].sum(axis=0)
        return Levels(whole[name].dictionary, totals[1:], float(totals[0]))

    return {name: LabelCounts(levels(name), tables.get(name), most_labels) for name in columns}
