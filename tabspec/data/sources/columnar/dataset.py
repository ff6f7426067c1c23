"""One table out of columnar files, read anew by each pass. Parquet and Arrow say only how a file is read."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from tabspec.data.arrow.convert import Decoder, as_category, field_of, from_arrow
from tabspec.data.arrow.metadata import SchemaEntry, joint_order
from tabspec.data.engines.threads import Part, PartedTable, PartsMap, numbered, ordered_map
from tabspec.data.model.batch import BATCH_ROWS, BOOLEAN_LEVELS, Batch, Column, Field, date_field, labels_hold
from tabspec.data.model.concat import batch_rows, blank, coalesced, common_type
from tabspec.data.model.source import Request, Source
from tabspec.data.model.table import Bound, Bounds
from tabspec.data.sources.columnar.file import ColumnarFile, RowRange
from tabspec.data.sources.columnar.folders import folder_values
from tabspec.data.sources.columnar.pruning import may_meet
from tabspec.data.sources.files.bytes import Parts
from tabspec.data.sources.memory.arrow import counted_off
from tabspec.errors import DataError, quote, warn
from tabspec.progress import tracked
from tabspec.spec.reading import About


@dataclass(frozen=True)
class _Decoding:
    """How the arrays of a column, whose types may differ between files, become one kind of column."""

    field: Field
    zone: str | None = None
    dtype: str | None = None
    """What the files have to agree on: floats if any has them, or a unit of time."""
    decode: Decoder = dataclasses.field(default_factory=Decoder)

    def column(self, array: pa.Array) -> Column:
        if array.null_count == len(array) and not pa.types.is_dictionary(array.type):
            column = blank(self.field.kind, len(array), self.zone)
        elif self.field.kind == "category" and (own := field_of(array.type)) and own.kind != "category":
            column = as_category(array)
        else:
            column = self.decode(array)
        if column.kind != self.field.kind:  # A dictionary with no value in it, among numbers or dates.
            column = blank(self.field.kind, len(array), self.zone)
        if column.kind == "date":
            return replace(column, values=column.values.astype(self.dtype, copy=False), zone=self.zone)
        return Column("number", column.floats(), original=column.original) if self.dtype else column


@dataclass(frozen=True)
class _Fragment:
    """A range of rows, with the one value of each column that its file does not store."""

    file: ColumnarFile
    row_range: RowRange
    constants: Mapping[str, Column]
    position: int | None
    """That of its first row in the whole table, if the rows are to be numbered."""

    def batches(self, decodings: Mapping[str, _Decoding], most: int) -> Iterator[Batch]:
        entries = {name: self.file.entries[name] for name in decodings if name not in self.constants}
        keys = [entry.key for entry in entries.values() if entry.key is not None]
        start, stop = self.row_range.start, self.row_range.start + self.row_range.rows
        with self.file.reading():
            for rows, arrays in self._arrays(keys, most):
                columns = {name: value[np.zeros(rows, np.int8)] for name, value in self.constants.items()}
                for name, entry in entries.items():
                    span = entry.span and counted_off(entry.span, slice(start, start + rows)).values
                    with self.file.reading(name):
                        array = entry.typed(arrays.column(entry.key)) if span is None else pa.array(span)
                        columns[name] = decodings[name].column(array)
                    if (label := decodings[name].decode.untold_escape()) is not None:
                        warn(
                            f"{self.file.name}: {quote(name)} has text in another character set than UTF-8. "
                            f"Its wrong bytes are shown as in {quote(label, 40)}."
                        )
                start += rows
                yield Batch(rows, columns)
            if start != stop:
                raise ValueError("it has fewer rows than it says")

    def _arrays(self, keys: Sequence[str], most: int) -> Iterator[tuple[int, Any]]:
        if keys:
            return (
                (arrays.num_rows, arrays) for arrays in self.file.read(self.row_range, keys, most) if arrays.num_rows
            )
        return ((min(most, left), None) for left in range(self.row_range.rows, 0, -most))


def _read(fragments: Sequence[_Fragment], decodings: Mapping[str, _Decoding]) -> Iterator[Batch]:
    most = batch_rows(len(decodings))

    def batches() -> Iterator[Batch]:
        for fragment in fragments:
            own = fragment.batches(decodings, most)
            yield from own if fragment.position is None else numbered(own, fragment.position)

    return coalesced(batches(), most // 3, most)


class ColumnarTable(PartedTable):
    def __init__(
        self,
        name: str,
        files: Sequence[ColumnarFile],
        decodings: Mapping[str, _Decoding],
        folders: Mapping[str, pa.Array],
    ) -> None:
        self.name, self.fields = name, {column: decoding.field for column, decoding in decodings.items()}
        self._files, self._decodings, self._folders = files, decodings, folders

    def parts(self, columns: Sequence[str], bounds: Bounds) -> Sequence[Part]:
        return self._parts(columns, bounds, [None] * len(self._files))

    def numbered_parts(self, columns: Sequence[str], bounds: Bounds, run: PartsMap) -> Sequence[Part]:
        """Each file says where its rows are, so the bounds can still skip some."""
        lengths = (sum(row_range.rows for row_range in file.row_ranges(())) for file in self._files)
        return self._parts(columns, bounds, list(accumulate(lengths, initial=0)))

    def stated_range(self, column: str) -> tuple[Any, Any] | None:
        if column not in self._decodings or column in self._folders or self.fields[column].kind != "number":
            return None
        ends: list[int | float] = []
        for file in self._files:
            own = file.stated_ends(column) if column in file.entries else []
            if own is None:
                return None
            ends += own
        if not ends or not all(map(math.isfinite, ends)):
            return None
        kind = float if self._decodings[column].dtype else int
        return kind(min(ends)), kind(max(ends))

    def _parts(self, columns: Sequence[str], bounds: Bounds, starts: Sequence[int | None]) -> Sequence[Part]:
        decodings = {name: self._decodings[name] for name in columns}
        groups: list[list[_Fragment]] = []
        rows = BATCH_ROWS
        for fragment in self._fragments(columns, list(filter(self._is_usable, bounds)), starts):
            if rows + fragment.row_range.rows > BATCH_ROWS:
                groups.append([])
                rows = 0
            groups[-1].append(fragment)
            rows += fragment.row_range.rows
        return [partial(_read, group, decodings) for group in groups]

    def _is_usable(self, bound: Bound) -> bool:
        """A category is ordered by its levels, of which a file's statistics know nothing."""
        field = self.fields.get(bound.column)
        return field is not None and (field.kind != "category" or bound.operator in ("==", "!=", "in"))

    def _fragments(self, columns: Sequence[str], bounds: Bounds, starts: Sequence[int | None]) -> Iterator[_Fragment]:
        shared = {name: self._decodings[name].column(values) for name, values in self._folders.items()}
        for number, file in enumerate(self._files):
            outside = [bound for bound in bounds if bound.column not in file.entries and bound.column in shared]
            values = [self._folders[bound.column][number].as_py() for bound in outside]
            if not all(may_meet(bound, value, value) for bound, value in zip(outside, values, strict=True)):
                continue
            constants = {
                name: shared[name][number : number + 1] if name in shared else self._decodings[name].column(pa.nulls(1))
                for name in columns
                if name not in file.entries
            }
            for row_range in file.row_ranges([bound for bound in bounds if bound.column in file.entries]):
                if row_range.rows:
                    start = starts[number]
                    yield _Fragment(file, row_range, constants, None if start is None else start + row_range.start)


class ColumnarSource(Source):
    """Files end to end. A column that some of them lack is missing in their rows."""

    def __init__(self, name: str, parts: Parts, kind: type[ColumnarFile]) -> None:
        self.name = name
        # The members of an archive on standard input share one position in it.
        run: Any = ordered_map if isinstance(parts[0][0].origin, Path) else map
        opened = run(lambda part: kind(*part), parts)
        self._files: list[ColumnarFile] = list(tracked(opened, len(parts), f"Opening {name}"))
        names = dict.fromkeys(column for file in self._files for column in (*file.entries, *file.folders))
        nested = {column for file in self._files for column, entry in file.entries.items() if entry.field is None}
        self.names = tuple(column for column in names if column not in nested)
        self.nested = tuple(column for column in names if column in nested)

    def table(self, request: Request) -> ColumnarTable:
        for notice in self._files[0].stored.notices:
            warn(notice)
        folders = {
            name: folder_values(self._files, name, request, self.name)
            for name in request.columns
            if any(name in file.folders and name not in file.entries for file in self._files)
        }
        decodings = {name: self._decoding(name, folders.get(name), request) for name in request.columns}
        return ColumnarTable(self.name, self._files, decodings, folders)

    def cluster_table(self, request: Request, run: Callable[..., Iterable[Any]]) -> ColumnarTable:
        """The table for a cluster. Its parts can go there as they are, so there is nothing to `run` first."""
        return self.table(request)

    def _decoding(self, name: str, folders: pa.Array | None, request: Request) -> _Decoding:
        files = [file for file in self._files if name in file.entries]
        if len({file.entries[name].type for file in files}) > 1:
            files = [file for file in files if not file.is_blank(name)] or files[:1]
        entries: dict[tuple[pa.DataType, bool], tuple[str, SchemaEntry]] = {}
        for file in files:
            entries.setdefault(
                (file.entries[name].type, file.entries[name].categorical), (file.name, file.entries[name])
            )
        if folders is not None:
            entries.setdefault(
                (folders.type, False), (f"the folder names of {self.name}", SchemaEntry(name, folders.type))
            )
        kinds = {_kind(entry): where for where, entry in entries.values()}
        if len(kinds) > 1 and name not in request.types and name not in request.levels:
            (one, here), (other, there) = list(kinds.items())[:2]
            raise DataError(
                f"{self.name}: {quote(name)} holds {one} in {here}, but {other} in {there}. "
                f"Say what it is, as in types: {{{quote(name)}: category}}, or leave it out of columns."
            )
        if len(kinds) > 1 or "labels" in kinds:
            orders = list(ordered_map(lambda file: file.order(name), files))
            is_boolean = all(entry.field and entry.field.boolean for _, entry in entries.values())
            field = Field("category", joint_order(orders) or (BOOLEAN_LEVELS if is_boolean else None))
            parts = [entry.field for _, entry in entries.values() if entry.field]
            return _Decoding(field.holding(labels_hold(*parts)).ordered(any(part.about.is_ordered for part in parts)))
        samples = [from_arrow(pa.nulls(0, arrow_type)) for arrow_type, _ in entries]
        dtype = common_type(sample.values.dtype for sample in samples)
        if "numbers" in kinds:
            precisions = {entry.field.precision for _, entry in entries.values() if entry.field}
            about = About(
                is_duration=all(entry.field and entry.field.about.is_duration for _, entry in entries.values())
            )
            field = Field("number", precision=precisions.pop() if len(precisions) == 1 else None, about=about)
            return _Decoding(field, dtype="float64" if dtype.kind == "f" else None)
        zones = {sample.zone for sample in samples}
        zone = zones.pop() if len(zones) == 1 else "UTC"
        return _Decoding(date_field(zone), zone, str(dtype))


def _kind(entry: SchemaEntry) -> str:
    assert entry.field is not None
    if entry.field.kind == "date":
        return "times with a zone" if getattr(entry.type, "tz", None) else "dates"
    return "numbers" if entry.field.kind == "number" else "labels"
