"""A chart's data after its transforms, as a source like any other."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from operator import add
from typing import Any

import numpy as np

from tabspec.chain.cells import ChartCells, open_cells
from tabspec.chain.steps import ChartStep, filter_text, needed_steps
from tabspec.chain.table import StepInputs, Stepped
from tabspec.chain.vega.tree import Applied, Datum, Fixed, Formula, columns_of, parts_of
from tabspec.chain.vega.values import JsValues, to_numbers
from tabspec.chain.vega.wording import worded
from tabspec.data.model.source import Opener, Request, Source
from tabspec.data.model.table import Table
from tabspec.data.sources.open import identity
from tabspec.data.transform.declare import declare
from tabspec.errors import DataError, SpecError, quote, suggest, warn


@dataclass(frozen=True, eq=False)
class ChartOpener(Opener):
    table: Any
    format: Mapping[str, Any]
    steps: Sequence[ChartStep]

    @property
    def path(self) -> Any:
        return getattr(self.table if isinstance(self.table, Source) else identity(self.table), "path", None)

    def open(self) -> Source:
        cells = open_cells(self.table, self.format)
        source = ChartSource(cells, self.steps, is_borrowed=cells.source is self.table)
        try:
            source.check_names()
        except SpecError:
            source.close()
            raise
        return source


class ChartSource(Source):
    def __init__(self, cells: ChartCells, steps: Sequence[ChartStep], is_borrowed: bool) -> None:
        self._cells, self._is_borrowed = cells, is_borrowed
        self._written = cache(cells.written)
        own = cells.source
        # Vega-Lite lets `format.parse` name a column that the data lacks.
        self._steps = [step for step in steps if step.origin != "format.parse" or step.column in own.names]
        self._calculated = [step.column for step in self._steps if step.column is not None and step.is_drawn]
        self.name = own.name
        self.names = tuple(dict.fromkeys([*own.names, *self._calculated]))
        self.nested = tuple(name for name in own.nested if name not in self.names)
        self.filter_text = filter_text(steps)

    def check_names(self) -> None:
        """To Vega a misspelt column is undefined in every row, which is never what was meant."""
        known = list(self._cells.source.names)
        for step in self._steps:
            for name in columns_of(step.formula):
                if name in self.nested:
                    raise SpecError(f"{step.origin}: {quote(name)} holds lists, records or bytes, which it cannot use.")
                if name not in known:
                    hint = suggest(name, dict.fromkeys(known), "columns")
                    raise SpecError(f"{step.origin}: {self.name} has no column {quote(name)}. {hint}")
            if step.column is not None:
                known.append(step.column)

    def table(self, request: Request) -> Table:
        calculated = [name for name in request.columns if name in self._calculated]
        steps, read = needed_steps(self._steps, calculated)
        written = {name: values for name in read if (values := self._written(name)) is not None}
        typed = [name for name in read if name not in written]
        table = self._stored(request, typed)
        if written:
            self._check_length(table, written, steps)
            if self._cells.is_all_text:
                _warn_of_numbers_as_text(self.name, steps, written)
        if steps:
            fields = {name: (table.fields[name], self._cells.date_spelling(name)) for name in typed}
            table = Stepped(table, steps, StepInputs(written, fields), calculated)
        settled = {*calculated, *request.types, *request.levels}
        stamped = tuple(name for name in self._cells.stamped if name in request.columns and name not in settled)
        return declare(table, Request(stamped, dict.fromkeys(stamped, "date")))

    def unfiltered(self) -> Source:
        return ChartSource(self._cells, [step for step in self._steps if step.column is not None], is_borrowed=True)

    def close(self) -> None:
        if not self._is_borrowed:
            self._cells.source.close()

    def _stored(self, request: Request, typed: Sequence[str]) -> Table:
        """The source's own columns. What a spec declares of a calculated column is not about the one it replaces."""
        shown = [name for name in request.columns if name not in self._calculated]
        declared: dict[str, Any] = {
            key: {name: value for name, value in getattr(request, key).items() if name in shown}
            for key in ("types", "levels", "missing")
        }
        source = self._cells.source
        if not (columns := tuple(dict.fromkeys([*shown, *typed]))):
            columns = source.names[:1]  # It is read only to count the rows, so nothing in it should warn.
            declared["types"] = dict.fromkeys(columns, "category")
        return source.table(replace(request, columns=columns, **declared))

    def _check_length(self, table: Table, written: Mapping[str, JsValues], steps: Sequence[ChartStep]) -> None:
        own = table.fold([], lambda batch: batch.rows, add) or 0
        rows = len(next(iter(written.values())).types)
        if rows != own:
            raise DataError(
                f"{steps[-1].origin}: Vega would read {rows:,} rows in {self.name}, where tabspec reads "
                f"{own:,}. Use filter= and derive=, or start the chart from a frame."
            )


def _warn_of_numbers_as_text(source: str, steps: Sequence[ChartStep], written: Mapping[str, JsValues]) -> None:
    """In a CSV file, `datum.cylinders === 4` is never true, and 1 + 2 is "12"."""
    unconverted = dict(written)
    for step in steps:
        for name, part in _typed_uses(step.formula):
            if name in unconverted and _is_mostly_numbers(unconverted.pop(name)):
                warn(
                    f"{source}: to Vega every cell of this file is text, so {quote(name)} is no number in "
                    f"{quote(worded(part))}. For numbers, write toNumber() around it, or set format.parse."
                )
        unconverted.pop(step.column or "", None)


def _typed_uses(formula: Formula) -> Iterator[tuple[str, Formula]]:
    """The columns that are used where it matters whether they are numbers or text, and where no text is meant."""
    for part in parts_of(formula):
        if isinstance(part, Applied) and part.name in ("===", "!==", "+") and len(part.operands) == 2:
            beside_text = any(isinstance(one, Fixed) and isinstance(one.value, str) for one in part.operands)
            yield from ((one.column, part) for one in part.operands if isinstance(one, Datum) and not beside_text)


def _is_mostly_numbers(values: JsValues) -> bool:
    return bool(np.isfinite(to_numbers(values)).mean() > 0.5)
