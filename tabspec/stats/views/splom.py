"""The scatterplot matrix: the counts of every pair of binned numbers, their lines, and the rows under a brush."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import combinations, product
from operator import add
from typing import TYPE_CHECKING

import numpy as np

from tabspec.data.model.batch import Array, Batch
from tabspec.data.model.cuts import Cuts
from tabspec.data.model.table import Table
from tabspec.errors import DataError, counted, quote
from tabspec.kernel.counts import cross_count
from tabspec.spec.splom import SplomOptions
from tabspec.stats.aggregate.counts import SparseCounts
from tabspec.stats.aggregate.regression import Regressions, unit_of
from tabspec.stats.classes.classify import Classes, ClassRule, classify, refuse_axis_keys
from tabspec.stats.description import Description, described
from tabspec.stats.profile import profile, warn_of_infinities
from tabspec.stats.relations.neighbours import related_axes

if TYPE_CHECKING:
    import pandas as pd

MAX_COLUMNS = 12

# A browser adds each brushed joint cell to every pair of columns, and should do so within a fraction of a second.
_JOINT_CELLS = 15_000
_JOINT_ADDITIONS = 300_000

Ranges = Mapping[int, tuple[int, int]]
"""By a column's position, its first and last bin."""


@dataclass(frozen=True, eq=False)
class PairCounts:
    """A `cross_count` for each pair of positions, the lower first."""

    tables: Mapping[tuple[int, int], Array]

    @classmethod
    def of(cls, codes: Sequence[Array], sizes: Sequence[int], weights: Array | None) -> PairCounts:
        pairs = combinations(range(len(sizes)), 2)
        return cls({(x, y): cross_count([codes[x], codes[y]], [sizes[x], sizes[y]], weights) for x, y in pairs})

    @classmethod
    def of_cells(cls, cells: SparseCounts, keep: Array | slice = slice(None)) -> PairCounts:
        return cls.of([cells.codes(i)[keep] for i in range(len(cells.sizes))], cells.sizes, cells.tally.weights[keep])

    def __add__(self, other: PairCounts) -> PairCounts:
        return PairCounts({pair: table + other.tables[pair] for pair, table in self.tables.items()})

    def margin(self, column: int) -> Array:
        """The rows that lack the column, and then those in each of its bins."""
        return self.tables[0, column].sum(axis=0) if column else self.tables[0, 1].sum(axis=1)

    def panel(self, x: int, y: int) -> Array:
        """The counts by x bin and y bin. A column against itself has its histogram on the diagonal."""
        if x == y:
            return np.diag(self.margin(x)[1:])
        return self.tables[x, y][1:, 1:] if x < y else self.tables[y, x][1:, 1:].T


@dataclass(frozen=True, eq=False)
class Brush:
    ranges: Ranges
    counts: PairCounts


@dataclass(frozen=True, eq=False)
class Splom:
    columns: tuple[str, ...]
    available: int
    """How many numbers there were to draw."""
    classes: tuple[Classes, ...]
    rows: int
    weight: float | None
    counts: PairCounts
    trends: Regressions
    joint: SparseCounts | None
    """The occupied cells of all columns together, from which a chart brushes itself. None if they are too many."""
    brush: Brush | None = None
    hosted: bool = False
    """Whether the explorer shows it, and does all its brushing through `brushed`."""

    @property
    def breaks(self) -> list[tuple[float, ...]]:
        """Where each column's bins are drawn from and to, within its limits."""
        return [own.cuts.edges if isinstance(own.cuts, Cuts) else () for own in self.classes]

    @property
    def panels(self) -> list[tuple[int, int]]:
        """The positions of each panel's x and y."""
        return [(0, 1)] if len(self.columns) == 2 else [(x, y) for x, y in product(range(len(self.columns)), repeat=2)]

    def missing(self, column: int) -> float:
        return float(self.counts.margin(column)[0])

    def to_frame(self, options: SplomOptions) -> pd.DataFrame:
        import pandas as pd

        parts = []
        firsts = [-1 if own.bins and own.bins.has_below else 0 for own in self.classes]
        for x, y in self.panels:
            counts = self.counts.panel(x, y)
            x_bins, y_bins = np.nonzero(counts)
            cells = (x_bins + firsts[x], y_bins + firsts[y], counts[x_bins, y_bins])
            parts.append((np.full(len(x_bins), x), np.full(len(x_bins), y), *cells))
        xs, ys, x_bins, y_bins, counts = map(np.concatenate, zip(*parts, strict=True))
        names, counts = np.array(self.columns, object), counts.astype(np.int64 if self.weight is None else float)
        return pd.DataFrame({"x": names[xs], "y": names[ys], "x_bin": x_bins, "y_bin": y_bins, "count": counts})

    def describe(self, options: SplomOptions) -> pd.DataFrame:
        total = self.weight or self.rows
        frame = described(
            {
                name: Description(
                    kind="number",
                    scale=own.bins.scale if own.bins else "lin",
                    levels=len(own.cuts or ()),
                    missing=self.missing(i),
                    missing_share=self.missing(i) / total,
                )
                for i, (name, own) in enumerate(zip(self.columns, self.classes, strict=True))
            }
        )
        ends = np.array([(breaks[0], breaks[-1]) if breaks else (np.nan, np.nan) for breaks in self.breaks])
        return frame.assign(low=ends[:, 0], high=ends[:, 1])


@dataclass(frozen=True, eq=False)
class _PairTotals:
    counts: PairCounts
    trends: Regressions
    joint: SparseCounts | None

    def __add__(self, other: _PairTotals) -> _PairTotals:
        joint = None if self.joint is None or other.joint is None else _if_few(self.joint + other.joint)
        return _PairTotals(self.counts + other.counts, self.trends + other.trends, joint)


def summarise(table: Table, options: SplomOptions) -> Splom:
    refuse_axis_keys(table, options)
    numbers = _numbers(table, options)
    columns = related_axes(table, numbers, MAX_COLUMNS) if options.column_order else numbers[:MAX_COLUMNS]
    found = profile(table, columns, spaced=not options.bins_given)
    warn_of_infinities(table.name, {name: found.extents[name].infinite for name in columns})
    classes = tuple(classify(table, found, name, ClassRule().along_axis(options, name)) for name in columns)
    sizes, units = [len(own) for own in classes], np.array([unit_of(found.extents[name]) for name in columns])

    def total_of(batch: Batch) -> _PairTotals:
        coded, trends = [], []
        for chunk in batch.chunks():
            coded.append([own.codes(chunk) for own in classes])
            known = [codes >= 0 if codes.min() < 0 else None for codes in coded[-1]]
            trends.append(Regressions.of([chunk[name].floats() for name in columns], known, chunk.weights, units))
        joint = _joint(coded, sizes, batch)
        if joint is not None:  # Far fewer than the rows, so the pairs are quicker to count from these.
            return _PairTotals(PairCounts.of_cells(joint), reduce(add, trends), joint)
        counts = (PairCounts.of(codes, sizes, c.weights) for codes, c in zip(coded, batch.chunks(), strict=True))
        return _PairTotals(reduce(add, counts), reduce(add, trends), None)

    total = table.total(columns, total_of, add)
    weight = found.weight if found.weighted else None
    return Splom(columns, len(numbers), classes, found.rows, weight, total.counts, total.trends, total.joint)


def brushed(table: Table, result: Splom, ranges: Ranges) -> Splom:
    """The result with the rows highlighted that lie in all of `ranges`. With no ranges, none are."""
    classes, sizes = result.classes, [len(own) for own in result.classes]
    spans = {column: (min(bins), max(bins)) for column, bins in sorted(ranges.items())}
    for column, (first, last) in spans.items():
        if not 0 <= column < len(sizes):
            raise DataError(f"brush: there is no column {column}. The columns are 0 to {len(sizes) - 1}.")
        if first < 0 or last >= sizes[column]:
            has = f"{quote(result.columns[column])} has {counted(sizes[column], 'bin')}, counted from 0"
            raise DataError(f"brush: {has}, so it cannot run from {first} to {last}.")
    if not spans:
        return replace(result, brush=None)

    def inside(codes: Mapping[int, Array]) -> Array:
        tests = [(codes[column] >= first) & (codes[column] <= last) for column, (first, last) in spans.items()]
        return np.flatnonzero(np.logical_and.reduce(tests))

    def count(chunk: Batch) -> PairCounts:
        kept = chunk.take(inside({column: classes[column].codes(chunk) for column in spans}))
        return PairCounts.of([own.codes(kept) for own in classes], sizes, kept.weights)

    if result.joint is not None:
        counts = PairCounts.of_cells(result.joint, inside({column: result.joint.codes(column) for column in spans}))
    else:
        counts = table.total(result.columns, lambda batch: reduce(add, map(count, batch.chunks())), add)
    return replace(result, brush=Brush(spans, counts))


def _numbers(table: Table, options: SplomOptions) -> tuple[str, ...]:
    numbers = tuple(name for name in options.candidates if table.fields[name].kind == "number")
    if options.columns_given:
        for name in (name for name in options.columns if name not in numbers):
            mend = f"Leave it out, or if it holds numbers, declare types: {{{name}: number}}."
            raise options.error("columns", f"{quote(name)} is a {table.fields[name].kind}, not a number. {mend}")
        if len(numbers) < 2 or (len(numbers) > MAX_COLUMNS and not options.column_order):
            raise options.error("columns", f"a splom takes 2 to {MAX_COLUMNS} numbers, not {len(numbers)}.")
    elif len(numbers) < 2:
        has = f"{table.name} has {counted(len(numbers), 'number column')}"
        raise options.error("columns", f"a splom needs 2 numbers, and {has}. Declare others in `types`.")
    return numbers


def _joint(coded: Sequence[Sequence[Array]], sizes: Sequence[int], batch: Batch) -> SparseCounts | None:
    """The joint cells of a batch, from the codes of its chunks. The first chunk often shows that they are too many."""
    if len(sizes) == 2 or math.prod(size + 1 for size in sizes) >= 2**63:
        return None
    total: SparseCounts | None = None
    for codes, chunk in zip(coded, batch.chunks(), strict=True):
        cells = SparseCounts.of(codes, sizes, chunk.weights)
        if (total := _if_few(cells if total is None else total + cells)) is None:
            break
    return total


def _if_few(cells: SparseCounts) -> SparseCounts | None:
    pairs = math.comb(len(cells.sizes) + 1, 2)
    return cells if len(cells) <= min(_JOINT_CELLS, _JOINT_ADDITIONS // pairs) else None
