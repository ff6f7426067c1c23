"""Tables made of other tables: a column computed, rows dropped or weighted, two tables end to end."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tabspec.data.engines.threads import merge_all
from tabspec.data.model.batch import Array, Batch, Column, Field, labels_hold
from tabspec.data.model.table import Bounds, Merge, S, Summarise, Table
from tabspec.errors import DataError, quote
from tabspec.kernel.extent import ends_of
from tabspec.spec.reading import About


class Computed(Table):
    """A table with one column added or replaced. It is computed only for the passes that ask for it."""

    def __init__(
        self, table: Table, column: str, field: Field, needs: Sequence[str], compute: Callable[[Batch], Column]
    ) -> None:
        self.name, self.fields = table.name, {**table.fields, column: field}
        self._table, self._column, self._needs, self._compute = table, column, needs, compute

    def fold(self, columns: Sequence[str], summarise: Summarise[S], merge: Merge[S], bounds: Bounds = ()) -> S | None:
        name, compute = self._column, self._compute
        bounds = [bound for bound in bounds if bound.column != name]
        if name not in columns:
            return self._table.fold(columns, summarise, merge, bounds)
        needed = self._needed(columns)
        return self._table.fold(needed, lambda batch: summarise(batch.with_column(name, compute(batch))), merge, bounds)

    def stated_range(self, column: str) -> tuple[Any, Any] | None:
        return None if column == self._column else self._table.stated_range(column)

    def batches(self, columns: Sequence[str]) -> Iterator[Batch]:
        if self._column not in columns:
            return self._table.batches(columns)
        found = self._table.batches(self._needed(columns))
        return (batch.with_column(self._column, self._compute(batch)) for batch in found)

    def _needed(self, columns: Sequence[str]) -> list[str]:
        return [*(column for column in columns if column != self._column), *self._needs]


class Selected(Table):
    """Some columns of a table, in a given order."""

    def __init__(self, table: Table, columns: Sequence[str]) -> None:
        self.name, self.fields = table.name, {name: table.fields[name] for name in columns}
        self.memo = table.memo
        self._table = table

    def fold(self, columns: Sequence[str], summarise: Summarise[S], merge: Merge[S], bounds: Bounds = ()) -> S | None:
        return self._table.fold(columns, summarise, merge, bounds)

    def stated_range(self, column: str) -> tuple[Any, Any] | None:
        return self._table.stated_range(column)

    def batches(self, columns: Sequence[str]) -> Iterator[Batch]:
        return self._table.batches(columns)


class Narrowed(Table):
    """A table whose batches go through a step that may drop rows."""

    def __init__(self, table: Table, needs: Sequence[str], step: Callable[[Batch], Batch], bounds: Bounds = ()) -> None:
        self.name, self.fields = table.name, table.fields
        self._table, self._needs, self._step, self._bounds = table, needs, step, bounds

    def fold(self, columns: Sequence[str], summarise: Summarise[S], merge: Merge[S], bounds: Bounds = ()) -> S | None:
        step = self._step

        def summarise_kept(batch: Batch) -> S | None:
            kept = step(batch)
            return summarise(kept) if kept.rows else None

        def merge_kept(first: S | None, second: S | None) -> S | None:
            return merge_all((first, second), merge)

        total = self._table.fold([*columns, *self._needs], summarise_kept, merge_kept, [*bounds, *self._bounds])
        return total  # noqa: RET504 - mypy cannot infer S | None through a direct return.

    def stated_range(self, column: str) -> tuple[Any, Any] | None:
        return self._table.stated_range(column)

    def batches(self, columns: Sequence[str]) -> Iterator[Batch]:
        return (kept for kept in map(self._step, self._table.batches([*columns, *self._needs])) if kept.rows)


def filtered(table: Table, needs: Sequence[str], keep: Callable[[Batch], Array], bounds: Bounds = ()) -> Table:
    """The rows for which `keep` is true."""
    return Narrowed(table, needs, lambda batch: _where(batch, keep(batch)), bounds)


class Weighted(Narrowed):
    """A table whose batches have weights."""

    @property
    def unweighted(self) -> Table:
        """It still has the rows of weight 0."""
        return self._table


def weighted(table: Table, column: str) -> Table:
    """The table with `column` as the weights of its batches. Rows of weight 0 have no length, and are left out."""
    source = table.name

    def weigh(batch: Batch) -> Batch:
        weights = batch[column].floats()
        ends = ends_of(weights)
        if ends.missing or ends.low < 0:
            wrong = weights[~(np.isfinite(weights) & (weights >= 0))][0]
            what = "a missing" if np.isnan(wrong) else "an infinite" if np.isinf(wrong) else f"a negative ({wrong:g})"
            name = column if column.isidentifier() else f"`{column}`"
            raise DataError(
                f"{source}: weight: {quote(column)} has {what} value. Weights must be finite and at least 0. "
                f"To leave such rows out, use filter: {name} >= 0"
            )
        batch = replace(batch, weights=weights)
        return batch if ends.low > 0 else _where(batch, weights > 0)

    return Weighted(table, [column], weigh)


def _where(batch: Batch, keep: Array) -> Batch:
    return batch if keep.all() else batch.take(np.flatnonzero(keep))


class Chained(Table):
    """Tables end to end, with the columns that they share."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self.name, self._tables = tables[0].name, tables
        self.fields: Mapping[str, Field] = {
            name: _joint([table.fields[name] for table in tables])
            for name in tables[0].fields
            if all(name in table.fields for table in tables)
        }

    def fold(self, columns: Sequence[str], summarise: Summarise[S], merge: Merge[S], bounds: Bounds = ()) -> S | None:
        return merge_all((table.fold(columns, summarise, merge, bounds) for table in self._tables), merge)

    def batches(self, columns: Sequence[str]) -> Iterator[Batch]:
        return (batch for table in self._tables for batch in table.batches(columns))


def _joint(fields: Sequence[Field]) -> Field:
    declared = [level for field in fields for level in field.levels or ()]
    precision = fields[0].precision if len({field.precision for field in fields}) == 1 else None
    codes = tuple(dict.fromkeys(pair for field in fields for pair in field.codes))
    about = About(
        description=next((field.about.description for field in fields if field.about.description), None),
        is_duration=all(field.about.is_duration for field in fields),
        in_utc=any(field.about.in_utc for field in fields),
        holds=labels_hold(*fields) if fields[0].kind == "category" else "text",
        is_ordered=any(field.about.is_ordered for field in fields),
        has_unlisted_levels=any(field.about.has_unlisted_levels or not field.levels for field in fields),
    )
    return Field(fields[0].kind, tuple(dict.fromkeys(declared)) or None, precision, codes, about)
