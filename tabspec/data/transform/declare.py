"""A spec's `types`, `levels` and `missing`, applied to a table that already has types."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.infer.convert import convert
from tabspec.data.infer.dates import NAT, read_dates
from tabspec.data.infer.decision import decide
from tabspec.data.infer.evidence import Evidence, examine
from tabspec.data.infer.rules import Notation, Rules
from tabspec.data.infer.text import among, without
from tabspec.data.model.batch import Array, Batch, Column, Field, labels_hold
from tabspec.data.model.cuts import discrete
from tabspec.data.model.labels import category, codes_of, spell, text_array
from tabspec.data.model.precision import Precision, as_stored
from tabspec.data.model.source import Request
from tabspec.data.model.table import Table
from tabspec.data.model.value_labels import as_codes, as_labels, has_number_codes, labelled, named_labels, spellings
from tabspec.data.transform.proofread import Proofread
from tabspec.data.transform.wrappers import Computed


def declare(table: Table, request: Request) -> Table:
    """The table as the request declares it. Only a conversion from text, or to value labels, reads anything now."""
    for name in dict.fromkeys([*request.types, *request.levels, *request.missing]):
        if name in table.fields:
            table = _declared(table, name, Rules.of(name, request, Notation()))
    return table


def _declared(table: Table, name: str, rules: Rules) -> Table:
    if table.fields[name].codes:
        table, rules = _with_value_labels(table, name, rules)
    if rules.missing and table.fields[name].kind == "category":
        table = Proofread(table, name, "missing", rules.missing, rules.levels or ())
    table = _without_missing(table, name, rules)
    kind = table.fields[name].kind
    if rules.kind not in (None, kind):
        if kind != "category" and (kind, rules.kind) != ("date", "number"):
            own = table.fields[name]
            labels = Field("category").holding(labels_hold(own))
            table = _replaced(table, name, labels, partial(_as_labels, own.precision))
        if table.fields[name].kind == "category" and rules.kind != "category":
            table = _from_text(table, name, rules)
        if table.fields[name].kind == "date" and rules.kind == "number":
            table = _replaced(table, name, Field("number"), _as_years)
        table = _without_missing(table, name, rules)
    field = table.fields[name]
    if rules.levels is not None and not (field.levels == rules.levels and field.about.is_ordered):
        about = replace(field.about, is_ordered=True, has_unlisted_levels=True)
        table = _replaced(table, name, replace(field, levels=rules.levels, about=about), lambda column: column)
    return Proofread(table, name, "levels", rules.levels) if rules.levels else table


def _with_value_labels(table: Table, name: str, rules: Rules) -> tuple[Table, Rules]:
    """The column as its labels or as its codes, and the rules in the same terms."""
    if table.fields[name].kind == "number" and rules.kind == "category":
        table = _labelled(table, name)
    field = table.fields[name]
    codes, levels = dict(field.codes), rules.levels and named_labels(field, rules.levels)
    missing = tuple(label for label in named_labels(field, rules.missing) if label not in (levels or ()))
    if field.kind == "category":
        # A count whose only label was "Refused" is a number once that is missing.
        is_count = has_number_codes(field) and bool(missing) and codes.keys() <= set(missing)
        if rules.kind == "category" or (rules.kind is None and not is_count):
            return table, replace(rules, levels=levels, missing=missing)
        bare = replace(field, kind="number", levels=None) if has_number_codes(field) else Field("category")
        table = _replaced(table, name, bare, partial(as_codes, field))
    return table, replace(rules, missing=tuple(spell(codes.get(label, label)) for label in missing))


def _labelled(table: Table, name: str) -> Table:
    def distinct(batch: Batch) -> Array:
        return np.unique(batch[name].floats()[~batch[name].missing()])

    field, present = table.fields[name], table.fold([name], distinct, np.union1d)
    labels = {code: label for label, code in field.codes}
    levels = spellings(labels, () if present is None else present.tolist(), field)
    field = labelled(replace(field, kind="category", levels=tuple(levels.values())), labels, levels)
    return _replaced(table, name, field, partial(as_labels, levels))


def _replaced(table: Table, name: str, field: Field, change: Callable[[Column], Column]) -> Table:
    """The column in another form, which its source's description still fits."""
    about = replace(
        field.about,
        description=table.fields[name].about.description,
        is_duration=field.about.is_duration and field.kind == "number",
    )
    return Computed(table, name, replace(field, about=about), [name], lambda batch: change(batch[name]))


def _without_missing(table: Table, name: str, rules: Rules) -> Table:
    field, missing = table.fields[name], rules.missing
    if not missing:
        return table
    if field.kind == "category":
        levels = field.levels and tuple(level for level in field.levels if level not in missing)
        return _replaced(table, name, replace(field, levels=levels), partial(_drop_labels, missing))
    if field.kind == "number":
        numbers = [as_stored(number, field.precision) for number in map(_number, missing) if number is not None]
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
        return replace(column, values=np.where(gaps, np.nan, column.values))
    return Column("number", column.values, absent=gaps | column.missing())


def _drop_dates(moments: list[np.datetime64], column: Column) -> Column:
    gaps = np.isin(column.wall_times().astype("datetime64[us]"), moments)
    return replace(column, values=np.where(gaps, NAT, column.values))


def _as_labels(precision: Precision, column: Column) -> Column:
    if column.kind == "number":
        return discrete(column, precision)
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
    return _replaced(table, name, decision.field, partial(convert, decision=decision.announced()))
