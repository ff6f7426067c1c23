"""Batches as Arrow tables of one schema, with the values that their source had.

The batches of a column may differ in type and in labels. So each is first looked at for its *form*, the forms are
merged like any summary, and the joint form converts them all.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import count
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.model.batch import BOOLEAN_LEVELS, POSITION, Array, Batch, Column, Field
from tabspec.data.model.concat import common_type, joint_type
from tabspec.data.model.labels import spell
from tabspec.data.model.order import level_order
from tabspec.spec.binding import loosely

_POSITION_NAME = "row"
_TICKS = ("D", "s", "ms", "us", "ns")
"""Units of time, from coarse to fine."""
_SECONDS_IN_NANOSECONDS = 2**53 / 1e9
"""Up to here, a float of seconds can tell nanoseconds apart."""


@dataclass(frozen=True, eq=False)
class Records:
    """Rows on their way out. The first column is the position, under a name that no other column has."""

    schema: pa.Schema
    tables: Iterable[pa.Table]
    """The rows in order, in at least one table. Those of a stream can be gone through only once."""
    rows: int
    ticks: Mapping[str, str]
    """For each column of dates, the coarsest unit that shows all of them exactly: D, s, ms, us or ns."""

    def table(self) -> pa.Table:
        return pa.concat_tables(self.tables)


@dataclass(frozen=True)
class _Storage:
    """The types of a column's values and of its original, in one batch."""

    dtype: "np.dtype[Any]"
    original: pa.DataType | None
    has_negative: bool
    """Whether it has integers below 0, which no unsigned type could hold."""

    @classmethod
    def of(cls, column: Column) -> "_Storage":
        values = column.values
        has_negative = column.kind == "number" and values.dtype.kind == "i" and bool(values.min(initial=0) < 0)
        return cls(values.dtype, None if column.original is None else column.original.type, has_negative)


@dataclass(frozen=True, eq=False)
class _Form:
    """What some batches of a column hold."""

    field: Field
    storages: frozenset[_Storage]
    """Of the batches that have a value. One that has none may come in any type."""
    fallback: _Storage
    zone: str | None = None
    tick: int = 0
    """Of dates and durations: a place in _TICKS."""
    unlisted: frozenset[str] = frozenset()
    """The labels that a category has besides its declared levels, if it declares any."""

    @classmethod
    def of(cls, column: Column, field: Field) -> "_Form":
        storage = _Storage.of(column)
        storages = frozenset() if _nulls(column).all() else frozenset([storage])
        if column.kind == "category":
            return cls(field, storages, storage, unlisted=_unlisted(column, field))
        if column.kind == "date":
            return cls(field, storages, storage, column.zone, _date_tick(column))
        return cls(field, storages, storage, tick=_duration_tick(column) if field.about.is_duration else 0)

    def __add__(self, other: "_Form") -> "_Form":
        return _Form(
            self.field,
            self.storages | other.storages,
            self.fallback,
            self.zone or other.zone,
            max(self.tick, other.tick),
            self.unlisted | other.unlisted,
        )

    @cached_property
    def _original_type(self) -> pa.DataType | None:
        """The type of the source's own values, if every batch still has them."""
        types = {storage.original for storage in self.storages or {self.fallback}}
        return None if None in types or self.field.levels is not None else joint_type(types)

    @cached_property
    def type(self) -> pa.DataType:
        field = self.field
        if self._original_type is not None:
            return self._original_type
        if field.kind == "category":
            if field.levels is None:
                return pa.large_string()
            if field.about.holds == "booleans" and {*field.levels, *self.unlisted} <= set(BOOLEAN_LEVELS):
                return pa.bool_()
            return pa.dictionary(pa.int32(), self._levels.type, field.about.is_ordered)
        dtypes = {storage.dtype for storage in self.storages or {self.fallback}}
        if field.kind == "date":
            return pa.timestamp(np.datetime_data(common_type(dtypes).name)[0], self.zone)
        if field.about.is_duration:
            return pa.duration("ns" if _TICKS[self.tick] == "ns" else "us")
        if any(dtype.kind == "f" for dtype in dtypes):
            return pa.float32() if field.precision else pa.float64()
        # A reader of text keeps whole numbers in as few bits as will do, in which a user's arithmetic would overflow.
        if np.dtype(np.uint64) not in dtypes:
            return pa.int64()
        return pa.decimal128(20) if any(storage.has_negative for storage in self.storages) else pa.uint64()

    def array(self, column: Column) -> pa.Array:
        if self._original_type is not None:
            if column.original is None:
                return pa.nulls(len(column), self.type)
            # A spec may have declared some of the values missing.
            return column.original.take(pa.array(np.arange(len(column)), mask=column.missing())).cast(self.type)
        if column.kind == "category":
            return self._labels(column)
        if pa.types.is_duration(self.type):
            ticks = np.round(np.where(column.missing(), 0, column.floats()) * _per_second(self.type.unit))
            return pa.array(ticks.astype(np.int64), mask=column.missing()).cast(self.type)
        return pa.array(column.values, mask=_nulls(column)).cast(self.type, safe=False)

    def _labels(self, column: Column) -> pa.Array:
        codes = pa.array(column.values, mask=column.missing())
        labels = column.dictionary.cast(pa.large_string())
        if pa.types.is_boolean(self.type):
            return pc.equal(labels, "true").take(codes)
        if not pa.types.is_dictionary(self.type):
            return labels.take(codes)
        places = pc.index_in(labels, self._level_labels).take(codes)
        return pa.DictionaryArray.from_arrays(places, self._levels, ordered=self.type.ordered)

    @cached_property
    def _level_labels(self) -> pa.Array:
        labels = pa.array([*(self.field.levels or ()), *self.unlisted], pa.large_string())
        return labels.take(level_order(labels, self.field.levels))

    @cached_property
    def _levels(self) -> pa.Array:
        """The levels as numbers, if that is what they were, and they are spelled no differently for it."""
        labels = self._level_labels
        if self.field.about.holds == "numbers":
            for number_type in (pa.int64(), pa.float64()):
                with suppress(pa.ArrowInvalid):
                    numbers = labels.cast(number_type)
                    if list(map(spell, numbers.to_pylist())) == labels.to_pylist():
                        return numbers
        return labels.cast(pa.string())


def _nulls(column: Column) -> Array:
    """Unlike a picture, the rows keep an infinity apart from a missing value."""
    return np.isnan(column.values) if column.values.dtype.kind == "f" else column.missing()


def _unlisted(column: Column, field: Field) -> frozenset[str]:
    if field.levels is None:
        return frozenset()
    labels = column.dictionary
    is_listed = np.asarray(pc.is_in(labels, pa.array(field.levels, labels.type)))
    strays = column.values[~column.lookup(is_listed, True)]
    return frozenset(labels.take(np.unique(strays)).to_pylist())


def _date_tick(column: Column) -> int:
    known = column.values[~column.missing()]
    exact = (i for i, tick in enumerate(_TICKS) if (known.astype(f"datetime64[{tick}]") == known).all())
    return max(next(exact), _TICKS.index("D" if column.zone is None else "s"))


def _duration_tick(column: Column) -> int:
    seconds = column.floats()[~column.missing()]
    short = seconds[np.abs(seconds) < _SECONDS_IN_NANOSECONDS]
    return _TICKS.index("ns" if (np.round(short * 1e9) % 1000).any() else "us")


def _per_second(unit: str) -> int:
    return int(np.timedelta64(1, "s") // np.timedelta64(1, unit))  # type: ignore[call-overload]


@dataclass(frozen=True, eq=False)
class Forms:
    """The form of each column."""

    by_column: Mapping[str, _Form]

    @classmethod
    def of(cls, batch: Batch, fields: Mapping[str, Field]) -> "Forms":
        return cls({name: _Form.of(batch[name], field) for name, field in fields.items()})

    @staticmethod
    def joint(forms: Iterable["Forms"]) -> "Forms":
        return reduce(Forms.__add__, forms)

    def __add__(self, other: "Forms") -> "Forms":
        return Forms({name: form + other.by_column[name] for name, form in self.by_column.items()})

    @cached_property
    def schema(self) -> pa.Schema:
        types = [(name, form.type) for name, form in self.by_column.items()]
        return pa.schema([(_position_name(self.by_column), pa.int64()), *types])

    def table(self, batches: Sequence[Batch]) -> pa.Table:
        """Batches that have POSITION, and whose forms are among these."""
        return pa.Table.from_batches(map(self._converted, batches), self.schema)

    def records(self, tables: Iterable[pa.Table], rows: int) -> Records:
        ticks = {name: _TICKS[form.tick] for name, form in self.by_column.items() if form.field.kind == "date"}
        return Records(self.schema, tables, rows, ticks)

    def _converted(self, batch: Batch) -> pa.RecordBatch:
        arrays = [form.array(batch[name]) for name, form in self.by_column.items()]
        return pa.record_batch([pa.array(batch[POSITION].values, pa.int64()), *arrays], schema=self.schema)


def _position_name(columns: Iterable[str]) -> str:
    """`row`, or else `row_`, `row__` and so on. Databases do not tell `row` from `Row`, so neither does this."""
    taken = set(map(loosely, columns))
    names = (_POSITION_NAME + "_" * length for length in count())
    return next(name for name in names if name not in taken)
