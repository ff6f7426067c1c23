"""The tables of a session: read and encoded once, and with passes that can be abandoned."""

from collections.abc import Iterator, Sequence
from operator import add, itemgetter

from tabspec.data.model.batch import POSITION, Batch, Field
from tabspec.data.model.source import Request, Source
from tabspec.data.model.table import Bounds, Merge, S, Summarise, Table
from tabspec.data.sources.memory.open import is_dask_frame
from tabspec.data.sources.open import Sources
from tabspec.data.sources.prepared.table import Prepared, prepare_table
from tabspec.data.transform.declare import declare
from tabspec.data.transform.wrappers import Computed, Selected
from tabspec.errors import DataError, warn
from tabspec.explorer.worker import current_check
from tabspec.pipeline import open_and_bind, request
from tabspec.spec.loading import Spec
from tabspec.spec.options import Options
from tabspec.spec.origin import KeyPath

MOST_CELLS = 250_000_000
"""At up to 8 bytes each. A larger table stays where it is, and is streamed for each pass."""

_SOURCE_POSITION = "\0source position"
"""In the copy of a table whose source has left rows out, where each row was before that."""


class Watched(Table, Source):
    """A table whose passes end, by raising, once their worker has abandoned them. It is its own source."""

    def __init__(self, table: Table, source: Source, on_dask: bool) -> None:
        self.name = table.name
        self.fields = {name: field for name, field in table.fields.items() if name != _SOURCE_POSITION}
        self.names = tuple(self.fields)
        self.filter_text = source.filter_text
        self.left_out = tuple(name for name in (*source.names, *source.nested) if name not in self.fields)
        self.memo = table.memo
        self._on_dask = on_dask
        self._table = _renamed(table, _SOURCE_POSITION, POSITION) if _SOURCE_POSITION in table.fields else table

    def table(self, request: Request) -> Table:
        return self

    def fold(self, columns: Sequence[str], summarise: Summarise[S], merge: Merge[S], bounds: Bounds = ()) -> S | None:
        check = current_check.get()

        def checked(batch: Batch) -> S:
            check()
            return summarise(batch)

        check()
        # The check cannot go to Dask's workers, so there it comes between passes only.
        return self._table.fold(columns, summarise if self._on_dask else checked, merge, bounds)

    def batches(self, columns: Sequence[str]) -> Iterator[Batch]:
        for batch in self._table.batches(columns):
            current_check.get()()
            yield batch


def read_once(spec: Spec, sources: Sources) -> dict[KeyPath, Watched]:
    """The spec's table with all its columns, and the second one of a comparison, by their keys in the spec."""
    _, options = open_and_bind(spec, sources)
    tables: dict[KeyPath, Watched] = {}
    for path in (("data",), ("versus", "data")):
        if (data := spec.source(*path)) is not None:
            on_dask = is_dask_frame(data)
            source = sources.open(data)
            tables[path] = Watched(_read(spec, options, source, path, on_dask), source, on_dask)
    return tables


def _renamed(table: Table, old: str, new: str) -> Table:
    return Computed(table, new, Field("number"), [old], itemgetter(old))


def _read(spec: Spec, options: Options, source: Source, path: KeyPath, on_dask: bool) -> Table:
    def read(columns: Sequence[str]) -> Table:
        wanted = request(spec, options, columns, path)
        table: Table = Selected(declare(source.table(wanted), wanted), columns)
        if on_dask or isinstance(source, Prepared):
            return table
        rows = table.fold(columns[:1], lambda batch: batch.rows, add) or 0
        if not 0 < rows * len(columns) <= MOST_CELLS:
            return table
        if source.filter_text is not None:
            table = _renamed(table, POSITION, _SOURCE_POSITION)
        return prepare_table(table, None, keeps_originals=True).table(wanted)

    needed = [name for name in source.names if name in options.mentioned]
    try:
        return read(source.names)
    except DataError as error:
        if len(needed) in (0, len(source.names)):
            raise
        table = read(needed)
        warn(f"only the spec's columns can be explored, since another cannot be read: {error}")
        return table
