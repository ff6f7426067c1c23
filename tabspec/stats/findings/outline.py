"""The values of a number or a date in bounded memory, and the same in whatever order they arrive.

While the distinct values are few, each is kept with its rows. Beyond that they are joined into stretches: values are in
one stretch if, as floats, they differ only in their last `shift` bits. The shift is the least that leaves few enough
stretches, which more rows can only raise, so it does not depend on the batches. A stretch has its exact ends and rows,
and so a value far from the others still stands alone, and a gap between two stretches is a gap in the column.
"""

from dataclasses import dataclass

import numpy as np

from tabspec.data.model.batch import Array, Column
from tabspec.stats.aggregate.heavy_hitters import HeavyHitters, Stretches
from tabspec.stats.aggregate.tally import Tally
from tabspec.stats.findings.distinct import LowestHashes
from tabspec.stats.spacing import microseconds

FREQUENT = 3e-4
"""A value with this part of the rows is always nominated. It is above the largest error, 2 / NOMINEES."""

NOMINEES = 8192
_MOST_STRETCHES = 4096
_NARROW = 1 << 16  # Whole numbers in a range of this width are quicker to count than to sort.


def known_values(column: Column) -> Array:
    """The values that are not missing, in 64 bits. A date is the microseconds of its wall clock, as filters read it."""
    values = column.wall_times() if column.kind == "date" else column.values
    if (missing := column.missing()).any():
        values = values[~missing]
    if column.kind == "date":
        return microseconds(values)
    if values.dtype.kind == "f":
        return values
    needs_last_bit = values.dtype == np.uint64 and values.max(initial=0) >= 2**63
    return values if needs_last_bit else values.astype(np.int64, copy=False)


def tally_of(column: Column) -> Tally:
    if column.values.dtype.kind == "f":
        return _tally_of_floats(column.values)
    values = known_values(column)
    if not len(values):
        return Tally(values, np.zeros(0, np.int64))
    low = values.min()
    if (width := int(values.max()) - int(low)) < min(_NARROW, 4 * len(values)):
        tally = Tally.of((values - low).view(np.int64), None, width + 1)
        return Tally(tally.values.astype(values.dtype) + low, tally.weights)
    return Tally.of(values, None)


def _tally_of_floats(values: Array) -> Tally:
    """Missing values are sorted to the ends, which is quicker than picking them out."""
    values = values + 0.0  # A copy, in which -0 is 0.
    values.sort()
    values = values[np.searchsorted(values, -np.inf, "right") : np.searchsorted(values, np.inf)]
    if not len(values):
        return Tally(np.zeros(0, np.int64), np.zeros(0, np.int64))  # Any other type can hold these.
    is_last = values[1:] != values[:-1]
    if is_last.all():
        return Tally(values, np.ones(len(values), np.int64))
    ends = np.append(np.flatnonzero(is_last), len(values) - 1)
    return Tally(values[ends], np.diff(ends, prepend=-1))


@dataclass(frozen=True, eq=False)
class CoarseOutline:
    """The outline of a column with too many distinct values to keep."""

    stretches: Stretches
    shift: int
    nominees: HeavyHitters
    """The values that may be FREQUENT. Which others are among them depends on the batches."""
    hashes: LowestHashes

    @classmethod
    def of(cls, tally: Tally) -> "CoarseOutline":
        cut = int(tally.weights.sum()) // NOMINEES
        kept = np.flatnonzero(tally.weights > cut)
        nominees = HeavyHitters(Tally(tally.values[kept], tally.weights[kept]), cut, NOMINEES)
        stretches, shift = _joined(Stretches(tally.values, tally.values, tally.weights), 0)
        return cls(stretches, shift, nominees, LowestHashes.of_numbers(tally.values))

    def __add__(self, other: "CoarseOutline") -> "CoarseOutline":
        first, second = self.stretches, other.stretches
        dtype = _joint_type(first.low, second.low)
        low = np.concatenate([first.low, second.low], dtype=dtype, casting="unsafe")
        high = np.concatenate([first.high, second.high], dtype=dtype, casting="unsafe")
        both = Stretches(low, high, np.append(first.weights, second.weights))
        stretches, shift = _joined(both[np.argsort(low, stable=True)], max(self.shift, other.shift))
        error = self.nominees.error + other.nominees.error
        nominees = HeavyHitters.of(_added(self.nominees.tally, other.nominees.tally), error, NOMINEES)
        return CoarseOutline(stretches, shift, nominees, self.hashes + other.hashes)


Outline = Tally | CoarseOutline


def bounded(tally: Tally, most: int) -> Outline:
    return tally if len(tally) <= most else CoarseOutline.of(tally)


def merge_outlines(first: Outline, second: Outline, most: int) -> Outline:
    if isinstance(first, Tally) and isinstance(second, Tally):
        return bounded(_added(first, second), most)
    return _coarse(first) + _coarse(second)


def _coarse(outline: Outline) -> CoarseOutline:
    return CoarseOutline.of(outline) if isinstance(outline, Tally) else outline


def _added(first: Tally, second: Tally) -> Tally:
    dtype = _joint_type(first.values, second.values)
    first, second = (Tally(own.values.astype(dtype, copy=False), own.weights) for own in (first, second))
    if np.array_equal(first.values, second.values):
        return Tally(first.values, first.weights + second.weights)
    return first + second


def _joint_type(first: Array, second: Array) -> np.dtype[np.generic]:
    """Of two rising arrays. numpy would turn signed and unsigned integers into floats, even if none is negative."""
    are_integers = "f" not in (first.dtype.kind, second.dtype.kind)
    if are_integers and first.dtype != second.dtype and not any((own[:1] < 0).any() for own in (first, second)):
        return np.dtype(np.uint64)
    return np.result_type(first, second)


def _joined(stretches: Stretches, shift: int) -> tuple[Stretches, int]:
    """Stretches in rising order, joined at the least shift from `shift` on that leaves few enough."""
    if (stride := len(stretches.low) // (4 * _MOST_STRETCHES)) > 1:  # All need at least the shift that some do.
        shift = max(shift, _least_shift(_bits(stretches)[::stride]))
        stretches = _joined_at(stretches, shift)
    shift = max(shift, _least_shift(_bits(stretches)))
    return _joined_at(stretches, shift), shift


def _bits(stretches: Stretches) -> Array:
    return stretches.low.astype(np.float64, copy=False).view(np.uint64)


def _least_shift(bits: Array) -> int:
    if len(bits) <= _MOST_STRETCHES:
        return 0
    return int(np.partition(bits[1:] ^ bits[:-1], -_MOST_STRETCHES)[-_MOST_STRETCHES]).bit_length()


def _joined_at(stretches: Stretches, shift: int) -> Stretches:
    if not len(stretches.low):
        return stretches
    cells = _bits(stretches) >> np.uint64(shift)
    starts = np.append(0, np.flatnonzero(cells[1:] != cells[:-1]) + 1)
    high = np.maximum.reduceat(stretches.high, starts)
    return Stretches(stretches.low[starts], high, np.add.reduceat(stretches.weights, starts))
