"""A spec's `types`, `levels` and `missing`, applied to a table that already has types."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.batch import Batch, Column, Field
from tabspec.data.classes import discrete
from tabspec.data.labels import category, codes_of, spell, text_array
from tabspec.data.readers.infer.convert import convert
from tabspec.data.readers.infer.dates import NAT, read_dates
from tabspec.data.readers.infer.decision import decide
from tabspec.data.readers.infer.evidence import Evidence, examine
from tabspec.data.readers.infer.rules import Habits, Rules
from tabspec.data.readers.infer.text import among, without
from tabspec.data.source import Request
from tabspec.data.steps import Computed
from tabspec.data.table import Table
from tabspec.errors import warn


def declare(table: Table, request: Request) -> Table:
    """The table as the request declares it. Only a conversion from text reads anything now: one pass, to check it."""
    for name in dict.fromkeys([*request.types, *request.levels, *request.missing]):
        if name in table.fields:
            table = _declared(table, name, Rules.of(name, request, Habits()))
    return table


def _declared(table: Table, name: str, rules: Rules) -> Table:
    table = _without_missing(table, name, rules)
    kind = table.fields[name].kind
    if rules.kind not in (None, kind):
        if kind != "category" and (kind, rules.kind) != ("date", "number"):
            table = _replaced(table, name, Field("category"), _as_labels)
        if table.fields[name].kind == "category" and rules.kind != "category":
            table = _from_text(table, name, rules)
        if table.fields[name].kind == "date" and rules.kind == "number":
            table = _replaced(table, name, Field("number"), _as_years)
        table = _without_missing(table, name, rules)
    if rules.levels is not None and table.fields[name].levels != rules.levels:
        table = _replaced(table, name, Field("category", rules.levels), lambda column: column)
    return table


def _replaced(table: Table, name: str, field: Field, change: Callable[[Column], Column]) -> Table:
    return Computed(table, name, field, [name], lambda batch: change(batch[name]))


def _without_missing(table: Table, name: str, rules: Rules) -> Table:
    field, missing = table.fields[name], rules.missing
    if not missing:
        return table
    if field.kind == "category":
        levels = field.levels and tuple(level for level in field.levels if level not in missing)
        return _replaced(table, name, Field("category", levels), partial(_drop_labels, missing))
    if field.kind == "number":
        numbers = [number for number in map(_number, missing) if number is not None]
        return _replaced(table, name, field, partial(_drop_numbers, numbers)) if numbers else table
    dates = read_dates(pa.array(missing, pa.string()), rules.date_format)
    moments = dates.day_first[dates.day_first == dates.month_first]
    return _replaced(table, name, field, partial(_drop_dates, list(moments))) if len(moments) else table


def _number(text: str) -> float | None:
    for parse in (int, float):
        with suppress(ValueError):
            number = parse(text)
            return number if abs(number) < 1e308 else None
    return None


def _drop_labels(missing: tuple[str, ...], column: Column) -> Column:
    gaps = among(column.dictionary, missing)
    return category(column.values, without(column.dictionary, gaps)) if gaps.any() else column


def _drop_numbers(numbers: list[float], column: Column) -> Column:
    gaps = np.logical_or.reduce([column.values == number for number in numbers])
    if not gaps.any():
        return column
    if column.values.dtype.kind == "f":
        return Column("number", np.where(gaps, np.nan, column.values))
    return Column("number", column.values, absent=gaps | column.missing())


def _drop_dates(moments: list[np.datetime64], column: Column) -> Column:
    gaps = np.isin(column.wall_times().astype("datetime64[us]"), moments)
    return replace(column, values=np.where(gaps, NAT, column.values))


def _as_labels(column: Column) -> Column:
    if column.kind == "number":
        return discrete(column)
    distinct = pc.dictionary_encode(pa.array(column.wall_times().astype("datetime64[us]"), mask=column.missing()))
    labels = text_array(map(spell, distinct.dictionary.to_numpy(zero_copy_only=False).tolist()))
    return category(codes_of(distinct.indices), labels)


def _as_years(column: Column) -> Column:
    """Dates as years with a fraction, which an axis can show as they are."""
    moments = column.wall_times().astype("datetime64[us]")
    years = moments.astype("datetime64[Y]")
    start, end = years.astype("datetime64[us]"), (years + np.timedelta64(1, "Y")).astype("datetime64[us]")
    return Column("number", 1970.0 + years.astype(np.int64) + (moments - start) / (end - start))


def _from_text(table: Table, name: str, rules: Rules) -> Table:
    def summarise(batch: Batch) -> Evidence:
        return examine(batch[name], rules)

    decision = decide(table.fold([name], summarise, Evidence.merge) or Evidence(), rules, table.name, name)
    for message in decision.warnings:
        warn(message)
    return _replaced(table, name, decision.field, partial(convert, decision=decision))
