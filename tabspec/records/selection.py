"""Some rows of a table in some order, of which none is read until they are counted, paged or streamed."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from operator import add

import numpy as np

from tabspec.data.model.batch import CHUNK_ROWS, POSITION, Array, Batch, Field
from tabspec.data.model.concat import blank
from tabspec.data.model.table import Table
from tabspec.data.transform.wrappers import Narrowed, filtered
from tabspec.kernel.keys import Key
from tabspec.progress import meter
from tabspec.records.arrow import Forms, Records
from tabspec.records.gathered import Gathered, compact
from tabspec.records.memory import gathered_bytes, refuse_too_large
from tabspec.spec.options import SortKey
from tabspec.stats.classes.hierarchy import find_hierarchies
from tabspec.stats.profile import profile
from tabspec.stats.rowbins.segments import find_segments
from tabspec.stats.rowbins.sort_keys import IntegerKey, column_keys, hierarchy_key, packed

Keep = Callable[[Batch], Array]
"""For each row of a batch, whether it is wanted. It runs wherever a pass does, so it holds no table."""

_FEW_CELLS = 2_000_000
"""So many are gathered by a pass, in threads or on a cluster, without a thought for memory."""

_BY_POSITION = IntegerKey((POSITION,), 2**48, lambda batch: Key(batch[POSITION].values))
_BETWEEN_TWO_EDGES = 2
"""The segment that holds the rows from the first edge of a line to the second."""


@dataclass(frozen=True, eq=False)
class Selection:
    table: Table
    """Its rows are the selected ones."""
    columns: Sequence[str]
    keys: Sequence[IntegerKey] = ()
    """Their order. Rows that tie, as all do without a key, are in the order of the source."""
    whole: Table | None = None
    """The table before any filter, which shows the types of the columns when no row is selected."""

    def where(self, needs: Sequence[str], keep: Keep) -> "Selection":
        """Those of the rows that pass a test, which reads the columns `needs`."""
        return replace(self, table=filtered(self.table, needs, keep), whole=self.whole or self.table)

    def sorted_by(self, sort: Sequence[SortKey], hierarchy: Mapping[str, str] = {}) -> "Selection":
        """The rows as a tableplot orders them: missing last, and a category by its levels, or under their parents."""
        if not sort or not self.count:
            return replace(self, keys=())
        names = [key.column for key in sort]
        trees = find_hierarchies(self.table, [name for name in names if name in hierarchy], hierarchy)
        found = profile(self.table, [name for name in names if name not in trees])
        keys: list[IntegerKey] = []
        for key in sort:
            if key.column in trees:
                keys.append(hierarchy_key(trees[key.column], key.descending))
            else:
                keys += column_keys(key.column, key.descending, found)
        return replace(self, keys=packed(keys))

    @cached_property
    def count(self) -> int:
        """The rows, whatever their weights. It takes a pass over the columns that select them."""
        return self.table.fold([], lambda batch: batch.rows, add) or 0

    def at_most(self, limit: int | None, offset: int = 0) -> int:
        """The rows of such a page."""
        left = max(self.count - offset, 0)
        return left if limit is None else min(limit, left)

    def page(self, limit: int | None = None, offset: int = 0) -> Records:
        """At most `limit` rows in order, after the first `offset`. Memory goes by the page, and not by the table."""
        rows = self.at_most(limit, offset)
        if not rows:
            forms = Forms.of(self._sample, self._fields)
            return forms.records([forms.table([self._sample.take(slice(0)).numbered(0)])], 0)
        if not self._are_few(rows):
            refuse_too_large(self.table.name, rows, gathered_bytes(self._sample), is_sorted=bool(self.keys))
        if offset and not self._are_few(offset + rows):
            return self._between(offset, offset + rows).page(rows)
        gathered = self._first(offset + rows)
        forms = Forms.joint(Forms.of(piece, self._fields) for piece in gathered.pieces)
        table = forms.table(gathered.pieces)
        table = table.take(gathered.order()[offset:]) if self.keys else table.slice(offset)
        return forms.records([table], table.num_rows)

    def stream(self, limit: int | None = None) -> Records:
        """The rows a batch at a time, at any size, unless they are to be sorted: then they are one page."""
        rows = self.at_most(limit)
        if self.keys or self._are_few(rows):
            return self.page(limit)
        forms = self.table.total(self.columns, partial(Forms.of, fields=self._fields), Forms.__add__)
        return forms.records((forms.table([batch]) for batch in self._in_source_order(rows)), rows)

    @property
    def _fields(self) -> Mapping[str, Field]:
        return {name: self.table.fields[name] for name in self.columns}

    @cached_property
    def _sample(self) -> Batch:
        """The first rows of the table, selected or not."""
        first = next((self.whole or self.table).batches(self.columns), None)
        if first is None:
            return Batch(0, {name: blank(field.kind, 0) for name, field in self._fields.items()})
        return compact(first.take(slice(CHUNK_ROWS)), self.columns)

    def _are_few(self, rows: int) -> bool:
        return rows * (len(self.columns) + 1) <= _FEW_CELLS

    def _first(self, rows: int) -> Gathered:
        kept = [POSITION, *self.columns]
        if not self.keys and rows < self.count and not self._are_few(self.count):  # No need to read to the end.
            return Gathered(tuple(compact(batch, kept) for batch in self._in_source_order(rows)), (), rows)
        needs = [name for key in self.keys for name in key.needs]
        gather = partial(Gathered.of, columns=kept, keys=self.keys, most=rows)
        return self.table.total([*kept, *needs], gather, Gathered.__add__)

    def _in_source_order(self, rows: int) -> Iterator[Batch]:
        with meter(rows, f"Reading {self.table.name}") as advance:
            for batch in _up_to(self.table.batches([POSITION, *self.columns]), rows):
                yield batch
                advance(batch.rows)

    def _between(self, start: int, stop: int) -> "Selection":
        """The rows from one place in the order to another, found without gathering those before them."""
        unweighted = Narrowed(self.table, [], partial(replace, weights=None))
        keys = packed([*self.keys, _BY_POSITION])  # No two rows tie, so no edge cuts a run.
        segments, _ = find_segments(unweighted, keys, lambda _: np.array([start, stop], float), weighted=False)
        return self.where(segments.needs, lambda batch: segments.of(batch) == _BETWEEN_TWO_EDGES)


def _up_to(batches: Iterable[Batch], rows: int) -> Iterator[Batch]:
    for batch in batches:
        yield batch.take(slice(rows))
        rows -= batch.rows
        if rows <= 0:
            return
