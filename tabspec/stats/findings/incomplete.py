"""The rows that lack a value, which the survey keeps if they are few. That spares reading the table again for them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from tabspec.data.arrow.convert import to_arrow
from tabspec.data.model.batch import Batch, Column
from tabspec.data.model.labels import encode

_MOST_BYTES = 48 << 20
_LARGEST_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class Incomplete:
    batches: tuple[Batch, ...] | None
    """None if they were too many to keep."""
    size: int = 0

    @classmethod
    def of(cls, batch: Batch, columns: Sequence[str], with_gaps: Collection[str]) -> "Incomplete":
        if not with_gaps:
            return cls(())
        has_gap = np.zeros(batch.rows, bool)
        for name in with_gaps:
            has_gap |= batch[name].missing()
        if np.count_nonzero(has_gap) > _LARGEST_SHARE * batch.rows:
            return cls(None)
        rows = np.flatnonzero(has_gap)
        kept = {name: _compact(batch[name][rows]) for name in columns}
        return cls((Batch(len(rows), kept),), sum(map(_size, kept.values())))

    def __add__(self, other: "Incomplete") -> "Incomplete":
        if self.batches is None or other.batches is None or self.size + other.size > _MOST_BYTES:
            return Incomplete(None)
        return Incomplete(self.batches + other.batches, self.size + other.size)


def _compact(column: Column) -> Column:
    """Without the labels of all the other rows."""
    if column.labels is None or len(column.labels) <= len(column):
        return column
    return encode(to_arrow(column).cast(column.labels.type))


def _size(column: Column) -> int:
    overhead = 500  # Of the objects, which counts when batches are small.
    return overhead + column.values.nbytes + (0 if column.labels is None else column.labels.nbytes)
