"""One Parquet or Arrow file, wherever its bytes are."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import pyarrow as pa

from tabspec.data.arrow.metadata import SchemaEntry, order_of
from tabspec.data.model.batch import BATCH_ROWS
from tabspec.data.model.table import Bounds
from tabspec.data.sources.columnar.failures import FAILURES, explained
from tabspec.data.sources.columnar.stored_names import StoredNames
from tabspec.data.sources.files.bytes import Blob
from tabspec.errors import DataError


@dataclass(frozen=True)
class RowRange:
    """Rows of one file that can be read on their own."""

    start: int
    rows: int
    groups: Sequence[int]
    """The row groups or record batches that hold them."""


class ColumnarFile(ABC):
    """A file whose schema has been read. It can be pickled, to be read in another process."""

    FORMAT: ClassVar[str]
    entries: Mapping[str, SchemaEntry]
    stored: StoredNames
    notes: Mapping[str, Mapping[str, Any]]
    """What pandas noted of its columns. That includes those that became `folders`."""

    def __init__(self, blob: Blob, folders: Mapping[str, str]) -> None:
        self.name, self.folders = blob.name, folders
        self.content: Path | pa.Buffer = blob.path or _unpacked(blob)
        """The file. One that came through a pipe or in an archive is held in memory, still encoded."""
        self._stamp: tuple[int, int] | None = None

    @abstractmethod
    def row_ranges(self, bounds: Bounds) -> Sequence[RowRange]:
        """The file in row order, perhaps without rows that cannot meet the bounds."""

    @abstractmethod
    def read(self, row_range: RowRange, keys: Sequence[str], most: int) -> Iterator[pa.RecordBatch]:
        """Some columns of a range of rows, at most so many rows at a time."""

    def stated_ends(self, name: str) -> list[int | float] | None:
        """The lowest and the highest number in each part of the file, if it states them all."""
        return None

    def is_blank(self, name: str) -> bool:
        """Whether a column is known to have no value here, so that its type means nothing."""
        return pa.types.is_null(self.entries[name].type)

    def order(self, name: str) -> tuple[str, ...] | None:
        """The order of levels that a column declares."""
        entry = self.entries[name]
        if not entry.order_in_rows:
            return entry.levels
        assert entry.key is not None
        with self.reading():
            batches = (batch for part in self.row_ranges(()) for batch in self.read(part, [entry.key], BATCH_ROWS))
            return order_of(batch.column(entry.key) for batch in batches)

    @contextmanager
    def reading(self, column: str | None = None) -> Iterator[None]:
        """Turn whatever goes wrong with the file, or with one column of it, into an error that names it."""
        try:
            if column is None and isinstance(self.content, Path):
                status = self.content.stat()
                stamp = status.st_size, int(status.st_mtime)
                if self._stamp not in (None, stamp):
                    raise DataError(f"{self.name}: the file changed while it was being read. Try again.")
                self._stamp = stamp
            yield
        except FAILURES as error:
            raise explained(error, self.name, self.FORMAT, column) from error

    def stream(self) -> pa.NativeFile:
        return pa.OSFile(str(self.content)) if isinstance(self.content, Path) else pa.BufferReader(self.content)


def _unpacked(blob: Blob) -> pa.Buffer:
    content = bytearray()
    for chunk in blob.chunks(1 << 24):
        content += chunk
    return pa.py_buffer(content)
