"""Numbers as unsigned integers in the same order.

A positive float's bits already are such integers, on a roughly logarithmic scale, which suits skewed keys. Nearly all
of those integers lie between 0 and the smallest magnitude in the data, so that gap is taken out.
"""

from typing import NamedTuple

import numpy as np

from tabspec.kernel import choice
from tabspec.kernel.arrays import Array, as_floats

_MAGNITUDE = np.int64(2**63 - 1)


class KeyRule(NamedTuple):
    """A key is how far a value lies from `origin`, in 64 bits that wrap round. A float lies where its bits say."""

    origin: int = 0
    descending: bool = False
    missing: int | None = None
    """The key of a missing value. None promises that there is none."""
    gap: int | None = None
    """What comes off the bits of a float's magnitude, down to 0. None promises that all floats are above 0."""
    signed: bool = True
    """False promises that no float is below 0."""


class Key(NamedTuple):
    """Values, with the rule that gives their keys. A loop that takes this works out the keys as it goes."""

    values: Array
    absent: Array | None = None
    rule: KeyRule = KeyRule()

    def take(self, rows: Array | slice) -> "Key":
        return Key(self.values[rows], None if self.absent is None else self.absent[rows], self.rule)


def order_keys(key: Key) -> Array:
    """A new uint64 array with the key of each value."""
    values, absent, rule = key
    if choice.loops is not None:
        keys = np.empty(len(values), np.uint64)
        choice.loops.order_keys(key, keys)
        return keys

    if values.dtype.kind == "f":
        values = as_floats(values, absent)
        places = _places_of_floats(values, rule).view(np.uint64)
        absent = None if rule.missing is None else ~np.isfinite(values)
    else:
        places = values.view(np.uint64) if values.dtype.itemsize == 8 else values.astype(np.uint64)
    origin = np.uint64(rule.origin % 2**64)
    keys = origin - places if rule.descending else places - origin
    if rule.missing is not None and absent is not None:
        np.putmask(keys, absent, np.uint64(rule.missing))
    return keys


def rows_between(key: Key, low: int, high: int) -> Array:
    """The positions, in order, of the rows whose keys are from `low` to `high`."""
    if choice.loops is not None:
        found = np.empty(len(key.values), np.int64)
        return found[: choice.loops.rows_between(key, low, high, found)]
    keys = order_keys(key)
    keys -= np.uint64(low)  # Those below it wrap round, so one comparison tests both ends.
    return np.flatnonzero(keys <= np.uint64(high - low))


def _places_of_floats(values: Array, rule: KeyRule) -> Array:
    bits = values.view(np.int64)
    if rule.gap is None:
        return bits
    magnitudes = bits & _MAGNITUDE
    magnitudes -= rule.gap
    np.maximum(magnitudes, 0, out=magnitudes)
    if rule.signed:
        sign = bits >> 63
        magnitudes ^= sign
        magnitudes -= sign
    return magnitudes
