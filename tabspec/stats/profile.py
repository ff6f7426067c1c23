"""The first pass over a table: how many rows it has, and the range or the levels of each column."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from tabspec.data.model.batch import Array, Batch, Column
from tabspec.data.model.labels import encode
from tabspec.data.model.order import level_order
from tabspec.data.model.precision import EXACT_FLOATS
from tabspec.data.model.table import Table
from tabspec.errors import DataError, counted, quote, warn
from tabspec.kernel.counts import cross_count
from tabspec.kernel.extent import ends_of
from tabspec.stats.spacing import joint_step, time_step, whole_step

_SAMPLE = 4096  # Rows that usually show every label of a small category, which spares counting the rest.


class NoRows(DataError):
    """The table, as filtered and weighted, is empty. The pipeline knows why, and says so."""


@dataclass(frozen=True)
class Extent:
    """The range of a number or a date. `low` and `high` are numpy scalars, or None if no value is known."""

    low: Any = None
    high: Any = None
    tiny: float = np.inf
    """The smallest magnitude that is not 0."""
    missing: int = 0
    """Rows, whatever their weight, the infinite ones among them."""
    infinite: int = 0
    floating: bool = False
    """Whether any batch holds floats. If none does, `low` and `high` are exact integers."""
    calendar: tuple[np.datetime64, np.datetime64] | None = None
    """A date's range on its own wall clock."""
    step: int | None = None
    """The `whole_step` of a column that was profiled as `spaced`. None for fractions. A date's is in microseconds."""
    wall_step: int | None = None
    """A date's step on its own wall clock."""
    zone: str | None = None

    @classmethod
    def of(cls, column: Column, spaced: bool = False) -> "Extent":
        if column.kind == "date":
            return cls._of_dates(column, spaced)
        values = column.values
        low, high, tiny, missing, infinite = ends_of(values, column.absent)
        if low is None:
            return cls(missing=missing, infinite=infinite)
        step = whole_step(values[~column.missing()] if missing else values, low, high) if spaced else None
        return cls(low, high, tiny, missing, infinite, values.dtype.kind == "f", step=step)

    @classmethod
    def _of_dates(cls, column: Column, spaced: bool) -> "Extent":
        values = column.values
        ticks = ends_of(values.view(np.int64))
        if ticks.low == np.iinfo(np.int64).min:  # That is NaT.
            ticks = ends_of(values.view(np.int64), column.missing())
        if ticks.low is None:
            return cls(missing=ticks.missing)
        ends = np.array([ticks.low, ticks.high]).view(values.dtype)
        wall = ends if column.zone is None else column.wall_times()
        calendar = np.fmin.reduce(wall), np.fmax.reduce(wall)
        step = time_step(values) if spaced else None
        wall_step = time_step(wall) if spaced and column.zone else step
        return cls(
            ends[0], ends[1], missing=ticks.missing, calendar=calendar, step=step, wall_step=wall_step, zone=column.zone
        )

    @property
    def is_large(self) -> bool:
        """Whether a number has integers that floats would round."""
        return not self.floating and self.low is not None and max(-int(self.low), int(self.high)) > EXACT_FLOATS

    def __add__(self, other: "Extent") -> "Extent":
        known = [extent for extent in (self, other) if extent.low is not None]
        calendars = [end for extent in known for end in extent.calendar or ()]
        ends = [end for extent in known for end in (extent.low, extent.high)]
        ends = list(np.array(ends)) if calendars else ends  # Dates all take the finest unit among them.
        return Extent(
            min(ends, default=None),
            max(ends, default=None),
            min(self.tiny, other.tiny),
            self.missing + other.missing,
            self.infinite + other.infinite,
            self.floating or other.floating,
            (min(calendars), max(calendars)) if calendars else None,
            joint_step([extent.low for extent in known], [extent.step for extent in known]),
            joint_step(calendars[::2], [extent.wall_step for extent in known]),
            self.zone or other.zone,
        )


@dataclass(frozen=True, eq=False)
class Levels:
    """The levels that occur in a category."""

    labels: pa.Array
    """In level order, once the profile is done."""
    weights: Array
    """The rows or weight of each if the column was `counted`. If not, only whether they are above 0 has a meaning."""
    missing: float = 0
    """The rows or weight without a level, if the column was `counted`."""

    def __len__(self) -> int:
        return len(self.labels)

    @classmethod
    def of(cls, column: Column, weights: Array | None, count: bool = True) -> "Levels":
        size = len(column.dictionary)
        if not count and size < _SAMPLE:
            seen = cross_count([column.values[:_SAMPLE]], [size], None)[1:]
            if seen.all():
                return cls(column.dictionary, seen)
        totals = cross_count([column.values], [size], weights)
        return cls(column.dictionary, totals[1:], float(totals[0]))

    def __add__(self, other: "Levels") -> "Levels":
        missing = self.missing + other.missing
        if self.labels is other.labels or self.labels.equals(other.labels):
            return Levels(self.labels, self.weights + other.weights, missing)
        joint = encode(pa.concat_arrays([self.labels, other.labels]))
        weights = np.bincount(joint.values, np.concatenate([self.weights, other.weights]), len(joint.dictionary))
        return Levels(joint.dictionary, weights, missing)

    def in_order(self, declared: tuple[str, ...] | None) -> "Levels":
        used = np.flatnonzero(self.weights)
        order = used[level_order(self.labels.take(used), declared)]
        return Levels(self.labels.take(order), self.weights[order], self.missing)


@dataclass(frozen=True)
class Profile:
    rows: int
    weight: float
    """The sum of the weights; without any, the rows."""
    weighted: bool
    extents: Mapping[str, Extent]
    """Of the numbers and dates."""
    levels: Mapping[str, Levels]
    """Of the categories."""

    def __add__(self, other: "Profile") -> "Profile":
        return Profile(
            self.rows + other.rows,
            self.weight + other.weight,
            self.weighted,
            {name: extent + other.extents[name] for name, extent in self.extents.items()},
            {name: levels + other.levels[name] for name, levels in self.levels.items()},
        )


def profile(table: Table, columns: Iterable[str], counted: Collection[str] = (), spaced: bool = False) -> Profile:
    """Profile `columns`. The levels of the `counted` categories get their exact weights, which takes longer.

    So does `spaced`, which finds the steps of whole numbers and of dates.
    """
    kinds = {name: table.fields[name].kind for name in columns}

    def summarise(batch: Batch) -> Profile:
        weights = batch.weights
        return Profile(
            batch.rows,
            batch.rows if weights is None else float(weights.sum()),
            weights is not None,
            {name: Extent.of(batch[name], spaced) for name, kind in kinds.items() if kind != "category"},
            {
                name: Levels.of(batch[name], weights, name in counted)
                for name, kind in kinds.items()
                if kind == "category"
            },
        )

    found = table.fold(list(kinds), summarise, Profile.__add__)
    if found is None:
        raise NoRows(f"{table.name}: has no rows.")
    refuse_endless_weight(table.name, found.weight)
    levels = {name: levels.in_order(table.fields[name].levels) for name, levels in found.levels.items()}
    return Profile(found.rows, found.weight, found.weighted, found.extents, levels)


def refuse_endless_weight(source: str, weight: float) -> None:
    if not np.isfinite(weight):
        raise DataError(f"{source}: weight: the sum of the weights is too large. Scale them down.")


def warn_of_infinities(source: str, counts: Mapping[str, int], partly: bool = False) -> None:
    """`partly` says that not every row was looked at."""
    for name, count in counts.items():
        if count:
            how_many = ("at least " if partly else "") + counted(count, "infinite value")
            warn(f"{source}: {quote(name)} has {how_many}, counted as missing.")
