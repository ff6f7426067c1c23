"""What is settled before the rows are summed: their order, the edges of their bins, and the classes of columns."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from tabspec.data.model.batch import Array, Batch
from tabspec.data.model.table import Table
from tabspec.data.transform.wrappers import Narrowed
from tabspec.errors import DataError, quote
from tabspec.spec.options import RowBinOptions
from tabspec.stats.classes.classify import Classes, ClassRule, by_frequency, classify
from tabspec.stats.classes.hierarchy import find_hierarchies
from tabspec.stats.profile import Extent, Profile, profile
from tabspec.stats.rowbins.segments import Line, Segments, find_segments
from tabspec.stats.rowbins.sort_keys import IntegerKey, column_keys, hierarchy_key, packed
from tabspec.stats.rowbins.ties import zoomed_part


class UntrueRange(DataError):
    """A key has a value outside the range that its file states. A careful plan does not rely on that range."""


@dataclass(frozen=True, eq=False)
class BinPlan:
    keys: Sequence[IntegerKey]
    numbers: tuple[str, ...]
    classes: Mapping[str, Classes]
    """Of the columns that are not numbers, except for those that are `unclassed`."""
    unclassed: Mapping[str, ClassRule]
    """Categories whose levels are found while their rows are summed."""
    stated: Mapping[str, Extent]
    """Sort keys whose range is taken from the file, and has yet to be checked."""
    weighted: bool
    infinite: Mapping[str, int]
    """In the sort keys, which the profile sees whole."""
    spread: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The extremes and quartiles that are wanted, for the numbers that are to have any."""


def plan_bins(
    table: Table, options: RowBinOptions, hierarchy: Mapping[str, str] = {}, *, careful: bool = True
) -> BinPlan:
    """Plan for `options.columns`. `hierarchy` has the parent column of each child column.

    A `careful` plan profiles all that it needs, and so serves any part of the table. Any other reads as little as it
    can, and often nothing. It serves only the whole table, and may end in an UntrueRange.
    """
    nested = [name for name in options.columns if name in hierarchy]
    numbers = tuple(name for name in options.columns if table.fields[name].kind == "number" and name not in nested)
    flat = [name for name in options.columns if name not in numbers and name not in nested]
    sorted_by = [key.column for key in options.sort if key.column not in nested]
    rules = {name: ClassRule.of(options, name) for name in flat}

    unclassed: dict[str, ClassRule] = {}
    stated: dict[str, Extent] = {}
    if not careful:
        categories = [name for name in flat if table.fields[name].kind == "category"]
        unclassed = {name: rules[name] for name in categories if name not in sorted_by}
        stated = {name: extent for name in sorted_by if (extent := _stated_extent(table, name))}

    frequent = by_frequency(options)
    profiled = [name for name in [*flat, *sorted_by] if name not in unclassed and name not in stated]
    if profiled or nested or not stated:
        question = ["profile", profiled, [name in frequent for name in profiled]]
        found = table.remembered(question, partial(profile, table, profiled, frequent))
    else:
        found = Profile(0, 0, options.weight is not None, {}, {})
    trees = find_hierarchies(table, nested, hierarchy)
    classes = {name: classify(table, found, name, rule) for name, rule in rules.items() if name not in unclassed}
    classes |= {name: tree.classes(options.max_levels[name], name in frequent) for name, tree in trees.items()}

    infinite = {name: extent.infinite for name, extent in found.extents.items()}
    found = replace(found, extents={**found.extents, **stated})
    keys: list[IntegerKey] = []
    for key in options.sort:
        tree = trees.get(key.column)
        keys += [hierarchy_key(tree, key.descending)] if tree else column_keys(key.column, key.descending, found)
    return BinPlan(packed(keys), numbers, classes, unclassed, stated, found.weighted, infinite)


def _stated_extent(table: Table, name: str) -> Extent | None:
    """A file does not count NaN, so some values are taken to be missing. Nor does it state the smallest magnitude,
    without which floats that reach 0 would crowd into a few cells of the grid."""
    if (ends := table.stated_range(name)) is None:
        return None
    low, high = ends
    if not isinstance(low, float):
        return Extent(low, high, tiny=0, missing=1)
    if low <= 0 <= high:
        return None
    return Extent(low, high, tiny=min(abs(low), abs(high)), missing=1, floating=True)


def _within_stated(batch: Batch, stated: Mapping[str, Extent]) -> Batch:
    for name, promised in stated.items():
        found = Extent.of(batch[name])
        is_inside = found.low is None or (promised.low <= found.low.item() and found.high.item() <= promised.high)
        if not is_inside or found.infinite or found.floating > promised.floating:
            raise UntrueRange(f"{quote(name)} has values outside the range that its file states.")
    return batch


def bin_edges(length: float, bins: int, zoom: tuple[float, float], weighted: bool) -> Array:
    """Equal bins over the zoomed part of a line. They are worked out in fractions, so that 7% of 100 rows is 7."""
    start, end = zoomed_part(length, zoom)
    bins = bins if weighted else max(1, min(bins, math.ceil(end - start)))
    scale = math.lcm(start.denominator, end.denominator)
    first, last = int(start * scale), int(end * scale)
    return np.array([(first * (bins - i) + last * i) / (bins * scale) for i in range(bins + 1)])


def locate_rows(
    table: Table, plan: BinPlan, options: RowBinOptions, line_of: IntegerKey | None = None
) -> tuple[Segments, list[Line]]:
    """The segment of any row, and the lines that the segments are on."""
    edges = partial(bin_edges, bins=options.bins, zoom=options.zoom, weighted=plan.weighted)
    if plan.stated:
        table = Narrowed(table, list(plan.stated), partial(_within_stated, stated=plan.stated))
    segments, lines = find_segments(table, plan.keys, edges, plan.weighted, line_of)
    if any(line.rows and not np.diff(line.edges).all() for line in lines):
        raise options.error("zoom", "is too narrow to cut into bins. Widen it.")
    return segments, lines
