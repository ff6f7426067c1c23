"""Each column sorted on its own, as stretches from which the frequent values of a window of its rows can be read."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np
import pyarrow as pa

from tabspec.data.model.batch import Array, Batch, Column
from tabspec.data.model.table import Table
from tabspec.spec.reading import Kind
from tabspec.stats.aggregate.heavy_hitters import HeavyHitters, Stretches, tally_values
from tabspec.stats.aggregate.tally import Tally
from tabspec.stats.profile import Extent, Levels, Profile
from tabspec.stats.rowbins.segments import Segments, find_segments
from tabspec.stats.rowbins.sort_keys import column_keys, packed

RAREST = 1e-5
"""A value with this part of the window is always found. It is above 1 / (CAPACITY - 1), a tally's largest error."""

Counts = TypeVar("Counts", HeavyHitters, Stretches)


@dataclass(frozen=True, eq=False)
class SortedColumn:
    kind: Kind
    stretches: Stretches
    """None is empty. A category's values are positions in `labels`."""
    missing: float
    start: float = 0
    """The weight before the first stretch, in rows that were passed over because they are above the window."""
    labels: pa.Array | None = None
    dtype: np.dtype[Any] | None = None
    zone: str | None = None

    def column(self, values: Array) -> Column:
        """Some ends of stretches, in the column's own type."""
        return Column(self.kind, values.view(self.dtype or values.dtype), self.labels, zone=self.zone)


def sort_columns(table: Table, found: Profile, most: Mapping[str, int], window: Array) -> dict[str, SortedColumn]:
    """The columns named in `most`, with their levels counted in `found`. `window` is two places on the line of rows.

    A value has a stretch of its own if it has RAREST of the window and is among, or ties with, the `most` heaviest.
    """
    counters = {name: _Counter(name, _common_type(found.extents[name])) for name in most if name in found.extents}
    tallies = _count(table, counters, lambda _, tally: HeavyHitters.of(tally))
    if window[0] > 0 or window[1] < found.weight:
        # What is rare in the whole column may be frequent in the window.
        closer = {name: counters[name].within(table, found, window) for name in tallies if tallies[name].counts.error}
        counters |= closer
        tallies |= _count(table, closer, lambda _, tally: HeavyHitters.of(tally))

    # The window may cut two heavy values short, and let two others take their places.
    least = RAREST * (window[1] - window[0])
    frequent = {name: own.counts.candidates(most[name] + 2, least) for name, own in tallies.items() if own.counts.error}
    exact = _count(
        table, {name: counters[name] for name in frequent}, lambda name, tally: Stretches.around(tally, frequent[name])
    )

    def sorted_column(name: str) -> SortedColumn:
        if name in found.levels:
            return _of_levels(found.levels[name])
        tally, kind, low = tallies[name], table.fields[name].kind, found.extents[name].low
        values, weights = tally.counts.tally.values, tally.counts.tally.weights
        stretches = exact[name].counts if name in exact else Stretches(values, values, weights)
        dtype = low.dtype if kind == "date" and low is not None else None
        start = counters[name].start
        return SortedColumn(kind, stretches[stretches.weights > 0], tally.missing, start, None, dtype, tally.zone)

    return {name: sorted_column(name) for name in most}


def _of_levels(levels: Levels) -> SortedColumn:
    positions = np.arange(len(levels))
    return SortedColumn("category", Stretches(positions, positions, levels.weights), levels.missing, 0, levels.labels)


@dataclass(frozen=True, eq=False)
class _Counted(Generic[Counts]):
    counts: Counts
    missing: float
    zone: str | None

    def __add__(self, other: "_Counted[Counts]") -> "_Counted[Counts]":
        return _Counted(self.counts + other.counts, self.missing + other.missing, self.zone or other.zone)


@dataclass(frozen=True, eq=False)
class _Counter:
    """Tallies a number or a date in any batch: all its rows, or those that reach into a window."""

    name: str
    dtype: type[np.number[Any]]
    segments: Segments | None = None
    start: float = 0

    def within(self, table: Table, found: Profile, window: Array) -> "_Counter":
        keys = packed(column_keys(self.name, False, found))
        segments, (line,) = find_segments(table, keys, lambda _: window, found.weighted)
        return replace(self, segments=segments, start=float(line.runs.get(0, window)[0]))

    def tally(self, batch: Batch) -> tuple[Tally, float]:
        """The known values, and the weight of the missing ones."""
        column, weights = batch[self.name], batch.weights
        if self.segments is not None:
            segment = self.segments.of(batch)
            inside = np.flatnonzero((segment > 0) & (segment < 4))  # The window, and the runs that its two ends cut.
            column, weights = column[inside], None if weights is None else weights[inside]
        values, absent = column.values.view(np.int64) if column.kind == "date" else column.values, column.missing()
        if missing := float(np.count_nonzero(absent)):
            values = values[~absent]
            if weights is not None:
                missing, weights = float(weights[absent].sum()), weights[~absent]
        return tally_values(values.astype(self.dtype, copy=False), weights), missing


def _count(
    table: Table, counters: Mapping[str, _Counter], reduce: Callable[[str, Tally], Counts]
) -> dict[str, _Counted[Counts]]:
    """One pass, in which `reduce` makes something small of each column's tally in each batch."""
    if not counters:
        return {}

    def count(name: str, batch: Batch) -> _Counted[Counts]:
        tally, missing = counters[name].tally(batch)
        return _Counted(reduce(name, tally), missing, batch[name].zone)

    def merge(first: dict[str, _Counted[Counts]], second: dict[str, _Counted[Counts]]) -> dict[str, _Counted[Counts]]:
        return {name: first[name] + second[name] for name in first}

    return table.total(list(counters), lambda batch: {name: count(name, batch) for name in counters}, merge)


def _common_type(extent: Extent) -> type[np.number[Any]]:
    """One type for the values of all batches. Integers beyond 2**53 must not become floats."""
    if extent.low is None or extent.calendar is not None:
        return np.int64
    if not extent.floating:
        for integer in (np.int64, np.uint64):
            if np.iinfo(integer).min <= int(extent.low) and int(extent.high) <= np.iinfo(integer).max:
                return integer
    return np.float64
