from collections import Counter

import numpy as np
import pytest

from tabspec.kernel.counts import cross_count, look_up
from tests.kernel.arrays import INTEGERS, LENGTHS, NUMBERS, layouts, numbers

pytestmark = pytest.mark.usefixtures("twins")


def random_codes(dtype, size, length):
    lowest = max(-1, np.iinfo(dtype).min)
    return np.random.default_rng(size).integers(lowest, size, length).astype(dtype)


@pytest.mark.parametrize("dtype", INTEGERS)
@pytest.mark.parametrize("sizes", [[3], [127, 2], [2, 1, 40]])
def test_each_combination_is_counted(dtype, sizes):
    for length in LENGTHS:
        codes = [random_codes(dtype, size, length) for size in sizes]
        expected = np.zeros(np.add(sizes, 1), int)
        for cell, rows in Counter(zip(*(own.tolist() for own in codes), strict=True)).items():
            expected[tuple(code + 1 for code in cell)] = rows
        for *own, weights in zip(*map(layouts, [*codes, np.full(length, 0.25)]), strict=True):
            assert np.array_equal(cross_count(own, sizes, None), expected)
            assert np.array_equal(cross_count(own, sizes, weights), expected / 4)


def test_a_category_without_labels_has_only_missing_rows():
    codes = np.full(4, -1, np.int8)
    assert cross_count([codes], [0], None).tolist() == [4]
    assert look_up(np.empty(0), 0.5, codes).tolist() == [0.5] * 4


@pytest.mark.parametrize("dtype", [*NUMBERS, "?", "f2", ">i4", "M8[us]", "O"])
def test_each_code_gets_its_entry(dtype):
    entries = numbers("u1", 21).astype(dtype)
    for code_type, length in zip(INTEGERS, LENGTHS * 2, strict=False):
        codes = random_codes(code_type, 20, length)
        expected = [entries[20 if code == -1 else code] for code in codes.tolist()]
        for own in layouts(codes):
            found = look_up(entries[:20], entries[20], own)
            assert list(found) == expected


@pytest.mark.parametrize(
    ("wrong", "dtype"), [(-2, "i1"), (5, "i1"), (255, "u1"), (2**32 - 1, "u4"), (2**32, "i8"), (2**64 - 1, "u8")]
)
def test_a_code_out_of_range_is_an_error(wrong, dtype):
    sound = np.zeros(1501, dtype)
    codes = np.append(sound[1:], np.array([wrong], dtype))
    for crossed in ([codes], [sound, codes], [codes, sound]):
        with pytest.raises(IndexError):
            cross_count(crossed, [5] * len(crossed), None)
    with pytest.raises(IndexError):
        look_up(np.arange(5), -1, codes)
