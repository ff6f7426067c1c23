import math

import numpy as np
import pytest

from tabspec.kernel.keys import Key, KeyRule, order_keys, rows_between
from tests.kernel.arrays import INTEGERS, LENGTHS, gaps, layouts, numbers

pytestmark = pytest.mark.usefixtures("twins")


@pytest.mark.parametrize("dtype", INTEGERS)
def test_an_integers_key_is_its_distance_from_the_origin(dtype):
    limits = np.iinfo(dtype)
    for length in LENGTHS:
        values, absent = numbers(dtype, length), gaps(length)
        rising = [value - limits.min for value in values.tolist()]
        falling = [77 if gap else limits.max - value for value, gap in zip(values.tolist(), absent, strict=True)]
        for own, own_absent in zip(layouts(values), layouts(absent), strict=True):
            assert order_keys(Key(own, None, KeyRule(limits.min))).tolist() == rising
            assert order_keys(Key(own, own_absent, KeyRule(limits.max, True, missing=77))).tolist() == falling


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("descending", [False, True])
def test_the_keys_of_floats_have_their_order_and_their_ties(dtype, descending):
    rule = KeyRule(origin=2**63, descending=descending, missing=2**64 - 1, gap=0)
    for length in LENGTHS:
        values, absent = numbers(dtype, length), gaps(length)
        places = np.where(absent | ~np.isfinite(values), math.inf, -values if descending else values)
        expected = np.unique(places, return_inverse=True)[1]
        for own in layouts(values):
            assert np.array_equal(np.unique(order_keys(Key(own, absent, rule)), return_inverse=True)[1], expected)


def test_the_gap_around_zero_is_taken_out():
    gap = int(np.float64(0.5).view(np.int64)) - 1
    values = np.array([-0.5, -0.0, 0.0, 0.5, np.nextafter(0.5, 1)])
    assert order_keys(Key(values, None, KeyRule(origin=-1, gap=gap))).tolist() == [0, 1, 1, 2, 3]


def test_positive_floats_count_from_their_origin_in_steps_of_the_last_bit():
    rule = KeyRule(origin=int(np.float64(1).view(np.int64)))
    assert order_keys(Key(np.array([1.0, 1 + 2**-51, 2.0]), None, rule)).tolist() == [0, 2, 2**52]


@pytest.mark.parametrize(("low", "high"), [(0, 255), (0, 0), (40, 90), (255, 2**64 - 1), (300, 400)])
def test_rows_are_picked_by_their_keys_with_both_ends(low, high):
    for length in LENGTHS:
        values = numbers("i1", length)
        expected = [row for row, value in enumerate(values.tolist()) if low <= value + 128 <= high]
        for own in layouts(values):
            assert rows_between(Key(own, None, KeyRule(-128)), low, high).tolist() == expected
