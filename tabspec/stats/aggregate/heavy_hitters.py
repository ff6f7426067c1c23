"""The frequent values of a number or a date, counted exactly in bounded memory.

`HeavyHitters` counts every value until it has CAPACITY. From there it is a Misra-Gries summary: it forgets rare
values, and knows by how much it may have undercounted the rest, in whatever order tallies are merged. A second pass
then makes `Stretches`: the exact weight of each value that may be frequent, and of what lies between those.
"""

from dataclasses import dataclass

import numpy as np

from tabspec.data.model.batch import CHUNK_ROWS, Array
from tabspec.stats.aggregate.tally import Tally

CAPACITY = 1 << 17

_SAMPLE = 2048
_SLOT_BITS = 15
_SLOTS = 1 << _SLOT_BITS
_SPREAD = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio, which scatters regular values evenly.


def tally_values(values: Array, weights: Array | None) -> Tally:
    """Every one of some 64-bit values, none of them missing."""
    sample = values[:: len(values) // _SAMPLE + 1]
    if len(values) < 8 * _SAMPLE or len(np.unique(sample)) > 0.95 * len(sample):
        return Tally.of(values, weights)
    # Values repeat. Most rows then match the entry that a sample left in their slot of a hash table, and only the
    # others are sorted. That is quicker than Arrow's or pandas' hash tables.
    bits, table = values.view(np.uint64), np.zeros(_SLOTS, np.uint64)
    table[_slots(bits[::16])] = bits[::16]
    totals, missed = np.zeros(_SLOTS + 1, np.int64 if weights is None else float), []
    for start in range(0, len(bits), 2 * CHUNK_ROWS):
        rows = slice(start, start + 2 * CHUNK_ROWS)
        slots = _slots(bits[rows])
        others = np.flatnonzero(table.take(slots) != bits[rows])
        slots[others] = _SLOTS
        totals += np.bincount(slots, None if weights is None else weights[rows], _SLOTS + 1)
        missed.append(others + start)
    used, others = np.flatnonzero(totals[:-1]), np.concatenate(missed)
    matched = Tally.of(table[used].view(values.dtype), totals[used])
    return matched + Tally.of(values[others], None if weights is None else weights[others])


@dataclass(frozen=True, eq=False)
class HeavyHitters:
    tally: Tally
    error: float = 0
    """No value's true weight is further above its weight here, which is 0 for one that was forgotten."""
    capacity: int | None = None
    """If it is not CAPACITY."""

    @staticmethod
    def of(tally: Tally, error: float = 0, capacity: int | None = None) -> "HeavyHitters":
        """At most CAPACITY values. What is taken off one is taken off so many that `error` < total / CAPACITY."""
        most = capacity or CAPACITY
        if len(tally) <= most:
            return HeavyHitters(tally, error, capacity)
        cut = np.sort(tally.weights)[-most - 1]  # Partitioning is slow when nearly all are equal.
        kept = np.flatnonzero(tally.weights > cut)
        return HeavyHitters(Tally(tally.values[kept], tally.weights[kept] - cut), error + float(cut), capacity)

    def __add__(self, other: "HeavyHitters") -> "HeavyHitters":
        return HeavyHitters.of(self.tally + other.tally, self.error + other.error, self.capacity)

    def candidates(self, count: int, least: float) -> Array:
        """The values that may weigh `least`, and may be among the `count` heaviest or tie with one of them."""
        if len(self.tally) >= count:
            least = max(least, np.sort(self.tally.weights)[-count])
        return self.tally.values[self.tally.weights + self.error >= least * (1 - 1e-6)]


@dataclass(frozen=True, eq=False)
class Stretches:
    """A sorted column without its missing values, in pieces of one value or of many."""

    low: Array
    high: Array
    weights: Array

    @classmethod
    def around(cls, tally: Tally, values: Array) -> "Stretches":
        """For n rising `values`, 2n + 1 stretches: those values, and the gaps around them. Some may be empty."""
        inner = np.column_stack([np.searchsorted(tally.values, values), np.searchsorted(tally.values, values, "right")])
        edges = np.concatenate([[0], inner.ravel(), [len(tally.values)]])
        low, high = np.zeros((2, len(edges) - 1), values.dtype)
        weights = np.zeros(len(edges) - 1, tally.weights.dtype)
        if len(held := np.flatnonzero(np.diff(edges))):
            low[held], high[held] = tally.values[edges[held]], tally.values[edges[held + 1] - 1]
            weights[held] = np.add.reduceat(tally.weights, edges[held])
        return cls(low, high, weights)

    def __add__(self, other: "Stretches") -> "Stretches":
        """Both are `around` the same values."""
        mine, theirs = self.weights > 0, other.weights > 0
        low = np.where(mine & (~theirs | (self.low < other.low)), self.low, other.low)
        high = np.where(mine & (~theirs | (self.high > other.high)), self.high, other.high)
        return Stretches(low, high, self.weights + other.weights)

    def __getitem__(self, which: Array) -> "Stretches":
        return Stretches(self.low[which], self.high[which], self.weights[which])


def _slots(bits: Array) -> Array:
    slots = bits * _SPREAD
    slots >>= np.uint64(64 - _SLOT_BITS)
    return slots.view(np.int64)
