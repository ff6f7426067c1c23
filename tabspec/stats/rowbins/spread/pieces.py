"""What is known so far of a number's values in each segment, and the bounds that this puts on a bin's quantiles."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.stats.rowbins.spread.mixtures import Mixtures


@dataclass(frozen=True, eq=False)
class Pieces:
    """The values of each segment in stretches that follow one another, each from its `low` to its `high` value."""

    segment: Array
    low: Array
    high: Array
    weight: Array
    count: int
    """Of the segments."""

    def refined(
        self, parents: Array, children: Array, low: Array, high: Array, weight: Array
    ) -> tuple["Pieces", Array]:
        """With so many `children` in place of each of the pieces `parents`; and the places of those new pieces."""
        copies = np.ones(len(self.low), np.intp)
        copies[parents] = children
        is_parent = np.zeros(len(self.low), bool)
        is_parent[parents] = True
        new = np.flatnonzero(np.repeat(is_parent, copies))

        def replaced(of_all: Array, of_new: Array) -> Array:
            both = np.repeat(of_all, copies)
            both[new] = of_new
            return both

        fields = replaced(self.low, low), replaced(self.high, high), replaced(self.weight, weight)
        return Pieces(np.repeat(self.segment, copies), *fields, self.count), new

    def floors(self, mixtures: Mixtures, bins: Array, shares: Array) -> Array:
        """The quantiles as they would be if all the weight of each piece were at its low end. None is less."""
        return self._quantiles(self._lows, mixtures, bins, shares)

    def ceilings(self, mixtures: Mixtures, bins: Array, shares: Array) -> Array:
        return self._quantiles(self._highs, mixtures, bins, shares)

    def in_the_way(self, mixtures: Mixtures, bins: Array, floors: Array, ceilings: Array) -> Array:
        """The pieces of more than one value that reach in between a floor and a ceiling of one of their bins."""
        which, part = np.nonzero(mixtures.fraction[bins] > 0)
        segment = mixtures.segment[bins[which], part]
        starts = np.searchsorted(self._highs, _paired(segment, floors[which]), "left")
        stops = np.searchsorted(self._lows, _paired(segment, ceilings[which]), "right")
        size = len(self.low) + 1
        depth = np.cumsum(np.bincount(starts, minlength=size) - np.bincount(stops, minlength=size))
        return np.flatnonzero((depth[:-1] > 0) & (self.low < self.high))

    @cached_property
    def _lows(self) -> Array:
        return _paired(self.segment, self.low)

    @cached_property
    def _highs(self) -> Array:
        return _paired(self.segment, self.high)

    @cached_property
    def _starts(self) -> Array:
        """The first piece of each segment, and then the number of all pieces."""
        return np.searchsorted(self.segment, np.arange(self.count + 1))

    @cached_property
    def _running(self) -> tuple[Array, Array]:
        """A running total of the weights, and by segment the power of two that it counts in.

        Heavy segments must not swamp light ones. So each has a unit near its own weight, and takes that off again
        in an entry of its own: the first n pieces, if they end in segment s, have entry n + s.
        """
        filled = np.flatnonzero(np.diff(self._starts))
        totals = np.zeros(self.count)
        totals[filled] = np.add.reduceat(self.weight, self._starts[filled])
        scaled_totals, powers = np.frexp(totals)
        steps = np.insert(np.ldexp(self.weight, -powers[self.segment]), self._starts[1:], -scaled_totals)
        return np.append(0, np.cumsum(steps)), powers

    def _weight_before(self, segment: Array, stop: Array) -> Array:
        """The weight of a segment's own pieces, of those before the piece `stop`."""
        running, powers = self._running
        return np.ldexp(running[stop + segment] - running[self._starts[segment] + segment], powers[segment])

    def _quantiles(self, ends: Array, mixtures: Mixtures, bins: Array, shares: Array) -> Array:
        """In each part of each bin, bisect for the first end at which the bin has its share. The least one wins."""
        has_values = (mixtures.fraction[bins] > 0) & (np.diff(self._starts) > 0)[mixtures.segment[bins]]
        which, part = np.nonzero(has_values)
        segments = mixtures.segment[bins[which]]
        whole = self._weight_before(segments, self._starts[segments + 1])
        own = mixtures.segment[bins[which], part]
        first = self._starts[own]
        stop = self._starts[own + 1]

        quantiles = np.full(has_values.shape, np.inf)
        while len(left := np.flatnonzero(first < stop)):
            middle = (first[left] + stop[left]) // 2
            value = ends.imag[middle]
            passed = np.searchsorted(ends, _paired(segments[left], value[:, None]), "right")
            some = self._weight_before(segments[left], passed)
            reached = mixtures.reach(bins[which[left]], shares[which[left]], some, whole[left])
            hits = left[reached]
            quantiles[which[hits], part[hits]] = value[reached]
            stop[hits] = middle[reached]
            first[left[~reached]] = middle[~reached] + 1
        return quantiles.min(axis=1)


def _paired(segment: Array, value: Array) -> Array:
    """As complex numbers, which numpy orders by the one part and then by the other."""
    pairs = np.empty(segment.shape, complex)
    pairs.real = segment
    pairs.imag = value
    return pairs
