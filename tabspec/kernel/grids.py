"""Rows on nested grids: following them from cell to cell, and counting them. stats/rowbins/segments.py says why."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tabspec.kernel import choice
from tabspec.kernel.arrays import CHUNK_ROWS, Array, check_range
from tabspec.kernel.keys import Key, order_keys

NO_KEY = np.uint64(2**64 - 1)
"""The lowest key of a cell without rows."""

_FIRST_KEYS = 2048


class Grids(NamedTuple):
    """Grids side by side. Each covers a range of one key, from `low` on, in cells that are 2**`shift` wide."""

    key: Array
    low: Array
    shift: Array
    first: Array
    """Each grid's first cell, and then the number of all cells."""
    verdict: Array
    """For each cell that has been decided: 0 or more, or ~g if its rows go on to the later grid g. The cells after
    those are open."""

    @property
    def open_cells(self) -> int:
        return int(self.first[-1]) - len(self.verdict)


class Keyed(NamedTuple):
    """Rows, as far as the grids are concerned."""

    keys: tuple[Key, ...]
    lines: Array | None
    """The grid at which each row starts. Without it, all start at grid 0."""
    weights: Array | None

    def take(self, rows: Array | slice) -> "Keyed":
        lines = None if self.lines is None else self.lines[rows]
        weights = None if self.weights is None else self.weights[rows]
        return Keyed(tuple(key.take(rows) for key in self.keys), lines, weights)

    @property
    def length(self) -> int:
        return len(self.keys[0].values)


class OpenCells(NamedTuple):
    """Of each open cell."""

    rows: Array
    weight: Array | None
    """If the rows have weights."""
    low: Array
    """The lowest key that was placed in it, as `high` is the highest. Both are empty unless ranges were asked for."""
    high: Array


def verdicts(grids: Grids, rows: Keyed) -> Array:
    """The verdict at which each row arrives, or -1 for one that arrives in an open cell."""
    found = np.empty(rows.length, np.int32)
    if choice.loops is not None:
        choice.loops.verdicts(grids, rows, found)
        return found
    for chunk in _chunks(rows):
        _descend(grids, rows.take(chunk), found[chunk])
    return found


def open_rows(grids: Grids, rows: Keyed) -> Array:
    """The positions of the rows that arrive in open cells, in no set order."""
    if choice.loops is None:
        return np.flatnonzero(verdicts(grids, rows) < 0)
    found = np.empty(rows.length, np.int64)
    return found[: choice.loops.open_rows(grids, rows, found)]


def count_cells(grids: Grids, rows: Keyed, ranges: bool) -> OpenCells:
    """Count the rows that arrive in the open cells."""
    size = grids.open_cells
    counts = OpenCells(
        np.zeros(size, np.int64),
        None if rows.weights is None else np.zeros(size),
        np.full(size if ranges else 0, NO_KEY, np.uint64),
        np.zeros(size if ranges else 0, np.uint64),
    )
    if choice.loops is not None:
        choice.loops.count_cells(grids, rows, counts)
        return counts
    for chunk in _chunks(rows):
        own = rows.take(chunk)
        for arrived, cells, keys in _descend(grids, own, np.empty(own.length, np.int32)):
            _add_rows(counts, cells, keys, None if own.weights is None else own.weights[arrived])
    return counts


def _chunks(rows: Keyed) -> Iterator[slice]:
    return (slice(start, start + CHUNK_ROWS) for start in range(0, rows.length, CHUNK_ROWS))


def _descend(grids: Grids, rows: Keyed, found: Array) -> list[tuple[Array | slice, Array, Array]]:
    """Write the rows' verdicts to `found`. Returns those that arrive in open cells, with their cells and keys."""
    decided = len(grids.verdict)
    table = np.append(grids.verdict, np.int32(-1))  # Open cells are clipped to the last entry.
    arrivals: list[tuple[Array | slice, Array, Array]] = []
    waiting: Array | slice = slice(None)
    grid = rows.lines
    numbers = [order_keys(key) for key in rows.keys]
    while True:
        cells, keys = _place(grids, [own[waiting] for own in numbers], grid)
        if not decided:
            found[:] = -1
            return [(waiting, cells, keys)]
        found[waiting] = verdict = table.take(cells, mode="clip")

        undecided = np.flatnonzero(verdict < 0)
        waiting = undecided if isinstance(waiting, slice) else waiting[undecided]
        is_open = cells[undecided] >= decided
        opened = undecided[is_open]
        if len(opened):
            arrivals.append((waiting[is_open], cells[opened] - decided, keys[opened]))
        onward = undecided[~is_open]
        if not len(onward):
            return arrivals
        later = ~verdict[onward]
        if (later <= (0 if grid is None else grid[onward])).any():
            raise IndexError("a key is out of range")
        waiting = waiting[~is_open]
        grid = later


def _place(grids: Grids, numbers: list[Array], grid: Array | None) -> tuple[Array, Array]:
    """Each row's cell, and the key that placed it there."""
    if grid is None:
        keys = numbers[grids.key[0]]
        cells = (keys - grids.low[0] if grids.low[0] else keys) >> grids.shift[0]
        if int(cells.max()) >= grids.first[1]:
            raise IndexError("a key is out of range")
        return cells.view(np.int64), keys

    check_range(grid, 0, len(grids.key), "a grid")
    grid = grid.astype(np.intp, copy=False)
    keys = numbers[0]
    for other in range(1, grids.key.max() + 1):
        keys = np.where(grids.key.take(grid) == other, numbers[other], keys)
    cells = keys - grids.low.take(grid)
    cells >>= grids.shift.take(grid)
    if (cells >= np.diff(grids.first).view(np.uint64).take(grid)).any():
        raise IndexError("a key is out of range")
    return cells.view(np.int64) + grids.first.take(grid), keys


def _add_rows(counts: OpenCells, cells: Array, keys: Array, weights: Array | None) -> None:
    # ufunc.at is twenty times slower if its arrays differ in type, even as much as two names for uint64 do.
    np.add.at(counts.rows, cells, 1)
    if counts.weight is not None and weights is not None:
        np.add.at(counts.weight, cells, weights.astype(np.float64, copy=False).view(np.float64))
    if len(counts.low):
        _widen(counts.low, counts.high, cells[:_FIRST_KEYS], keys[:_FIRST_KEYS])
        # Most rows repeat their cell's only key. The highest key of all is also the mark of an empty cell.
        new = np.flatnonzero((counts.low.take(cells, mode="wrap") != keys) | (keys == NO_KEY))
        _widen(counts.low, counts.high, cells[new], keys[new])


def _widen(low: Array, high: Array, cells: Array, keys: Array) -> None:
    np.minimum.at(low, cells, keys.view(np.uint64))
    np.maximum.at(high, cells, keys.view(np.uint64))
