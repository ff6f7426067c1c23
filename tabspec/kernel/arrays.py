"""What the numpy twins share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

CHUNK_ROWS = 1 << 17
"""Rows to a numpy call: few enough to stay in the cache, and enough that threads seldom wait for the GIL."""


def as_floats(values: Array, absent: Array | None) -> Array:
    """Numbers as float64, with NaN where they are absent."""
    floats = values.astype(np.float64, copy=False)
    return floats if absent is None else np.where(absent, np.nan, floats)


def check_range(indices: Array, lowest: int, end: int, what: str) -> None:
    """numpy would let a wrong index wrap round, or land in another cell."""
    if len(indices) and not (lowest <= int(indices.min()) and int(indices.max()) < end):
        raise IndexError(f"{what} is out of range")
