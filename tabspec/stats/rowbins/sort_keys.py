"""Sort keys of any type as unsigned integers with the same order, 0 on top and missing last."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tabspec.data.model.batch import Array, Batch
from tabspec.kernel.keys import KeyRule, order_keys
from tabspec.stats.classes.grouping import Recoder
from tabspec.stats.classes.hierarchy import Hierarchy
from tabspec.stats.profile import Profile

_WORD = 2**64


@dataclass(frozen=True)
class IntegerKey:
    needs: tuple[str, ...]
    span: int
    """No row's number is larger."""
    numbers: Callable[[Batch], Array]
    """A new uint64 array, with a number for each row."""


def column_keys(name: str, descending: bool, profile: Profile) -> list[IntegerKey]:
    """The keys that order a column. Only integers that fill all 64 bits need a second, for the missing rows."""
    if name in profile.levels:
        levels = profile.levels[name]
        ranks = Recoder(levels.labels, np.arange(len(levels)))
        return [ranked_key((name,), lambda batch: ranks(batch[name]), len(levels), descending)]
    extent = profile.extents[name]
    if extent.low is None:
        return []
    rule = KeyRule()
    ends = np.array([extent.low, extent.high])
    if extent.calendar:
        low, high = ends.view(np.int64).tolist()
    elif extent.floating:
        gap = None if extent.low > 0 else int(np.float64(extent.tiny).view(np.int64)) - 1
        rule = KeyRule(gap=gap, signed=bool(extent.low < 0))
        low, high = order_keys(ends.astype(float), None, rule).view(np.int64).tolist()
    else:
        low, high = int(extent.low), int(extent.high)
    last = min(high - low + bool(extent.missing), _WORD - 1)
    origin = high if descending else low
    rule = rule._replace(origin=origin, descending=descending, missing=last if extent.missing else None)

    def numbers(batch: Batch) -> Array:
        column = batch[name]
        if extent.calendar:  # Two tables that are compared may count time in different units.
            ticks = column.values.astype(ends.dtype, copy=False).view(np.int64)
            return order_keys(ticks, column.missing() if extent.missing else None, rule)
        if extent.floating:
            return order_keys(column.floats(), None, rule)
        return order_keys(column.values, column.absent, rule)  # If these are floats, none of them is known.

    key = IntegerKey((name,), last, numbers)
    if extent.missing and last == high - low:
        return [IntegerKey((name,), 1, lambda batch: batch[name].missing().astype(np.uint64)), key]
    return [key]


def hierarchy_key(tree: Hierarchy, descending: bool) -> IntegerKey:
    return ranked_key((tree.child, tree.parent), tree.ranks(), len(tree.pairs), descending)


def ranked_key(needs: tuple[str, ...], ranks: Callable[[Batch], Array], count: int, descending: bool) -> IntegerKey:
    """The key of rows that have a rank below `count`, or -1 if they are missing."""
    rule = KeyRule(count - 1 if descending else 0, descending, missing=count)

    def numbers(batch: Batch) -> Array:
        own = ranks(batch)
        return order_keys(own, own < 0, rule)

    return IntegerKey(needs, count, numbers)


def packed(keys: Sequence[IntegerKey]) -> list[IntegerKey]:
    """The same order in as few keys as fit in 64 bits each, and at least one. Fewer keys take fewer passes."""
    words: list[IntegerKey] = []
    for key in keys:
        if words and (words[-1].span + 1) * (key.span + 1) < _WORD:
            words[-1] = _joined(words[-1], key)
        elif key.span:
            words.append(key)
    return words or [IntegerKey((), 0, lambda batch: np.zeros(batch.rows, np.uint64))]


def _joined(major: IntegerKey, minor: IntegerKey) -> IntegerKey:
    def numbers(batch: Batch) -> Array:
        joint = major.numbers(batch)
        joint *= np.uint64(minor.span + 1)
        joint += minor.numbers(batch)
        return joint

    return IntegerKey(major.needs + minor.needs, (major.span + 1) * (minor.span + 1) - 1, numbers)
