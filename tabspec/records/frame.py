"""Rows as a pandas frame."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import pyarrow as pa

from tabspec.data.model.labels import column_names
from tabspec.data.sources.memory.pandas import frame_columns
from tabspec.data.sources.open import Sources
from tabspec.pipeline import open_and_bind
from tabspec.records.arrow import Records
from tabspec.records.memory import refuse_too_large
from tabspec.records.picture import shown_columns
from tabspec.records.selection import Selection
from tabspec.spec.loading import Spec
from tabspec.spec.options import Options

_NULLABLE = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype(), pa.bool_(): pd.BooleanDtype()}


def to_frame(records: Records) -> pd.DataFrame:
    """Indexed by position. Integers and booleans take pandas' nullable types where they have gaps."""
    table = records.table()
    columns = {name: _series(table[name]) for name in table.column_names[1:]}
    frame = pd.DataFrame(columns, pd.RangeIndex(table.num_rows))
    frame.index = pd.Index(table.column(0).to_numpy(), copy=True)
    return frame


def _series(column: pa.ChunkedArray) -> Any:
    if column.type == pa.time64("ns"):  # Python's own times have no nanoseconds.
        return column.to_pandas(types_mapper=pd.ArrowDtype)
    return column.to_pandas(types_mapper=_NULLABLE.get if column.null_count else None, date_as_object=False)


def frame_of_rows(
    spec: Spec, sources: Sources, select: Callable[[object], Selection], columns: object, limit: int | None
) -> pd.DataFrame:
    """The first `limit` rows that `select` gives for some `columns` of a spec's table.

    If that table is a pandas frame, the columns that the spec leaves as they are come straight from it. So they keep
    any dtype, and may hold anything.
    """
    data = spec.source("data")
    if not isinstance(data, pd.DataFrame):
        return to_frame(select(columns).page(limit))
    source, options = open_and_bind(spec, sources)
    keys_and_values = frame_columns(data)
    names = column_names([key for key, _ in keys_and_values], source.name)
    shown = [*names, *options.derive] if columns is None else shown_columns(source, options, columns)
    own = {
        name: values
        for name, (_, values) in zip(names, keys_and_values, strict=True)
        if name in shown and (name in source.nested or not _is_declared(name, options))
    }

    selection = select(tuple(name for name in shown if name not in own))
    row_bytes = sum(values.nbytes for values in own.values()) // max(len(data), 1)
    refuse_too_large(source.name, selection.at_most(limit), row_bytes, is_sorted=bool(selection.keys))
    found = to_frame(selection.page(limit))
    positions = found.index.to_numpy()
    taken = {
        name: pd.Series(values.array.take(positions), found.index, values.dtype, copy=False)
        for name, values in own.items()
    }
    return pd.DataFrame({name: taken[name] if name in own else found[name] for name in shown}, found.index, copy=False)


def _is_declared(name: str, options: Options) -> bool:
    return name in options.types or name in options.levels or bool(options.missing[name])
