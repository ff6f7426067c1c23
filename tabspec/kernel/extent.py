"""The ends of some numbers."""

from typing import Any, NamedTuple

import numpy as np

from tabspec.kernel import choice
from tabspec.kernel.arrays import Array, as_floats


class Ends(NamedTuple):
    """Of the values that are finite and not absent."""

    low: Any
    """A numpy scalar of the values' own type, as is `high`. None if no value is known."""
    high: Any
    tiny: float
    """No magnitude but 0 is smaller. For floats, it is the smallest such magnitude, or infinite if there is none."""
    missing: int
    infinite: int
    """Of the missing ones."""


def ends_of(values: Array, absent: Array | None = None) -> Ends:
    if choice.loops is not None:
        low, high, tiny, missing, infinite = choice.loops.extent(values, absent)
    elif values.dtype.kind == "f":
        low, high, tiny, missing, infinite = _of_floats(as_floats(values, absent))
    else:
        low, high, tiny, missing, infinite = _of_integers(values, absent)
    if missing == len(values):
        return Ends(None, None, np.inf, missing, infinite)
    if values.dtype.kind != "f":
        tiny = float(max(int(low), -int(high), 1))
    return Ends(values.dtype.type(low), values.dtype.type(high), tiny, missing, infinite)


def _of_integers(values: Array, absent: Array | None) -> Ends:
    known = values if absent is None else values[~absent]
    if not len(known):
        return Ends(None, None, np.inf, len(values), 0)
    return Ends(known.min(), known.max(), np.inf, len(values) - len(known), 0)


def _of_floats(values: Array) -> Ends:
    low = values.min(initial=np.inf)
    high = values.max(initial=-np.inf)
    missing = infinite = 0
    if not (np.isfinite(low) and np.isfinite(high)):
        is_known = np.isfinite(values)
        missing = len(values) - int(np.count_nonzero(is_known))
        infinite = int(np.count_nonzero(np.isinf(values)))
        if missing == len(values):
            return Ends(None, None, np.inf, missing, infinite)
        if infinite:
            values = values[is_known]
        low = np.fmin.reduce(values)
        high = np.fmax.reduce(values)
    return Ends(low, high, _tiny(values, float(low), float(high)), missing, infinite)


def _tiny(values: Array, low: float, high: float) -> float:
    if low > 0 or high < 0:
        return min(abs(low), abs(high))
    if low == high:
        return np.inf
    # A float's bits rise with its magnitude. Shifting drops the sign, and 0 - 1 wraps round to the largest.
    bits = values.view(np.uint64) << np.uint64(1)
    bits -= np.uint64(1)
    least = (int(bits.min()) + 1) >> 1
    return float(np.uint64(least).view(np.float64))
