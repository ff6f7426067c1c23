"""A column cut into classes whose rows the survey knows, along which another's missing values are counted."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.model.batch import Array, Column
from tabspec.stats.aggregate.heavy_hitters import Stretches
from tabspec.stats.findings.outline import known_values
from tabspec.stats.findings.survey import SurveyedColumn

_MOST_LABELS = 250
_MOST_VALUES = 128
_QUANTILES = 64
_QUANTILES_OF_MANY = 16  # Few enough to find a value's class by comparing it with every edge, which is quicker.
_MANY_ROWS = 500_000
_ENDS = np.array([0.001, 0.004, 0.016])


@dataclass(frozen=True, eq=False)
class Strata:
    """A row that is missing, or has a label without a class, is in one more class after these."""

    rows: Array
    labels: pa.Array | None = None
    """Of a category: the commonest, in level order."""
    ranges: Stretches | None = None
    """Of a number or a date."""

    def __len__(self) -> int:
        return len(self.rows)

    @classmethod
    def of(cls, column: SurveyedColumn) -> "Strata":
        if column.levels is not None:
            kept = np.sort(np.argsort(-column.levels.weights, stable=True)[:_MOST_LABELS])
            return cls(column.levels.weights[kept], labels=column.levels.labels.take(kept))
        assert column.stretches is not None
        stretches = column.stretches
        starts = np.arange(len(stretches.weights))
        if len(starts) > _MOST_VALUES:
            quantiles = _QUANTILES if column.known < _MANY_ROWS else _QUANTILES_OF_MANY
            shares = np.concatenate([np.arange(quantiles) / quantiles, _ENDS, 1 - _ENDS])
            starts = np.unique(np.searchsorted(np.cumsum(stretches.weights), shares * column.known, "right"))
        rows = np.add.reduceat(stretches.weights, starts)
        return cls(rows, ranges=Stretches(stretches.low[starts], stretches.high[np.append(starts[1:], 0) - 1], rows))

    def classify(self, column: Column) -> Array:
        if self.ranges is None:
            assert self.labels is not None
            classes = pc.index_in(column.dictionary, self.labels.cast(column.dictionary.type)).fill_null(len(self))
            return column.lookup(np.asarray(classes).astype(np.uint8), len(self))
        edges = self.ranges.low[1:]
        values = known_values(column).astype(edges.dtype, copy=False)
        if len(edges) > 2 * _QUANTILES_OF_MANY or len(values) < 4096:
            known = np.searchsorted(edges, values, "right").astype(np.uint8)
        else:
            known = np.zeros(len(values), np.uint8)
            for edge in edges:
                known += (values >= edge).view(np.uint8)
        if len(known) == len(column):
            return known
        classes = np.full(len(column), len(self), np.uint8)
        classes[~column.missing()] = known
        return classes
