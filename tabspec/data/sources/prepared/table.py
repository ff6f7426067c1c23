"""A table that has been read, typed and encoded once, so that any view of it starts at once."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from tabspec.atomic import replacing
from tabspec.data.model.batch import Batch, Column
from tabspec.data.model.recent import Recent
from tabspec.data.model.source import Request, Source
from tabspec.data.model.table import Table
from tabspec.data.sources.memory.table import MemoryTable
from tabspec.data.sources.prepared.conform import conformed, find_layouts
from tabspec.data.sources.prepared.file import PreparedFile, write_file
from tabspec.errors import DataError, counted, listing

_ANSWERS_KEPT = 8  # A sort key leaves two, of about a megabyte together.


class Prepared(Source):
    """What `tabspec.prepare` returns. Give it as the data of any function. Later changes to its source do not reach it.

    `rows` is its length, `names` are its columns, and `path` is its file, or None if it is in memory.

    >>> cars = tabspec.prepare({"dataset": "cars"}, columns=["Name", "Year"], filter="Origin == 'Japan'")
    >>> cars.rows, cars.names, cars.path
    (79, ('Name', 'Year'), None)
    """

    def __init__(self, table: Table, rows: int, path: Path | None) -> None:
        self.name, self.names = table.name, tuple(table.fields)
        self.rows, self.path = rows, path
        self._table = table
        table.memo = Recent(_ANSWERS_KEPT)

    def table(self, request: Request) -> Table:
        return self._table

    def __repr__(self) -> str:
        where = "in memory" if self.path is None else f"in {self.path}"
        size = f"{counted(self.rows, 'row')}, {counted(len(self.names), 'column')}"
        return f"<Prepared table {where}: {size} ({listing(self.names, 8)})>"

    def __reduce_ex__(self, protocol: object) -> str | tuple[object, ...]:
        """A file goes to another process by its path."""
        if self.path is None:
            return Prepared, (self._table, self.rows, None)
        return open_prepared, (self.path.absolute(),)


def prepare_table(table: Table, path: Path | None, keeps_originals: bool = False) -> Prepared:
    """All the columns of a table, in memory or streamed into a file that is replaced only once it is whole.

    Only a table in memory can keep each `Column.original`.
    """
    if not table.fields:
        raise DataError(f"{table.name}: has no column to prepare.")
    if path is None:
        rows, layouts = find_layouts(table)
        with closing(conformed(table, rows, layouts)) as batches:
            copies = [_copied(batch, keeps_originals) for batch in batches]
        return Prepared(MemoryTable(table.name, dict(table.fields), copies), rows, None)
    with replacing(path) as draft:
        if draft == path:
            raise DataError(f"{path}: a prepared table is mapped into memory, so it has to be an ordinary file.")
        draft.touch()  # A folder that cannot be written to shows before the long read.
        rows, layouts = find_layouts(table)
        with closing(conformed(table, rows, layouts)) as batches:
            write_file(draft, rows, layouts, batches)
    return open_prepared(path)


def _copied(batch: Batch, keeps_originals: bool) -> Batch:
    """A batch with memory of its own, which later changes to the caller's frame do not reach."""
    return Batch(batch.rows, {name: _own(column, keeps_originals) for name, column in batch.columns.items()})


def _own(column: Column, keeps_original: bool) -> Column:
    values = column.values if column.kind == "category" else column.values.copy()  # Codes are new already.
    absent = None if column.absent is None else column.absent.copy()
    original = pa.concat_arrays([column.original]) if keeps_original and column.original is not None else None
    return replace(column, values=values, absent=absent, original=original)


def open_prepared(path: Path) -> Prepared:
    table = PreparedFile(path)
    return Prepared(table, table.rows, path)
