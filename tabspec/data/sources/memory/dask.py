"""A Dask DataFrame as a source. Each partition is converted as a pandas frame is, on the worker that has it."""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from dask.base import compute
from dask.delayed import delayed
from pandas.api.types import infer_dtype, is_object_dtype

from tabspec.data.arrow.convert import from_arrow
from tabspec.data.arrow.metadata import joint_order
from tabspec.data.engines.dask_tasks import Call, cluster_errors, fold_tasks
from tabspec.data.engines.threads import fold_batches, numbered, stored_columns
from tabspec.data.infer.python_values import Contents, Objects, Reading, is_nested, rules_for, settle
from tabspec.data.model.batch import BATCH_ROWS, POSITION, Array, Batch, Column, Field, labels_hold
from tabspec.data.model.concat import blank
from tabspec.data.model.labels import column_names
from tabspec.data.model.source import Request, Source
from tabspec.data.model.table import Bounds, Merge, S, Summarise, Table
from tabspec.data.sources.memory.dask_partitions import Partitions
from tabspec.data.sources.memory.pandas import converter, frame_columns
from tabspec.errors import DataError, quote

_NAME = "the data"
_SAMPLED_PARTITIONS = 4
_UNKNOWN_CATEGORIES = "__UNKNOWN_CATEGORIES__"


@dataclass(frozen=True)
class _Place:
    """Where a column is in each partition."""

    key: Any
    in_index: bool

    def values(self, partition: pd.DataFrame) -> Any:
        if self.in_index:
            return partition.index.get_level_values(self.key)
        return partition[self.key] if self.key in partition else pd.Series(np.nan, partition.index)


@dataclass(frozen=True)
class _Glimpse:
    """What partitions show of a column whose dtype does not settle its field."""

    contents: Contents | None = None
    fields: tuple[Field, ...] = ()
    intervals: frozenset[Any] = frozenset()

    def merge(self, later: "_Glimpse") -> "_Glimpse":
        contents = (
            self.contents.merge(later.contents) if self.contents and later.contents else self.contents or later.contents
        )
        return _Glimpse(contents, tuple(dict.fromkeys(self.fields + later.fields)), self.intervals | later.intervals)


@dataclass(frozen=True)
class _Expectation:
    """What the table says of a column. Dask only guesses a partition's dtypes, so each is held to this."""

    reading: Reading
    as_objects: bool = False
    dtype: str = "datetime64[us]"

    def column(self, values: Any, name: str) -> Column:
        kind, zone = self.reading.field.kind, self.reading.zone
        is_plain = isinstance(values.dtype, np.dtype) and values.dtype.kind in "iufO"
        if self.as_objects or (kind == "category" and is_plain):
            return Objects(np.asarray(values, object)).column(self.reading)
        if is_plain and infer_dtype(values, skipna=True) in ("mixed", "mixed-integer"):
            raise _unexpected(name, values)  # A worker could only drop the stray values without a word.
        column = _converted(values, name)[1]
        if column.kind != kind and column.missing().all():
            column = blank(kind, len(column), zone)
        if column.kind == kind != "date":
            return column
        if column.kind == kind and (column.zone is None) == (zone is None):
            with suppress(pa.ArrowInvalid):  # Beyond the years that nanoseconds reach.
                return replace(column, values=_in_unit(column.values, self.dtype), zone=zone)
        raise _unexpected(name, values)


def _unexpected(name: str, values: Any) -> DataError:
    return DataError(
        f"{_NAME}: {quote(name)} has the dtype {values.dtype} in one partition, which is not what Dask says of it. "
        "Convert it with astype, or correct the `meta` that it was made with."
    )


def _in_unit(moments: Array, dtype: str) -> Array:
    if moments.dtype == dtype or dtype == "datetime64[us]":
        return moments.astype(dtype, copy=False)
    return from_arrow(pa.array(moments).cast(pa.timestamp("ns"))).values


class DaskSource(Source):
    """It is computed by whichever scheduler is current at each pass."""

    def __init__(self, frame: Any) -> None:
        self.name = _NAME
        if frame.ndim == 1:
            frame = frame.to_frame("values" if frame.name is None else frame.name)
        self._partitions = Partitions(frame, _NAME)
        columns = frame_columns(self._partitions.empty())
        names = column_names([key for key, _ in columns], _NAME)
        self._empty = {name: values for name, (_, values) in zip(names, columns, strict=True)}
        self._places = {
            name: _Place(key, isinstance(values, pd.Index)) for name, (key, values) in zip(names, columns, strict=True)
        }
        objects = [name for name in names if is_object_dtype(self._empty[name])]
        nested = fold_tasks(self.tasks(objects, _nested)[:_SAMPLED_PARTITIONS] if objects else [], operator.or_, _NAME)
        self.nested = tuple(
            name for name in names if name in (nested or ()) or converter(self._empty[name], _NAME) is None
        )
        self.names = tuple(name for name in names if name not in self.nested)

    def table(self, request: Request) -> Table:
        unsettled = [name for name in request.columns if _is_unsettled(self._empty[name].dtype)]
        look = Call(_look, request, frozenset(name for name in unsettled if is_object_dtype(self._empty[name])))
        glimpses = fold_tasks(self.tasks(unsettled, look) if unsettled else [], _merge_glimpses, _NAME) or {}
        return _DaskTable(
            self, {name: self._expectation(name, glimpses.get(name), request) for name in request.columns}
        )

    def tasks(
        self, names: Sequence[str], function: Callable[[Mapping[str, Any]], Any], positions: bool = False
    ) -> list[Any]:
        """For each partition, a task that gives `function` the named columns. Dask reads no others.

        With `positions`, the partitions are measured first, and POSITION is the range of each one's rows.
        """
        places = {name: self._places[name] for name in names or self.names[:1]}
        partitions = self._partitions.of([place.key for place in places.values() if not place.in_index])
        # One node of the graph, so that what a pass carries is sent once and not with every partition.
        shared = delayed(Call(_with_columns, places, function), pure=False, traverse=False)
        starts = _starts(partitions) if positions else [None] * len(partitions)
        task = delayed(_summarise, pure=False)
        return [task(shared, partition, start) for partition, start in zip(partitions, starts, strict=True)]

    def _expectation(self, name: str, glimpse: _Glimpse | None, request: Request) -> _Expectation:
        empty = self._empty[name]
        if glimpse is not None and glimpse.contents is not None:
            return _Expectation(settle(glimpse.contents, rules_for(name, request), _NAME, name), as_objects=True)
        if glimpse is not None:
            orders = [field.levels for field in glimpse.fields]
            order = tuple(map(str, sorted(glimpse.intervals))) or joint_order(orders)
            field = Field("category", order).holding(labels_hold(*glimpse.fields))
            return _Expectation(Reading(field.ordered(any(part.about.is_ordered for part in glimpse.fields))))
        field, column = _converted(empty, name)
        return _Expectation(
            Reading(replace(field, levels=field.levels or None), column.zone), dtype=column.values.dtype.name
        )


def _starts(partitions: Sequence[Any]) -> list[int]:
    """The rows before each of these very partitions. For other columns, Dask may cut the frame in other places."""
    tasks = [delayed(_length, pure=False)(partition) for partition in partitions]
    return list(accumulate(fold_tasks(tasks, operator.add, _NAME) or (), initial=0))[:-1]


def _length(partition: pd.DataFrame) -> list[int]:
    return [len(partition)]


def _summarise(function: Callable[..., S], partition: pd.DataFrame, start: int | None) -> S:
    return function(partition, start)


def _with_columns(
    places: Mapping[str, _Place], function: Callable[..., S], partition: pd.DataFrame, start: int | None
) -> S | None:
    if not len(partition):
        return None
    columns = {name: place.values(partition) for name, place in places.items()}
    if start is not None:
        columns[POSITION] = range(start, start + len(partition))
    return function(columns)


def _is_unsettled(dtype: Any) -> bool:
    if isinstance(dtype, pd.CategoricalDtype):
        return _UNKNOWN_CATEGORIES in dtype.categories
    is_ordered = getattr(getattr(dtype, "pyarrow_dtype", None), "ordered", False)
    return is_object_dtype(dtype) or is_ordered or isinstance(dtype, pd.IntervalDtype)


def _nested(columns: Mapping[str, Any]) -> frozenset[str]:
    return frozenset(name for name, values in columns.items() if is_nested(np.asarray(values, object)))


def _look(request: Request, objects: frozenset[str], columns: Mapping[str, Any]) -> dict[str, _Glimpse]:
    glimpses = {}
    for name, values in columns.items():
        if name in objects:
            glimpses[name] = _Glimpse(Objects(np.asarray(values, object)).contents(rules_for(name, request)))
        elif isinstance(values.dtype, pd.IntervalDtype):
            glimpses[name] = _Glimpse(intervals=frozenset(values.dropna().unique()))
        else:
            glimpses[name] = _Glimpse(fields=(_converted(values, name)[0],))
    return glimpses


def _merge_glimpses(first: Mapping[str, _Glimpse], second: Mapping[str, _Glimpse]) -> dict[str, _Glimpse]:
    return {name: glimpse.merge(second[name]) for name, glimpse in first.items()}


def _converted(values: Any, name: str) -> tuple[Field, Column]:
    plan = converter(values, _NAME)
    if plan is None:
        raise DataError(f"{_NAME}: {quote(name)} holds lists or records in some partitions. Leave it out of columns.")
    conversion = plan(name, Request((name,)))
    return conversion.field, conversion.convert(slice(None))


def _batches(expected: Mapping[str, _Expectation], columns: Mapping[str, Any]) -> Iterator[Batch]:
    rows = len(next(iter(columns.values())))
    for start in range(0, rows, BATCH_ROWS):
        span = slice(start, min(start + BATCH_ROWS, rows))
        pieces = {name: getattr(columns[name], "iloc", columns[name])[span] for name in expected}
        yield Batch(
            span.stop - start,
            {name: one.column(pieces[name], name) for name, one in expected.items()},
        )


def _fold_partition(
    expected: Mapping[str, _Expectation], summarise: Summarise[S], merge: Merge[S], columns: Mapping[str, Any]
) -> S | None:
    batches = _batches(expected, columns)
    if POSITION in columns:
        batches = numbered(batches, columns[POSITION].start)
    return fold_batches(batches, summarise, merge)


def _list_batches(expected: Mapping[str, _Expectation], columns: Mapping[str, Any]) -> list[Batch]:
    return list(_batches(expected, columns))


class _DaskTable(Table):
    def __init__(self, source: DaskSource, expected: Mapping[str, _Expectation]) -> None:
        self.name, self.fields = (
            source.name,
            {name: one.reading.field for name, one in expected.items()},
        )
        self._source, self._expected = source, expected

    def fold(self, columns: Sequence[str], summarise: Summarise[S], merge: Merge[S], bounds: Bounds = ()) -> S | None:
        expected = {name: self._expected[name] for name in stored_columns(columns)}
        fold = Call(_fold_partition, expected, summarise, merge)
        tasks = self._source.tasks(list(expected), fold, positions=POSITION in columns)
        return fold_tasks(tasks, merge, self.name)

    def batches(self, columns: Sequence[str]) -> Iterator[Batch]:
        found = self._fetched(stored_columns(columns))
        return numbered(found) if POSITION in columns else found

    def _fetched(self, columns: Sequence[str]) -> Iterator[Batch]:
        """The rows, a few partitions at a time."""
        expected = {name: self._expected[name] for name in columns}
        tasks = self._source.tasks(list(expected), Call(_list_batches, expected))
        for start in range(0, len(tasks), 2):
            with cluster_errors(self.name):
                fetched = compute(*tasks[start : start + 2])
            yield from (batch for batches in fetched for batch in batches or ())
