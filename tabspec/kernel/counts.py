"""Codes, which run from -1 for missing up to a size: counting their combinations, and looking them up."""

import math
from collections.abc import Sequence

import numpy as np

from tabspec.kernel import choice
from tabspec.kernel.arrays import Array, check_range


def cell_numbers(codes: Sequence[Array], sizes: Sequence[int]) -> Array:
    """Each row's cell in a table with `size + 1` entries on each axis: the missing rows, and then the classes."""
    total = math.prod(size + 1 for size in sizes)  # The narrowest integers that hold it are the quickest.
    cells: Array = codes[0].astype(np.min_scalar_type(-total - 1))
    offset = 1
    for own, size in zip(codes[1:], sizes[1:], strict=True):
        cells *= size + 1
        np.add(cells, own, out=cells, casting="unsafe")
        offset = offset * (size + 1) + 1
    cells += offset
    return cells.astype(np.int64, copy=False)


def cross_count(codes: Sequence[Array], sizes: Sequence[int], weights: Array | None) -> Array:
    """The table of `cell_numbers`, with the rows or the sum of `weights` in each cell."""
    shape = [size + 1 for size in sizes]
    dtype = np.int64 if weights is None else np.float64
    if choice.loops is not None:
        table = np.zeros(shape, dtype)
        choice.loops.cross_count(tuple(zip(codes, sizes, strict=True)), weights, table.reshape(-1))
        return table
    for own, size in zip(codes, sizes, strict=True):
        check_range(own, -1, size, "a code")
    return np.bincount(cell_numbers(codes, sizes), weights, math.prod(shape)).astype(dtype, copy=False).reshape(shape)


def look_up(entries: Array, missing: object, codes: Array) -> Array:
    """For each code its entry, or `missing` for -1."""
    for_missing = np.array([missing], entries.dtype)
    dtype = entries.dtype
    if choice.loops is not None and dtype.kind in "biuf" and dtype.isnative and dtype.itemsize <= 8:
        word = f"u{dtype.itemsize}"  # Entries are only copied, so their size is all that matters.
        found = np.empty(len(codes), dtype)
        choice.loops.look_up(np.concatenate([for_missing, entries]).view(word), word, codes, found.view(word))
        return found
    check_range(codes, -1, len(entries), "a code")
    return np.concatenate([entries, for_missing]).take(codes.astype(np.intp, copy=False), mode="wrap")
