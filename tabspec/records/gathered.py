"""The first rows of an order, gathered by a pass that never holds more than those of two summaries."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tabspec.data.model.batch import Array, Batch, Column
from tabspec.stats.rowbins.sort_keys import IntegerKey


@dataclass(frozen=True, eq=False)
class Gathered:
    pieces: tuple[Batch, ...]
    """The rows in the order of the source."""
    numbers: tuple[tuple[Array, ...], ...]
    """For each sort key, its numbers in each piece."""
    most: int

    @classmethod
    def of(cls, batch: Batch, columns: Sequence[str], keys: Sequence[IntegerKey], most: int) -> "Gathered":
        numbers = [key.numbers(batch) for key in keys]
        if batch.rows > most:
            chosen = _leading(numbers, most)
            batch = batch.take(chosen)
            numbers = [own[chosen] for own in numbers]
        return cls((compact(batch, columns),), tuple((own,) for own in numbers), most)

    def __add__(self, later: "Gathered") -> "Gathered":
        numbers = tuple(mine + theirs for mine, theirs in zip(self.numbers, later.numbers, strict=True))
        both = Gathered(self.pieces + later.pieces, numbers, self.most)
        if sum(piece.rows for piece in both.pieces) <= self.most:
            return both
        return both._only(_leading(both._joined_numbers(), self.most))

    def order(self) -> Array:
        """The rows of all pieces from first to last. The sort is stable, so ties stay as they are."""
        return np.lexsort(self._joined_numbers()[::-1])

    def _joined_numbers(self) -> list[Array]:
        return [np.concatenate(pieces) for pieces in self.numbers]

    def _only(self, rows: Array) -> "Gathered":
        """The rows at some rising places, which count through all pieces."""
        starts = np.cumsum([0, *(piece.rows for piece in self.pieces)])
        by_piece = np.split(rows, np.searchsorted(rows, starts[1:-1]))
        kept = {i: own - starts[i] for i, own in enumerate(by_piece) if len(own)}
        pieces = tuple(_rows_of(self.pieces[i], own) for i, own in kept.items())
        numbers = tuple(tuple(key[i][own] for i, own in kept.items()) for key in self.numbers)
        return Gathered(pieces, numbers, self.most)


def _rows_of(piece: Batch, rows: Array) -> Batch:
    return piece if len(rows) == piece.rows else compact(piece.take(rows), list(piece.columns))


def _leading(numbers: Sequence[Array], most: int) -> Array:
    """The places of the first `most` rows by some keys, rising. Of rows that tie, the earlier ones are taken."""
    if not numbers:
        return np.arange(most)
    key, *further = numbers
    last = np.partition(key, most - 1)[most - 1]
    ahead = np.flatnonzero(key < last)
    level = np.flatnonzero(key == last)
    tied = level[_leading([other[level] for other in further], most - len(ahead))]
    return np.sort(np.concatenate([ahead, tied]))


def compact(batch: Batch, columns: Sequence[str]) -> Batch:
    """Some columns of a batch, without the long lists of labels that a few rows would otherwise keep alive."""
    return Batch(batch.rows, {name: _with_used_labels(batch[name]) for name in columns})


def _with_used_labels(column: Column) -> Column:
    if column.kind != "category" or len(column.dictionary) <= len(column):
        return column
    used = np.unique(column.values[column.values >= 0])
    codes = np.where(column.missing(), -1, np.searchsorted(used, column.values))
    return replace(column, values=codes, labels=column.dictionary.take(used))
