"""The weight, the mean and the spread of some numbers in each group of rows.

Values are measured from one of their own group's, so 1e9 + noise keeps its noise and a constant is exact.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tabspec.kernel import choice
from tabspec.kernel.arrays import CHUNK_ROWS, Array, as_floats, check_range

_LANES = 4  # The columns that the compiled loop takes at a time.

Numbers = tuple[Array, Array | None]
"""Values, and where they are absent. Those that are not finite are missing too."""


class GroupSums(NamedTuple):
    """By column, and then by group. The first four are as in stats.aggregate.moments."""

    known: Array
    missing: Array
    mean: Array
    squares: Array
    squared_weights: Array
    """Of the rows that have a value, in the given unit. Zeros if there are no weights."""
    infinite: Array
    """A count for each column."""


_MEAN = GroupSums._fields.index("mean")


def sum_by_group(
    columns: Sequence[Numbers], groups: Array, count: int, weights: Array | None = None, unit: float = 1
) -> GroupSums:
    """`groups` has each row's, from 0 up to `count`. Weights are above 0, and are squared in `unit`."""
    totals = np.zeros((len(columns), len(GroupSums._fields) - 1, count))
    infinite = np.zeros(len(columns), np.int64)
    if choice.loops is not None:
        _sum_compiled(totals, columns, groups, weights, unit)
        # The loop takes an infinity for a value, which spoils the mean. That is rare, so the column is summed again.
        for at in np.flatnonzero(~np.isfinite(totals[:, _MEAN]).all(axis=1)).tolist():
            values = as_floats(*columns[at])
            is_infinite = np.isinf(values)
            infinite[at] = np.count_nonzero(is_infinite)
            totals[at] = 0
            _sum_compiled(totals[at : at + 1], [(values, is_infinite)], groups, weights, unit)
    elif columns:
        check_range(groups, 0, count, "a group")
        narrow = groups.astype(np.min_scalar_type(count), copy=False)
        size = max(CHUNK_ROWS, 16 * count)
        for start in range(0, len(groups), size):
            rows = slice(start, start + size)
            chunk = _Chunk.of(narrow[rows], None if weights is None else as_floats(weights[rows], None), unit)
            floats = (as_floats(values[rows], None if absent is None else absent[rows]) for values, absent in columns)
            with np.errstate(all="ignore"):
                sums = GroupSums._make(map(np.array, zip(*map(chunk.sums, floats), strict=True)))
            _settle(totals, chunk.groups, sums)
            infinite += sums.infinite
    return GroupSums._make((*totals.swapaxes(0, 1), infinite))


def pooled(known: Array, mean: Array, other_known: Array, other_mean: Array) -> tuple[Array, Array]:
    """The mean of two sets of values together, and the sum of squares that lies between them."""
    is_other_lighter = other_known < known
    lighter = np.minimum(known, other_known)
    with np.errstate(all="ignore"):
        apart = other_mean - mean
        # The mean moves from that of the heavier set, which keeps its digits however far off the other is.
        moved = np.where(lighter > 0, apart * (lighter / (known + other_known)), 0)
        between = np.where(lighter > 0, moved * (apart * np.maximum(known, other_known)), 0)
        return np.where(is_other_lighter, mean + moved, other_mean - moved), between


def _sum_compiled(totals: Array, columns: Sequence[Numbers], groups: Array, weights: Array | None, unit: float) -> None:
    assert choice.loops is not None
    for first in range(0, len(columns), _LANES):
        lanes = slice(first, first + _LANES)
        choice.loops.moments(tuple(columns[lanes]), groups, totals.shape[2], weights, unit, totals[lanes].reshape(-1))


def _settle(totals: Array, groups: Array, sums: GroupSums) -> None:
    known, missing, mean, squares, squared_weights = totals.swapaxes(0, 1)
    mean[:, groups], between = pooled(known[:, groups], mean[:, groups], sums.known, sums.mean)
    with np.errstate(all="ignore"):
        squares[:, groups] += sums.squares + between
    known[:, groups] += sums.known
    missing[:, groups] += sums.missing
    squared_weights[:, groups] += sums.squared_weights


@dataclass(frozen=True, eq=False)
class _Chunk:
    """Rows that fit in the cache, with those of a group brought together. In numpy, summing a stretch is twice as
    quick as adding each row to its own group's total, and it does not hold the GIL."""

    order: Array
    groups: Array
    """The groups that have rows here, each with its `starts` and `sizes` in that order."""
    starts: Array
    sizes: Array
    weights: Array | None
    unit: float
    total_weights: Array
    squared_weights: Array

    @classmethod
    def of(cls, of_row: Array, weights: Array | None, unit: float) -> "_Chunk":
        order = np.argsort(of_row, kind="stable")  # For small integers, this counts and does not compare.
        of_row = of_row.take(order, mode="wrap")
        starts = np.append(0, np.flatnonzero(of_row[1:] != of_row[:-1]) + 1)
        sizes = np.diff(starts, append=len(of_row))
        groups = of_row[starts].astype(np.intp)
        if weights is None:
            return cls(order, groups, starts, sizes, None, unit, sizes.astype(float), np.zeros(len(starts)))
        weights = weights.take(order)
        with np.errstate(over="ignore"):
            squared = np.add.reduceat(np.square(weights / unit), starts)
        return cls(order, groups, starts, sizes, weights, unit, np.add.reduceat(weights, starts), squared)

    def sums(self, values: Array) -> GroupSums:
        """Of one column alone, for the groups that have rows here."""
        starts = self.starts
        weights = self.weights
        known = self.total_weights
        squared_weights = self.squared_weights
        missing: Array = np.zeros(len(starts))

        is_whole = np.isfinite(values).all()  # This also reads the values into the cache in order, for the gathering.
        distances = values.take(self.order, mode="wrap")
        gaps = np.empty(0, np.intp) if is_whole else np.flatnonzero(~np.isfinite(distances))
        infinite = np.isinf(distances[gaps]).sum()
        distances[gaps] = np.nan
        origin = distances[starts] if is_whole else np.fmax.reduceat(distances, starts)
        if not is_whole:
            gaps_by_group = np.diff(np.searchsorted(gaps, np.append(starts, len(distances))))
            if weights is None:
                missing = gaps_by_group.astype(float)
                known = known - missing
            else:
                missing = np.bincount(np.repeat(np.arange(len(starts)), gaps_by_group), weights[gaps], len(starts))
                weights = weights.copy()
                weights[gaps] = 0
                known = np.add.reduceat(weights, starts)
                squared_weights = np.add.reduceat(np.square(weights / self.unit), starts)

        distances -= np.repeat(origin, self.sizes)
        distances[gaps] = 0
        terms = distances if weights is None else distances * weights
        summed = np.add.reduceat(terms, starts)
        shift = np.where(known > 0, summed / known, 0)
        if weights is None:
            terms *= distances
            from_origin = np.add.reduceat(terms, starts)
            squares = np.where(np.isinf(from_origin), np.inf, np.fmax(from_origin - shift * summed, 0))
        else:
            # The origin may be a far value of next to no weight, so the squares are taken from the mean itself.
            distances -= np.repeat(shift, self.sizes)
            squares = np.add.reduceat(distances * weights * distances, starts)
        return GroupSums(known, missing, np.where(known > 0, origin + shift, 0), squares, squared_weights, infinite)
