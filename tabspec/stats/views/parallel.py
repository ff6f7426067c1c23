"""Parallel coordinates: the counts between the classes of neighbouring axes, and each group's means."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise
from operator import add
from typing import TYPE_CHECKING, Any

import numpy as np

from tabspec.data.model.batch import CHUNK_ROWS, Array, Batch, Column
from tabspec.data.model.table import Table
from tabspec.errors import DataError, quote
from tabspec.kernel.counts import cell_numbers, cross_count
from tabspec.spec.parallel import ParallelOptions
from tabspec.stats.aggregate.moments import Moments, group_sums
from tabspec.stats.aggregate.regression import unit_of
from tabspec.stats.classes.axis_bins import AxisBins
from tabspec.stats.classes.classify import Classes, ClassRule, GroupNames, by_frequency, classify, refuse_axis_keys
from tabspec.stats.classes.grouping import by_weight
from tabspec.stats.description import Description, described
from tabspec.stats.profile import Extent, Profile, profile, warn_of_infinities
from tabspec.stats.relations.neighbours import related_axes

if TYPE_CHECKING:
    import pandas as pd

_DEFAULT_AXES = 20
_MAX_CELLS = 4_000_000


@dataclass(frozen=True, eq=False)
class ParallelAxis:
    """As in a `cross_count`, the first entry by group or by class is that of the rows without one."""

    name: str
    labels: tuple[str, ...]
    counts: Array
    """By group and class."""
    moments: Moments | None
    """By group, if the column is a number."""
    ends: tuple[float, float] | None
    """The range of a number that has a value."""
    unit: float = 1
    """What the values were divided by for `moments`."""
    bins: AxisBins | None = None
    """The classes of a number that has a value."""
    spans: Array | None = None
    """Of a number, if there are groups: by group and class, the least and the greatest value."""

    @property
    def reach(self) -> tuple[float, float] | None:
        """Where a number's axis starts and ends."""
        return None if self.bins is None else (self.bins.cuts.edges[0], self.bins.cuts.edges[-1])

    def mean(self, group: int) -> float:
        """NaN if the group has no value."""
        assert self.moments is not None
        return float(self.moments.mean[group + 1]) * self.unit if self.moments.known[group + 1] > 0 else np.nan

    @property
    def sd(self) -> float:
        """Over all groups, of a number that has a value."""
        assert self.moments is not None
        count = len(self.moments.known)
        whole = self.moments.regrouped(np.arange(count), np.zeros(count, int), np.ones(count), 1)
        return float(np.sqrt(whole.squares[0] / whole.known[0])) * self.unit

    def commonest(self, group: int) -> int:
        """The group's commonest class, the earlier one in a tie. -1 if it has no value."""
        counts = self.counts[group + 1, 1:]
        return int(by_weight(counts)[0]) if counts.any() else -1


@dataclass(frozen=True, eq=False)
class Parallel:
    axes: tuple[ParallelAxis, ...]
    available: int
    """How many columns there were to draw."""
    groups: GroupNames
    bands: tuple[Array, ...]
    """For each axis but the last, a `cross_count` of the groups, its classes and those of the next."""
    rows: int
    weight: float | None
    brush: ParallelBrush | None = None

    @property
    def sizes(self) -> Array:
        """The rows or weight without a group, and then those of each group."""
        return self.axes[0].counts.sum(axis=1)

    @property
    def occupied(self) -> list[int]:
        """The groups that have rows. -1 is that of the rows without a level."""
        sizes = self.sizes
        return [group for group in (*range(len(self.groups)), -1) if sizes[group + 1]]

    def to_frame(self, options: ParallelOptions) -> pd.DataFrame:
        import pandas as pd

        names = ["statistic", "group", "column", "level", "next_column", "next_level", "value"]
        groups = (None, *self.groups.labels) if options.color is not None else (None, None)
        return pd.DataFrame(list(self._records(groups)), columns=names).astype({"value": float})

    def _records(self, groups: Sequence[str | None]) -> Iterator[tuple[Any, ...]]:
        for (left, right), counts in zip(pairwise(self.axes), self.bands, strict=True):
            starts, ends = (None, *left.labels), (None, *right.labels)
            for group, start, end in np.argwhere(counts).tolist():
                yield "count", groups[group], left.name, starts[start], right.name, ends[end], counts[group, start, end]
        for group in self.occupied:
            for axis in self.axes:
                if axis.moments is not None:
                    yield "mean", groups[group + 1], axis.name, None, None, None, axis.mean(group)
                elif (level := axis.commonest(group)) >= 0:
                    count = axis.counts[group + 1, level + 1]
                    yield "commonest", groups[group + 1], axis.name, axis.labels[level], None, None, count

    def describe(self, options: ParallelOptions) -> pd.DataFrame:
        columns = {a.name: (a.moments is not None, len(a.labels), a.counts[:, 0].sum()) for a in self.axes}
        if options.color is not None:
            columns.setdefault(options.color, (self.groups.of_number, len(self.groups), self.sizes[0]))
        bins = {axis.name: axis.bins for axis in self.axes if axis.bins is not None}
        return described(
            {
                name: Description(
                    kind="number" if is_number else "category",
                    scale=bins[name].scale if name in bins else "lin" if is_number else None,
                    levels=len(bins[name].cuts) if name in bins else levels,
                    missing=float(missing),
                    missing_share=float(missing) / (self.weight or self.rows),
                )
                for name, (is_number, levels, missing) in columns.items()
            }
        )


@dataclass(frozen=True, eq=False)
class ParallelBrush:
    ranges: Mapping[int, tuple[int, int]]
    """By an axis' position, its first and last entry. Entry 0 is the rows without a value, and the classes follow."""
    within: Parallel
    """The bands and the means of the rows in all the ranges."""


@dataclass(frozen=True, eq=False)
class _BandTotals:
    bands: list[Array]
    moments: Moments
    spans: list[Array]

    def __add__(self, other: _BandTotals) -> _BandTotals:
        return _BandTotals(
            list(map(add, self.bands, other.bands)),
            self.moments + other.moments,
            list(map(_joined_spans, self.spans, other.spans)),
        )


def summarise(table: Table, options: ParallelOptions) -> Parallel:
    columns = _axis_columns(table, options)
    refuse_axis_keys(table, options)
    found = _profile(table, columns, options)
    warn_of_infinities(table.name, {name: extent.infinite for name, extent in found.extents.items()})
    return _counted(table, found, columns, options, {})


def brushed(
    table: Table, result: Parallel, options: ParallelOptions, ranges: Mapping[int, tuple[int, int]]
) -> Parallel:
    """The result with the rows highlighted that lie in all of `ranges`, which are those of a `ParallelBrush`."""
    ranges = {position: (min(entries), max(entries)) for position, entries in sorted(ranges.items())}
    for position, (first, last) in ranges.items():
        if not 0 <= position < len(result.axes):
            raise DataError(f"brush: there is no axis {position}. The axes are 0 to {len(result.axes) - 1}.")
        axis = result.axes[position]
        if first < 0 or last > len(axis.labels):
            has = f"{quote(axis.name)} has the entries 0 to {len(axis.labels)}"
            raise DataError(f"brush: {has}, so it cannot run from {first} to {last}.")
    if not ranges:
        return replace(result, brush=None)
    # The classes are made again, since a result does not keep them: they hold on to all of a category's levels.
    columns = [axis.name for axis in result.axes]
    within = _counted(table, _profile(table, columns, options), columns, options, ranges)
    return replace(result, brush=ParallelBrush(ranges, within))


def axis_classes(table: Table, names: Sequence[str], options: ParallelOptions) -> list[Classes]:
    """The classes of some axes once more."""
    found = _profile(table, names, options)
    return [classify(table, found, name, _rule(name, options)) for name in names]


def _rule(name: str, options: ParallelOptions) -> ClassRule:
    return ClassRule.of(options, name).along_axis(options, name)


def _profile(table: Table, columns: Sequence[str], options: ParallelOptions) -> Profile:
    grouping = [] if options.color is None else [options.color]
    return profile(table, [*columns, *grouping], by_frequency(options), spaced=True)


def _counted(
    table: Table,
    found: Profile,
    columns: Sequence[str],
    options: ParallelOptions,
    ranges: Mapping[int, tuple[int, int]],
) -> Parallel:
    color = options.color
    classes = {name: classify(table, found, name, _rule(name, options)) for name in columns}
    groups = classify(table, found, color, ClassRule.of(options, color or ""))
    numbers = [name for name in columns if table.fields[name].kind == "number"]
    units = {name: _unit(found.extents[name]) for name in numbers}
    total = _count(table, classes, groups, units, options, ranges)

    margins = [*(counts.sum(axis=2) for counts in total.bands), total.bands[-1].sum(axis=1)]
    moments = {name: total.moments[at] for at, name in enumerate(numbers)}
    spans = dict(zip(numbers, total.spans, strict=False))
    ends = {name: _ends(found.extents[name]) for name in numbers}
    axes = tuple(
        ParallelAxis(
            name, own.labels, counts, moments.get(name), ends.get(name), units.get(name, 1), own.bins, spans.get(name)
        )
        for (name, own), counts in zip(classes.items(), margins, strict=True)
    )
    names = GroupNames.of(groups, None if color is None else table.fields[color])
    weight = found.weight if found.weighted else None
    return Parallel(axes, len(options.candidates), names, tuple(total.bands), found.rows, weight)


def _axis_columns(table: Table, options: ParallelOptions) -> tuple[str, ...]:
    columns = options.candidates
    if len(columns) < 2:
        raise options.error("columns", "parallel coordinates need at least 2 columns, and there is 1.")
    most = len(columns) if options.columns_given else _DEFAULT_AXES
    return related_axes(table, columns, most) if options.column_order else columns[:most]


def _ends(extent: Extent) -> tuple[float, float] | None:
    return None if extent.low is None else (float(extent.low), float(extent.high))


def _unit(extent: Extent) -> float:
    """1, unless the squares of the values would leave the range of floats."""
    return 1 if 1e-100 < (unit := unit_of(extent)) < 1e100 else unit


def _divided(column: Column, unit: float) -> Column:
    return column if unit == 1 else Column("number", column.floats() / unit)


def _spans(column: Column, codes: Sequence[Array], sizes: Sequence[int]) -> Array:
    """The least and the greatest value in each cell of a `cross_count`. An empty cell runs from inf to -inf."""
    cells = cell_numbers(codes, sizes)
    values = column.floats().view(np.float64)  # `at` is 40 times slower with the dtype of an unpickled array.
    least = np.full([size + 1 for size in sizes], np.inf)
    greatest = -least
    with np.errstate(invalid="ignore"):  # Missing values have cells of their own.
        np.minimum.at(least.ravel(), cells, values)
        np.maximum.at(greatest.ravel(), cells, values)
    return np.stack([least, greatest], axis=-1)


def _joined_spans(first: Array, second: Array) -> Array:
    return np.stack([np.fmin(first[..., 0], second[..., 0]), np.fmax(first[..., 1], second[..., 1])], axis=-1)


def _count(
    table: Table,
    axes: Mapping[str, Classes],
    groups: Classes,
    units: Mapping[str, float],
    options: ParallelOptions,
    ranges: Mapping[int, tuple[int, int]],
) -> _BandTotals:
    in_order = list(axes.values())
    shapes = [(len(groups), len(left), len(right)) for left, right in pairwise(in_order)]
    cells = [int(np.prod(np.add(shape, 1))) for shape in shapes]
    if sum(cells) > _MAX_CELLS:
        raise options.error("max_levels", f"the axes make {sum(cells):,} possible bands. Lower it, or `bins`.")
    spanned = list(units) if options.color is not None else []

    def total_of(chunk: Batch) -> _BandTotals:
        for position, (first, last) in ranges.items():
            own = in_order[position].codes(chunk)
            chunk = chunk.take(np.flatnonzero((own >= first - 1) & (own <= last - 1)))
        group = groups.codes(chunk)
        codes = {name: classes.codes(chunk) for name, classes in axes.items()}
        pairs = zip(pairwise(codes.values()), shapes, strict=True)
        numbers = [_divided(chunk[name], unit) for name, unit in units.items()]
        sums = group_sums(numbers, np.add(group, 1, dtype=np.intp), len(groups) + 1, chunk.weights)
        return _BandTotals(
            [cross_count([group, *pair], shape, chunk.weights) for pair, shape in pairs],
            Moments.of(sums),
            [_spans(chunk[name], [group, codes[name]], [len(groups), len(axes[name])]) for name in spanned],
        )

    needs = [name for classes in (*in_order, groups) for name in classes.needs]
    return table.total(needs, lambda batch: reduce(add, map(total_of, batch.chunks(max(CHUNK_ROWS, *cells)))), add)
