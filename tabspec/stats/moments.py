"""Weighted means and spreads by group, in a form that merges without losing digits."""

from dataclasses import dataclass

import numpy as np

from tabspec.data.batch import Array, Column


@dataclass(frozen=True, eq=False)
class Groups:
    """The group of each row of a batch, and what all its columns share."""

    of_row: Array
    weights: Array | None
    totals: Array
    sample: Array
    """One row of each group."""

    @classmethod
    def of(cls, of_row: Array, count: int, weights: Array | None) -> "Groups":
        sample = np.zeros(count, np.intp)
        sample[of_row] = np.arange(len(of_row))
        return cls(of_row, weights, np.bincount(of_row, weights, count).astype(float), sample)


@dataclass(frozen=True, eq=False)
class Moments:
    """Of one number, in each group."""

    known: Array
    """The weight of the rows that have a value."""
    missing: Array
    mean: Array
    """0 where no value is known."""
    squares: Array
    """The weighted sum of squared distances from the mean."""
    infinite: int = 0

    @classmethod
    def of(cls, column: Column, groups: Groups) -> "Moments":
        """Values are measured from one of their own group's, so 1e9 + noise keeps its noise and a constant is exact."""
        values, of_row, weights, count = column.values, groups.of_row, groups.weights, len(groups.totals)
        known, missing, infinite = groups.totals, np.zeros(count), 0
        origin = values.take(groups.sample).astype(float)
        gaps = np.flatnonzero(column.missing()) if values.dtype.kind == "f" or column.absent is not None else ()
        if len(gaps):
            infinite = int(np.count_nonzero(np.isinf(values[gaps])))
            missing = np.bincount(of_row[gaps], None if weights is None else weights[gaps], count).astype(float)
            of_row = of_row.copy()
            of_row[gaps] = count  # A further group, which is dropped.
            known = known - missing if weights is None else np.bincount(of_row, weights, count + 1)[:count]
            origin = np.zeros(count + 1)
            origin[of_row] = values

        with np.errstate(all="ignore"):
            distances = origin.take(of_row)
            np.subtract(values, distances, out=distances)
            # One complex sum gathers both powers in a single pass over the groups.
            powers = np.empty(len(values), complex)
            powers.real = distances if weights is None else distances * weights
            np.multiply(distances, powers.real, out=powers.imag)
            sums = np.zeros(count + 1, complex)
            np.add.at(sums, of_row, powers)
            sums, some = sums[:count], known > 0
            shift = np.where(some, sums.real / known, 0)
            mean = np.where(some, origin[:count] + shift, 0)
            return cls(known, missing, mean, np.fmax(sums.imag - shift * sums.real, 0), infinite)

    def __add__(self, other: "Moments") -> "Moments":
        known = self.known + other.known
        with np.errstate(all="ignore"):
            step = other.mean - self.mean
            moved = step * np.where(known > 0, other.known / known, 0)
            squares = self.squares + other.squares + moved * (step * self.known)
        return Moments(known, self.missing + other.missing, self.mean + moved, squares, self.infinite + other.infinite)

    def regrouped(self, source: Array, target: Array, fraction: Array, count: int) -> "Moments":
        """The moments of `count` new groups, when each `target` takes a `fraction` of the group `source`."""
        weights, means = self.known[source] * fraction, self.mean[source]
        some = weights > 0
        origin = np.zeros(count)
        origin[target[some]] = means[some]
        known = np.bincount(target, weights, count)
        with np.errstate(all="ignore"):
            shares = np.where(some, weights / known[target], 0)
            mean = origin + np.bincount(target, shares * (means - origin[target]), count)
            apart = np.where(some, weights * (means - mean[target]) ** 2, 0)
        squares = np.bincount(target, self.squares[source] * fraction + apart, count)
        return Moments(known, np.bincount(target, self.missing[source] * fraction, count), mean, squares, self.infinite)
