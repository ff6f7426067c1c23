import math

import numpy as np
import pytest

from tabspec.kernel.extent import ends_of
from tests.kernel.arrays import LENGTHS, NUMBERS, gaps, layouts, numbers

pytestmark = pytest.mark.usefixtures("twins")


@pytest.mark.parametrize("dtype", NUMBERS)
def test_the_ends_are_those_of_the_known_values(dtype):
    for length in LENGTHS:
        values = numbers(dtype, length)
        for absent in (np.zeros(length, bool), gaps(length), np.ones(length, bool)):
            present = values[~absent].tolist()
            known = [value for value in present if math.isfinite(value)]
            smallest = min((abs(value) for value in known if value), default=math.inf)
            for own, own_absent in zip(layouts(values), layouts(absent), strict=True):
                ends = ends_of(own, own_absent if absent.any() else None)
                assert (ends.low, ends.high) == (min(known, default=None), max(known, default=None))
                assert ends.missing == length - len(known)
                assert ends.infinite == sum(map(math.isinf, present))
                assert ends.tiny == smallest if values.dtype.kind == "f" else 0 < ends.tiny <= float(smallest)


@pytest.mark.parametrize(
    ("values", "tiny"), [([0.0, -0.0, np.nan], np.inf), ([-3.0, -0.5], 0.5), ([0.0, -1e-300, 2.0, np.inf], 1e-300)]
)
def test_the_smallest_magnitude_is_never_zero(values, tiny):
    assert ends_of(np.array(values)).tiny == tiny
