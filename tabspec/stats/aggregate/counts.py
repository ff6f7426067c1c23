"""How many rows, or how much weight, fall in each combination of classes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tabspec.data.model.batch import Array
from tabspec.kernel.counts import cell_numbers, cross_count
from tabspec.stats.aggregate.tally import Tally

_ROWS_PER_CELL = 32  # A crossed table has to stay small beside the rows, or summing it costs more than it saved.


def counts_by_group(
    groups: Array, count: int, codes: Sequence[Array], sizes: Sequence[int], weights: Array | None
) -> list[Array]:
    """For each column, a table with a row for each of `count` groups: its missing rows, and then each class.

    Columns with few classes are crossed and counted together, since each count has to visit every row.
    """
    most_cells = len(groups) / _ROWS_PER_CELL
    tables: list[Array] = []
    while (first := len(tables)) < len(codes):
        last = first + 1
        while last < len(codes) and count * math.prod(size + 1 for size in sizes[first : last + 1]) < most_cells:
            last += 1
        joint = cross_count([*codes[first:last], groups], [*sizes[first:last], count], weights)[..., 1:]
        axes = range(last - first)
        tables += [joint.sum(axis=tuple(other for other in axes if other != axis)).T for axis in axes]
    return tables


@dataclass(frozen=True, eq=False)
class SparseCounts:
    """The occupied cells of a table too large to hold whole."""

    sizes: tuple[int, ...]
    tally: Tally
    """Of the `cell_numbers`."""

    @classmethod
    def of(cls, codes: Sequence[Array], sizes: Sequence[int], weights: Array | None) -> "SparseCounts":
        return cls(tuple(sizes), Tally.of(cell_numbers(codes, sizes), weights, math.prod(size + 1 for size in sizes)))

    def __len__(self) -> int:
        return len(self.tally)

    def __add__(self, other: "SparseCounts") -> "SparseCounts":
        return SparseCounts(self.sizes, self.tally + other.tally)

    def codes(self, axis: int) -> Array:
        """Each cell's class in one dimension, or -1 for missing."""
        stride = math.prod(size + 1 for size in self.sizes[axis + 1 :])
        return self.tally.values // stride % (self.sizes[axis] + 1) - 1
