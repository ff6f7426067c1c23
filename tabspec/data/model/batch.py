"""The typed columns that every source gives and every pass takes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np
import pyarrow as pa

from tabspec.data.model.precision import Precision
from tabspec.data.model.zones import is_utc, wall_times
from tabspec.kernel.arrays import CHUNK_ROWS as CHUNK_ROWS
from tabspec.kernel.arrays import Array as Array
from tabspec.kernel.arrays import as_floats
from tabspec.kernel.counts import look_up
from tabspec.spec.reading import About, Holds, Kind

Code = float | str

BATCH_ROWS = 1 << 19
"""The most rows in a batch: enough to pay for merging its summary, few enough to bound memory."""

BOOLEAN_LEVELS = ("false", "true")

POSITION = "\0position"
"""A column that every table gives when asked, and none lists: each row's place in its source, from 0."""


@dataclass(frozen=True)
class Field:
    """What is known of a column before any pass."""

    kind: Kind
    levels: tuple[str, ...] | None = None
    """A category's declared order. Labels that it does not list follow it, in natural order."""
    precision: Precision = None
    """What a number, or the codes of a category, were stored as."""
    codes: tuple[tuple[str, Code], ...] = ()
    """Value labels, each with its code. A category holds the labels, and a number the codes."""
    about: About = field(default=About(), compare=False)

    @property
    def boolean(self) -> bool:
        return self.levels is not None and sorted(self.levels) == list(BOOLEAN_LEVELS)

    def holding(self, holds: Holds) -> Field:
        return replace(self, about=replace(self.about, holds=holds))

    def ordered(self, is_ordered: bool = True) -> Field:
        return replace(self, about=replace(self.about, is_ordered=is_ordered))


def labels_hold(*fields: Field) -> Holds:
    """What the labels stand for, once the values of all these fields are one category."""
    found: set[Holds] = {"numbers" if one.kind == "number" else one.about.holds for one in fields}
    return found.pop() if len(found) == 1 else "text"


DURATION = Field("number", about=About(is_duration=True))


def date_field(zone: str | None) -> Field:
    return Field("date", about=About(in_utc=is_utc(zone)))


@dataclass(frozen=True, eq=False)
class Column:
    """One column of one batch. The arrays may be the caller's own memory, so nothing writes to them."""

    kind: Kind
    values: Array
    """number: float64 (NaN and infinities are missing) or any integer type, which may differ between batches.
    date: datetime64[us] or [ns] (NaT is missing). category: signed integer positions in `labels`, -1 for missing."""
    labels: pa.Array | None = None
    """category: distinct strings without nulls, in any order, used or not. Batches may have different ones, but
    passes are quickest when they share one object."""
    absent: Array | None = None
    """number: where an integer is missing. Integers stay integers so that keys beyond 2**53 sort exactly."""
    zone: str | None = None
    """date: the time zone of the calendar. With one, `values` are UTC instants."""
    original: pa.Array | None = None
    """Decimals, durations, days and times of day as the source has them, which `values` may round. No statistic looks
    at them: they are for giving the rows back."""

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: slice | Array) -> Column:
        """The rows in a slice, or at the given positions."""
        absent = None if self.absent is None else self.absent[rows]
        by_position = isinstance(rows, np.ndarray) and rows.dtype.kind == "i" and self.values.flags.contiguous
        # "wrap" spares the check of bounds, which is a third of the time when few rows are picked.
        values = self.values.take(cast(Array, rows), mode="wrap") if by_position else self.values[rows]
        original = self.original
        if original is not None:
            original = original[rows] if isinstance(rows, slice) else original.take(np.arange(len(self))[rows])
        return Column(self.kind, values, self.labels, absent, self.zone, original)

    @property
    def dictionary(self) -> pa.Array:
        """The labels of a column that is known to be a category."""
        assert self.labels is not None
        return self.labels

    def missing(self) -> Array:
        """True for each row that has no value."""
        if self.kind == "category":
            return self.values < 0
        if self.kind == "date":
            return np.isnat(self.values)
        if self.values.dtype.kind == "f":
            return ~np.isfinite(self.values)
        return np.zeros(len(self), bool) if self.absent is None else self.absent

    def floats(self) -> Array:
        """A number as float64. Missing values are not finite."""
        return as_floats(self.values, self.absent)

    def wall_times(self) -> Array:
        """A date as its own calendar and clock show it."""
        return self.values if self.zone is None else wall_times(self.values, self.zone)

    def lookup(self, by_label: Array, missing: object) -> Array:
        """For each row of a category, the entry of `by_label` for its label, or `missing`."""
        return look_up(by_label, missing, self.values)


@dataclass(frozen=True, eq=False)
class Batch:
    """Some rows of some columns."""

    rows: int
    columns: Mapping[str, Column]
    weights: Array | None = None
    """Positive float64 row weights, or None when every row counts once."""

    def __getitem__(self, name: str) -> Column:
        return self.columns[name]

    def with_column(self, name: str, column: Column) -> Batch:
        return replace(self, columns={**self.columns, name: column})

    def numbered(self, start: int) -> Batch:
        """With the column POSITION, for a batch that has `start` rows before it."""
        return self.with_column(POSITION, Column("number", np.arange(start, start + self.rows)))

    def take(self, rows: slice | Array) -> Batch:
        """The rows in a slice, or at the given positions."""
        count = len(range(self.rows)[rows]) if isinstance(rows, slice) else len(rows)
        weights = None if self.weights is None else self.weights[rows]
        return Batch(count, {name: column[rows] for name, column in self.columns.items()}, weights)

    def chunks(self, rows: int = CHUNK_ROWS) -> Iterator[Batch]:
        for start in range(0, self.rows, rows):
            yield self.take(slice(start, start + rows))
