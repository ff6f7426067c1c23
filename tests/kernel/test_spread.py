import math

import numpy as np
import pytest

from tabspec.kernel.spread import ValueGrids, ends_by_group, fill_cells, floats_between, rows_in_cells
from tests.kernel.arrays import NUMBERS

# Group 0 has cells from 0, 10, 20 and 30. Group 1 has none. Group 2 has one for each power of two from 1 to 32.
GRIDS = ValueGrids(
    np.array([0.0, 0, 1]), np.array([0.1, 0, 2.0**-52]), np.array([False, False, True]), np.array([0, 4, 4, 10])
)


def naive_cell(value, group):
    if group == 1 or not math.isfinite(value):
        return -1
    return min(max(int(value // 10), 0), 3) if group == 0 else 4 + min(int(math.log2(max(value, 1))), 5)


@pytest.mark.parametrize("dtype", NUMBERS)
def test_the_loops_agree_with_plain_python(dtype, twins):
    rng = np.random.default_rng(0)
    values = rng.integers(0 if dtype[0] == "u" else -20, 100, 2200).astype(dtype)[::2]
    if dtype[0] == "f":
        values[:4] = [np.nan, np.inf, -np.inf, -0.0]
    values.flags.writeable = False
    absent = None if dtype[0] == "f" else rng.random(1100) < 0.1
    groups = rng.integers(0, 3, 1100).astype(dtype.replace("f", "i"))
    weights = rng.integers(1, 9, 1100) / 4
    floats = np.where(False if absent is None else absent, np.nan, values.astype(float))
    cells = np.array(list(map(naive_cell, floats, groups)))

    known = [floats[(groups == group) & np.isfinite(floats)] for group in range(3)]
    low, high = ends_by_group(values, absent, groups, 4)
    assert (low.tolist(), high.tolist()) == ([*map(min, known), np.inf], [*map(max, known), -np.inf])

    inside = [cells == cell for cell in range(10)]
    expected = [
        (own.sum(), weights[own].sum(), min(floats[own], default=np.inf), max(floats[own], default=-np.inf))
        for own in inside
    ]
    assert list(zip(*fill_cells(values, absent, groups, GRIDS, weights), strict=True)) == expected

    rows, found = rows_in_cells(values, absent, groups, GRIDS, np.isin(np.arange(10), [0, 3, 7]))
    assert rows.tolist() == np.flatnonzero(np.isin(cells, [0, 3, 7])).tolist()
    assert found.tolist() == cells[rows].tolist()


def test_floats_are_counted_across_zero():
    assert floats_between(np.array([1.0, -0.0, 3.0]), np.array([2.0, 0.0, 1.0])).tolist() == [2**52, 0, 0]


@pytest.mark.parametrize("number", [np.nan, np.inf, -np.inf, 1e308])
def test_a_grid_of_any_numbers_keeps_its_rows_in_its_own_cells(number, twins):
    grids = GRIDS._replace(origin=np.full(3, -number), density=np.full(3, number))
    contents = fill_cells(np.array([-1e308, 0, 1e308] * 2), None, np.repeat([0, 2], 3), grids, None)
    assert (contents.rows[:4].sum(), contents.rows[4:].sum()) == (3, 3)


@pytest.mark.parametrize("group", [-1, 3, 2**40])
def test_a_group_out_of_range_is_an_error(group, twins):
    rows = (np.ones(2), None, np.array([0, group]))
    for loop, more in [(ends_by_group, [3]), (fill_cells, [GRIDS, None]), (rows_in_cells, [GRIDS, np.ones(10, bool)])]:
        with pytest.raises(IndexError):
            loop(*rows, *more)


@pytest.mark.parametrize(
    "wrong",
    [
        {"values": np.ones(2, complex)},
        {"values": np.ones((2, 1))},
        {"absent": np.ones(3, bool)},
        {"groups": np.zeros(1, int)},
        {"groups": np.zeros(2)},
        {"wanted": np.ones(9, bool)},
        {"grids": GRIDS._replace(density=np.ones(2))},
        {"grids": GRIDS._replace(origin=np.ones(3, "f4"))},
        {"grids": GRIDS._replace(first=np.array([0, 14, 4, 10]))},
        {"grids": GRIDS._replace(first=np.array([-1, 4, 4, 10]))},
        {"grids": GRIDS[:3]},
    ],
)
def test_the_compiled_loops_check_their_arguments(wrong, loops):
    sound = {
        "values": np.ones(2),
        "absent": None,
        "groups": np.zeros(2, int),
        "grids": GRIDS,
        "wanted": np.ones(10, bool),
    }
    with pytest.raises((TypeError, ValueError)):
        rows_in_cells(**sound | wrong)
