"""Tables whose columns are in memory, converted when they are first asked for."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import pyarrow as pa

from tabspec.data.engines.threads import Part, PartedTable, ordered_map
from tabspec.data.model.batch import BATCH_ROWS, Batch, Column, Field
from tabspec.data.model.labels import column_names, sharing_labels
from tabspec.data.model.source import Request, Source
from tabspec.data.model.table import Bounds
from tabspec.errors import DataError, quote, reason_of
from tabspec.progress import tracked

T = TypeVar("T")


@dataclass(frozen=True)
class Conversion:
    """How one column of the caller's becomes batches."""

    field: Field
    convert: Callable[[slice], Column]
    costly: bool = True
    """False when `convert` only takes a view, which is not worth a thread."""

    @staticmethod
    def of(field: Field, column: Column) -> "Conversion":
        return Conversion(field, column.__getitem__, costly=False)


Converter = Callable[[str, Request], Conversion]
"""Plans the conversion of a column, given its name and the request."""


class MemoryTable(PartedTable):
    """Batches that are ready for use."""

    def __init__(self, name: str, fields: Mapping[str, Field], batches: Sequence[Batch]) -> None:
        self.name, self.fields, self._batches = name, fields, batches

    def parts(self, columns: Sequence[str], bounds: Bounds) -> Sequence[Part]:
        return [partial(_only, batch, columns) for batch in self._batches]


def _only(batch: Batch, columns: Sequence[str]) -> list[Batch]:
    """A filter gathers every column of a batch, so a pass gets no more of them than it asked for."""
    return [Batch(batch.rows, {name: batch[name] for name in columns})]


class MemorySource(Source):
    """Columns of one length, each with its converter, or None if it is nested."""

    def __init__(self, name: str, rows: int, columns: Iterable[tuple[object, Converter | None]]) -> None:
        pairs = list(columns)
        names = column_names([key for key, _ in pairs], name)
        self._converters = {text: plan for text, (_, plan) in zip(names, pairs, strict=True) if plan is not None}
        self.name, self.names = name, tuple(self._converters)
        self.nested = tuple(text for text in names if text not in self._converters)
        self._spans = [slice(start, min(start + BATCH_ROWS, rows)) for start in range(0, rows, BATCH_ROWS)]
        self._converted: dict[tuple[object, ...], tuple[Field, list[Column]]] = {}

    def table(self, request: Request) -> MemoryTable:
        keys = {name: _key(name, request) for name in request.columns}
        new = [name for name, key in keys.items() if key not in self._converted]
        plans = {name: self._guarded(name, self._converters[name], name, request) for name in new}
        for (name, plan), pieces in zip(plans.items(), self._convert(plans), strict=True):
            self._converted[keys[name]] = plan.field, pieces
        columns = {name: self._converted[key] for name, key in keys.items()}
        batches = [
            Batch(span.stop - span.start, {name: pieces[number] for name, (_, pieces) in columns.items()})
            for number, span in enumerate(self._spans)
        ]
        return MemoryTable(self.name, {name: field for name, (field, _) in columns.items()}, batches)

    def _convert(self, plans: Mapping[str, Conversion]) -> list[list[Column]]:
        jobs = [(name, plan.convert, span) for name, plan in plans.items() if plan.costly for span in self._spans]
        run = ordered_map if jobs and len(self._spans) > 1 else map
        done = iter(list(tracked(run(lambda job: self._guarded(*job), jobs), len(jobs), f"Encoding {self.name}")))
        columns = [
            [next(done) if plan.costly else plan.convert(span) for span in self._spans] for plan in plans.values()
        ]
        return list(run(_finished, columns))

    def _guarded(self, name: str, step: Callable[..., T], *arguments: object) -> T:
        try:
            return step(*arguments)
        except (pa.ArrowException, ValueError, OverflowError) as error:
            if isinstance(error, MemoryError):
                raise
            raise DataError(
                f"{self.name}: {quote(name)} cannot be read: {reason_of(error)}. "
                "Convert it to numbers, text or dates, or leave it out of columns."
            ) from error


def _finished(pieces: list[Column]) -> list[Column]:
    if not pieces or pieces[0].kind != "category":
        return pieces
    return [replace(shared, original=own.original) for own, shared in zip(pieces, sharing_labels(pieces), strict=True)]


def _key(name: str, request: Request) -> tuple[object, ...]:
    """All that a conversion may depend on."""
    return name, request.types.get(name), name in request.levels, request.missing.get(name)
