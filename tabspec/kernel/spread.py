"""Where the values of each group of rows lie: between which ends, and in which cells of a grid."""

from typing import NamedTuple

import numpy as np

from tabspec.kernel import choice
from tabspec.kernel.arrays import Array, as_floats, check_range

_SIGN = np.uint64(1 << 63)


class ValueGrids(NamedTuple):
    """A grid for each group. A value before its grid is in the first cell, and one beyond it in the last."""

    origin: Array
    density: Array
    """Cells to a unit of distance from the origin."""
    counts_floats: Array
    """Whether distance is the number of floats in between, which is roughly logarithmic, or the plain difference."""
    first: Array
    """Each grid's first cell, and then the number of all cells. A grid without cells takes no rows."""


class CellContents(NamedTuple):
    rows: Array
    weight: Array
    low: Array
    """The least value in each cell. In an empty one it is infinity, and `high` is minus infinity."""
    high: Array


def ends_by_group(values: Array, absent: Array | None, groups: Array, count: int) -> tuple[Array, Array]:
    """The least and the greatest known value of each group. One that has none gets infinity and minus infinity."""
    low = np.full(count, np.inf)
    high = np.full(count, -np.inf)
    if choice.loops is not None:
        choice.loops.group_ends(values, absent, groups, low, high)
        return low, high
    check_range(groups, 0, count, "a group")
    floats = as_floats(values, absent)
    is_known = np.isfinite(floats)
    _widen(low, high, groups[is_known].astype(np.intp), floats[is_known])
    return low, high


def fill_cells(
    values: Array, absent: Array | None, groups: Array, grids: ValueGrids, weights: Array | None
) -> CellContents:
    """What each cell holds of the known values."""
    size = int(grids.first[-1])
    if choice.loops is not None:
        contents = np.empty((size, len(CellContents._fields)))
        choice.loops.fill_cells(values, absent, groups, tuple(grids), weights, contents.reshape(-1))
        return CellContents(*contents.T)
    floats = as_floats(values, absent)
    rows, cells = _placed(floats, groups, grids)
    low = np.full(size, np.inf)
    high = np.full(size, -np.inf)
    _widen(low, high, cells, floats[rows])
    counts = np.bincount(cells, minlength=size).astype(float)
    return CellContents(counts, counts if weights is None else np.bincount(cells, weights[rows], size), low, high)


def rows_in_cells(
    values: Array, absent: Array | None, groups: Array, grids: ValueGrids, wanted: Array
) -> tuple[Array, Array]:
    """The rows whose value is in a cell for which `wanted` is true, and the cell of each."""
    if choice.loops is not None:
        rows, cells = np.empty((2, len(values)), np.int64)
        found = choice.loops.rows_in_cells(values, absent, groups, tuple(grids), wanted, rows, cells)
        return rows[:found].copy(), cells[:found].copy()
    rows, cells = _placed(as_floats(values, absent), groups, grids)
    kept = np.flatnonzero(wanted[cells])
    return rows[kept], cells[kept]


def floats_between(low: Array, high: Array) -> Array:
    """How many steps from one float to the next lead from `low` up to `high`."""
    return (_in_order(np.maximum(low, high)) - _in_order(low)).astype(float)


def _in_order(floats: Array) -> Array:
    bits = (floats + 0.0).view(np.uint64)  # The sum turns -0 into 0.
    return np.where(bits & _SIGN, ~bits, bits | _SIGN)


def _placed(floats: Array, groups: Array, grids: ValueGrids) -> tuple[Array, Array]:
    """The rows that have a value and a grid, and their cells."""
    check_range(groups, 0, len(grids.origin), "a group")
    has_cells = np.diff(grids.first) > 0
    groups = groups.astype(np.intp)
    rows = np.flatnonzero(np.isfinite(floats) & has_cells[groups])
    floats = floats[rows]
    groups = groups[rows]
    origin = grids.origin[groups]
    first = grids.first[groups]
    with np.errstate(all="ignore"):
        distance = floats - origin
        if grids.counts_floats.any():
            distance = np.where(grids.counts_floats[groups], floats_between(origin, floats), distance)
        place = distance * grids.density[groups] + first
    return rows, np.fmin(np.fmax(place, first), grids.first[groups + 1] - 1).astype(np.int64)


def _widen(low: Array, high: Array, cells: Array, floats: Array) -> None:
    # ufunc.at is twenty times slower if its arrays differ in type, even as much as two names for float64 do.
    np.minimum.at(low, cells, floats.view(np.float64))
    np.maximum.at(high, cells, floats.view(np.float64))
