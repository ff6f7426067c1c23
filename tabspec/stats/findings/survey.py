"""The survey: what one look at every row tells of each column. The findings and the report both start from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.model.batch import Array, Batch, Column, Field
from tabspec.data.model.table import Table
from tabspec.spec.reading import Kind
from tabspec.stats.aggregate.heavy_hitters import Stretches
from tabspec.stats.aggregate.tally import Tally
from tabspec.stats.findings.incomplete import Incomplete
from tabspec.stats.findings.label_outline import CoarseLabels, LabelOutline, bounded_labels, merge_label_outlines
from tabspec.stats.findings.outline import FREQUENT, CoarseOutline, Outline, bounded, merge_outlines, tally_of
from tabspec.stats.profile import Levels, NoRows
from tabspec.stats.spelling import spell_values

_MOST_DISTINCT = 1 << 16
_LEAST_DISTINCT = 1 << 11
_ALL_DISTINCT = 1 << 22  # Of all columns together, so a wide table keeps fewer of each.


@dataclass(frozen=True, eq=False)
class SurveyedColumn:
    name: str
    field: Field
    known: int
    missing: int
    """Rows, those with an infinite value among them."""
    distinct: int
    """Missing is not counted as a value."""
    is_exact: bool
    """Whether every distinct value was kept. If not, `distinct` is an estimate with a standard error of 1.6%."""
    stretches: Stretches | None = None
    """Of a number, or of a date in microseconds on its wall clock."""
    frequent: Tally | None = None
    """Their single values with exact rows: all if `is_exact`, and else those that are FREQUENT."""
    levels: Levels | None = None
    """Of a category that `is_exact`, in order and with their rows."""
    frequent_levels: Levels | None = None
    """Of any category: its `levels`, or else those that are FREQUENT."""

    @property
    def kind(self) -> Kind:
        return self.field.kind

    @property
    def ends(self) -> tuple[str, str] | None:
        """The exact range as text: the least and the greatest value, or the first and the last level."""
        if self.known and self.levels is not None:
            return self.levels.labels[0].as_py(), self.levels.labels[-1].as_py()
        if not self.known or self.stretches is None:
            return None
        values = np.array([self.stretches.low[0], self.stretches.high[-1]])
        column = Column(self.kind, values.view("datetime64[us]") if self.kind == "date" else values)
        low, high = spell_values(column, self.field.precision)
        return low, high


@dataclass(frozen=True, eq=False)
class Survey:
    rows: int
    columns: Mapping[str, SurveyedColumn]
    incomplete: tuple[Batch, ...] | None = None
    """The rows in which any of the columns is missing, if they were few enough to keep."""


@dataclass(frozen=True, eq=False)
class _Seen:
    """A column in some rows."""

    known: int
    values: Outline | LabelOutline


@dataclass(frozen=True, eq=False)
class _SeenRows:
    rows: int
    columns: Mapping[str, _Seen]
    incomplete: Incomplete


def survey(table: Table, columns: Sequence[str]) -> Survey:
    """One pass, and a second over those columns that have many distinct values of which some may be frequent."""
    most = max(_LEAST_DISTINCT, min(_MOST_DISTINCT, _ALL_DISTINCT // len(columns)))
    seen = table.fold(columns, partial(_look, columns, most), partial(_merge_looks, most))
    if seen is None:
        raise NoRows(f"{table.name}: has no rows.")
    nominees = {name: found for name, own in seen.columns.items() if len(found := _nominees(own))}
    counts = table.total(list(nominees), partial(_count_nominees, nominees), _add_counts) if nominees else {}
    surveyed = {
        name: _surveyed(name, table.fields[name], seen.rows, own, counts.get(name, np.zeros(0, np.int64)))
        for name, own in seen.columns.items()
    }
    return Survey(seen.rows, surveyed, seen.incomplete.batches)


def _look(columns: Sequence[str], most: int, batch: Batch) -> _SeenRows:
    seen = {name: _seen(batch[name], most) for name in columns}
    with_gaps = [name for name, own in seen.items() if own.known < batch.rows]
    return _SeenRows(batch.rows, seen, Incomplete.of(batch, columns, with_gaps))


def _seen(column: Column, most: int) -> _Seen:
    if column.kind == "category":
        levels = Levels.of(column, None)
        return _Seen(int(levels.weights.sum()), bounded_labels(levels, most))
    tally = tally_of(column)
    return _Seen(int(tally.weights.sum()), bounded(tally, most))


def _merge_looks(most: int, first: _SeenRows, second: _SeenRows) -> _SeenRows:
    columns = {name: _merged(own, second.columns[name], most) for name, own in first.columns.items()}
    return _SeenRows(first.rows + second.rows, columns, first.incomplete + second.incomplete)


def _merged(first: _Seen, second: _Seen, most: int) -> _Seen:
    known = first.known + second.known
    if isinstance(first.values, Outline) and isinstance(second.values, Outline):
        return _Seen(known, merge_outlines(first.values, second.values, most))
    assert isinstance(first.values, LabelOutline) and isinstance(second.values, LabelOutline)
    return _Seen(known, merge_label_outlines(first.values, second.values, most))


def _least_frequent(seen: _Seen) -> float:
    return max(3, FREQUENT * seen.known)


def _nominees(seen: _Seen) -> Array | pa.Array:
    """The values that may be FREQUENT, in a column whose values could not all be kept."""
    if isinstance(seen.values, CoarseOutline):
        return seen.values.nominees.candidates(_MOST_DISTINCT, _least_frequent(seen))
    return seen.values.candidates(_least_frequent(seen)) if isinstance(seen.values, CoarseLabels) else np.zeros(0)


def _count_nominees(nominees: Mapping[str, Array | pa.Array], batch: Batch) -> dict[str, Array]:
    return {name: _rows_of(values, batch[name]) for name, values in nominees.items()}


def _rows_of(values: Array | pa.Array, column: Column) -> Array:
    if column.kind == "category":
        places = np.asarray(pc.index_in(column.dictionary, values).fill_null(len(values)))
        return np.bincount(column.lookup(places, len(values)), minlength=len(values) + 1)[:-1]
    tally = tally_of(column)
    alike = Tally(tally.values.astype(values.dtype, copy=False), tally.weights)
    return Stretches.around(alike, values).weights[1::2]


def _add_counts(first: Mapping[str, Array], second: Mapping[str, Array]) -> dict[str, Array]:
    return {name: counts + second[name] for name, counts in first.items()}


def _surveyed(name: str, field: Field, rows: int, seen: _Seen, counts: Array) -> SurveyedColumn:
    """`counts` are the exact rows of the column's nominees."""
    column = partial(SurveyedColumn, name, field, seen.known, rows - seen.known)
    kept = np.flatnonzero(counts >= _least_frequent(seen))
    match seen.values:
        case Tally() as tally:
            return column(len(tally), True, Stretches(tally.values, tally.values, tally.weights), tally)
        case CoarseOutline() as coarse:
            frequent = Tally(_nominees(seen).take(kept), counts[kept])
            return column(min(coarse.hashes.estimate, seen.known), False, coarse.stretches, frequent)
        case Levels() as levels:
            ordered = levels.in_order(field.levels)
            return column(len(ordered), True, levels=ordered, frequent_levels=ordered)
        case CoarseLabels() as labels:
            ordered = Levels(_nominees(seen).take(kept), counts[kept]).in_order(field.levels)
            return column(min(labels.hashes.estimate, seen.known), False, frequent_levels=ordered)
