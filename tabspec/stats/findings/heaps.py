"""The values on which a column heaps by nature, and the rows that a value's neighbours lead one to expect."""

import numpy as np

from tabspec.data.model.batch import Array
from tabspec.stats.findings.distribution import Distribution
from tabspec.stats.findings.outline import FREQUENT

LEAST_DISTINCT = 15
"""With fewer values a column is a scale or a list of codes, in which any value may be a favourite."""

ANCHORS = (0, 0.5, 1, 100)
"""No change, a half, a ratio of equals and the base of an index."""

NORM = 0.15
"""Among few values, one with this share is a norm, such as 12 years of school."""

_NEIGHBOURS = 8
_ROUND_UNITS = np.outer(10.0 ** np.arange(-6, 6), [1, 5]).ravel()


def neighbouring_rows(values: Distribution, place: int, is_ignored: Array | None = None) -> float:
    """The most rows that a value near one of the `singles` has, or may have if the survey could not keep them all."""
    singles = values.singles
    near = np.delete(np.arange(len(singles)), place)[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS]
    if is_ignored is not None:
        near = near[~is_ignored[near]]
    if values.column.is_exact:
        return float(singles.weights[near].max(initial=1))
    return float(max(singles.weights[near].max(initial=1), FREQUENT * values.column.known / 3))


def mean_of_neighbours(rows: Array, each_side: int = _NEIGHBOURS) -> Array:
    running = np.append(0, np.cumsum(rows))
    places = np.arange(len(rows))
    starts, ends = np.maximum(places - each_side, 0), np.minimum(places + each_side + 1, len(rows))
    return np.maximum((running[ends] - running[starts] - rows) / np.maximum(ends - starts - 1, 1), 1)


def are_round(values: Array, step: float) -> Array:
    """Whether people would heap on each: it has two digits at most, and is coarser than the column's step."""
    units = 10 ** np.floor(np.log10(np.abs(values)) - 1)
    leading = np.round(np.abs(values) / units, 6)
    return ((leading % 5 == 0) & (5 * units > step)) | ((leading % 1 == 0) & (units > 1.5 * step))


def roundness(values: Array) -> Array:
    """For each, the largest of the round units of which it is a multiple, or 0."""
    multiples = np.abs(values[:, None] / _ROUND_UNITS)
    # The tolerance is that of 32 bits. Any value would be within it of a much larger multiple.
    is_whole = (np.abs(multiples - np.rint(multiples)) <= 2e-7 * multiples) & (multiples < 2e4)
    return (is_whole * _ROUND_UNITS).max(axis=1, initial=0)
