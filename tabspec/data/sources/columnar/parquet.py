"""Parquet files, streamed a few row groups at a time."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import accumulate
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from tabspec.data.arrow.convert import is_text, register_pandas_types
from tabspec.data.arrow.mending import WideIntegers, as_integers, with_wide_numbers
from tabspec.data.arrow.metadata import column_notes, entries_of, noted_zone, order_of
from tabspec.data.engines.threads import thread_count
from tabspec.data.model.batch import BATCH_ROWS
from tabspec.data.model.source import Source
from tabspec.data.model.table import Bound, Bounds
from tabspec.data.sources.columnar.dataset import ColumnarSource
from tabspec.data.sources.columnar.file import ColumnarFile, RowRange
from tabspec.data.sources.columnar.parquet_footer import read_footer
from tabspec.data.sources.columnar.pruning import may_meet
from tabspec.data.sources.columnar.stored_names import StoredNames
from tabspec.data.sources.files.bytes import Blob, Parts

_BUFFER = 1 << 18  # Without a buffer, Arrow reads a column of a row group whole, however long it is.


def open_parquet(parts: Parts, name: str) -> Source:
    """The files as one table."""
    return ColumnarSource(name, parts, ParquetFile)


class ParquetFile(ColumnarFile):
    FORMAT = "Parquet"

    def __init__(self, blob: Blob, folders: Mapping[str, str]) -> None:
        super().__init__(blob, folders)
        self._footer: Any = None
        self._wide: WideIntegers = {}
        with self.reading():
            with self._open() as file:
                schema = file.schema_arrow
            if register_pandas_types(schema):
                with self._open() as file:
                    schema = file.schema_arrow
            self.stored = StoredNames(schema.names, self.name)
            schema = self.stored.keyed(schema)
            self.notes = column_notes(schema)
            footer = self._metadata()
            self._rows = [footer.row_group(group).num_rows for group in range(footer.num_row_groups)]
            leaves = [footer.schema.column(at) for at in range(footer.num_columns)]
            self._leaves = {
                leaf.name: at
                for at, leaf in enumerate(leaves)
                if leaf.path == leaf.name and leaf.name not in self.stored.repeated
            }
            own = {key: leaves[at] for key, at in self._leaves.items()}
            self._intervals = {key for key, leaf in own.items() if leaf.converted_type == "INTERVAL"}
            fields = [self._as_read(field, own.get(field.name)) for field in as_integers(schema, self._wide)]
            self.entries = entries_of(pa.schema(fields, schema.metadata), sum(self._rows), self.name)
        self._texts = {field.name for field in schema if is_text(field.type) and field.name in self._leaves}

    def _as_read(self, field: pa.Field, leaf: Any) -> pa.Field:
        """A field whose type Arrow does not take from the file by itself."""
        if field.name in self._intervals:
            return field.with_type(pa.month_day_nano_interval())
        if leaf is not None and leaf.physical_type == "INT96" and pa.types.is_timestamp(field.type):
            zone = field.type.tz or noted_zone(self.notes.get(field.name, {}))  # It holds instants, and no zone.
            return field.with_type(pa.timestamp(field.type.unit, zone))
        return field

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_footer": None}  # It can be megabytes, and a worker can read its own.

    def row_ranges(self, bounds: Bounds) -> Sequence[RowRange]:
        row_ranges: list[RowRange] = []
        for group, (start, rows) in enumerate(zip(accumulate(self._rows, initial=0), self._rows, strict=False)):
            if not rows or not all(self._may_meet(group, bound) for bound in bounds):
                continue
            last = row_ranges[-1] if row_ranges else None
            if last and last.start + last.rows == start and last.rows + rows <= BATCH_ROWS:
                row_ranges[-1] = RowRange(last.start, last.rows + rows, [*last.groups, group])
            else:
                row_ranges.append(RowRange(start, rows, [group]))
        return row_ranges

    def read(self, row_range: RowRange, keys: Sequence[str], most: int) -> Iterator[pa.RecordBatch]:
        # Arrow keeps every label of a row group while it reads it as a dictionary, so long ones must repeat.
        dictionaries = [key for key in keys if key in self._texts and self._repeats(row_range, key)]
        # Row groups are read side by side. A few long ones would leave cores idle, so their columns are too.
        by_column = row_range.rows > BATCH_ROWS and len(self._rows) < 2 * thread_count()
        with self._open(dictionaries) as file:
            fragments = -(-row_range.rows // most)
            size = -(-row_range.rows // fragments)
            for batch in file.iter_batches(size, row_range.groups, self.stored.names(keys), use_threads=by_column):
                arrays = self.stored.selected(batch, keys)
                yield _with_intervals(with_wide_numbers(arrays, self._wide), self._intervals)

    def stated_ends(self, name: str) -> list[int | float] | None:
        entry = self.entries[name]
        if entry.key in self._wide or not (pa.types.is_integer(entry.type) or pa.types.is_floating(entry.type)):
            return None
        ends = []
        for group, rows in enumerate(self._rows):
            statistics = self._statistics(group, name)
            if statistics is not None and statistics.has_min_max:
                ends += [statistics.min, statistics.max]
            elif rows and getattr(statistics, "null_count", None) != rows:
                return None
        return ends if all(type(end) in (int, float) for end in ends) else None  # Half floats come as bytes.

    def is_blank(self, name: str) -> bool:
        counts = [getattr(self._statistics(group, name), "null_count", None) for group in range(len(self._rows))]
        return counts == self._rows or super().is_blank(name)

    def order(self, name: str) -> tuple[str, ...] | None:
        entry = self.entries[name]
        has_labels = pa.types.is_dictionary(entry.type) or entry.key in self._texts
        if not (entry.order_in_rows and has_labels and entry.key in self._leaves):
            return super().order(name)
        assert entry.key is not None
        with self.reading():
            # A row group stores all the categories before its first row, unless it was written without dictionary.
            groups = [group for group, rows in enumerate(self._rows) if rows and self._has_dictionary(group, entry.key)]
            with self._open([entry.key]) as file:
                firsts = (next(file.iter_batches(1, [group], [entry.key], use_threads=False)) for group in groups)
                return order_of(first.column(entry.key) for first in firsts)

    @contextmanager
    def _open(self, dictionaries: Sequence[str] = ()) -> Iterator[pq.ParquetFile]:
        with self.stream() as stream:
            yield pq.ParquetFile(
                stream,
                metadata=self._metadata(),
                read_dictionary=dictionaries,
                buffer_size=_BUFFER,
                pre_buffer=False,
                coerce_int96_timestamp_unit="us",  # Spark's 9999-12-31 would wrap round in nanoseconds.
                page_checksum_verification=True,
            )

    def _metadata(self) -> Any:
        if self._footer is None:
            with self.stream() as stream:
                self._footer, self._wide = read_footer(stream)
        return self._footer

    def _chunk(self, group: int, key: str) -> Any:
        return self._metadata().row_group(group).column(self._leaves[key])

    def _has_dictionary(self, group: int, key: str) -> bool:
        return any("DICTIONARY" in encoding for encoding in self._chunk(group, key).encodings)

    def _repeats(self, row_range: RowRange, key: str) -> bool:
        """Whether text is stored as a dictionary that is short, or that nearly all rows point into."""
        first = row_range.groups[0]
        chunk = self._chunk(first, key)
        is_plain = any(encoding.startswith("DELTA") for encoding in chunk.encodings)
        is_small = chunk.total_uncompressed_size < max(1 << 24, 3 * self._rows[first])
        return is_small and not is_plain and self._has_dictionary(first, key)

    def _statistics(self, group: int, name: str) -> Any:
        key = self.entries[name].key
        return self._chunk(group, key).statistics if key is not None and key in self._leaves else None

    def _may_meet(self, group: int, bound: Bound) -> bool:
        entry = self.entries[bound.column]
        is_duration = entry.field is not None and entry.field.about.is_duration
        if is_duration or isinstance(entry.type, pa.BaseExtensionType) or entry.key in self._wide:
            return True  # Their statistics hold ticks, periods or bytes, not what a filter compares.
        statistics = self._statistics(group, bound.column)
        if statistics is None or not statistics.has_min_max:
            return True
        try:
            low, high = statistics.min, statistics.max
        except (ValueError, OverflowError, pa.ArrowException):  # Text cut inside a character, or a year past 9999.
            return True
        return may_meet(bound, low, high)


def _with_intervals(batch: pa.RecordBatch, keys: Collection[str]) -> pa.RecordBatch:
    """Arrow leaves an INTERVAL, as DuckDB writes it, as the bytes of its months, days and milliseconds."""
    for at, key in enumerate(batch.schema.names):
        if key in keys:
            array = batch.column(at)
            stored = np.frombuffer(array.buffers()[1], "<i4,<i4,<u4", array.offset + len(array))
            spans = stored.astype("i4,i4,i8")
            spans["f2"] *= 10**6
            buffers = [array.buffers()[0], pa.py_buffer(spans.view(np.uint8))]
            intervals = pa.Array.from_buffers(pa.month_day_nano_interval(), len(array), buffers, offset=array.offset)
            batch = batch.set_column(at, key, intervals)
    return batch
