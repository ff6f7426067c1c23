"""The search for one number's quartiles, in all bins at once.

Its values in each segment are known in pieces: at first just one, from the least value to the greatest. The pieces
put a floor and a ceiling on each quartile. Those that keep the two apart are open, and the next pass counts their
rows on a grid, whose cells are the new pieces. Once the open pieces have few rows, a last pass fetches those,
and the search ends in memory.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tabspec.data.model.batch import Array, Column
from tabspec.kernel.spread import CellContents, ValueGrids, fill_cells, floats_between, rows_in_cells
from tabspec.stats.aggregate.moments import Moments
from tabspec.stats.rowbins.spread.extremes import SegmentExtremes
from tabspec.stats.rowbins.spread.mixtures import Mixtures
from tabspec.stats.rowbins.spread.pieces import Pieces

_SHARES = (0.25, 0.5, 0.75)
_CELLS = 1 << 14  # With their counts and ends, these fit in a core's cache.
_USUAL_CELLS = 32  # For each piece, where there are many bins. A pass that misses the cache is better than two.
_MOST_CELLS = 1 << 19
_FEWEST_CELLS = 8
_FETCHED_ROWS = 1 << 19
_DEVIATIONS = 2.5  # The first grid reaches so far from the mean. No quartile of a segment is beyond 1.74.
_LINEAR_GRIDS = 2  # Later grids count floats, which gets through any number of decades in a few passes.


class OpenRows(NamedTuple):
    """Some rows of a number. Each lies in a cell of the latest grids, or before any grids in a segment."""

    numbers: Column
    cells: Array
    weights: Array | None

    @staticmethod
    def concatenate(parts: "list[OpenRows]") -> "OpenRows":
        numbers = Column("number", np.concatenate([part.numbers.floats() for part in parts]))
        weights = [part.weights for part in parts if part.weights is not None]
        cells = np.concatenate([part.cells for part in parts])
        return OpenRows(numbers, cells, np.concatenate(weights) if weights else None)


CloseupResult = CellContents | list[OpenRows]
Route = tuple[tuple[ValueGrids, Array], ...]
"""The grids of each earlier pass, with whether each of their cells was open after it."""


@dataclass(frozen=True, eq=False)
class Closeup:
    """What a pass does for one number. This is all that a worker is sent."""

    route: Route
    is_open: Array
    """By cell of the last grids on the route, or by segment."""
    grids: ValueGrids | None
    """None to fetch the rows."""
    size: int
    """The most cells or rows that it gives."""

    def at(self, rows: OpenRows) -> CloseupResult:
        for grids, is_open in self.route:
            picked, cells = rows_in_cells(rows.numbers.values, rows.numbers.absent, rows.cells, grids, is_open)
            rows = _picked(rows, picked, cells)
        if self.grids is not None:
            return fill_cells(rows.numbers.values, rows.numbers.absent, rows.cells, self.grids, rows.weights)
        if not self.route:
            picked = np.flatnonzero(self.is_open[rows.cells] & ~rows.numbers.missing())
            rows = _picked(rows, picked, rows.cells[picked])
        return [rows._replace(cells=rows.cells.astype(np.min_scalar_type(len(self.is_open))))]


def _picked(rows: OpenRows, picked: Array, cells: Array) -> OpenRows:
    return OpenRows(rows.numbers[picked], cells, None if rows.weights is None else rows.weights[picked])


def joined(first: CloseupResult, second: CloseupResult) -> CloseupResult:
    if isinstance(first, list) or isinstance(second, list):
        return [*first, *second]
    low = np.minimum(first.low, second.low)
    high = np.maximum(first.high, second.high)
    return CellContents(first.rows + second.rows, first.weight + second.weight, low, high)


class Changed(Exception):
    """A pass did not find the rows that an earlier one had."""


class QuartileSearch:
    """Give `learn` what a pass finds with `closeup`, until that is None."""

    def __init__(self, mixtures: Mixtures, moments: Moments, extremes: SegmentExtremes, rows: int) -> None:
        """`rows` is the number of the table's."""
        self._mixtures = mixtures
        self._moments = moments
        filled = np.flatnonzero(np.isfinite(extremes.low))
        count = len(extremes.low)
        self._pieces = Pieces(filled, extremes.low[filled], extremes.high[filled], moments.known[filled], count)
        self._floors = np.full((len(_SHARES), len(mixtures.segment)), -np.inf)
        self._ceilings = np.full(self._floors.shape, np.inf)
        self._grids_so_far = 0

        self._open = self._narrow_bounds()
        self._open_cells = self._pieces.segment[self._open]
        weights = self._pieces.weight[self._open]
        # A grid over all rows is quicker than fetching them, unless they are about as few as its cells.
        most_rows = rows if mixtures.weighted else int(weights.sum())
        self.closeup = self._next_closeup((), count, weights, most_rows, fetched=0)

    @property
    def quartiles(self) -> Array:
        """A row for each quartile and a column for each bin, with NaN where a bin has no value."""
        return np.where(np.isfinite(self._ceilings), self._ceilings + 0.0, np.nan)

    def learn(self, found: CloseupResult) -> None:
        if isinstance(found, list):
            self._finish(OpenRows.concatenate(found))
        else:
            self._learn_cells(found, _FETCHED_ROWS)

    def _finish(self, held: OpenRows) -> None:
        """Go on in memory, with grids until few enough rows are left to sort."""
        assert self.closeup is not None
        count = len(self.closeup.is_open)
        rows = np.bincount(held.cells, minlength=count)[self._open_cells]
        if not rows.all():
            raise Changed
        self.closeup = self._next_closeup((), count, rows, int(rows.sum()), fetched=0)
        while self.closeup is not None:
            found = self.closeup.at(held)
            if isinstance(found, list):
                self._learn_values(found[0])
            else:
                self._learn_cells(found, fetched=0)

    def _learn_cells(self, found: CellContents, fetched: int) -> None:
        closeup = self.closeup
        assert closeup is not None and closeup.grids is not None
        cells = np.flatnonzero(found.rows)
        parent_cells = np.searchsorted(closeup.grids.first, cells, "right") - 1
        new = self._refine(parent_cells, found.low[cells], found.high[cells], found.weight[cells])
        self._grids_so_far += 1
        self._open = self._narrow_bounds()
        self._open_cells = cells[np.searchsorted(new, self._open)]
        count = len(found.rows)
        route = (*closeup.route, (closeup.grids, _marked(self._open_cells, count)))
        rows = found.rows[self._open_cells]
        self.closeup = self._next_closeup(route, count, rows, int(rows.sum()), fetched)

    def _learn_values(self, rows: OpenRows) -> None:
        """Each row becomes a piece, so the ceilings are now the quartiles."""
        order = np.argsort(rows.numbers.values)
        order = order[np.argsort(rows.cells[order], kind="stable")]
        values = rows.numbers.values[order]
        self._refine(
            rows.cells[order], values, values, np.ones(len(order)) if rows.weights is None else rows.weights[order]
        )
        undecided = np.nonzero(self._floors < self._ceilings)
        ceilings = self._pieces.ceilings(self._mixtures, undecided[1], np.take(_SHARES, undecided[0]))
        self._ceilings[undecided] = np.clip(ceilings, self._floors[undecided], self._ceilings[undecided])
        self.closeup = None

    def _refine(self, parent_cells: Array, low: Array, high: Array, weight: Array) -> Array:
        """Replace the open pieces with those that they were found to hold, and give the places of the new ones."""
        starts = np.searchsorted(parent_cells, self._open_cells.astype(parent_cells.dtype))
        children = np.diff(starts, append=len(parent_cells))
        if not children.all():
            raise Changed
        ends = [low[starts], high[starts + children - 1]]
        if not np.array_equal(ends, [self._pieces.low[self._open], self._pieces.high[self._open]]):
            raise Changed
        self._pieces, new = self._pieces.refined(self._open, children, low, high, weight)
        return new

    def _narrow_bounds(self) -> Array:
        """Draw the bounds in, and give the pieces that are still open."""
        quartile, bins = undecided = np.nonzero(self._floors < self._ceilings)
        shares = np.take(_SHARES, quartile)
        # Weights that are summed anew round otherwise, which must not widen a bound again.
        earlier = self._floors[undecided], self._ceilings[undecided]
        self._floors[undecided] = floors = np.clip(self._pieces.floors(self._mixtures, bins, shares), *earlier)
        self._ceilings[undecided] = ceilings = np.clip(self._pieces.ceilings(self._mixtures, bins, shares), *earlier)
        apart = floors < ceilings
        return self._pieces.in_the_way(self._mixtures, bins[apart], floors[apart], ceilings[apart])

    def _next_closeup(self, route: Route, count: int, amounts: Array, rows: int, fetched: int) -> Closeup | None:
        """For the open pieces, which are among `count` cells or segments, and have at most so many `rows`.

        Up to `fetched` rows are fetched in any case. Otherwise they get cells in proportion to their `amounts`.
        """
        if not len(self._open):
            return None
        is_open = _marked(self._open_cells, count)
        cells = min(max(_CELLS, _USUAL_CELLS * len(amounts)), _MOST_CELLS)
        sizes = np.maximum(amounts / amounts.sum() * cells, _FEWEST_CELLS).astype(np.int64)
        if rows <= max(fetched, 2 * sizes.sum()):
            return Closeup(route, is_open, None, rows)
        return Closeup(route, is_open, self._grids(sizes, count), int(sizes.sum()))

    def _grids(self, sizes: Array, count: int) -> ValueGrids:
        """A grid of so many cells for each open piece, and none for the others among `count` cells or segments."""
        low = self._pieces.low[self._open]
        high = self._pieces.high[self._open]
        with np.errstate(all="ignore"):
            if not self._grids_so_far:
                low, high = self._near_the_mean(low, high)
            linear = sizes / (high - low)
        counts_floats = ~np.isfinite(linear) | (linear == 0) | (self._grids_so_far >= _LINEAR_GRIDS)
        density = np.where(counts_floats, sizes / floats_between(low, high), linear)

        def by_cell(values: Array) -> Array:
            every = np.zeros(count, values.dtype)
            every[self._open_cells] = values
            return every

        first = np.append(0, np.cumsum(by_cell(sizes)))
        return ValueGrids(by_cell(low), by_cell(density), by_cell(counts_floats), first)

    def _near_the_mean(self, low: Array, high: Array) -> tuple[Array, Array]:
        """The ends of the open segments, drawn in so that a long tail does not take most of the cells."""
        moments, segments = self._moments, self._open_cells
        reach = _DEVIATIONS * np.sqrt(moments.squares[segments] / moments.known[segments])
        near_low = np.maximum(low, moments.mean[segments] - reach)
        near_high = np.minimum(high, moments.mean[segments] + reach)
        is_sound = near_low < near_high
        return np.where(is_sound, near_low, low), np.where(is_sound, near_high, high)


def _marked(positions: Array, count: int) -> Array:
    marks = np.zeros(count, bool)
    marks[positions] = True
    return marks
