import math
from fractions import Fraction

import numpy as np
import pytest

from tabspec.kernel.moments import sum_by_group
from tests.kernel.arrays import INTEGERS, LENGTHS, NUMBERS, gaps, layouts

pytestmark = pytest.mark.usefixtures("twins")


def exact_sums(values, weights):
    """Of one group, in the order of GroupSums."""
    pairs = [(Fraction(x), Fraction(w)) for x, w in zip(values, weights, strict=True) if math.isfinite(x)]
    known = sum(w for _, w in pairs)
    mean = sum(x * w for x, w in pairs) / known if pairs else 0
    squares = sum(w * (x - mean) ** 2 for x, w in pairs)
    return [float(x) for x in (known, sum(map(Fraction, weights)) - known, mean, squares, sum(w**2 for _, w in pairs))]


@pytest.mark.parametrize("dtype", NUMBERS)
@pytest.mark.parametrize("weighted", [False, True])
def test_sums_agree_with_fractions(dtype, weighted):
    rng = np.random.default_rng(NUMBERS.index(dtype))
    for length in LENGTHS:
        values, absent = (100 * rng.random(length)).astype(dtype), gaps(length)
        if values.dtype.kind == "f":
            values[::9] = rng.choice([np.nan, np.inf, -np.inf], len(values[::9]))
        groups = rng.choice([0, 0, 0, 0, 2, 3], length).astype(rng.choice(INTEGERS))
        weights = rng.integers(1, 9, length) / 4 if weighted else np.ones(length)
        seen = np.where(absent, np.nan, values)
        expected = np.transpose([exact_sums(seen[groups == g].tolist(), weights[groups == g]) for g in range(5)])
        expected[4] *= weighted / 4

        columns = list(zip(layouts(values), layouts(absent), strict=True))
        for own_groups, own_weights in list(zip(layouts(groups), layouts(weights), strict=True))[::3]:
            sums = sum_by_group(columns, own_groups, 5, own_weights if weighted else None, unit=2)
            for own in np.stack(sums[:5], axis=1):
                np.testing.assert_allclose(own, expected, rtol=1e-12)
            assert sums.infinite.tolist() == [np.isinf(seen).sum()] * len(columns)


@pytest.mark.parametrize("columns", range(10))
def test_each_column_gets_its_own_sums(columns):
    given = [(np.array([at, at + 2, np.inf if at % 3 == 1 else np.nan]), None) for at in range(columns)]
    sums = sum_by_group(given, np.zeros(3, int), 1)
    assert list(zip(sums.mean.flat, sums.squares.flat, sums.missing.flat, sums.infinite, strict=True)) == [
        (at + 1, 2, 1, at % 3 == 1) for at in range(columns)
    ]


def test_an_outlier_that_comes_first_costs_no_digits():
    rows = 200_000
    values = np.append(1e9, np.full(rows - 1, 0.1))
    sums = sum_by_group([(values, None)], np.zeros(rows, np.int8), 1)
    assert sums.squares.item() == pytest.approx((1e9 - 0.1) ** 2 * (1 - 1 / rows), rel=1e-9)


def test_a_constant_is_exact_after_any_gaps():
    values = np.where(gaps(5000, 0.7), np.nan, 0.1)
    weights = np.random.default_rng(0).random(5000)
    sums = sum_by_group([(values, None)], np.arange(5000) % 3, 3, weights)
    assert sums.mean.tolist() == [[0.1] * 3]
    assert sums.squares.tolist() == [[0] * 3]


@pytest.mark.parametrize("wrong", [-1, 3, 2**32, 2**32 + 1, -(2**63)])
def test_a_group_out_of_range_is_an_error(wrong):
    with pytest.raises(IndexError):
        sum_by_group([(np.ones(1501), None)], np.append(np.zeros(1500, int), wrong), 3)


@pytest.mark.parametrize("place", range(5))
def test_a_far_value_of_next_to_no_weight_leaves_the_spread_of_the_rest(place):
    values = np.insert([1.1, np.nan, 2.3, 3.7], place, 1e9)
    weights = np.insert(np.ones(4), place, 1e-18)
    sums = sum_by_group([(values, None)], np.zeros(5, int), 1, weights)
    assert [sums.mean.item(), sums.squares.item()] == pytest.approx(exact_sums(values, weights)[2:4], rel=1e-6)


def test_a_spread_that_overflows_is_infinite_and_not_zero():
    sums = sum_by_group([(np.array([1e200, 2e200, 4e200]), None)], np.zeros(3, int), 1)
    assert sums.squares.item() == np.inf
