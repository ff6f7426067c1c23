"""Columns that equal an earlier one in every row.

Only columns with the same values in the survey are compared. Each batch sorts those into groups of equal ones, so the
work grows with the columns and not with their pairs.
"""

from collections.abc import Hashable, Iterable, Sequence
from functools import partial

import numpy as np
import pyarrow as pa

from tabspec.data.model.batch import Batch, Column
from tabspec.data.model.table import Table
from tabspec.errors import counted, quote
from tabspec.stats.findings.finding import Suspect
from tabspec.stats.findings.outline import known_values
from tabspec.stats.findings.survey import Survey, SurveyedColumn

_LEAST_ROWS = 10  # In fewer, two columns are easily equal by chance.

_Firsts = list[int]
"""For each of some columns, the position of the first one that is like it."""


def duplicates(table: Table, survey: Survey) -> list[Suspect]:
    varying = [column for column in survey.columns.values() if column.distinct > 1 and column.known >= _LEAST_ROWS]
    firsts = _firsts(map(_fingerprint, varying))
    sizes = np.bincount(firsts, minlength=1)
    groups = {column.name: first for column, first in zip(varying, firsts, strict=True) if sizes[first] > 1}
    if not groups:
        return []
    names = list(groups)
    firsts = table.total(names, partial(_compare, names, list(groups.values())), _refined)
    return [
        _suspect(name, names[first], survey.rows)
        for name, first in zip(names, firsts, strict=True)
        if names[first] != name
    ]


def _suspect(name: str, original: str, rows: int) -> Suspect:
    claim = f"It equals {quote(original)} in all {counted(rows, 'row')}."
    return Suspect(name, "duplicate", None, claim, keys={"columns": [name, original]})


def _fingerprint(column: SurveyedColumn) -> Hashable:
    """The same for equal columns, whatever their order of levels or their type of number."""
    if column.levels is not None:
        details = np.sort(column.levels.weights).tobytes()
    elif column.stretches is not None:
        details = column.stretches.low.astype(float).tobytes() + column.stretches.weights.tobytes()
    else:
        details = b""
    return column.kind, column.known, column.distinct, hash(details)


def _compare(names: Sequence[str], groups: Sequence[int], batch: Batch) -> _Firsts:
    return _firsts((group, _contents(batch[name])) for name, group in zip(names, groups, strict=True))


def _refined(first: _Firsts, second: _Firsts) -> _Firsts:
    return _firsts(zip(first, second, strict=True))


def _firsts(keys: Iterable[Hashable]) -> _Firsts:
    seen: dict[Hashable, int] = {}
    return [seen.setdefault(key, position) for position, key in enumerate(keys)]


def _contents(column: Column) -> Hashable:
    """Equal for two columns of a batch if, and only if, their rows are."""
    missing = column.missing()
    gaps = np.packbits(missing).tobytes()
    if column.kind == "category":
        # Labels are numbered anew in the order in which they occur.
        renumbered = pa.array(column.values[~missing].astype(np.int32, copy=False)).dictionary_encode()
        labels = column.dictionary.take(renumbered.dictionary).to_pylist()
        return gaps, tuple(labels), renumbered.indices.to_numpy().tobytes()
    values = known_values(column)
    if column.values.dtype == "datetime64[ns]" and (finer := column.values[~missing].view(np.int64) % 1000).any():
        return gaps, values.tobytes(), finer.tobytes()
    if values.dtype.kind == "f":
        whole = values.clip(-(2.0**62), 2.0**62).astype(np.int64)
        values = whole if (whole == values).all() else values + 0.0
    return gaps, values.tobytes()
