"""Where rows fall among the edges of the bins, found without sorting them.

Imagine the sorted rows end to end, with the edges marked on that line. A row lies either between two edges, or in a
run of equal keys that an edge passes through. Those stretches are the segments: for e edges, segment 2j is before
edge j, and segment 2j + 1 is the run that edge j is the first to cut.

The keys are counted on a grid, which places each cell on the line. A cell that no edge cuts lies in one segment, and
so does one that holds a single run. Each other cell gets a finer grid of its own in the next pass. The grids then
serve as lookup tables from a row's keys to its segment.
"""

import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from tabspec.data.model.batch import Array, Batch
from tabspec.data.model.table import Table
from tabspec.errors import DataError
from tabspec.kernel.grids import NO_KEY, Grids, Keyed, count_cells, open_rows, verdicts
from tabspec.kernel.keys import Key, order_keys, rows_between
from tabspec.stats.profile import NoRows, refuse_endless_weight
from tabspec.stats.rowbins.sort_keys import IntegerKey

_FIRST_CELLS = 1 << 15  # With their counts and ranges, these fit in a core's cache.
_FINER_CELLS = 1 << 17
_FEW_CELLS = 1 << 13  # For a few rows, another round costs less than more cells.
_FEWEST_CELLS = 16
_FEW_ROWS = 1 << 17
_MOST_HELD = 1 << 21
_NARROW = 0.5  # Below this share of the rows, picking them out is quicker than going through all.
_ROUNDING = 1e-11  # Sums of weights that differ by this part of the total are the same place on the line.
_SAMPLE = 2048


@dataclass(frozen=True, eq=False)
class _Round:
    """The grids that are counted together. Each covers a range of one key in cells of a power of two."""

    key: Array
    low: Array
    shift: Array
    first: Array
    """Each grid's first cell, and then the number of all cells."""
    line: Array
    start: Array
    """Where on its line each grid's rows start."""

    @classmethod
    def over(cls, key: Array, low: Array, high: Array, line: Array, start: Array, budget: int) -> "_Round":
        bits = max(budget // len(key), _FEWEST_CELLS).bit_length() - 1
        shift = np.array([max(0, span.bit_length() - bits) for span in (high - low).tolist()], np.uint64)
        sizes = ((high - low) >> shift).astype(np.int64) + 1
        return cls(key.astype(np.int64), low, shift, np.append(0, np.cumsum(sizes)), line, start)

    def ranges(self) -> tuple[Array, Array]:
        """The lowest and the highest key that each cell can hold."""
        sizes = np.diff(self.first)
        low, shift = np.repeat(self.low, sizes), np.repeat(self.shift, sizes)
        low += (np.arange(self.first[-1]) - np.repeat(self.first[:-1], sizes)).astype(np.uint64) << shift
        return low, low + np.minimum((np.uint64(1) << shift) - np.uint64(1), NO_KEY - low)

    def after(self, earlier: Grids | None) -> Grids:
        """The grids of the earlier rounds, and then these, whose cells are open."""
        if earlier is None:
            return Grids(self.key, self.low, self.shift, self.first, np.empty(0, np.int32))
        return Grids(
            np.append(earlier.key, self.key),
            np.append(earlier.low, self.low),
            np.append(earlier.shift, self.shift),
            np.append(earlier.first, earlier.first[-1] + self.first[1:]),
            earlier.verdict,
        )


@dataclass(frozen=True, eq=False)
class _RoundCounts:
    """By cell."""

    rows: Array
    weights: Array | None
    low: Array
    """No key in the cell is lower. Empty, as is `high`, where the keys were not watched."""
    high: Array

    @classmethod
    def of(cls, grids: Grids, rows: Keyed) -> "_RoundCounts":
        # The range of a cell's keys finds a run at once. Where ties are rare, the cell's own range will do.
        watch = len(grids.verdict) > 0 or (grids.shift.any() and _are_often_tied(rows.keys[0]))
        return cls(*count_cells(grids, rows, ranges=bool(watch)))

    @property
    def weight(self) -> Array:
        return self.rows if self.weights is None else self.weights

    def __add__(self, other: "_RoundCounts") -> "_RoundCounts":
        size = min(len(self.low), len(other.low))  # Ranges hold only if both sides have them.
        low = np.minimum(self.low[:size], other.low[:size])
        high = np.maximum(self.high[:size], other.high[:size])
        weights = None if self.weights is None else self.weight + other.weight
        return _RoundCounts(self.rows + other.rows, weights, low, high)


def _are_often_tied(key: Key) -> bool:
    sample = order_keys(key.take(slice(_SAMPLE)))
    ties = int(np.count_nonzero(np.diff(np.sort(sample)) == 0))
    return len(sample) < _SAMPLE or ties > _SAMPLE / 10


def _end_to_end(parts: Sequence[Keyed]) -> Keyed:
    keys = zip(*(part.keys for part in parts), strict=True)
    lines = [part.lines for part in parts if part.lines is not None]
    weights = [part.weights for part in parts if part.weights is not None]
    return Keyed(
        tuple(Key(np.concatenate([key.values for key in own])) for own in keys),
        np.concatenate(lines) if lines else None,
        np.concatenate(weights) if weights else None,
    )


@dataclass(frozen=True, eq=False)
class Line:
    """One set of sorted rows, with its edges."""

    rows: int
    length: float
    edges: Array
    first: int
    """The number of its segment 0 among those of all lines."""
    runs: dict[int, tuple[float, float]] = field(default_factory=dict)
    """For each edge that is the first to cut a run, where that run starts and ends."""
    slack: float = 0

    @property
    def segments(self) -> int:
        return 2 * len(self.edges) + 1

    def cut(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """For stretches of the line: the edges up to their start, and those before their end."""
        # Nothing is before the start of the line or after its end, however small its weight.
        edges = np.where(self.edges <= 0, -np.inf, np.where(self.edges >= self.length, np.inf, self.edges))
        return np.searchsorted(edges, starts + self.slack, "right"), np.searchsorted(edges, ends - self.slack, "left")


@dataclass(frozen=True, eq=False)
class Segments:
    """The segment of any row."""

    keys: Sequence[IntegerKey]
    line_of: IntegerKey | None
    grids: Grids
    source: str
    window: tuple[int, int] | None = None
    """If the edges span only a small part of the rows, a range of the first key that holds them all."""

    @property
    def needs(self) -> list[str]:
        return [name for key in [*self.keys, self.line_of] if key is not None for name in key.needs]

    def near(self, batch: Batch) -> Batch:
        """At least one row of the batch, and at least those from the first edge to the last."""
        if self.window is None:
            return batch
        rows = rows_between(self.keys[0].of(batch), *self.window)
        return batch.take(rows if len(rows) else slice(1))

    def of(self, batch: Batch) -> Array:
        with self._rows_as_counted():
            return verdicts(self.grids, self._keyed(batch))

    def _keyed(self, batch: Batch) -> Keyed:
        lines = None if self.line_of is None else self.line_of.numbers(batch).view(np.int64)
        return Keyed(tuple(key.of(batch) for key in self.keys), lines, batch.weights)

    def _count(self, batch: Batch) -> _RoundCounts:
        with self._rows_as_counted():
            return _RoundCounts.of(self.grids, self._keyed(self.near(batch)))

    def _undecided(self, batch: Batch) -> list[Keyed]:
        with self._rows_as_counted():
            return [_undecided(self.grids, self._keyed(self.near(batch)))]

    @contextmanager
    def _rows_as_counted(self) -> Iterator[None]:
        """The grids have a cell for every key that an earlier pass has seen."""
        try:
            yield
        except IndexError as error:
            raise DataError(f"{self.source}: changed while it was being read.") from error


def _undecided(grids: Grids, rows: Keyed) -> Keyed:
    """The rows in open cells, with their keys worked out, since the values of two batches may differ in type."""
    rows = rows.take(open_rows(grids, rows))
    return rows._replace(keys=tuple(Key(order_keys(key)) for key in rows.keys))


def find_segments(
    table: Table,
    keys: Sequence[IntegerKey],
    edges: Callable[[float], Array],
    weighted: bool,
    line_of: IntegerKey | None = None,
) -> tuple[Segments, list[Line]]:
    """Place the rows of a table. `edges` gives the rising edges for a line of a given length.

    With `line_of`, the rows of each of its numbers make a line of their own.
    """
    count = 1 if line_of is None else line_of.span + 1
    spans = np.array([key.span for key in keys], np.uint64)
    zeros = np.zeros(count, np.int64)
    budget = _FIRST_CELLS if count == 1 else _FINER_CELLS
    current = _Round.over(zeros, np.zeros(count, np.uint64), spans[zeros], np.arange(count), zeros, budget)
    segments = Segments(keys, line_of, current.after(None), table.name)
    lines: list[Line] = []
    held: Keyed | None = None
    while True:
        if not lines:
            counts = _first_counts(table, segments)
        elif held is None:
            counts = table.total(segments.needs, segments._count, _RoundCounts.__add__)
        else:
            counts = _RoundCounts.of(segments.grids, held)
        if not len(counts.low):
            low, high = current.ranges()
            counts = replace(counts, low=low, high=high)
        is_first = not lines
        lines = lines or _lines(current, counts, edges, weighted)
        verdict, finer = _decide(current, counts, lines, spans)
        window = _window(counts, verdict, lines) if is_first else segments.window

        grids = segments.grids
        verdict = np.where(verdict < 0, verdict - len(grids.key), verdict)  # The finer grids come after all these.
        grids = grids._replace(verdict=np.append(grids.verdict, verdict))
        if finer is None:
            return replace(segments, grids=grids, window=window), lines
        current = finer
        segments = replace(segments, grids=finer.after(grids), window=window)
        if held is not None:
            held = _undecided(segments.grids, held)
        elif _is_worth_holding(int(counts.rows[verdict < 0].sum()), lines):
            held = _end_to_end(table.total(segments.needs, segments._undecided, operator.add))


def _is_worth_holding(undecided: int, lines: list[Line]) -> bool:
    """Holding the keys of the undecided rows replaces all further passes. Only one core can work on them, though."""
    return undecided <= max(_FEW_ROWS, min(_MOST_HELD, sum(line.rows for line in lines) // 16))


def _first_counts(table: Table, segments: Segments) -> _RoundCounts:
    """This may be the first pass of all, so it checks what a profile would."""
    count = partial(table.fold, segments.needs, segments._count, _RoundCounts.__add__)
    recipe = segments.keys[0].recipe if segments.line_of is None else None
    counts = count() if recipe is None else table.remembered(["first counts", recipe], count)
    if counts is None:
        raise NoRows(f"{table.name}: has no rows.")
    with np.errstate(over="ignore"):
        refuse_endless_weight(table.name, counts.weight.sum())
    return counts


def _lines(grids: _Round, counts: _RoundCounts, edges_for: Callable[[float], Array], weighted: bool) -> list[Line]:
    lines: list[Line] = []
    for first, last in zip(grids.first, grids.first[1:], strict=False):
        length = float(counts.weight[first:last].sum())
        edges = edges_for(length)
        slack = min(_ROUNDING * length, np.ptp(edges) / len(edges) / 1000) if weighted else 0
        before = lines[-1].first + lines[-1].segments if lines else 0
        lines.append(Line(int(counts.rows[first:last].sum()), length, edges, before, slack=slack))
    return lines


def _window(counts: _RoundCounts, verdict: Array, lines: list[Line]) -> tuple[int, int] | None:
    beyond = [segment for line in lines for segment in (line.first, line.first + line.segments - 1)]
    wanted = (counts.rows > 0) & ~np.isin(verdict, beyond)
    if not wanted.any():
        return None
    low, high = counts.low[wanted].min(), counts.high[wanted].max()
    share = counts.rows[(counts.high >= low) & (counts.low <= high)].sum() / counts.rows.sum()
    return (int(low), int(high)) if share < _NARROW else None


def _decide(grids: _Round, counts: _RoundCounts, lines: list[Line], spans: Array) -> tuple[Array, _Round | None]:
    """Each cell's verdict, and the grids for the cells that need a closer look. Notes the runs found in `lines`."""
    cells = np.flatnonzero(counts.rows)
    grid = np.searchsorted(grids.first, cells, "right") - 1
    line_of, low, high = grids.line[grid], counts.low[cells], counts.high[cells]
    # A cell with one value of this key goes on to the next key. After the last, it is a run.
    key = grids.key[grid] + (low == high)
    starts, segment, is_cut = np.zeros(len(cells)), np.zeros(len(cells), np.intp), np.zeros(len(cells), bool)
    bounds = np.searchsorted(line_of, np.arange(len(lines) + 1))
    for line, own in zip(lines, map(slice, bounds, bounds[1:]), strict=True):
        running = np.append(0, np.cumsum(counts.weight[cells[own]], dtype=np.longdouble))
        origin = grids.start[grid[own]] - running[np.searchsorted(grid[own], grid[own])]
        starts[own], ends = origin + running[:-1], (origin + running[1:]).astype(float)
        passed, reached = line.cut(starts[own], ends)
        is_cut[own] = reached > passed
        segment[own] = line.first + 2 * passed + is_cut[own]
        runs = is_cut[own] & (key[own] == len(spans))
        line.runs.update(zip(passed[runs].tolist(), zip(starts[own][runs], ends[runs], strict=True), strict=True))

    mixed = np.flatnonzero(is_cut & (key < len(spans)))
    segment[mixed] = ~np.arange(len(mixed))
    verdict = np.zeros(grids.first[-1], np.int32)
    verdict[cells] = segment
    if not len(mixed):
        return verdict, None
    key, low, high = key[mixed], low[mixed], high[mixed]
    low, high = np.where(low == high, np.uint64(0), low), np.where(low == high, spans[key], high)
    undecided = int(counts.rows[cells[mixed]].sum())
    budget = _FINER_CELLS if undecided > _FEW_ROWS else min(_FEW_CELLS, 32 * undecided)
    return verdict, _Round.over(key, low, high, line_of[mixed], starts[mixed], budget)
