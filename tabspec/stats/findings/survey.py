"""The survey: what one look at every row tells of each column. The findings and the report both start from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tabspec.data.model.batch import Array, Batch, Column, Field
from tabspec.data.model.table import Table
from tabspec.spec.reading import Kind
from tabspec.stats.aggregate.heavy_hitters import Stretches
from tabspec.stats.aggregate.tally import Tally
from tabspec.stats.findings.distinct import LowestHashes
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


@dataclass(frozen=True, eq=False)
class _Seen:
    """A column in some rows. A category with too many labels has only their hashes."""

    known: int
    values: Outline | Levels | LowestHashes


_SeenRows = tuple[int, dict[str, _Seen]]


def survey(table: Table, columns: Sequence[str]) -> Survey:
    """One pass, and a second over those columns that have many distinct values of which some may be frequent."""
    most = max(_LEAST_DISTINCT, min(_MOST_DISTINCT, _ALL_DISTINCT // len(columns)))
    found = table.fold(columns, partial(_look, columns, most), partial(_merge_looks, most))
    if found is None:
        raise NoRows(f"{table.name}: has no rows.")
    rows, seen = found
    frequent = _frequent_values(table, seen)
    surveyed = {name: _surveyed(name, table.fields[name], rows, seen[name], frequent.get(name)) for name in columns}
    return Survey(rows, surveyed)


def _look(columns: Sequence[str], most: int, batch: Batch) -> _SeenRows:
    return batch.rows, {name: _seen(batch[name], most) for name in columns}


def _seen(column: Column, most: int) -> _Seen:
    if column.kind == "category":
        levels = Levels.of(column, None)
        return _Seen(int(levels.weights.sum()), _bounded_levels(levels, most))
    tally = tally_of(column)
    return _Seen(int(tally.weights.sum()), bounded(tally, most))


def _bounded_levels(levels: Levels, most: int) -> Levels | LowestHashes:
    if len(levels) <= most:
        return levels
    used = _used(levels)
    return used if len(used) <= most else LowestHashes.of_labels(used.labels)


def _used(levels: Levels) -> Levels:
    used = np.flatnonzero(levels.weights)
    if len(used) == len(levels):
        return levels
    return replace(levels, labels=levels.labels.take(used), weights=levels.weights[used])


def _merge_looks(most: int, first: _SeenRows, second: _SeenRows) -> _SeenRows:
    return first[0] + second[0], {name: _merged(own, second[1][name], most) for name, own in first[1].items()}


def _merged(first: _Seen, second: _Seen, most: int) -> _Seen:
    known = first.known + second.known
    if isinstance(first.values, Outline) and isinstance(second.values, Outline):
        return _Seen(known, merge_outlines(first.values, second.values, most))
    if isinstance(first.values, Levels) and isinstance(second.values, Levels):
        return _Seen(known, _bounded_levels(first.values + second.values, most))
    return _Seen(known, _hashes(first) + _hashes(second))


def _hashes(seen: _Seen) -> LowestHashes:
    if isinstance(seen.values, LowestHashes):
        return seen.values
    assert isinstance(seen.values, Levels)
    return LowestHashes.of_labels(_used(seen.values).labels)


def _frequent_values(table: Table, seen: Mapping[str, _Seen]) -> dict[str, Tally]:
    """For each column with a coarse outline, the values that are FREQUENT, with their exact rows."""
    least = {name: max(3, FREQUENT * own.known) for name, own in seen.items()}
    nominees = {
        name: own.values.nominees.candidates(_MOST_DISTINCT, least[name])
        for name, own in seen.items()
        if isinstance(own.values, CoarseOutline)
    }
    wanted = {name: values for name, values in nominees.items() if len(values)}
    rows = table.total(list(wanted), partial(_count_values, wanted), _add_counts) if wanted else {}
    frequent = {}
    for name, values in nominees.items():
        counts = rows.get(name, np.zeros(0, np.int64))
        frequent[name] = Tally(values[counts >= least[name]], counts[counts >= least[name]])
    return frequent


def _count_values(wanted: Mapping[str, Array], batch: Batch) -> dict[str, Array]:
    counts = {}
    for name, values in wanted.items():
        tally = tally_of(batch[name])
        alike = Tally(tally.values.astype(values.dtype, copy=False), tally.weights)
        counts[name] = Stretches.around(alike, values).weights[1::2]
    return counts


def _add_counts(first: Mapping[str, Array], second: Mapping[str, Array]) -> dict[str, Array]:
    return {name: counts + second[name] for name, counts in first.items()}


def _surveyed(name: str, field: Field, rows: int, seen: _Seen, frequent: Tally | None) -> SurveyedColumn:
    column = partial(SurveyedColumn, name, field, seen.known, rows - seen.known)
    match seen.values:
        case Tally() as tally:
            return column(len(tally), True, Stretches(tally.values, tally.values, tally.weights), tally)
        case CoarseOutline() as coarse:
            return column(min(coarse.hashes.estimate, seen.known), False, coarse.stretches, frequent)
        case Levels() as levels:
            ordered = levels.in_order(field.levels)
            return column(len(ordered), True, levels=ordered)
        case LowestHashes() as hashes:
            return column(min(hashes.estimate, seen.known), False)
