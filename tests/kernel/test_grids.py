from collections import defaultdict

import numpy as np
import pytest

from tabspec.kernel.grids import NO_KEY, Grids, Keyed, count_cells, open_rows, verdicts
from tabspec.kernel.keys import Key
from tests.kernel.arrays import INTEGERS, LENGTHS, layouts

pytestmark = pytest.mark.usefixtures("twins")

# Grid 0 has the first key in four cells of 16. Its second cell is looked at more closely, in grid 1, of which one cell
# goes on to the second key in grid 2. Its last cell goes there at once. The two cells of grid 2 are open.
GRIDS = Grids(
    key=np.array([0, 0, 1]),
    low=np.array([0, 16, 100], np.uint64),
    shift=np.array([4, 2, 3], np.uint64),
    first=np.array([0, 4, 8, 10]),
    verdict=np.array([0, ~1, 5, ~2, 1, 2, ~2, 4], np.int32),
)


def arrival(first, second):
    """The verdict of a row, or -1 and its open cell."""
    if 24 <= first < 28 or first >= 48:
        return -1, (second - 100) // 8
    if 16 <= first < 32:
        return [1, 2, None, 4][(first - 16) // 4], None
    return 0 if first < 16 else 5, None


def random_rows(length, dtype="i8"):
    rng = np.random.default_rng(length)
    return rng.integers(0, 64, length).astype(dtype), rng.integers(100, 116, length).astype(dtype)


@pytest.mark.parametrize("dtype", INTEGERS)
def test_rows_are_followed_from_grid_to_grid(dtype):
    for length in LENGTHS:
        first, second = random_rows(length, dtype)
        weights = np.arange(length) / 4
        arrivals = list(map(arrival, first.tolist(), second.tolist()))
        in_cell = [[row for row, (_, cell) in enumerate(arrivals) if cell == own] for own in (0, 1)]
        for one, other, own_weights in zip(layouts(first), layouts(second), layouts(weights), strict=True):
            rows = Keyed((Key(one), Key(other)), None, own_weights)
            assert verdicts(GRIDS, rows).tolist() == [verdict for verdict, _ in arrivals]
            assert sorted(open_rows(GRIDS, rows)) == sorted(in_cell[0] + in_cell[1])
            counts = count_cells(GRIDS, rows, ranges=True)
            assert counts.rows.tolist() == [len(own) for own in in_cell]
            assert counts.weight.tolist() == [sum(own) / 4 for own in in_cell]
            assert counts.low.tolist() == [min(second[own].tolist(), default=NO_KEY) for own in in_cell]
            assert counts.high.tolist() == [max(second[own].tolist(), default=0) for own in in_cell]


@pytest.mark.parametrize("lines", [1, 3])
@pytest.mark.parametrize("ranges", [False, True])
def test_first_grids_count_every_row_up_to_the_highest_key(lines, ranges):
    rng = np.random.default_rng(0)
    keys = np.append(rng.integers(0, 2**63, 3000, np.uint64), [NO_KEY, NO_KEY])
    line_of = rng.integers(0, lines, len(keys))
    zeros = np.zeros(lines, np.uint64)
    grids = Grids(zeros.astype(np.int64), zeros, zeros + 61, 8 * np.arange(lines + 1), np.empty(0, np.int32))
    by_cell = defaultdict(list)
    for key, line in zip(keys.tolist(), line_of.tolist(), strict=True):
        by_cell[8 * line + key // 2**61].append(key)
    cells = [by_cell[cell] for cell in range(8 * lines)]

    counts = count_cells(grids, Keyed((Key(keys),), line_of if lines > 1 else None, None), ranges)
    assert counts.rows.tolist() == list(map(len, cells))
    assert counts.weight is None
    assert counts.low.tolist() == [min(own, default=NO_KEY) for own in cells if ranges]
    assert counts.high.tolist() == [max(own, default=0) for own in cells if ranges]


@pytest.mark.parametrize("loop", [verdicts, open_rows, lambda grids, rows: count_cells(grids, rows, True)])
@pytest.mark.parametrize(
    ("first", "second", "line", "verdict"),
    [
        (64, 100, None, ~1),
        (-1, 100, None, ~1),
        (50, 99, None, ~1),
        (50, 116, None, ~1),
        (0, 100, 3, ~1),
        (0, 100, -1, ~1),
        (20, 100, None, ~0),
        (20, 100, None, ~3),
        (20, 100, None, -(2**31)),
    ],
)
def test_a_row_that_leaves_the_grids_is_an_error(loop, first, second, line, verdict):
    grids = GRIDS._replace(verdict=np.array([0, verdict, *GRIDS.verdict[2:]], np.int32))
    keys = Key(np.append(np.zeros(1500, int), first)), Key(np.append(np.full(1500, 100), second))
    lines = None if line is None else np.append(np.zeros(1500, int), line)
    with pytest.raises(IndexError):
        loop(grids, Keyed(keys, lines, None))
