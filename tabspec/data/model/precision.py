"""Numbers that were stored in fewer than 64 bits.

Passes see their exact values as float64, in which a float32 0.1 is 0.10000000149011612. So a number from a spec is
rounded in the same way before it is compared with them, and they are spelled as the decimals that they stand for.
"""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Precision = Literal["float16", "float32"] | None
"""None stands for float64 and for integers."""

EXACT_FLOATS = 2**53
"""Up to here, a float64 holds every integer."""

BY_BITS: dict[int, Precision] = {16: "float16", 32: "float32"}


def as_stored(number: float, precision: Precision) -> float:
    """What such a column holds for a number. One that is too large or too small for it stays as it is."""
    if precision is None:
        return number
    with np.errstate(all="ignore"):
        rounded = float(np.array(float(number)).astype(precision))
    return rounded if 0 < abs(rounded) < np.inf else number


def as_written(values: ArrayLike, precision: Precision) -> NDArray[Any]:
    """For each value of such a column, the shortest decimal that is stored as it."""
    exact = np.asarray(values)
    return exact if precision is None else exact.astype(precision).astype(str).astype(np.float64)
