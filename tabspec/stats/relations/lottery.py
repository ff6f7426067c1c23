"""A sample of a table's rows that is the same in any row order and from any source.

Each row's lot is a hash of its values, and the lowest lots win. Equal rows draw the same lot, so they win or lose
together, and are kept once with their number. A row that wins overall wins in every batch that has it.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.model.batch import Array, Batch, Column
from tabspec.data.model.table import Table
from tabspec.stats.aggregate.counts import SparseCounts
from tabspec.stats.profile import NoRows

_CHUNK_ROWS = 1 << 16  # Three arrays of 64 bits a row stay in the cache.
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)  # Odd, so multiplying by it loses nothing.
_HALF = np.uint64(32)
_LOTS = 2**64


@dataclass(frozen=True, eq=False)
class Winners:
    """Distinct rows by rising lot, so the first few are a sample too."""

    lots: Array
    values: Mapping[str, Array | pa.Array]
    """Numbers and dates as floats, with NaN for missing. Categories as text."""
    weights: Array
    """Of one copy of each row."""
    copies: Array
    table_rows: int

    @property
    def is_whole(self) -> bool:
        return self.copies.sum() == self.table_rows


def draw_rows(table: Table, columns: Sequence[str], most: int) -> Winners:
    """At most `most` distinct rows, in one pass."""
    lottery = _Lottery(columns, most)
    winners = table.fold(columns, lottery.draw, lottery.merge)
    if winners is None:
        raise NoRows(f"{table.name}: has no rows.")
    return winners


class _Lottery:
    def __init__(self, columns: Sequence[str], most: int) -> None:
        self._columns = sorted(columns)
        self._most = most
        self._last_hashed: dict[str, tuple[pa.Array, Array]] = {}

    def draw(self, batch: Batch) -> Winners:
        by_label = {
            name: self._label_hashes(name, batch[name]) for name in self._columns if batch[name].labels is not None
        }
        entrants, repeats = _collapsed(batch, self._columns)
        lots = np.concatenate([self._lots(chunk, by_label) for chunk in entrants.chunks(_CHUNK_ROWS)])
        rows, copies = _lowest(lots, repeats, self._most)
        won = entrants.take(rows)
        values = {name: _texts(won[name]) if name in by_label else _floats(won[name]) for name in self._columns}
        weights = np.ones(won.rows) if won.weights is None else won.weights
        return Winners(lots[rows], values, weights, copies, batch.rows)

    def merge(self, first: Winners, second: Winners) -> Winners:
        lots, rows, place = np.unique(np.append(first.lots, second.lots), return_index=True, return_inverse=True)
        copies = np.bincount(place, np.append(first.copies, second.copies))
        rows = rows[: self._most]
        values = {name: _joined(own, second.values[name]).take(rows) for name, own in first.values.items()}
        weights = np.append(first.weights, second.weights)[rows]
        return Winners(lots[: self._most], values, weights, copies[: self._most], first.table_rows + second.table_rows)

    def _lots(self, chunk: Batch, by_label: Mapping[str, Array]) -> Array:
        lots = np.ones(chunk.rows, np.uint64)
        if chunk.weights is not None:
            _stir(lots, chunk.weights.view(np.uint64))
        for name in self._columns:
            if name in by_label:
                lots += by_label[name].take(chunk[name].values)  # These hashes are well mixed already.
            else:
                _stir(lots, _floats(chunk[name]).view(np.uint64))
        _stir(lots, _MULTIPLIER)
        return lots

    def _label_hashes(self, name: str, column: Column) -> Array:
        """A hash for each label, and last one for missing. Batches often share their labels."""
        from pandas.util import hash_array

        labels, hashes = self._last_hashed.get(name, (None, np.empty(0)))
        if labels is not column.labels:
            texts = column.dictionary.to_numpy(zero_copy_only=False)
            hashes = np.append(hash_array(texts, categorize=False), np.uint64(0))
            _stir(hashes, hash_array(np.array([name], object)))  # Two columns may have the same labels.
            self._last_hashed[name] = column.dictionary, hashes
        return hashes


def _stir(lots: Array, bits: Array | np.uint64) -> None:
    lots ^= bits
    lots ^= lots >> _HALF  # A product carries bits upwards only, and round floats differ in their top bits.
    lots *= _MULTIPLIER


def _collapsed(batch: Batch, names: Sequence[str]) -> tuple[Batch, Array | None]:
    """A few categories are quicker to count than to hash. Those give each combination once, with its rows."""
    if batch.weights is not None or any(batch[name].kind != "category" for name in names):
        return batch, None
    sizes = [len(batch[name].dictionary) for name in names]
    if math.prod(size + 1 for size in sizes) > batch.rows:
        return batch, None
    cells = SparseCounts.of([batch[name].values for name in names], sizes, None)
    columns = {name: replace(batch[name], values=cells.codes(axis), original=None) for axis, name in enumerate(names)}
    return Batch(len(cells), columns), cells.tally.weights


def _lowest(lots: Array, repeats: Array | None, most: int) -> tuple[Array, Array]:
    """A row for each of the lowest distinct lots, and how many rows have that lot."""
    share = 1.25 * most / len(lots)
    while True:
        rows = np.flatnonzero(lots < np.uint64(share * _LOTS)) if share < 0.5 else None
        distinct = pc.dictionary_encode(pa.array(lots if rows is None else lots[rows]))
        if rows is None or len(distinct.dictionary) >= most:
            break
        share *= 1.25 * most / max(len(distinct.dictionary), 1)
    place = np.asarray(distinct.indices, np.intp)
    one_of_each = np.empty(len(distinct.dictionary), np.intp)
    one_of_each[place] = np.arange(len(lots)) if rows is None else rows
    lowest = np.argsort(np.asarray(distinct.dictionary))[:most]
    if repeats is not None and rows is not None:
        repeats = repeats[rows]
    return one_of_each[lowest], np.bincount(place, repeats)[lowest].astype(float)


def _floats(column: Column) -> Array:
    """The same bits for the same value, whichever type a source holds it in."""
    if column.kind == "date":
        floats = column.values.astype("datetime64[us]", copy=False).view(np.int64).astype(float)
    else:
        floats = np.add(column.values, 0.0, dtype=float)  # Adding 0 makes -0 equal to 0.
    if (missing := column.missing()).any():
        np.putmask(floats, missing, np.nan)
    return floats


def _texts(column: Column) -> pa.Array:
    return column.dictionary.take(pa.array(column.values, mask=column.missing())).cast(pa.large_string())


def _joined(first: Array | pa.Array, second: Array | pa.Array) -> Array | pa.Array:
    return np.append(first, second) if isinstance(first, np.ndarray) else pa.concat_arrays([first, second])
