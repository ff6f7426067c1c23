"""Arrays of every type, laid out in every way that a caller's memory may be."""

import numpy as np

INTEGERS = ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"]
NUMBERS = [*INTEGERS, "f4", "f8"]

LENGTHS = [0, 1, 7, 1024, 1035]
"""Nothing, less than a vector, exactly a block, and a block with a ragged end."""


def layouts(array):
    """The same values, each time in memory of their own, which ends where they do."""
    read_only = array.copy()
    read_only.flags.writeable = False
    records = np.zeros(len(array), [("pad", "u1"), ("value", array.dtype)])
    records["value"] = array
    unaligned = np.frombuffer(b"\0" + array.tobytes(), array.dtype, len(array), offset=1)
    return [read_only, np.repeat(array, 3)[::3], array[::-1].copy()[::-1], records["value"], unaligned]


def numbers(dtype, length, seed=0):
    """Values over the whole range of the type, with its awkward ones among them."""
    rng = np.random.default_rng(seed)
    if np.dtype(dtype).kind == "f":
        limits = np.finfo(dtype)
        values = rng.standard_cauchy(length).astype(dtype)
        awkward = [np.nan, np.inf, -np.inf, 0.0, -0.0, limits.max, limits.min, limits.smallest_subnormal]
    else:
        limits = np.iinfo(dtype)
        values = rng.integers(limits.min, limits.max, length, dtype, endpoint=True)
        awkward = [limits.min, limits.max, 0]
    replaced = rng.random(length) < 0.1
    values[replaced] = rng.choice(np.array(awkward, dtype), replaced.sum())
    return values


def gaps(length, share=0.2, seed=1):
    return np.random.default_rng(seed).random(length) < share
