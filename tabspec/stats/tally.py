"""The frequent values of a number or a date, counted exactly in bounded memory.

A `Tally` counts every value until it has CAPACITY of them. From there it is a Misra-Gries summary: it forgets rare
values, and knows by how much it may have undercounted the rest, in whatever order tallies are merged. A second pass
then makes `Stretches`: the exact weight of each value that may be frequent, and of what lies between those.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tabspec.data.batch import Array

CAPACITY = 1 << 17

_GLANCE = 2048


@dataclass(frozen=True, eq=False)
class Tally:
    values: Array
    """Distinct and rising."""
    weights: Array
    error: float = 0
    """No value's true weight is further above its weight here, which is 0 for one that was forgotten."""

    @classmethod
    def of(cls, values: Array, weights: Array | None) -> "Tally":
        """Every one of some values, none of them missing."""
        if weights is None:
            values = np.sort(values)
            firsts = _firsts(values)
            return cls(values[firsts], np.diff(firsts, append=len(values)))
        if len(np.unique(values[:_GLANCE])) < 0.95 * _GLANCE:  # Among few values, hashing is quicker than argsort.
            encoded = pc.dictionary_encode(pa.array(values))
            values, weights = encoded.dictionary.to_numpy(), np.bincount(encoded.indices.to_numpy(), weights)
        return cls._gathered(values, weights, np.argsort(values))

    @classmethod
    def _gathered(cls, values: Array, weights: Array, order: Array, error: float = 0) -> "Tally":
        values, weights = values[order], weights[order]
        firsts = _firsts(values)
        if len(firsts) == len(values):
            return cls(values, weights, error)
        return cls(values[firsts], np.add.reduceat(weights, firsts), error)

    def bounded(self) -> "Tally":
        """At most CAPACITY values. What is taken off one is taken off so many that `error` < total / CAPACITY."""
        if len(self.values) <= CAPACITY:
            return self
        cut = np.sort(self.weights)[-CAPACITY - 1]  # Partitioning is slow when nearly all are equal.
        kept = np.flatnonzero(self.weights > cut)
        return Tally(self.values[kept], self.weights[kept] - cut, self.error + float(cut))

    def __add__(self, other: "Tally") -> "Tally":
        values, weights = np.concatenate([self.values, other.values]), np.concatenate([self.weights, other.weights])
        order = np.argsort(values, kind="stable")  # It merges two sorted runs.
        return self._gathered(values, weights, order, self.error + other.error).bounded()

    def candidates(self, count: int, least: float) -> Array:
        """The values that may weigh `least`, and may be among the `count` heaviest or tie with one of them."""
        if len(self.weights) >= count:
            least = max(least, np.sort(self.weights)[-count])
        return self.values[self.weights + self.error >= least * (1 - 1e-6)]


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


def _firsts(values: Array) -> Array:
    """Where each run of equal values starts."""
    new = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=new[1:])
    return np.flatnonzero(new)
