"""Weighted means and spreads by group, in a form that merges without losing digits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tabspec.data.model.batch import Array, Column
from tabspec.kernel.moments import GroupSums, pooled, sum_by_group


@dataclass(frozen=True, eq=False)
class Moments:
    """Of one number, in each group. Several numbers may be stacked, a row for each, since they then merge at once."""

    known: Array
    """The weight of the rows that have a value."""
    missing: Array
    mean: Array
    """0 where no value is known."""
    squares: Array
    """The weighted sum of squared distances from the mean."""

    def __getitem__(self, column: int) -> "Moments":
        return Moments(self.known[column], self.missing[column], self.mean[column], self.squares[column])

    def __add__(self, other: "Moments") -> "Moments":
        mean, between = pooled(self.known, self.mean, other.known, other.mean)
        with np.errstate(all="ignore"):
            squares = self.squares + other.squares + between
        return Moments(self.known + other.known, self.missing + other.missing, mean, squares)

    @classmethod
    def of(cls, sums: GroupSums) -> "Moments":
        return cls(sums.known, sums.missing, sums.mean, sums.squares)

    def regrouped(self, source: Array | slice, target: Array, fraction: Array | float, count: int) -> "Moments":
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
        return Moments(known, np.bincount(target, self.missing[source] * fraction, count), mean, squares)


def group_sums(
    columns: Sequence[Column], groups: Array, count: int, weights: Array | None, unit: float = 1
) -> GroupSums:
    """`sum_by_group` for columns of numbers. Several together are quicker than each alone."""
    return sum_by_group([(column.values, column.absent) for column in columns], groups, count, weights, unit)
