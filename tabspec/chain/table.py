"""A table on whose batches a chart's steps run."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import or_

import numpy as np

from tabspec.chain.cells import js_values
from tabspec.chain.steps import ChartStep, needed_steps, refusing
from tabspec.chain.vega.dates import DateSpelling, WrittenDates, moments_of
from tabspec.chain.vega.functions import GIVING_DATES, IN_LOCAL_TIME, evaluate
from tabspec.chain.vega.tree import Applied, Unmatched, parts_of
from tabspec.chain.vega.values import JsType, JsValues, to_texts, to_truths
from tabspec.data.arrow.convert import BOOLEAN, boolean_labels
from tabspec.data.model.batch import POSITION, Array, Batch, Column, Field
from tabspec.data.model.table import Bounds, Merge, S, Summarise, Table
from tabspec.data.transform.wrappers import Narrowed
from tabspec.errors import quote

_ZONES_OF_UTC = (None, "UTC", "Etc/UTC", "+00:00")


@dataclass(frozen=True)
class StepInputs:
    """How the steps get the source's columns."""

    written: Mapping[str, JsValues]
    """Whole columns, from which a batch's rows are taken by their positions."""
    typed: Mapping[str, tuple[Field, DateSpelling]]
    """The others, which come with each batch."""

    def values(self, name: str, batch: Batch) -> JsValues:
        if name in self.written:
            return self.written[name].take(batch[POSITION].values)
        return js_values(batch[name], *self.typed[name])


class Stepped(Table):
    """The rows that the filters keep, with the calculated columns. A pass runs only the steps that it needs."""

    def __init__(self, table: Table, steps: Sequence[ChartStep], inputs: StepInputs, calculated: Sequence[str]) -> None:
        self.name, self._table, self._steps, self._inputs = table.name, table, steps, inputs
        self._calculated = self._calculated_fields(calculated)
        self.fields = {**table.fields, **self._calculated}

    def fold(self, columns: Sequence[str], summarise: Summarise[S], merge: Merge[S], bounds: Bounds = ()) -> S | None:
        bounds = [bound for bound in bounds if bound.column not in self._calculated]
        return self._narrowed(columns).fold(self._stored(columns), summarise, merge, bounds)

    def batches(self, columns: Sequence[str]) -> Iterator[Batch]:
        return self._narrowed(columns).batches(self._stored(columns))

    def _stored(self, columns: Sequence[str]) -> list[str]:
        return [name for name in columns if name not in self._calculated]

    def _narrowed(self, columns: Sequence[str]) -> Table:
        fields = {name: self._calculated[name] for name in columns if name in self._calculated}
        needs, run = self._plan(list(fields))
        return Narrowed(self._table, needs, partial(_stepped, run, fields))

    def _plan(self, calculated: Sequence[str]) -> tuple[list[str], "_StepRun"]:
        steps, read = needed_steps(self._steps, calculated)
        needs = [name for name in read if name in self._inputs.typed]
        needs = needs or list(self._table.fields)[:1]
        return [*needs, POSITION] if self._inputs.written else needs, partial(_run, steps, self._inputs)

    def _calculated_fields(self, names: Sequence[str]) -> dict[str, Field]:
        """JavaScript has no types but those of its values, so it takes a pass to see what a column is."""
        needs, run = self._plan(names)
        found = self._table.fold(needs, partial(_types_found, run, names), or_) if names else None
        formulas = {step.column: step.formula for step in self._steps}
        fields = {}
        for name in names:
            types = {own for column, own in found or () if column == name} - {JsType.NULL, JsType.UNDEFINED}
            formula = formulas[name]
            if types == {JsType.DATE} or (isinstance(formula, Applied) and formula.name in GIVING_DATES):
                fields[name] = Field("date")
            elif types <= {JsType.NUMBER}:
                fields[name] = Field("number")
            else:
                fields[name] = BOOLEAN if types == {JsType.BOOLEAN} else Field("category")
        return fields


_StepRun = Callable[[Batch], tuple[Array, Mapping[str, JsValues]]]


def _run(steps: Sequence[ChartStep], inputs: StepInputs, batch: Batch) -> tuple[Array, Mapping[str, JsValues]]:
    """Which rows are kept, and the last values of each column that a step has read or made."""
    known: dict[str, JsValues] = {}

    def column(name: str) -> JsValues:
        if name not in known:
            known[name] = values = inputs.values(name, batch)
            if isinstance(values, WrittenDates) and values.column.zone not in _ZONES_OF_UTC:
                _refuse_local_time(steps, name)
        return known[name]

    kept = np.ones(batch.rows, bool)
    for step in steps:
        with refusing(step.origin, step.formula):
            result = evaluate(step.formula, column)
        if step.column is None:
            kept &= to_truths(result)
        else:
            known[step.column] = result
    return kept, known


def _refuse_local_time(steps: Sequence[ChartStep], zoned: str) -> None:
    parts = (part for step in steps for part in parts_of(step.formula))
    if any(isinstance(part, Applied) and part.name in IN_LOCAL_TIME for part in parts):
        raise Unmatched(
            f"{quote(zoned)} has a time zone, and Vega would go by that of each reader. "
            "Give dates in UTC, as with alt.DateTime(utc=True) or utcyear()"
        )


def _types_found(run: _StepRun, names: Sequence[str], batch: Batch) -> set[tuple[str, JsType]]:
    kept, known = run(batch)
    found = {(name, own) for name in names for own in JsType if (kept & known[name].are(own)).any()}
    copied_dates = {name for name in names if isinstance(known[name], WrittenDates)}
    return {(name, JsType.DATE if name in copied_dates else own) for name, own in found}


def _stepped(run: _StepRun, fields: Mapping[str, Field], batch: Batch) -> Batch:
    kept, known = run(batch)
    for name, field in fields.items():
        batch = batch.with_column(name, _as_column(known[name], field, batch.rows))
    return batch if kept.all() else batch.take(np.flatnonzero(kept))


def _as_column(values: JsValues, field: Field, rows: int) -> Column:
    if isinstance(values, WrittenDates) and field.kind == "date":
        return values.column
    numbers = np.where(values.nullish(), np.nan, values.numbers)
    if field.kind == "number":
        column = Column("number", numbers)
    elif field.kind == "date":
        column = Column("date", moments_of(numbers).astype("datetime64[us]"))
    elif field.boolean:
        column = Column("category", np.where(values.are(JsType.BOOLEAN), numbers, -1).astype(np.int8), boolean_labels())
    else:
        types = np.where(values.are(JsType.DATE), JsType.NUMBER, values.types)
        texts = to_texts(JsValues(types, values.numbers, values.texts))
        column = replace(texts, values=np.where(np.isnan(numbers) & ~values.are(JsType.TEXT), -1, texts.values))
    return column if len(column) == rows else replace(column, values=np.repeat(column.values, rows))
