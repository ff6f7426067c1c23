"""Sort keys of any type as unsigned integers with the same order, 0 on top and missing last."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tabspec.data.model.batch import Array, Batch
from tabspec.kernel.keys import Key, KeyRule, order_keys
from tabspec.stats.classes.grouping import Recoder
from tabspec.stats.classes.hierarchy import Hierarchy
from tabspec.stats.profile import Profile

_WORD = 2**64
_OCTAVE = 2**52  # The floats from one power of two to the next.


@dataclass(frozen=True)
class IntegerKey:
    needs: tuple[str, ...]
    span: int
    """No row's number is larger."""
    of: Callable[[Batch], Key]
    recipe: object = None
    """All that its numbers depend on, in JSON, if that is little."""

    def numbers(self, batch: Batch) -> Array:
        """A new uint64 array, with a number for each row."""
        return order_keys(self.of(batch))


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
        # 0 is put a factor of two below the smallest magnitude, so that it has a cell of the grid to itself.
        gap = None if extent.low > 0 else max(0, int(np.float64(extent.tiny).view(np.int64)) - _OCTAVE)
        rule = KeyRule(gap=gap, signed=bool(extent.low < 0))
        low, high = order_keys(Key(ends.astype(float), None, rule)).view(np.int64).tolist()
    else:
        low, high = int(extent.low), int(extent.high)
    last = high - low
    if extent.missing:  # These rows too get a cell to themselves.
        last = min(last + 1 + last // 1024, _WORD - 1)
    origin = high if descending else low
    rule = rule._replace(origin=origin, descending=descending, missing=last if extent.missing else None)

    def key_of(batch: Batch) -> Key:
        column = batch[name]
        if extent.calendar:  # Two tables that are compared may count time in different units.
            ticks = column.values.astype(ends.dtype, copy=False).view(np.int64)
            return Key(ticks, column.missing() if extent.missing else None, rule)
        if extent.floating:
            return Key(column.floats(), None, rule)
        return Key(column.values, column.absent, rule)  # If these are floats, none of them is known.

    key = IntegerKey((name,), last, key_of, [name, str(ends.dtype), last, rule])
    if extent.missing and last == high - low:
        return [IntegerKey((name,), 1, lambda batch: Key(batch[name].missing().view(np.uint8))), key]
    return [key]


def hierarchy_key(tree: Hierarchy, descending: bool) -> IntegerKey:
    return ranked_key((tree.child, tree.parent), tree.ranks(), len(tree.pairs), descending)


def ranked_key(needs: tuple[str, ...], ranks: Callable[[Batch], Array], count: int, descending: bool) -> IntegerKey:
    """The key of rows that have a rank below `count`, or -1 if they are missing."""
    rule = KeyRule(count - 1 if descending else 0, descending, missing=count)

    def key_of(batch: Batch) -> Key:
        own = ranks(batch)
        return Key(own, own < 0, rule)

    return IntegerKey(needs, count, key_of)


def packed(keys: Sequence[IntegerKey]) -> list[IntegerKey]:
    """The same order in as few keys as fit in 64 bits each, and at least one. Fewer keys take fewer passes."""
    words: list[IntegerKey] = []
    for key in keys:
        if words and (words[-1].span + 1) * (key.span + 1) < _WORD:
            words[-1] = _joined(words[-1], key)
        elif key.span:
            words.append(key)
    return words or [IntegerKey((), 0, lambda batch: Key(np.zeros(batch.rows, np.uint8)))]


def _joined(major: IntegerKey, minor: IntegerKey) -> IntegerKey:
    def key_of(batch: Batch) -> Key:
        joint = major.numbers(batch)
        joint *= np.uint64(minor.span + 1)
        joint += minor.numbers(batch)
        return Key(joint)

    return IntegerKey(major.needs + minor.needs, (major.span + 1) * (minor.span + 1) - 1, key_of)
