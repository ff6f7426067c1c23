"""One type for each column of a table and one list of labels, whatever its batches came with."""

from collections.abc import Generator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.model.batch import BATCH_ROWS, Batch, Column, Field
from tabspec.data.model.concat import batch_rows, blank, coalesced, common_type
from tabspec.data.model.labels import code_type, codes_of, recoded
from tabspec.data.model.table import Table
from tabspec.errors import DataError
from tabspec.progress import meter


@dataclass(frozen=True)
class Layout:
    """What all the batches of a column have in common once they conform."""

    field: Field
    dtype: "np.dtype[Any]"
    labels: pa.Array | None = None
    zone: str | None = None


@dataclass(frozen=True)
class _Variants:
    """What some batches of a column came with."""

    dtypes: frozenset["np.dtype[Any]"]
    labels: tuple[pa.Array, ...]
    zone: str | None

    @staticmethod
    def of(column: Column) -> "_Variants":
        return _Variants(
            frozenset([column.values.dtype]), () if column.labels is None else (_used(column),), column.zone
        )

    def __add__(self, other: "_Variants") -> "_Variants":
        known = self.labels
        labels = (*known, *(new for new in other.labels if not any(new.equals(old) for old in known[-1:])))
        # Uniting the labels only when they have doubled keeps the work linear for a column of identifiers.
        if len(labels) > 1 and sum(map(len, labels[1:])) >= len(labels[0]):
            labels = (_united(labels),)
        return _Variants(self.dtypes | other.dtypes, labels, self.zone or other.zone)


_Findings = tuple[int, Mapping[str, _Variants]]


def _used(column: Column) -> pa.Array:
    """The labels of rows that a filter dropped must not end up in a file that is passed on."""
    used = np.zeros(len(column.dictionary) + 1, bool)
    used[column.values] = True
    return column.dictionary if used[:-1].all() else column.dictionary.filter(used[:-1])


def _united(labels: tuple[pa.Array, ...]) -> pa.Array:
    return pc.unique(pa.chunked_array([texts.cast(pa.string()) for texts in labels]))


def _look(names: tuple[str, ...], batch: Batch) -> _Findings:
    return batch.rows, {name: _Variants.of(batch[name]) for name in names}


def _merge(first: _Findings, second: _Findings) -> _Findings:
    return first[0] + second[0], {name: seen + second[1][name] for name, seen in first[1].items()}


def find_layouts(table: Table) -> tuple[int, dict[str, Layout]]:
    """The number of rows and the layout of every column, from one pass."""
    names = tuple(table.fields)
    nothing = 0, {name: _Variants.of(blank(field.kind, 0)) for name, field in table.fields.items()}
    rows, columns = table.fold(names, partial(_look, names), _merge) or nothing
    return rows, {name: _layout(table.fields[name], seen) for name, seen in columns.items()}


def _layout(field: Field, seen: _Variants) -> Layout:
    if field.kind != "category":
        return Layout(field, common_type(seen.dtypes), zone=seen.zone)
    labels = _united(seen.labels)
    return Layout(field, code_type(len(labels)), labels)


def conformed(table: Table, rows: int, layouts: Mapping[str, Layout]) -> Generator[Batch, None, None]:
    """The rows in order, in the layouts that `find_layouts` found."""
    fitters = {name: _Fitter(layout, table.name) for name, layout in layouts.items()}
    batches = (
        Batch(batch.rows, {name: fit(batch[name]) for name, fit in fitters.items()})
        for batch in table.batches(list(layouts))
    )
    done = 0
    with meter(rows, f"Preparing {table.name}") as advance:
        most = min(BATCH_ROWS, 4 * batch_rows(len(layouts)))  # One is held at a time, and later passes like them long.
        for batch in coalesced(batches, most // 2, most):
            done += batch.rows
            yield batch
            advance(batch.rows)
    if done != rows:
        raise _changed(table.name)


class _Fitter:
    """Brings the successive batches of a column into its layout."""

    def __init__(self, layout: Layout, source: str) -> None:
        self._layout, self._source = layout, source
        self._last: tuple[pa.Array, Any] | None = None

    def __call__(self, column: Column) -> Column:
        layout = self._layout
        if layout.labels is not None:
            fitted = recoded(column, self._positions(column.dictionary), layout.labels)
            if np.count_nonzero(fitted.missing()) != np.count_nonzero(column.missing()):
                raise _changed(self._source)
            return replace(fitted, original=column.original)
        if layout.dtype.kind == "f":
            return Column("number", column.floats(), original=column.original)
        if column.kind == "number" and not np.can_cast(column.values.dtype, layout.dtype):
            raise _changed(self._source)
        return replace(column, values=column.values.astype(layout.dtype, copy=False), zone=layout.zone)

    def _positions(self, labels: pa.Array) -> Any:
        if self._last is None or not self._last[0].equals(labels):
            self._last = labels, codes_of(pc.index_in(labels.cast(pa.string()), self._layout.labels))
        return self._last[1]


def _changed(source: str) -> DataError:
    return DataError(f"{source}: the rows changed while they were being prepared. Try again when they hold still.")
